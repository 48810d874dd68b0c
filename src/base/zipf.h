/* Zipf's distribution in constant memory: rank r, from 1, has a weight of r^-alpha. */
#ifndef FS_BASE_ZIPF_H
#define FS_BASE_ZIPF_H

#include "base/random.h"

typedef struct {
    double count, alpha;
    double low, high; /* the range of areas to draw from */
} fs_zipf;

fs_zipf fs_zipf_over(uint64_t count, double alpha);

/* The rank less one. */
uint64_t fs_zipf_draw(const fs_zipf *zipf, fs_random *random);

#endif

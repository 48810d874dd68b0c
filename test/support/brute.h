/* The shortest elapsed time of a tiny case, by trying everything: at any moment, any missing block
 * may be fetched in place of any victim. It assumes none of the four rules. */
#ifndef TEST_BRUTE_H
#define TEST_BRUTE_H

#include "sim/timeline.h"

enum {
    BRUTE_LENGTH = 14,
    BRUTE_BLOCKS = 6,
    BRUTE_FETCH_TIME = 6,
    BRUTE_DURATION = 3,
};

/* Nothing in the setup may exceed those limits. Time spent in a warm-up is free. */
uint64_t brute_optimum(const fs_setup *setup);

#endif

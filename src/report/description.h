/* What `stats` prints. */
#ifndef FS_REPORT_DESCRIPTION_H
#define FS_REPORT_DESCRIPTION_H

#include "report/sheet.h"
#include "trace/statistics.h"

typedef struct {
    const char *path;
    const fs_trace *trace;
    const fs_statistics *statistics;
    const uint64_t *sizes; /* the caches to show on the curve; with none, some are chosen */
    size_t size_count;
} fs_description;

/* As CSV it is one row, without the curve. */
bool fs_write_description(const fs_description *self, fs_style style, FILE *stream,
                          fs_error *error);

/* The curve alone. With no sizes given it is whole: a row wherever LRU's misses fall. */
bool fs_write_curve(const fs_description *self, fs_style style, FILE *stream, fs_error *error);

#endif

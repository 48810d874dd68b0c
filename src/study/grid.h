/* What to run: every policy at every cache size, fetch time and speed-up. */
#ifndef FS_STUDY_GRID_H
#define FS_STUDY_GRID_H

#include "base/units.h"
#include "sim/timeline.h"

typedef enum { FS_SIMPLIFIED, FS_REALISTIC } fs_model;

extern const char *const fs_model_names[]; /* ends with NULL */

#define FS_RECORDED 0 /* as a fetch time: the trace's own mean service time */

typedef struct {
    fs_model model;
    const fs_policy *policies;
    const fs_amount *caches;
    const uint64_t *fetch_times; /* time units, or nanoseconds in the realistic model */
    const uint64_t *speedups;    /* billionths */
    const fs_span *preload;      /* blocks as people write them */
    size_t policy_count, cache_count, fetch_time_count, speedup_count, preload_count;
    fs_amount warmup;
    bool bound; /* find a lower bound for each setting */

    /* For a grid of one run; may be NULL. The trace has its `keys`. */
    void (*fetch_starts)(void *context, const fs_trace *trace, const fs_fetch *fetch);
    void *context;
} fs_grid;

static inline size_t fs_grid_size(const fs_grid *grid)
{
    return grid->policy_count * grid->cache_count * grid->fetch_time_count * grid->speedup_count;
}

#endif

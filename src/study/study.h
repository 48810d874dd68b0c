/* Runs a grid on one trace, over threads. */
#ifndef FS_STUDY_STUDY_H
#define FS_STUDY_STUDY_H

#include "study/grid.h"

typedef struct {
    const fs_policy *policy;
    uint64_t capacity, fetch_time, speedup;
    fs_accounts accounts;
    uint64_t lower_bound; /* if the grid asks for it */
} fs_result;

typedef struct {
    const char *path;
    const fs_grid *grid;
    fs_origin origin;
    uint32_t distinct, warmup;
    /* fs_grid_size of them, by cache, then fetch time, then speed-up, then policy. */
    fs_result *results;
} fs_study;

/* The path and the grid must outlive the study. Free it even on failure. */
bool fs_study_run(fs_study *study, const char *path, const fs_read_options *options,
                  const fs_grid *grid, fs_error *error);
void fs_study_free(fs_study *study);

#endif

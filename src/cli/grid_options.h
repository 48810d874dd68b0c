/* From the command line to an fs_grid. */
#ifndef FS_CLI_GRID_OPTIONS_H
#define FS_CLI_GRID_OPTIONS_H

#include "cli/options.h"
#include "study/grid.h"

typedef struct {
    fs_model model; /* the one that its spelling selects */
    uint64_t time;
} cli_typed_time;

/* Zeroed, nothing has been asked for. */
typedef struct {
    cli_list policies, caches, typed_fetch_times, speedups, preload;
    cli_typed_time sequential;
    fs_amount warmup;
    bool bound, no_bound, model_given, policies_given, fetch_time_given;
    bool drawn; /* the results go into a report, which leads with the gap */
    fs_model model;
    uint64_t *fetch_times;
} cli_grid;

/* -k, -F and --preload; and the options that only `run` has. The settings are a cli_grid. */
extern const cli_option cli_cache_options[];
extern const cli_option cli_comparison_options[];

cli_parser cli_policy;       /* fs_policy */
cli_parser cli_cache;        /* fs_amount */
cli_parser cli_leading_part; /* fs_amount: a count, or a share below the whole */

/* Fills in the defaults and checks that the options agree. The grid points into `asked`. */
bool cli_grid_resolve(cli_grid *asked, fs_grid *grid, fs_error *error);
void cli_grid_free(cli_grid *asked);

#endif

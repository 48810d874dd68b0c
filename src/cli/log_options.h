/* The options of `run` that apply to logs. */
#ifndef FS_CLI_LOG_OPTIONS_H
#define FS_CLI_LOG_OPTIONS_H

#include "cli/grid_options.h"
#include "cli/profiles.h"

/* Start from cli_log_defaults(). */
typedef struct {
    cli_list bandwidths, latencies;
    fs_amount training;
    bool training_given;
    uint64_t visit_timeout, order, seed; /* the first two are 0 unless given */
    cli_profiles profiles;

    cli_list usual_policies, log_policies, block_policies;
    fs_link_model *links;
    fs_grid grid;
} cli_log_grid;

extern const cli_option cli_log_options[];

static inline cli_log_grid cli_log_defaults(void)
{
    return (cli_log_grid){.training = {FS_AMOUNT_SHARE, FS_BILLION / 2}, .seed = 1};
}

/* Whether a trace is a log shows only as it is read. So this gives `grid` a twin for logs, and
 * marks either of them that the options rule out. */
bool cli_log_grid_resolve(cli_log_grid *web, const cli_grid *asked, fs_grid *grid, fs_error *error);
void cli_log_grid_free(cli_log_grid *web);

#endif

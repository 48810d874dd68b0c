/* --events: one run's schedule, written as it happens. */
#ifndef FS_CLI_EVENTS_H
#define FS_CLI_EVENTS_H

#include "cli/common.h"
#include "study/grid.h"

typedef struct {
    const char *path; /* NULL unless asked for */
    fs_output *output;
    fs_model model;
} cli_events;

/* Opens the file, if one was asked for, and has the grid report to it. Close `output` afterwards.
 */
bool cli_events_open(cli_events *events, fs_grid *grid, cli_operands traces,
                     const cli_destination *results, fs_error *error);

#endif

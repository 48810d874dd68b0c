/* --events: one run's schedule, written as it happens. */
#ifndef FS_CLI_EVENTS_H
#define FS_CLI_EVENTS_H

#include "cli/common.h"
#include "report/schedule.h"

typedef struct {
    const char *path; /* NULL unless asked for */
    fs_output *output;
    fs_model model;
    bool headed; /* the header waits for the first fetch, which shows whether the trace is a log */
    fs_references *references; /* if not NULL, gets the first of them */
} cli_events;

/* Opens the file, if one was asked for, and has the grid report to it. */
bool cli_events_open(cli_events *events, fs_grid *grid, cli_operands traces,
                     const cli_destination *results, fs_error *error);

/* As cli_close_output. */
bool cli_events_close(cli_events *events, bool succeeded, fs_error *error);

#endif

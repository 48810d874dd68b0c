#include "cli/events.h"

#include "io/replacement.h"
#include "report/results.h"

static void write_event(void *context, const fs_trace *trace, const fs_fetch *fetch)
{
    const cli_events *self = context;
    fs_write_event(trace, self->model, fetch, fs_output_stream(self->output));
}

bool cli_events_open(cli_events *events, fs_grid *grid, cli_operands traces,
                     const cli_destination *results, fs_error *error)
{
    if (!events->path)
        return true;
    if (fs_would_replace(events->path, results->path))
        return FS_FAIL(error, FS_BAD_USAGE, "--events and -o name the same file");
    events->output = cli_open_output(events->path, traces, error);
    if (!events->output)
        return false;
    fs_write_events_header(fs_output_stream(events->output));
    events->model = grid->model;
    grid->fetch_starts = write_event;
    grid->context = events;
    return true;
}

#include "base/memory.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/events.h"
#include "cli/log_options.h"
#include "report/results.h"

typedef struct {
    cli_grid asked;
    cli_log_grid web;
    fs_read_options reading;
    cli_destination destination;
    cli_events events;

    cli_operands traces;
    fs_grid grid;

} request;

static const cli_option own_options[] = {
    {"events", 0, "FILE", "write one run's schedule as CSV, a row a fetch", cli_string,
     .offset = offsetof(request, events.path)},
    {0},
};

static bool open_events(request *self, fs_error *error)
{
    const size_t runs =
        self->traces.count * FS_MAX(fs_grid_size(&self->grid), fs_grid_size(&self->web.grid));
    if (self->events.path && runs > 1)
        return FS_FAIL(error, FS_BAD_USAGE,
                       "--events records one run, and this is %zu; give one trace, and one value "
                       "each to -p, -k and -F",
                       runs);
    if (!cli_events_open(&self->events, &self->grid, self->traces, &self->destination, error))
        return false;
    self->web.grid.fetch_starts = self->grid.fetch_starts;
    self->web.grid.context = self->grid.context;
    return true;
}

/* Nothing is printed until every trace has run, so a failure leaves no partial result. */
static bool compare(request *self, FILE *stream, fs_error *error)
{
    const size_t count = self->traces.count;
    fs_study *studies = NULL;
    bool ok = open_events(self, error) && FS_NEW(studies, count, error);
    for (size_t i = 0; ok && i < count; i++)
        ok = fs_study_run(&studies[i], self->traces.at[i], &self->reading, &self->grid, error);
    ok = cli_events_close(&self->events, ok, error);

    const fs_style style = self->destination.style;
    ok = ok && (style == FS_AS_TABLE ? fs_write_comparisons(studies, count, stream, error)
                                     : fs_write_result_rows(studies, count, style, stream, error));
    for (size_t i = 0; studies && i < count; i++)
        fs_study_free(&studies[i]);
    fs_free(studies);
    return ok;
}

static bool run(const cli_command *command, int argc, char **argv, fs_error *error)
{
    request self = {.web = cli_log_defaults(), .reading = cli_read_options()};
    const cli_group groups[] = {
        {"Runs (every combination of the lists is run)", cli_cache_options, &self.asked},
        {NULL, cli_comparison_options, &self.asked},
        {"Web logs", cli_log_options, &self.web},
        CLI_READING(&self.reading),
        CLI_OUTPUT(&self.destination),
        {NULL, own_options, &self},
        {0},
    };
    fs_output *output = NULL;
    const bool parsed = cli_parse(command, groups, argc, argv, &self.traces, error);
    if (parsed)
        cli_merge_inputs(&self.reading, &self.traces);
    if (parsed && cli_grid_resolve(&self.asked, &self.grid, error) &&
        cli_log_grid_resolve(&self.web, &self.asked, &self.grid, error))
        output = cli_open_output(self.destination.path, self.traces, error);
    const bool ok = output && compare(&self, fs_output_stream(output), error);
    cli_grid_free(&self.asked);
    cli_log_grid_free(&self.web);
    return cli_close_output(output, ok, error);
}

const cli_command cli_run = {
    .name = "run",
    .operands = "TRACE...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "Compare policies over cache sizes and fetch times",
    .details = "A trace may be compressed; - is standard input. Defaults are in brackets.",
    .examples = "  fetchsim run app.trace.gz\n"
                "  fetchsim run app.trace.gz -p aggressive,lru-obl -k 819,10% -F 3,10 --csv\n"
                "  fetchsim run timed.csv -k 6.4MB --block-size 8KiB -F 8ms --cpu-speedup 1,2,4,8\n"
                "  fetchsim run access.log.gz -k 5MiB --bandwidth 56kbit,1Mbit --latency 100ms\n",
    .run = run,
};

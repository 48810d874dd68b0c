#include "cli/commands.h"
#include "report/page.h"
#include "report/standings.h"

typedef struct {
    const char *events;
    cli_destination destination;
} request;

static const cli_option options[] = {
    {"events", 0, "FILE", "draw the start of a schedule from 'run --events' as a timeline",
     cli_string, .offset = offsetof(request, events)},
    {0},
};

static bool run(const cli_command *command, int argc, char **argv, fs_error *error)
{
    request self = {0};
    const cli_group groups[] = {{"Options", options, &self}, CLI_OUTPUT(&self.destination), {0}};
    cli_operands files;
    if (!cli_parse(command, groups, argc, argv, &files, error) ||
        (self.events && !cli_protect_input(self.events, error)))
        return false;
    if (files.count == 0 && !self.events)
        return FS_FAIL(error, FS_BAD_USAGE,
                       "nothing to draw; give the results of 'fetchsim run --csv', or --events");

    const fs_style style = self.destination.style;
    if (style != FS_AS_TABLE && self.events)
        return FS_FAIL(error, FS_BAD_USAGE, "--events is only drawn; leave out --csv and --json");

    fs_output *output = cli_open_output(self.destination.path, files, error);
    fs_runs runs = {0};
    bool ok = output != NULL;
    for (size_t i = 0; ok && i < files.count; i++)
        ok = fs_runs_read(&runs, files.at[i], error);
    if (ok && style == FS_AS_TABLE)
        ok = fs_write_page(&runs, self.events, NULL, fs_output_stream(output), error);
    else if (ok)
        ok = fs_write_standings(&runs, style, fs_output_stream(output), error);
    fs_runs_free(&runs);
    return cli_close_output(output, ok, error);
}

const cli_command cli_report = {
    .name = "report",
    .operands = "RESULTS.csv...",
    .most_operands = SIZE_MAX,
    .summary = "Draw results as one HTML page",
    .details = "The results are those of 'fetchsim run --csv'. The page needs no network. With "
               "--csv or --json, only the ranking of the policies is written.",
    .examples = "  fetchsim report monday.csv tuesday.csv -o report.html\n"
                "  fetchsim report --events events.csv -o timeline.html\n",
    .run = run,
};

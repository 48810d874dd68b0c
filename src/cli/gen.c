#include "cli/commands.h"
#include "trace/generate.h"

#define RECIPE(field) .offset = offsetof(fs_recipe, field)

static const cli_option recipe_options[] = {
    {"references", 'n', "N", "the length of the trace (100000)", cli_positive, RECIPE(references)},
    {"blocks", 'b', "N", "different blocks in each stream (1000)", cli_positive, RECIPE(blocks)},
    {"alpha", 0, "A", "zipf's exponent (1)", cli_real, RECIPE(alpha)},
    {"streams", 0, "N", "interleave N streams of the pattern, each in a file of its own (1)",
     cli_positive, RECIPE(streams)},
    {"burst", 0, "N", "references that a stream makes in its turn (1)", cli_positive,
     RECIPE(burst)},
    {"interval", 0, "TIME", "write timestamps this far apart, such as 1ms", cli_duration,
     RECIPE(interval)},
    {"scatter", 0, NULL, "spread the keys over 64 bits, so that none follows another", cli_flag,
     RECIPE(scatter)},
    {"seed", 0, "N", "the same seed gives the same trace (1)", cli_whole, RECIPE(seed)},
    {0},
};

static const cli_option output_options[] = {
    {"output", 'o', "FILE", "write to FILE, compressed according to its suffix",
     .parse = cli_string},
    {0},
};

static bool run(const cli_command *command, int argc, char **argv, fs_error *error)
{
    fs_recipe recipe = {
        .references = 100000, .blocks = 1000, .alpha = 1, .streams = 1, .burst = 1, .seed = 1};
    const char *path = NULL;
    const cli_group groups[] = {
        {"Pattern", recipe_options, &recipe}, {"Output", output_options, &path}, {0}};
    cli_operands pattern;
    if (!cli_parse(command, groups, argc, argv, &pattern, error))
        return false;
    recipe.pattern = fs_find_pattern(fs_span_of(pattern.at[0]), error);
    fs_output *output = recipe.pattern ? fs_output_open(path, error) : NULL;
    return output &&
           cli_close_output(output, fs_generate(&recipe, fs_output_stream(output), error), error);
}

const cli_command cli_gen = {
    .name = "gen",
    .operands = "PATTERN",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Write a seeded synthetic trace",
    .details = "PATTERN is sequential, loop, uniform or zipf.",
    .examples = "  fetchsim gen zipf -n 1000000 --blocks 50000 --alpha 0.9 -o zipf.txt.gz\n"
                "  fetchsim gen loop --blocks 500 --streams 4 | fetchsim run - -k 1500\n",
    .run = run,
};

#include "trace/generate.h"

#include "base/number.h"
#include "base/spelling.h"
#include "base/zipf.h"

typedef struct {
    const fs_recipe *recipe;
    fs_random random;
    fs_zipf zipf;
} generator;

struct fs_pattern {
    const char *name;
    /* The block of a stream's reference number `step`. */
    uint64_t (*next)(generator *self, uint64_t step);
};

static uint64_t next_sequential(generator *self, uint64_t step)
{
    (void)self;
    return step;
}

static uint64_t next_loop(generator *self, uint64_t step)
{
    return step % self->recipe->blocks;
}

static uint64_t next_uniform(generator *self, uint64_t step)
{
    (void)step;
    return fs_random_below(&self->random, self->recipe->blocks);
}

static uint64_t next_zipf(generator *self, uint64_t step)
{
    (void)step;
    return fs_zipf_draw(&self->zipf, &self->random);
}

static const fs_pattern patterns[] = {
    {"sequential", next_sequential},
    {"loop", next_loop},
    {"uniform", next_uniform},
    {"zipf", next_zipf},
};

const fs_pattern *fs_find_pattern(fs_span name, fs_error *error)
{
    fs_spelling spelling = {.typed = name};
    for (size_t i = 0; i < FS_COUNT(patterns); i++)
        if (fs_spelling_offer(&spelling, patterns[i].name))
            return &patterns[i];
    fs_spelling_reject(&spelling, "pattern", error);
    return NULL;
}

bool fs_generate(const fs_recipe *recipe, FILE *stream, fs_error *error)
{
    (void)error;
    generator self = {recipe, {recipe->seed}, fs_zipf_over(recipe->blocks, recipe->alpha)};
    const bool timed = recipe->interval > 0;
    const bool filed = recipe->streams > 1;
    if (timed || filed)
        fprintf(stream, "%s%sblock\n", timed ? "time_s," : "", filed ? "file," : "");
    for (uint64_t i = 0; i < recipe->references && !ferror(stream); i++) {
        const uint64_t turn = i / recipe->burst;
        const uint64_t step = turn / recipe->streams * recipe->burst + i % recipe->burst;
        const uint64_t block = recipe->pattern->next(&self, step);
        if (timed)
            fprintf(stream, "%s,", fs_format_billionths((fs_wide)i * recipe->interval).text);
        if (filed)
            fprintf(stream, "%s,", fs_format_integer(turn % recipe->streams).text);
        fputs(fs_format_integer(recipe->scatter ? fs_scramble(block + 1) : block).text, stream);
        putc('\n', stream);
    }
    return true;
}

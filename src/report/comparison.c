/* Results for people to read. */
#include "report/results.h"

#include "base/memory.h"
#include "bounds/lower.h"
#include "policy/registry.h"
#include "report/text.h"
#include "study/subject.h"

#include <stdlib.h>

void fs_write_origin(const fs_origin *origin, uint32_t distinct, FILE *stream)
{
    const bool cut_into_blocks = origin->features & FS_HAS_BYTES;
    fs_write_line(stream, "%s (%s%s%s): %s references to %s %s%s%s", origin->name, origin->format,
                  origin->compression ? ", " : "", origin->compression ? origin->compression : "",
                  fs_format_count(origin->references).text, fs_format_count(distinct).text,
                  fs_item_noun(origin), cut_into_blocks ? " of " : "",
                  cut_into_blocks ? fs_format_bytes(origin->block_size).text : "");
    if (origin->detail[0] != '\0')
        fs_write_line(stream, "%s", origin->detail);
}

static void write_setting(const fs_study *study, const fs_result *result, FILE *stream)
{
    const fs_model model = study->grid->model;
    fprintf(stream, "\nCache %s %s (%s), ", fs_format_count(result->capacity).text,
            fs_item_noun(&study->origin),
            fs_format_percent((double)result->capacity / study->distinct).text);
    if (model == FS_SIMPLIFIED)
        fprintf(stream, "fetch time %s", fs_format_count(result->fetch_time).text);
    else
        fprintf(stream, "fetch time %s, CPU speed-up %s",
                fs_format_duration(result->fetch_time).text,
                fs_format_billionths(result->speedup).text);
    fprintf(stream, ", %s model\n\n", fs_model_names[model]);
}

/* Seconds get as many decimals as show five digits of the shortest elapsed time. */
static fs_numeral format_time(fs_model model, uint64_t time, uint64_t shortest)
{
    if (model == FS_SIMPLIFIED)
        return fs_format_count(time);
    int decimals = 9;
    for (; shortest >= 100000 && decimals > 0; shortest /= 10)
        decimals--;
    return fs_format_fixed((double)time / (double)FS_BILLION, decimals);
}

static int compare_elapsed(const void *left, const void *right)
{
    const fs_result *a = left;
    const fs_result *b = right;
    if (a->accounts.elapsed != b->accounts.elapsed)
        return a->accounts.elapsed < b->accounts.elapsed ? -1 : 1;
    return (a->policy > b->policy) - (a->policy < b->policy);
}

static const fs_result *find_baseline(const fs_result *results, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (results[i].policy->replacer == &fs_lru && results[i].policy->prefetcher == &fs_demand)
            return &results[i];
    return NULL;
}

static bool write_table(const fs_grid *grid, fs_result *results, FILE *stream, fs_error *error)
{
    const fs_model model = grid->model;
    const size_t count = grid->policy_count;
    qsort(results, count, sizeof *results, compare_elapsed);
    const fs_result *baseline = find_baseline(results, count);
    const uint64_t shortest = results[0].accounts.elapsed;
    const bool seconds = model != FS_SIMPLIFIED;
    fs_sheet sheet = {0};
    for (const fs_result *result = results; result < results + count; result++) {
        const fs_accounts *accounts = &result->accounts;
        char name[sizeof result->policy->name + 2];
        snprintf(name, sizeof name, "%s%s", result->policy->name,
                 fs_policy_needs(result->policy) & FS_NEEDS_FUTURE ? " *" : "");
        fs_put_text(&sheet, "policy", name);
        fs_put_number(&sheet, seconds ? "elapsed s" : "elapsed",
                      format_time(model, accounts->elapsed, shortest));
        if (baseline)
            fs_put_number(&sheet, "saving",
                          fs_format_percent(1 - (double)accounts->elapsed /
                                                    (double)baseline->accounts.elapsed));
        if (grid->bound)
            fs_put_number(&sheet, "gap",
                          fs_format_percent(fs_gap(accounts->elapsed, result->lower_bound)));
        fs_put_number(&sheet, seconds ? "stall s" : "stall",
                      format_time(model, accounts->stall, shortest));
        fs_put_number(&sheet, "fetches", fs_format_count(accounts->fetches));
        fs_put_number(&sheet, "unused", fs_format_count(accounts->unused_prefetches));
        fs_put_number(&sheet, "missed",
                      fs_format_percent((double)accounts->misses / (double)accounts->references));
        fs_end_row(&sheet);
    }
    if (!fs_sheet_finish(&sheet, FS_AS_TABLE, stream, error))
        return false;
    if (grid->bound)
        fprintf(stream, "\nNo policy can finish in less than %s%s.\n",
                format_time(model, results->lower_bound, shortest).text, seconds ? " s" : "");
    return true;
}

static bool write_study(const fs_study *study, fs_result *sorted, FILE *stream, fs_error *error)
{
    const fs_grid *grid = study->grid;
    fs_write_origin(&study->origin, study->distinct, stream);
    if (study->warmup > 0)
        fprintf(stream, "The first %s references are a warm-up, and not counted.\n",
                fs_format_count(study->warmup).text);
    for (size_t first = 0; first < fs_grid_size(grid); first += grid->policy_count) {
        memcpy(sorted, &study->results[first], grid->policy_count * sizeof *sorted);
        write_setting(study, sorted, stream);
        if (!write_table(grid, sorted, stream, error))
            return false;
    }
    putc('\n', stream);
    return true;
}

static void write_legend(const fs_study *study, FILE *stream)
{
    const fs_grid *grid = study->grid;
    uint32_t needs = 0;
    for (size_t i = 0; i < grid->policy_count; i++)
        needs |= fs_policy_needs(&grid->policies[i]);
    fs_write_line(stream,
                  "%s%s%s%sunused: prefetches never referenced. missed: references that waited.",
                  needs & FS_NEEDS_FUTURE ? "* needs to know the future. " : "",
                  grid->model == FS_SIMPLIFIED ? "A reference takes one time unit. " : "",
                  find_baseline(study->results, grid->policy_count)
                      ? "saving: elapsed time against lru-demand. "
                      : "",
                  grid->bound ? "gap: above the lower bound. " : "");
}

bool fs_write_comparisons(const fs_study *studies, size_t count, FILE *stream, fs_error *error)
{
    fs_result *sorted;
    bool written = FS_NEW(sorted, studies->grid->policy_count, error);
    for (size_t i = 0; written && i < count; i++)
        written = write_study(&studies[i], sorted, stream, error);
    if (written)
        write_legend(studies, stream);
    fs_free(sorted);
    return written;
}

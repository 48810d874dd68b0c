/* Results and schedules for programs to read. */
#include "report/results.h"

#include "bounds/lower.h"
#include "study/subject.h"

fs_numeral fs_format_time(fs_model model, uint64_t time)
{
    return model == FS_SIMPLIFIED ? fs_format_integer(time) : fs_format_billionths(time);
}

static void put_row(fs_sheet *sheet, const fs_study *study, const fs_result *result)
{
    const fs_model model = study->grid->model;
    const fs_accounts *accounts = &result->accounts;
    fs_put_text(sheet, "trace", study->path);
    fs_put_text(sheet, "model", fs_model_names[model]);
    fs_put_text(sheet, "policy", result->policy->name);
    fs_put_integer(sheet, "cache", result->capacity);
    fs_put_text(sheet, "cache_unit", fs_item_noun(&study->origin));
    fs_put_number(sheet, "fetch_time", fs_format_time(model, result->fetch_time));
    fs_put_number(sheet, "cpu_speedup", fs_format_billionths(result->speedup));
    fs_put_integer(sheet, "references", accounts->references);
    fs_put_number(sheet, "elapsed", fs_format_time(model, accounts->elapsed));
    fs_put_number(sheet, "stall", fs_format_time(model, accounts->stall));
    fs_put_integer(sheet, "fetches", accounts->fetches);
    fs_put_integer(sheet, "prefetches", accounts->prefetches);
    fs_put_integer(sheet, "unused_prefetches", accounts->unused_prefetches);
    fs_put_integer(sheet, "misses", accounts->misses);
    fs_put_real(sheet, "miss_ratio", (double)accounts->misses / (double)accounts->references);
    fs_put_number(sheet, "lower_bound",
                  study->grid->bound ? fs_format_time(model, result->lower_bound)
                                     : (fs_numeral){""});
    fs_put_real(sheet, "gap", fs_gap(accounts->elapsed, result->lower_bound));
    fs_end_row(sheet);
}

bool fs_write_result_rows(const fs_study *studies, size_t count, fs_style style, FILE *stream,
                          fs_error *error)
{
    fs_sheet sheet = {0};
    for (const fs_study *study = studies; study < studies + count; study++)
        for (size_t i = 0; i < fs_grid_size(study->grid); i++)
            put_row(&sheet, study, &study->results[i]);
    return fs_sheet_finish(&sheet, style, stream, error);
}

void fs_write_events_header(FILE *stream)
{
    fputs("start,end,block,victim,kind\n", stream);
}

void fs_write_event(const fs_trace *trace, fs_model model, const fs_fetch *fetch, FILE *stream)
{
    fprintf(stream, "%s,%s,", fs_format_time(model, fetch->start).text,
            fs_format_time(model, fetch->end).text);
    fs_trace_write_block(trace, fetch->block, stream);
    putc(',', stream);
    if (fetch->victim != FS_NO_BLOCK)
        fs_trace_write_block(trace, fetch->victim, stream);
    fputs(fetch->prefetch ? ",prefetch\n" : ",demand\n", stream);
}

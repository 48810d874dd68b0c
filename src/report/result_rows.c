/* Results and schedules for programs to read. */
#include "report/results.h"

#include "bounds/lower.h"
#include "study/subject.h"

fs_numeral fs_format_time(fs_model model, fs_wide time)
{
    return model == FS_SIMPLIFIED ? fs_format_integer((uint64_t)time) : fs_format_billionths(time);
}

static fs_numeral only_if(bool applies, fs_numeral number)
{
    return applies ? number : (fs_numeral){""};
}

static void put_traffic(fs_sheet *sheet, bool web, const fs_result *result)
{
    const fs_accounts *accounts = &result->accounts;
    const bool sized = (web || result->capacity_in_bytes) && accounts->bytes_fetched <= UINT64_MAX;
    const uint64_t mean = (accounts->stall + accounts->references / 2) / accounts->references;
    fs_put_number(sheet, "bandwidth", only_if(web, fs_format_integer(result->link.bandwidth)));
    fs_put_number(sheet, "latency", only_if(web, fs_format_billionths(result->link.latency)));
    fs_put_number(sheet, "mean_access", only_if(web, fs_format_billionths(mean)));
    fs_put_number(sheet, "p95_access", only_if(web, fs_format_billionths(result->p95_wait)));
    fs_put_number(sheet, "bytes_fetched",
                  only_if(sized, fs_format_integer((uint64_t)accounts->bytes_fetched)));
    fs_put_number(sheet, "bytes_wasted",
                  only_if(sized, fs_format_integer((uint64_t)accounts->bytes_wasted)));
}

static void put_row(fs_sheet *sheet, const fs_study *study, const fs_result *result)
{
    const fs_model model = study->grid->model;
    const fs_accounts *accounts = &result->accounts;
    fs_put_text(sheet, "trace", study->path);
    fs_put_text(sheet, "model", fs_model_names[model]);
    fs_put_text(sheet, "policy", result->policy->name);
    fs_put_integer(sheet, "cache", result->capacity);
    fs_put_text(sheet, "cache_unit",
                result->capacity_in_bytes ? "bytes" : fs_item_noun(&study->origin));
    fs_put_number(sheet, "fetch_time",
                  only_if(model != FS_WEB, fs_format_time(model, result->fetch_time)));
    fs_put_number(sheet, "cpu_speedup",
                  only_if(model != FS_WEB, fs_format_billionths(result->speedup)));
    fs_put_integer(sheet, "references", accounts->references);
    fs_put_number(sheet, "elapsed", fs_format_time(model, result->elapsed));
    fs_put_number(sheet, "stall", fs_format_time(model, accounts->stall));
    fs_put_integer(sheet, "fetches", accounts->fetches);
    fs_put_integer(sheet, "prefetches", accounts->prefetches);
    fs_put_integer(sheet, "unused_prefetches", accounts->unused_prefetches);
    fs_put_integer(sheet, "misses", accounts->misses);
    fs_put_real(sheet, "miss_ratio", (double)accounts->misses / (double)accounts->references);
    fs_put_number(sheet, "lower_bound",
                  only_if(study->grid->bound, fs_format_time(model, result->lower_bound)));
    fs_put_real(sheet, "gap", fs_gap(accounts->elapsed, result->lower_bound));
    put_traffic(sheet, model == FS_WEB, result);
    const uint64_t sequential = study->grid->sequential_time;
    fs_put_number(sheet, "sequential_time",
                  only_if(sequential > 0, fs_format_time(model, sequential)));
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

void fs_write_events_header(bool log, FILE *stream)
{
    fprintf(stream, "start,end,block,victim,kind%s\n", log ? ",client" : "");
}

void fs_write_event(const fs_trace *trace, fs_model model, uint32_t client, const fs_fetch *fetch,
                    FILE *stream)
{
    const char *kind = fetch->prefetch ? "prefetch" : "demand";
    for (uint32_t i = 0; i <= fetch->more_count; i++) {
        const fs_block victim = i == 0 ? fetch->victim : fetch->more_victims[i - 1];
        fprintf(stream, "%s,%s,", fs_format_time(model, fetch->start).text,
                fs_format_time(model, fetch->end).text);
        fs_trace_write_block(trace, fetch->block, stream);
        putc(',', stream);
        if (victim != FS_NO_BLOCK)
            fs_trace_write_block(trace, victim, stream);
        fprintf(stream, ",%s", i == 0 ? kind : "eviction");
        if (model == FS_WEB)
            fprintf(stream, ",%u", client);
        putc('\n', stream);
    }
}

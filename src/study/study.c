#include "study/study.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "bounds/lower.h"
#include "policy/registry.h"
#include "study/subject.h"

#include <stdatomic.h>

enum { REFERENCES_BETWEEN_REPORTS = 1 << 20 };

/* The runs at one speed-up, which share their reference times. */
typedef struct {
    fs_study *study;
    const fs_subject *subject;
    const fs_listener *listener;
    size_t speedup;
    atomic_uint_least64_t replayed; /* references, over the whole grid */
} batch;

static void replay_reporting(batch *self, fs_timeline *timeline)
{
    const uint32_t length = timeline->setup.work.length;
    while (timeline->cursor < length) {
        const uint32_t stretch = FS_MIN(length - timeline->cursor, REFERENCES_BETWEEN_REPORTS);
        fs_timeline_advance(timeline, timeline->cursor + stretch);
        fs_report_progress(self->listener, "simulating",
                           atomic_fetch_add(&self->replayed, stretch) + stretch,
                           length * fs_grid_size(self->study->grid));
    }
}

/* A setting is a cache size and a fetch time. */
static fs_setup setup_of(const batch *self, size_t setting, size_t policy)
{
    const size_t fetch_times = self->study->grid->fetch_time_count;
    return fs_subject_setup(self->subject, policy, setting / fetch_times, setting % fetch_times);
}

static fs_result *results_of(const batch *self, size_t setting)
{
    const fs_grid *grid = self->study->grid;
    return &self->study
                ->results[(setting * grid->speedup_count + self->speedup) * grid->policy_count];
}

static bool run_one(void *context, size_t index, fs_error *error)
{
    batch *self = context;
    const fs_grid *grid = self->study->grid;
    const size_t policy = index % grid->policy_count;
    const size_t setting = index / grid->policy_count;
    const fs_setup setup = setup_of(self, setting, policy);
    fs_timeline timeline;
    const bool started = fs_timeline_start(&timeline, &setup, error);
    if (started)
        replay_reporting(self, &timeline);
    results_of(self, setting)[policy] = (fs_result){
        .policy = setup.policy,
        .capacity = setup.capacity,
        .fetch_time = setup.device.fetch_time,
        .speedup = grid->speedups[self->speedup],
        .capacity_in_bytes = setup.capacity_in_bytes,
        .accounts = timeline.accounts,
        .elapsed = timeline.accounts.elapsed,
    };
    fs_timeline_stop(&timeline);
    return started;
}

/* Aggressive is run for Theorem 1 if the grid lacks it, so the bound never depends on -p. */
static bool bound_one(void *context, size_t setting, fs_error *error)
{
    const batch *self = context;
    const size_t count = self->study->grid->policy_count;
    fs_result *results = results_of(self, setting);
    const fs_setup setup = setup_of(self, setting, 0);
    fs_accounts aggressive = {0};
    for (size_t i = 0; i < count; i++)
        if (results[i].policy->prefetcher == &fs_aggressive)
            aggressive = results[i].accounts;
    fs_lower_bounds bounds;
    if (!fs_find_lower_bounds(&setup, &bounds, error) ||
        (aggressive.references == 0 && fs_theorems_apply(&setup) &&
         !fs_simulate_as(&setup, &fs_opt, &fs_aggressive, (fs_observer){0}, &aggressive, error)))
        return false;
    for (size_t i = 0; i < count; i++)
        results[i].lower_bound = fs_apply_theorem(&setup, aggressive.elapsed, &bounds);
    return true;
}

static bool run_all(fs_study *study, fs_subject *subject, const fs_read_options *options,
                    fs_error *error)
{
    const fs_grid *grid = study->grid;

    const size_t settings = grid->cache_count * grid->fetch_time_count;
    batch runs = {.study = study, .subject = subject, .listener = options->listener};
    for (; runs.speedup < grid->speedup_count; runs.speedup++)
        if (!fs_subject_choose_speedup(subject, grid->speedups[runs.speedup], error) ||
            !fs_parallel_for(settings * grid->policy_count, options->threads, run_one, &runs,
                             error) ||
            !fs_parallel_for(grid->bound ? settings : 0, options->threads, bound_one, &runs, error))
            return false;
    return true;
}

bool fs_study_run(fs_study *study, const char *path, const fs_read_options *options,
                  const fs_grid *grid, fs_error *error)
{
    fs_subject subject;
    const bool opened = fs_subject_open(&subject, path, options, grid, error);
    *study = (fs_study){
        .path = path,
        .grid = subject.grid,
        .origin = subject.trace.origin,
        .distinct = subject.trace.distinct,
        .warmup = subject.warmup,
    };
    const bool ran =
        opened && FS_NEW(study->results, fs_grid_size(study->grid), error) &&
        ((study->grid->model == FS_WEB ? fs_study_log : run_all)(study, &subject, options, error) ||
         FS_FAIL_IN(error, "%s: ", study->origin.name));
    fs_subject_close(&subject);
    return ran;
}

void fs_study_free(fs_study *study)
{
    fs_free(study->results);
    study->results = NULL;
}

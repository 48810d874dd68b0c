/* Walks ahead of the program and prefetches every missing block, with no thought for what that
 * evicts, until a share of the cache holds prefetched blocks that await their first reference. */
#include "policy/registry.h"
#include "sim/timeline.h"

enum { LIMIT };

typedef struct {
    uint64_t limit;
    uint32_t scan; /* never moves back */
} throttled;

static bool start(void *state, const fs_setup *setup, fs_error *error)
{
    (void)error;
    throttled *self = state;
    self->limit = fs_share_of(setup->capacity, setup->policy->prefetcher_values[LIMIT]);
    return true;
}

static fs_block propose(void *state, const fs_timeline *timeline)
{
    throttled *self = state;
    const fs_workload *work = &timeline->setup.work;
    if (timeline->speculative >= self->limit)
        return FS_NO_BLOCK;
    for (self->scan = FS_MAX(self->scan, timeline->cursor); self->scan < work->length;) {
        const uint32_t position = self->scan++;
        const fs_block block = work->blocks[position];
        if (fs_is_absent(timeline, block))
            return block;
        /* A block that is needed soon becomes the most recently used. */
        timeline->replacer->touch(timeline->replacer_state, block, position, false);
    }
    return FS_NO_BLOCK;
}

const fs_prefetcher fs_throttled = {
    .info = {.name = "throttled",
             .summary = "prefetches every coming miss, up to a limit, even where that does harm",
             .needs = FS_NEEDS_FUTURE,
             .parameters = {[LIMIT] = {"limit", "share of the cache for unreferenced prefetches",
                                       .preset = 1.0 / 3, .least = 1e-9, .most = 1}}},
    .only_with = &fs_lru,
    .state_size = sizeof(throttled),
    .start = start,
    .propose = propose,
};

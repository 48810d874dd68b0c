/* Fetches the first missing block as soon as that does no harm.
 *
 * Every block from the cursor up to the first missing one is cached; call them the window. The
 * fetch is harmless exactly when the window leaves a slot over, and `opt` then evicts from outside
 * it. So the window never gains a hole, and its far end only moves forward. */
#include "base/memory.h"
#include "policy/registry.h"
#include "sim/timeline.h"

typedef struct {
    uint32_t end;        /* the window is [cursor, end) */
    uint64_t distinct;   /* blocks in it */
    uint32_t *last_seen; /* by block: 1 + its last position before `end`, or 0 */
} aggressive;

static bool start(void *state, const fs_setup *setup, fs_error *error)
{
    aggressive *self = state;
    return FS_NEW(self->last_seen, setup->work.block_count, error);
}

static void stop(void *state)
{
    const aggressive *self = state;
    fs_free(self->last_seen);
}

FS_INLINE void extend(aggressive *self, fs_block block, uint32_t cursor)
{
    self->distinct += self->last_seen[block] <= cursor;
    self->last_seen[block] = ++self->end;
}

static void observe(void *state, const fs_timeline *timeline, fs_block block, bool missed)
{
    (void)missed;
    aggressive *self = state;
    const uint32_t cursor = timeline->cursor;
    if (cursor > 0)
        self->distinct -= self->last_seen[timeline->setup.work.blocks[cursor - 1]] == cursor;
    if (self->end == cursor)
        extend(self, block, cursor);
}

static fs_block propose(void *state, const fs_timeline *timeline)
{
    aggressive *self = state;
    const fs_workload *work = &timeline->setup.work;
    while (self->end < work->length) {
        const fs_block block = work->blocks[self->end];
        if (fs_is_absent(timeline, block))
            return self->distinct < timeline->setup.capacity ? block : FS_NO_BLOCK;
        extend(self, block, timeline->cursor);
    }
    return FS_NO_BLOCK;
}

const fs_prefetcher fs_aggressive = {
    .info = {.name = "aggressive",
             .summary = "prefetches the next missing block as soon as that does no harm",
             .needs = FS_NEEDS_FUTURE},
    .only_with = &fs_opt,
    .state_size = sizeof(aggressive),
    .start = start,
    .stop = stop,
    .observe = observe,
    .propose = propose,
};

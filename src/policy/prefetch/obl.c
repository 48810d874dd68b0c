/* One-block lookahead: when a file is read at b-1 and then at b, b+1 joins a queue of prefetches.
 */
#include "base/queues.h"
#include "policy/registry.h"
#include "sim/timeline.h"

typedef struct {
    fs_block *expected; /* by file: the block after the one last referenced */
    fs_link *links;
    bool *queued; /* by block */
    uint32_t queue;
} obl;

static bool start(void *state, const fs_setup *setup, fs_error *error)
{
    obl *self = state;
    const fs_workload *work = &setup->work;
    self->queue = work->block_count;
    self->links = fs_queues_create(work->block_count, 1, error);
    if (!self->links || !FS_NEW(self->queued, work->block_count, error) ||
        !FS_NEW(self->expected, work->file_count, error))
        return false;
    for (uint32_t file = 0; file < work->file_count; file++)
        self->expected[file] = FS_NO_BLOCK;
    return true;
}

static void stop(void *state)
{
    const obl *self = state;
    fs_free(self->expected);
    fs_free(self->links);
    fs_free(self->queued);
}

static void dequeue(const obl *self, fs_block block)
{
    fs_queue_remove(self->links, block);
    self->queued[block] = false;
}

static void observe(void *state, const fs_timeline *timeline, fs_block block, bool missed)
{
    const obl *self = state;
    const fs_workload *work = &timeline->setup.work;
    if (missed && self->queued[block])
        dequeue(self, block);

    fs_block *expected = &self->expected[work->file_of ? work->file_of[block] : 0];
    const fs_block next = work->successor[block];
    if (*expected == block && next != FS_NO_BLOCK && fs_is_absent(timeline, next) &&
        !self->queued[next]) {
        fs_queue_push(self->links, self->queue, next);
        self->queued[next] = true;
    }
    *expected = next;
}

static fs_block propose(void *state, const fs_timeline *timeline)
{
    (void)timeline;
    const obl *self = state;
    const fs_block block = fs_queue_oldest(self->links, self->queue);
    if (block == self->queue)
        return FS_NO_BLOCK;
    dequeue(self, block);
    return block;
}

const fs_prefetcher fs_obl = {
    .info = {.name = "obl",
             .summary = "after blocks b-1 and b of a file, prefetches b+1",
             .needs = FS_NEEDS_SUCCESSORS},
    .state_size = sizeof(obl),
    .start = start,
    .stop = stop,
    .observe = observe,
    .propose = propose,
};

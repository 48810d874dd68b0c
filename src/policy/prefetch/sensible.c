/* Makes the very replacements that fetching on demand would, each as early as it can: once the
 * device is free and the victim has had its last reference before the miss.
 *
 * A second timeline runs the replacer on demand, a stretch ahead of the real one, and writes down
 * its fetches. The real timeline follows that script, so this serves any replacer. */
#include "base/memory.h"
#include "policy/registry.h"
#include "sim/loop.h"

enum { STRETCH = 16384 };

typedef struct {
    fs_block block, victim;
    uint32_t earliest; /* the fetch may start once the cursor is here */
} step;

typedef struct {
    fs_policy on_demand;
    fs_timeline lead;
    uint32_t *free_from; /* by block: 1 + its last position before `noted`, or 0 */
    uint32_t noted;

    step *script; /* the fetches of the lead's last stretch, and then one that is never due */
    uint32_t next, count;
    fs_block victim; /* for the fetch that is starting */
} sensible;

static void write_step(void *state, const fs_fetch *fetch)
{
    sensible *self = state;
    self->script[self->count++] = (step){fetch->block, fetch->victim, fetch->cursor};
}

static void note_uses(sensible *self, uint32_t until)
{
    const fs_block *blocks = self->lead.setup.work.blocks;
    uint32_t *free_from = self->free_from;
    for (uint32_t position = self->noted; position < until; position++)
        free_from[blocks[position]] = position + 1;
    self->noted = until;
}

static void extend_script(sensible *self)
{
    fs_timeline *lead = &self->lead;
    self->next = self->count = 0;
    while (self->count == 0 && lead->cursor < lead->setup.work.length)
        fs_timeline_advance(lead,
                            (uint64_t)lead->cursor + FS_MIN(STRETCH, lead->setup.work.length));
    for (step *fetch = self->script; fetch < self->script + self->count; fetch++) {
        note_uses(self, fetch->earliest); /* which so far is the position of the miss */
        fetch->earliest = fetch->victim == FS_NO_BLOCK ? 0 : self->free_from[fetch->victim];
    }
    self->script[self->count] = (step){FS_NO_BLOCK, FS_NO_BLOCK, FS_NEVER};
}

static bool start(void *state, const fs_setup *setup, fs_error *error)
{
    sensible *self = state;
    self->on_demand = *setup->policy;
    self->on_demand.prefetcher = &fs_demand;
    fs_setup lead = *setup;
    lead.policy = &self->on_demand;
    lead.work.durations = NULL;
    lead.observer = (fs_observer){write_step, self};
    if (!FS_NEW(self->free_from, setup->work.block_count, error) ||
        !FS_NEW(self->script, FS_MIN(STRETCH, setup->work.length) + 1, error) ||
        !fs_timeline_start(&self->lead, &lead, error))
        return false;
    extend_script(self);
    return true;
}

static void stop(void *state)
{
    sensible *self = state;
    fs_timeline_stop(&self->lead);
    fs_free(self->free_from);
    fs_free(self->script);
}

static inline fs_block propose(void *state, const fs_timeline *timeline)
{
    const sensible *self = state;
    const step *fetch = &self->script[self->next];
    return timeline->cursor >= fetch->earliest ? fetch->block : FS_NO_BLOCK;
}

static inline void expect(void *state, fs_block incoming)
{
    sensible *self = state;
    assert(incoming == self->script[self->next].block);
    (void)incoming;
    self->victim = self->script[self->next++].victim;
    if (self->next == self->count)
        extend_script(self);
}

static inline fs_block evict(void *state, fs_block spared)
{
    (void)spared;
    const sensible *self = state;
    return self->victim;
}

static inline void admit(void *state, fs_block block)
{
    (void)state, (void)block;
}

static inline void touch(void *state, fs_block block, uint32_t position, bool first)
{
    (void)state, (void)block, (void)position, (void)first;
}

static const fs_replacer scripted = {
    .expect = expect, .evict = evict, .admit = admit, .touch = touch};

static void advance(fs_timeline *timeline, uint32_t until)
{
    fs_timeline_loop(timeline, until, &scripted, &fs_sensible);
}

const fs_prefetcher fs_sensible = {
    .info = {.name = "sensible",
             .summary = "makes demand's own replacements, each as early as does no harm",
             .needs = FS_NEEDS_FUTURE},
    .stand_in = &scripted,
    .state_size = sizeof(sensible),
    .start = start,
    .stop = stop,
    .propose = propose,
    .advance = advance,
};

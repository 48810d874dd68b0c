/* The timeline's loop, written once. A caller that passes constant operation tables gets a copy
 * with those policies compiled in, and no indirect calls.
 *
 * At one instant things happen in this order: a fetch ends, a reference ends, the next reference
 * begins, and the policy may start a fetch. */
#ifndef FS_SIM_LOOP_H
#define FS_SIM_LOOP_H

#include "sim/timeline.h"

#include <assert.h>

enum { FS_LOOK_AHEAD = 16 }; /* references between warming a block's state and using it */

FS_INLINE fs_block fs_loop_make_room(fs_timeline *t, const fs_replacer *replacer, fs_block spared)
{
    if (t->occupied < t->setup.capacity) {
        t->occupied++;
        return FS_NO_BLOCK;
    }
    const fs_block victim = replacer->evict(t->replacer_state, spared);
    if (t->speculative > 0 && t->presence[victim] != FS_CACHED)
        t->speculative--;
    t->presence[victim] = FS_ABSENT;
    return victim;
}

FS_INLINE void fs_loop_start_fetch(fs_timeline *t, const fs_replacer *replacer, fs_block block,
                                   bool prefetch)
{
    if (replacer->expect)
        replacer->expect(t->replacer_state, block);
    const fs_block victim = fs_loop_make_room(t, replacer, t->setup.work.blocks[t->cursor]);
    const uint64_t end = fs_device_start(&t->device, block, t->now);
    t->presence[block] = FS_IN_FLIGHT;
    t->accounts.fetches++;
    t->accounts.prefetches += prefetch;
    t->accounts.unused_prefetches += prefetch;
    t->speculative += prefetch;
    if (FS_UNLIKELY(t->setup.observer.fetch_starts)) {
        const fs_fetch fetch = {t->now, end, block, victim, t->cursor, prefetch};
        t->setup.observer.fetch_starts(t->setup.observer.context, &fetch);
    }
}

FS_INLINE void fs_loop_end_fetch(fs_timeline *t, const fs_replacer *replacer, bool prefetch)
{
    const fs_block block = fs_device_finish(&t->device, &t->now);
    fs_presence presence = FS_CACHED;
    if (prefetch) /* fetches end in order, so the warm-up's last ends before any is counted */
        presence = t->accounts.prefetches > 0 ? FS_PREFETCHED : FS_PREFETCHED_WARMING;
    t->presence[block] = presence;
    replacer->admit(t->replacer_state, block);
}

/* Waits out any prefetch in progress, and then fetches the block if that was not it. */
FS_INLINE void fs_loop_wait_for(fs_timeline *t, const fs_replacer *replacer, fs_block block,
                                bool prefetching)
{
    const uint64_t since = t->now;
    if (prefetching && !fs_device_can_start(&t->device))
        fs_loop_end_fetch(t, replacer, true);
    if (!prefetching || fs_is_absent(t, block)) {
        fs_loop_start_fetch(t, replacer, block, false);
        fs_loop_end_fetch(t, replacer, false);
    }
    t->accounts.misses++;
    t->accounts.stall += t->now - since;
}

/* Returns whether this is the first reference to a prefetched block. */
FS_INLINE bool fs_loop_claim_prefetch(fs_timeline *t, fs_block block)
{
    const fs_presence presence = t->presence[block];
    t->presence[block] = FS_CACHED;
    t->accounts.unused_prefetches -= presence == FS_PREFETCHED;
    t->speculative -= presence != FS_CACHED;
    return presence != FS_CACHED;
}

FS_INLINE void fs_loop_offer_device(fs_timeline *t, const fs_replacer *replacer,
                                    const fs_prefetcher *prefetcher)
{
    if (t->setup.capacity == 1) /* the cursor's block has the only slot */
        return;
    fs_block block;
    do
        block = prefetcher->propose(t->prefetcher_state, t);
    while (block != FS_NO_BLOCK && !fs_is_absent(t, block));
    if (block != FS_NO_BLOCK)
        fs_loop_start_fetch(t, replacer, block, true);
}

/* Keeps the device as busy as the prefetcher wishes until the reference ends. */
FS_INLINE void fs_loop_prefetch_until(fs_timeline *t, const fs_replacer *replacer,
                                      const fs_prefetcher *prefetcher, uint64_t end)
{
    do {
        if (fs_device_can_start(&t->device))
            fs_loop_offer_device(t, replacer, prefetcher);
        if (!fs_device_ends_by(&t->device, end))
            return;
        fs_loop_end_fetch(t, replacer, true);
    } while (t->now < end);
}

/* `prefetcher` is NULL to fetch on demand only. */
FS_INLINE void fs_timeline_loop(fs_timeline *timeline, uint32_t until, const fs_replacer *replacer,
                                const fs_prefetcher *prefetcher)
{
    fs_timeline local = *timeline; /* so that the compiler can keep it in registers */
    fs_timeline *const t = &local;
    const fs_workload *const work = &t->setup.work;
    assert(until <= work->length);

    for (; t->cursor < until; t->cursor++) {
        if (work->length - t->cursor > FS_LOOK_AHEAD) {
            const uint32_t later = t->cursor + FS_LOOK_AHEAD;
            FS_PREFETCH(&t->presence[work->blocks[later]]);
            if (replacer->warm)
                replacer->warm(t->replacer_state, work->blocks[later], later);
        }
        const fs_block block = work->blocks[t->cursor];
        const bool missed = t->presence[block] < FS_CACHED;
        if (missed)
            fs_loop_wait_for(t, replacer, block, prefetcher != NULL);
        const bool prefetched = prefetcher && fs_loop_claim_prefetch(t, block);
        replacer->touch(t->replacer_state, block, t->cursor, missed || prefetched);

        const uint64_t end = t->now + (work->durations ? work->durations[t->cursor] : 1);
        if (prefetcher) {
            if (prefetcher->observe)
                prefetcher->observe(t->prefetcher_state, t, block, missed);
            fs_loop_prefetch_until(t, replacer, prefetcher, end);
        }
        t->now = end;
    }
    *timeline = local;
}

#endif

#include "support/brute.h"

#include "support/harness.h"

#include <string.h>

typedef struct {
    uint8_t cursor, progress; /* of the reference at the cursor */
    uint8_t cached;           /* a bit for each block */
    uint8_t fetching, left;   /* both 0 while the device is idle */
} State;

enum {
    SETS = 1 << BRUTE_BLOCKS,
    STATES =
        (BRUTE_LENGTH + 1) * (BRUTE_DURATION + 1) * SETS * BRUTE_BLOCKS * (BRUTE_FETCH_TIME + 1),
};

/* Breadth first: `reached` lists states in the order of the earliest time that each can occur. */
typedef struct {
    const fs_setup *setup;
    bool seen[STATES];
    State reached[STATES];
    size_t count;
} Walk;

static void reach(Walk *walk, State state)
{
    size_t index = (size_t)state.cursor * (BRUTE_DURATION + 1) + state.progress;
    index = (index * SETS + state.cached) * BRUTE_BLOCKS + state.fetching;
    index = index * (BRUTE_FETCH_TIME + 1) + state.left;
    if (!walk->seen[index])
        walk->reached[walk->count++] = state;
    walk->seen[index] = true;
}

static bool holds(State state, fs_block block)
{
    return (state.cached >> block & 1) != 0;
}

static uint64_t duration_at(const fs_workload *work, State state)
{
    return work->durations ? work->durations[state.cursor] : 1;
}

static void pass_one_unit(Walk *walk, State state)
{
    const fs_workload *work = &walk->setup->work;
    if (holds(state, work->blocks[state.cursor]) && ++state.progress >= duration_at(work, state)) {
        state.cursor++;
        state.progress = 0;
    }
    if (state.left > 0 && --state.left == 0) {
        state.cached |= 1U << state.fetching;
        state.fetching = 0;
    }
    reach(walk, state);
}

static void start_every_fetch(Walk *walk, State state)
{
    const fs_setup *setup = walk->setup;
    const fs_block in_use = state.progress > 0 ? setup->work.blocks[state.cursor] : FS_NO_BLOCK;
    for (fs_block block = 0; block < setup->work.block_count; block++) {
        if (holds(state, block))
            continue;
        State next = state;
        next.fetching = block;
        next.left = setup->device.fetch_time;
        if ((uint64_t)__builtin_popcount(state.cached) < setup->capacity)
            reach(walk, next);
        for (fs_block victim = 0; victim < setup->work.block_count; victim++) {
            next.cached = state.cached & ~(1U << victim);
            if (holds(state, victim) && victim != in_use)
                reach(walk, next);
        }
    }
}

static void make_free_moves(Walk *walk, State state)
{
    const fs_workload *work = &walk->setup->work;
    if (state.left == 0)
        start_every_fetch(walk, state);
    if (state.cursor < walk->setup->warmup)
        pass_one_unit(walk, state);
    if (holds(state, work->blocks[state.cursor]) && duration_at(work, state) == 0) {
        state.cursor++;
        reach(walk, state);
    }
}

uint64_t brute_optimum(const fs_setup *setup)
{
    static Walk walk;
    walk.setup = setup;
    walk.count = 0;
    memset(walk.seen, 0, sizeof walk.seen);
    State start = {0};
    for (uint32_t i = 0; i < setup->preload_count; i++)
        start.cached |= 1U << setup->preload[i];
    reach(&walk, start);
    size_t first = 0; /* of the states at this time */
    for (uint64_t now = 0;; now++) {
        assert_true(first < walk.count);
        for (size_t i = first; i < walk.count; i++) {
            if (walk.reached[i].cursor == setup->work.length)
                return now;
            make_free_moves(&walk, walk.reached[i]);
        }
        for (const size_t end = walk.count; first < end; first++)
            pass_one_unit(&walk, walk.reached[first]);
    }
}

/* Every policy, and their names. A new one is a file, its name here and a line in registry.c. */
#ifndef FS_POLICY_REGISTRY_H
#define FS_POLICY_REGISTRY_H

#include "sim/policy.h"

extern const fs_replacer fs_lru, fs_opt, fs_fifo, fs_clock, fs_lfu, fs_two_queue, fs_arc, fs_lirs,
    fs_sieve, fs_s3fifo;
extern const fs_prefetcher fs_demand, fs_obl, fs_readahead, fs_markov, fs_sensible, fs_throttled,
    fs_aggressive;

/* The eight policies of Cao et al. */
#define FS_PAPER_POLICIES                                                                          \
    "lru-demand,opt-demand,lru-obl,opt-obl,lru-sensible,lru-throttled,conservative,aggressive"

/* Each returns NULL, or false, past the last. */
const fs_replacer *fs_replacer_at(size_t index);
const fs_prefetcher *fs_prefetcher_at(size_t index);
typedef bool fs_policy_list(size_t index, fs_policy *policy);
fs_policy_list fs_policy_at;

/* The pair, with its usual name and its parameters at their presets. */
fs_policy fs_policy_of(const fs_replacer *replacer, const fs_prefetcher *prefetcher);

/* NAME or NAME:PARAMETER=VALUE:..., in any letter case. */
bool fs_parse_policy(fs_policy_list *known, fs_span text, fs_policy *policy, fs_error *error);

#endif

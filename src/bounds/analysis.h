/* All that `bounds` finds out about one trace, cache size and fetch time. */
#ifndef FS_BOUNDS_ANALYSIS_H
#define FS_BOUNDS_ANALYSIS_H

#include "bounds/checks.h"
#include "bounds/lower.h"

typedef enum { FS_METHOD_AUTO, FS_METHOD_SEARCH, FS_METHOD_LP } fs_exact_method;

extern const char *const fs_exact_method_names[]; /* ends with NULL */

typedef struct {
    bool exact;
    fs_exact_method method;
    uint64_t time_limit; /* nanoseconds */
    uint32_t threads;
    const fs_listener *listener;
} fs_analysis_options;

typedef struct {
    const fs_policy *policies;
    fs_lower_bounds bounds;
    fs_evidence evidence;
    uint64_t lower_bound;  /* the best known, Theorem 1's included */
    const char *proved_by; /* "bound", "search" or "lp"; NULL while the optimum is not known */
    bool schedule_shown;
    fs_check checks[FS_MOST_CHECKS];
    size_t check_count;
} fs_analysis;

/* `policies` are the paper's, in fs_paper_policy's order, and the workload has what they need. An
 * observer in the setup asks for an optimal schedule. */
bool fs_analyse(const fs_setup *setup, const fs_policy *policies,
                const fs_analysis_options *options, fs_analysis *analysis, fs_error *error);

#endif

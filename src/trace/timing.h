/* From timestamps to the time that each reference takes, for the realistic model. All of these need
 * a trace that was loaded with its times. */
#ifndef FS_TRACE_TIMING_H
#define FS_TRACE_TIMING_H

#include "trace/trace.h"

/* Puts the requests in time order, keeping ties as they were. Call it before anything else that
 * adds to the trace. It gives notice of disorder, and of timestamps too coarse to mean much. */
bool fs_trace_sort_by_time(fs_trace *trace, const fs_listener *listener, fs_error *error);

/* Fills durations[0..length), in nanoseconds. `speedup` is in billionths. */
bool fs_trace_reference_times(const fs_trace *trace, uint64_t speedup, uint64_t *durations,
                              fs_error *error);

/* The mean recorded service time a block, in nanoseconds; 0 if none is recorded. */
uint64_t fs_trace_mean_service(const fs_trace *trace);

#endif

/* Summaries of a trace's optional columns. */
#include "trace/trace.h"

#include "base/memory.h"

fs_period fs_trace_period(const fs_trace *trace)
{
    fs_period period = {0, 0}; /* the time of the file's first record */
    for (size_t i = 0; trace->requests && i < trace->origin.records; i++) {
        period.earliest = FS_MIN(period.earliest, trace->requests[i].time);
        period.latest = FS_MAX(period.latest, trace->requests[i].time);
    }
    return period;
}

uint64_t *fs_trace_largest_sizes(const fs_trace *trace, fs_error *error)
{
    uint64_t *largest;
    if (!FS_NEW(largest, trace->block_count, error))
        return NULL;
    for (uint32_t position = 0; position < trace->length; position++) {
        uint64_t *size = &largest[trace->blocks[position]];
        *size = FS_MAX(*size, trace->sizes[position]);
    }
    return largest;
}

/* Which block follows which in a file. A prefetcher may read blocks that the program never does, so
 * those get ids here, and nothing has to hash during a run. */
#include "trace/trace.h"

#include "base/memory.h"

typedef struct {
    fs_trace *trace;
    const fs_key *keys;
    const uint64_t *highest; /* by file: the highest number referenced */
    uint32_t reach;
} linker;

static bool link_from(const linker *self, fs_block block, fs_error *error)
{
    fs_trace *trace = self->trace;
    fs_key key = self->keys[block];
    const uint64_t highest = self->highest[fs_key_file(key)];
    trace->successor[block] = FS_NO_BLOCK;
    if (fs_key_is_name(key))
        return true;
    const fs_key before = {key.number - 1, key.space};
    for (uint32_t step = 0; step < self->reach && key.number++ < highest; step++) {
        const fs_block known = fs_id_map_find(&trace->ids, key);
        /* Only a block that continues another can set off a read into the unreferenced. */
        if (known != FS_NO_BLOCK ||
            (step == 0 && fs_id_map_find(&trace->ids, before) == FS_NO_BLOCK)) {
            trace->successor[block] = known;
            break;
        }
        if (trace->block_count >= FS_MOST_REFERENCES)
            return FS_FAIL(error, FS_BAD_INPUT, "too many blocks to read ahead among");
        if (!FS_RESERVE(trace->successor, (size_t)trace->block_count + 1, error))
            return false;
        block = trace->successor[block] = trace->block_count++;
        trace->successor[block] = FS_NO_BLOCK;
    }
    return true;
}

static bool link_all(fs_trace *trace, fs_key *keys, uint64_t *highest, uint32_t reach,
                     fs_error *error)
{
    fs_id_map_keys(&trace->ids, keys);
    for (fs_block block = 0; block < trace->distinct; block++) {
        const uint32_t file = fs_key_file(keys[block]);
        if (trace->file_of)
            trace->file_of[block] = file;
        if (!fs_key_is_name(keys[block]))
            highest[file] = FS_MAX(highest[file], keys[block].number);
    }
    const linker self = {trace, keys, highest, reach};
    for (fs_block block = 0; block < trace->ids.count; block++)
        if (!link_from(&self, block, error))
            return false;
    return true;
}

bool fs_trace_find_successors(fs_trace *trace, uint32_t reach, fs_error *error)
{
    fs_key *keys = NULL;
    uint64_t *highest = NULL;
    const bool found = FS_NEW(keys, trace->ids.count, error) &&
                       FS_NEW(highest, (size_t)trace->files.count + 1, error) &&
                       FS_NEW(trace->successor, trace->ids.count, error) &&
                       (trace->files.count < 2 || FS_NEW(trace->file_of, trace->distinct, error)) &&
                       link_all(trace, keys, highest, reach, error);
    fs_free(keys);
    fs_free(highest);
    return found;
}

/* A reference string held in place, for tests that call the library. */
#ifndef TEST_REFERENCE_STRING_H
#define TEST_REFERENCE_STRING_H

#include "sim/timeline.h"

enum { STRING_LENGTH = 400, STRING_BLOCKS = 32 };

typedef struct {
    fs_setup setup;
    fs_block blocks[STRING_LENGTH], preload[STRING_BLOCKS], successor[STRING_BLOCKS];
    uint32_t next_use[STRING_LENGTH], first_use[STRING_BLOCKS];
    uint64_t durations[STRING_LENGTH];
} String;

/* Once `blocks` is filled in, works out the rest of the workload and points the setup at it. */
static inline void index_string(String *string, uint32_t length, uint32_t block_count)
{
    for (fs_block block = 0; block < block_count; block++) {
        string->first_use[block] = FS_NEVER;
        string->successor[block] = block + 1 < block_count ? block + 1 : FS_NO_BLOCK;
    }
    for (uint32_t position = length; position-- > 0;) {
        string->next_use[position] = string->first_use[string->blocks[position]];
        string->first_use[string->blocks[position]] = position;
    }
    string->setup.work = (fs_workload){.blocks = string->blocks,
                                       .length = length,
                                       .block_count = block_count,
                                       .next_use = string->next_use,
                                       .first_use = string->first_use,
                                       .successor = string->successor,
                                       .file_count = 1};
    string->setup.preload = string->preload;
}

#endif

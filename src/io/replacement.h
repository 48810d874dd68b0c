/* Replaces a file by writing a draft beside it and renaming that. Where the system allows, the
 * draft has no name until it is whole, so even a killed process leaves nothing behind. */
#ifndef FS_IO_REPLACEMENT_H
#define FS_IO_REPLACEMENT_H

#include "base/error.h"

#include <limits.h>

typedef struct {
    int descriptor; /* to write to; -1 once closed */
    enum { FS_WRITTEN_IN_PLACE, FS_DRAFT_UNNAMED, FS_DRAFT_NAMED } kind;
    char target[PATH_MAX]; /* with symbolic links followed */
    char draft[PATH_MAX + 64];
} fs_replacement;

/* NULL is standard output. Whatever happens, call fs_replacement_end afterwards. */
bool fs_replacement_begin(fs_replacement *file, const char *path, fs_error *error);
bool fs_replacement_commit(fs_replacement *file, fs_error *error);
void fs_replacement_end(fs_replacement *file);

/* Whether writing to `output` would replace the file that `input` names. */
bool fs_would_replace(const char *output, const char *input);

#endif

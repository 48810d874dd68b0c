/* A file that is replaced whole or not at all, and compressed according to its suffix. Standard
 * output, devices and pipes are written as they are. */
#ifndef FS_IO_OUTPUT_H
#define FS_IO_OUTPUT_H

#include "base/error.h"

#include <stdio.h>

typedef struct fs_output fs_output;

/* NULL or "-" is standard output. The path must outlive the output. */
fs_output *fs_output_open(const char *path, fs_error *error);

/* Writes need no checking: a failure is remembered until the commit. */
FILE *fs_output_stream(fs_output *output);

/* Both free the output. Discarding NULL does nothing. */
bool fs_output_commit(fs_output *output, fs_error *error);
void fs_output_discard(fs_output *output);

#endif

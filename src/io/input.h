/* A file or pipe, decompressed according to its content. Errors here do not name the file: whoever
 * opened it adds that. */
#ifndef FS_IO_INPUT_H
#define FS_IO_INPUT_H

#include "io/window.h"

#include <stdatomic.h>
#include <stdint.h>

/* Must stay where it is while open. */
typedef struct {
    fs_window *window;
    const char *name;        /* for messages */
    const char *compression; /* NULL for none */
    int descriptor;
    uint64_t file_size;               /* 0 for a pipe */
    atomic_uint_least64_t file_bytes; /* read so far, before decompression */
} fs_input;

/* "-" is standard input. Close the input even if this fails. */
bool fs_input_open(fs_input *input, const char *path, bool may_use_thread, fs_error *error);
void fs_input_close(fs_input *input);

/* From here on the window shows UTF-8 in place of UTF-16. Legacy code pages pass unchanged, since
 * names are only ever compared as bytes. */
bool fs_input_decode_text(fs_input *input, fs_error *error);

#endif

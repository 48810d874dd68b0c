#include "io/window.h"

#include <assert.h>
#include <stdlib.h>

enum { CAPACITY = FS_LONGEST_LINE + 2 * FS_CHUNK };

fs_window *fs_window_open(fs_source source, fs_error *error)
{
    /* Not fs_alloc: most of the buffer is never touched, and a huge page would be. */
    fs_window *window = calloc(1, sizeof *window + CAPACITY + FS_WINDOW_PADDING);
    if (!window) {
        source.close(source.self);
        fs_error_set(error, FS_NO_MEMORY, "out of memory: needed %d bytes to read with", CAPACITY);
        return NULL;
    }
    window->unread.at = window->buffer;
    window->source = source;
    return window;
}

void fs_window_close(fs_window *window)
{
    if (!window)
        return;
    window->source.close(window->source.self);
    free(window);
}

bool fs_window_want(fs_window *window, size_t length, fs_error *error)
{
    assert(length <= CAPACITY - FS_CHUNK);
    fs_span *unread = &window->unread;
    while (unread->length < length && !window->ended) {
        if (unread->at != window->buffer)
            unread->at = memmove(window->buffer, unread->at, unread->length);
        size_t added = 0;
        if (!window->source.read(window->source.self, window->buffer + unread->length, &added,
                                 error))
            return false;
        unread->length += added;
        window->ended = added == 0;
    }
    return true;
}

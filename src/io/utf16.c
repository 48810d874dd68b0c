/* The layer that turns UTF-16 into UTF-8, with libc's iconv. */
#include "io/window.h"

#include "base/memory.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>

enum { LONGEST_CHARACTER = 4 };

typedef struct {
    fs_window *below;
    iconv_t converter;
} transcoder;

static bool read_utf8(void *argument, char *into, size_t *length, fs_error *error)
{
    const transcoder *self = argument;
    fs_window *below = self->below;
    if (!fs_window_want(below, LONGEST_CHARACTER, error))
        return false;
    char *in = (char *)below->unread.at; /* iconv does not write to it */
    size_t unread = below->unread.length;
    size_t room = FS_CHUNK;
    iconv(self->converter, &in, &unread, &into, &room);
    below->unread = (fs_span){in, unread};
    *length = FS_CHUNK - room;
    if (*length == 0 && unread > 0)
        return FS_FAIL(error, FS_BAD_INPUT, "the UTF-16 text is %s",
                       errno == EINVAL ? "cut off in the middle of a character" : "damaged");
    return true;
}

static void close_transcoder(void *argument)
{
    transcoder *self = argument;
    iconv_close(self->converter);
    fs_window_close(self->below);
    fs_free(self);
}

fs_window *fs_window_from_utf16(fs_window *below, bool big_endian, fs_error *error)
{
    transcoder *self;
    if (FS_NEW(self, 1, error)) {
        *self = (transcoder){below, iconv_open("UTF-8", big_endian ? "UTF-16BE" : "UTF-16LE")};
        if ((intptr_t)self->converter != -1)
            return fs_window_open((fs_source){read_utf8, close_transcoder, self}, error);
        fs_error_from_errno(error, errno, "cannot convert from UTF-16");
    }
    fs_free(self);
    fs_window_close(below);
    return NULL;
}

#include "io/lines.h"

#include <inttypes.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* The place of the first CR or LF, or else the length. It relies on the window's padding. */
FS_INLINE size_t find_ending(fs_span text)
{
#ifdef __SSE2__
    for (size_t at = 0; at < text.length; at += sizeof(__m128i)) {
        const __m128i bytes = _mm_loadu_si128((const __m128i *)(text.at + at));
        const int endings =
            _mm_movemask_epi8(_mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('\n')),
                                           _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\r'))));
        if (endings != 0)
            return FS_MIN(at + (size_t)__builtin_ctz((unsigned)endings), text.length);
    }
#else
    for (size_t at = 0; at < text.length; at++)
        if (text.at[at] == '\n' || text.at[at] == '\r')
            return at;
#endif
    return text.length;
}

FS_INLINE fs_span cut_line(fs_span *text, size_t length)
{
    fs_span line = {text->at, length};
    const bool crlf =
        length + 1 < text->length && text->at[length] == '\r' && text->at[length + 1] == '\n';
    *text = fs_span_after(*text, FS_MIN(length + 1 + crlf, text->length));
    /* Joined files have marks in the middle too. */
    if (length > 0 && line.at[0] == '\xef')
        fs_span_drop_prefix(&line, "\xef\xbb\xbf");
    return line;
}

bool fs_take_line(fs_span *text, fs_span *line)
{
    if (text->length == 0)
        return false;
    *line = cut_line(text, find_ending(*text));
    return true;
}

bool fs_lines_next(fs_lines *lines, fs_span *line, fs_error *error)
{
    fs_window *window = lines->window;
    size_t length = find_ending(window->unread);
    /* One byte past the ending must be in view, to tell CR from CRLF. */
    while (length + 1 >= window->unread.length && !window->ended && length <= FS_LONGEST_LINE) {
        if (!fs_window_want(window, window->unread.length + 1, error))
            return false;
        length += find_ending(fs_span_after(window->unread, length));
    }
    if (length > FS_LONGEST_LINE)
        return FS_FAIL(error, FS_BAD_INPUT, "line %" PRIu64 " is longer than the limit of 1 MiB",
                       lines->number + 1);
    if (window->unread.length == 0) {
        *line = (fs_span){NULL, 0};
        return true;
    }
    lines->number++;
    *line = cut_line(&window->unread, length);
    return true;
}

/* #N/A in a row's first cell is a lost value, and must not vanish as a comment. */
static bool is_spreadsheet_error(fs_span text)
{
    fs_span cell = {text.at, 0};
    while (cell.length < text.length && !fs_span_has(fs_span_of(",;\t"), text.at[cell.length]))
        cell.length++;
    return fs_span_is_among(cell, "#n/a #value! #div/0! #ref! #name? #num! #null!");
}

bool fs_line_is_filler(fs_span line)
{
    size_t at = 0;
    while (at < line.length && fs_is_blank(line.at[at]))
        at++;
    if (at < line.length && line.at[at] == '#')
        return !is_spreadsheet_error(fs_span_after(line, at));
    for (; at < line.length; at++) {
        const char c = line.at[at];
        const bool dos_end_of_file = c == '\x1a';
        if (!fs_is_blank(c) && c != ',' && c != ';' && c != '"' && !dos_end_of_file)
            return false;
    }
    return true;
}

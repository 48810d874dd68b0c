#include "io/fields.h"

#include "base/compiler.h"

#include <stdint.h>

typedef struct {
    const char *at, *end;
    char separator;
    size_t unquoted_length; /* used so far for this line */
} scanner;

static void skip_padding(scanner *scan)
{
    while (scan->at < scan->end && fs_is_blank(*scan->at) && *scan->at != scan->separator)
        scan->at++;
}

static fs_span without_doubled_quotes(fs_span field, char *into)
{
    size_t length = 0;
    for (size_t i = 0; i < field.length; i += field.at[i] == '"' ? 2 : 1)
        into[length++] = field.at[i];
    return (fs_span){into, length};
}

static const char *take_quoted(scanner *scan, fs_fields *fields, fs_span *field)
{
    const char *start = ++scan->at;
    bool doubled = false;
    for (;; scan->at += 2, doubled = true) {
        scan->at = memchr(scan->at, '"', (size_t)(scan->end - scan->at));
        if (!scan->at)
            return "a quote is never closed (a field cannot hold a line break)";
        if (scan->at + 1 == scan->end || scan->at[1] != '"')
            break;
    }
    *field = fs_span_between(start, scan->at++);
    skip_padding(scan);
    if (scan->at < scan->end && *scan->at != scan->separator)
        return "text follows the closing quote of a field";
    if (doubled) {
        if (field->length > sizeof fields->unquoted - scan->unquoted_length)
            return "fields with quotes inside exceed the limit of 32 KiB";
        *field = without_doubled_quotes(*field, fields->unquoted + scan->unquoted_length);
        scan->unquoted_length += field->length;
    }
    return NULL;
}

static fs_span take_plain(scanner *scan)
{
    const char *start = scan->at;
    const char *at = start;
    while (at < scan->end && *at != scan->separator)
        at++;
    scan->at = at;
    return fs_span_trim(fs_span_between(start, at));
}

static const char *add_field(fs_fields *fields, fs_span field)
{
    if (fields->count == FS_MOST_FIELDS)
        return "there are more fields than the limit of 256";
    fields->at[fields->count++] = field;
    if (field.length > 0)
        fields->filled = fields->count;
    return NULL;
}

const char *fs_fields_split(fs_fields *fields, fs_span line, char separator)
{
    const char *flaw = NULL;
    fields->count = fields->filled = 0;
    if (separator == ' ') {
        for (fs_span word; !flaw && (word = fs_span_take_word(&line)).length > 0;)
            flaw = add_field(fields, word);
        return flaw;
    }
    for (scanner scan = {line.at, line.at + line.length, separator, 0};; scan.at++) {
        skip_padding(&scan);
        fs_span field;
        if (scan.at < scan.end && *scan.at == '"')
            flaw = take_quoted(&scan, fields, &field);
        else
            field = take_plain(&scan);
        if (!flaw)
            flaw = add_field(fields, field);
        if (flaw || scan.at == scan.end)
            return flaw;
    }
}

char fs_guess_separator(fs_span header)
{
    size_t commas = 0;
    size_t semicolons = 0;
    size_t tabs = 0;
    bool quoted = false;
    header = fs_span_trim(header);
    for (size_t i = 0; i < header.length; i++) {
        quoted ^= header.at[i] == '"';
        commas += !quoted && header.at[i] == ',';
        semicolons += !quoted && header.at[i] == ';';
        tabs += !quoted && header.at[i] == '\t';
    }
    if (tabs > commas && tabs > semicolons)
        return '\t';
    return semicolons > 0 && semicolons >= commas ? ';' : ',';
}

bool fs_heading_is_among(fs_span cell, const char *names)
{
    char letters[96];
    size_t length = 0;
    for (size_t i = 0; i < cell.length && length < sizeof letters; i++)
        if (fs_is_letter(cell.at[i]) || fs_is_digit(cell.at[i]))
            letters[length++] = cell.at[i];
    return length > 0 && fs_span_is_among((fs_span){letters, length}, names);
}

static bool needs_guard(fs_span text)
{
    return text.length > 0 && fs_span_has(fs_span_of("=+-@'\t\r"), text.at[0]) &&
           !fs_span_is(text, "-");
}

static bool needs_quotes(fs_span text)
{
    for (size_t i = 0; i < text.length; i++)
        if (fs_span_has(fs_span_of(",;\"#\t\r\n"), text.at[i]))
            return true;
    return fs_span_trim(text).length != text.length;
}

/* The bytes of a character that could steer a terminal or end a row; 0 for any other. */
static size_t control_length(fs_span text)
{
    const uint8_t first = (uint8_t)text.at[0];
    if (first == 0xc2 && text.length > 1 && ((uint8_t)text.at[1] & 0xe0) == 0x80)
        return 2;
    return (first < ' ' && first != '\t') || first == 0x7f;
}

static void write_part(FILE *stream, fs_span text)
{
    for (size_t i = 0, controls_end = 0; i < text.length; i++) {
        controls_end = FS_MAX(controls_end, i + control_length(fs_span_after(text, i)));
        if (i < controls_end)
            fprintf(stream, "\\x%02x", (uint8_t)text.at[i]);
        else if (text.at[i] == '"')
            fputs("\"\"", stream);
        else
            putc(text.at[i], stream);
    }
}

void fs_field_write_parts(FILE *stream, const fs_span *parts, size_t count)
{
    bool quoted = false;
    for (size_t part = 0; part < count; part++)
        quoted |= needs_quotes(parts[part]);
    fputs(quoted ? "\"" : "", stream);
    fputs(needs_guard(parts[0]) ? "'" : "", stream);
    for (size_t part = 0; part < count; part++)
        write_part(stream, parts[part]);
    fputs(quoted ? "\"" : "", stream);
}

void fs_field_write(FILE *stream, fs_span text)
{
    fs_field_write_parts(stream, &text, 1);
}

fs_span fs_field_unguard(fs_span field)
{
    const bool guarded = field.length > 0 && field.at[0] == '\'';
    return guarded && needs_guard(fs_span_after(field, 1)) ? fs_span_after(field, 1) : field;
}

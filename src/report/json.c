#include "report/json.h"

#include "base/compiler.h"

static void write_string(FILE *stream, fs_span text)
{
    putc('"', stream);
    while (text.length > 0) {
        const uint8_t lead = (uint8_t)text.at[0];
        const size_t length = fs_utf8_length(text);
        if (lead == '"' || lead == '\\')
            fprintf(stream, "\\%c", lead);
        else if (length == 2 && lead == 0xc2 && (uint8_t)text.at[1] < 0xa0)
            fprintf(stream, "\\u%04x", (uint8_t)text.at[1]); /* terminals obey these too */
        else if (length == 0 || lead < ' ' || lead == 0x7f || lead == '<')
            fprintf(stream, "\\u%04x", lead); /* without '<', it can stand in a <script> */
        else
            fwrite(text.at, 1, length, stream);
        text = fs_span_after(text, FS_MAX(length, 1));
    }
    putc('"', stream);
}

static void break_line(const fs_json *json)
{
    fprintf(json->stream, "\n%*s", 2 * (int)json->depth, "");
}

static void begin_member(fs_json *json, const char *key)
{
    if (json->has_member)
        fputs(json->compact_from ? ", " : ",", json->stream);
    if (json->depth > 0 && !json->compact_from)
        break_line(json);
    if (key) {
        write_string(json->stream, fs_span_of(key));
        fputs(": ", json->stream);
    }
    json->has_member = true;
}

void fs_json_open(fs_json *json, const char *key, char bracket)
{
    begin_member(json, key);
    putc(bracket, json->stream);
    if (json->depth++ > 0 && !key && !json->compact_from)
        json->compact_from = json->depth;
    json->has_member = false;
}

void fs_json_close(fs_json *json, char bracket)
{
    json->depth--;
    if (json->has_member && !json->compact_from)
        break_line(json);
    if (json->depth < json->compact_from)
        json->compact_from = 0;
    putc(bracket, json->stream);
    json->has_member = true;
    if (json->depth == 0)
        putc('\n', json->stream);
}

void fs_json_string(fs_json *json, const char *key, fs_span text)
{
    begin_member(json, key);
    write_string(json->stream, text);
}

void fs_json_literal(fs_json *json, const char *key, const char *literal)
{
    begin_member(json, key);
    fputs(literal, json->stream);
}

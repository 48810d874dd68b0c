/* A strict CSV reader that shares nothing with the program's, for checking what it prints. */
#include "harness.h"

#include <stdlib.h>
#include <string.h>

/* Copies one field, without its quotes, and returns the delimiter that ends it. */
static const char *copy_field(const char *from, char *to)
{
    bool quoted = false;
    for (; *from && (quoted || (*from != ',' && *from != '\n')); from++) {
        if (*from != '"')
            *to++ = *from;
        else if (quoted && from[1] == '"')
            *to++ = *from++;
        else
            quoted = !quoted;
    }
    return from;
}

Sheet sheet_from(const char *csv)
{
    size_t delimiters = 0;
    for (const char *at = csv; *at; at++)
        delimiters += *at == ',' || *at == '\n';
    Sheet sheet = {.names = scratch_alloc(delimiters + 1, sizeof(const char *))};
    char *store = scratch_alloc(strlen(csv) + 1, 1);
    size_t fields = 0;
    size_t lines = 0;
    for (const char *at = csv; *at; at++) {
        at = copy_field(at, store);
        sheet.names[fields++] = store;
        store += strlen(store) + 1;
        if (*at == ',')
            continue;
        if (++lines == 1)
            sheet.columns = fields;
        if (*at != '\n' || fields != lines * sheet.columns)
            fail_msg("line %zu is ragged or unfinished in:\n%s", lines, csv);
    }
    if (lines == 0)
        fail_msg("expected CSV, but there is no header in \"%s\"", csv);
    sheet.rows = lines - 1;
    sheet.cells = sheet.names + sheet.columns;
    return sheet;
}

const char *cell(Sheet sheet, size_t row, const char *column)
{
    for (size_t i = 0; row < sheet.rows && i < sheet.columns; i++)
        if (strcmp(sheet.names[i], column) == 0)
            return sheet.cells[row * sheet.columns + i];
    fail_msg("no column \"%s\" in row %zu of %zu", column, row, sheet.rows);
    return "";
}

uint64_t cell_count(Sheet sheet, size_t row, const char *column)
{
    const char *text = cell(sheet, row, column);
    if (!*text || text[strspn(text, "0123456789")])
        fail_msg("%s of row %zu is \"%s\", not a whole number", column, row, text);
    return strtoull(text, NULL, 10);
}

double cell_real(Sheet sheet, size_t row, const char *column)
{
    const char *text = cell(sheet, row, column);
    if (!*text || text[strspn(text, "0123456789.+-eE")])
        fail_msg("%s of row %zu is \"%s\", not a number", column, row, text);
    return strtod(text, NULL);
}

#include "report/sheet.h"

#include "base/memory.h"
#include "io/fields.h"
#include "report/text.h"

#include <assert.h>
#include <stdarg.h>

enum { GUTTER = 2 };

static void put(fs_sheet *sheet, const char *column, fs_span text, fs_cell cell)
{
    if (sheet->error.status != FS_OK ||
        !FS_RESERVE(sheet->cells, sheet->cell_count + 1, &sheet->error) ||
        !FS_RESERVE(sheet->bytes, sheet->byte_count + text.length + 1, &sheet->error))
        return;
    if (sheet->row_count == 0) {
        assert(sheet->cell_count < FS_MOST_COLUMNS);
        sheet->columns[sheet->cell_count] = column;
        sheet->column_count = sheet->cell_count + 1;
    }
    cell.start = sheet->byte_count;
    cell.length = text.length;
    sheet->cells[sheet->cell_count++] = cell;
    memcpy(sheet->bytes + sheet->byte_count, text.at, text.length);
    sheet->byte_count += text.length + 1;
}

void fs_put_span(fs_sheet *sheet, const char *column, fs_span text)
{
    put(sheet, column, text, (fs_cell){.kind = FS_CELL_TEXT});
}

void fs_put_text(fs_sheet *sheet, const char *column, const char *text)
{
    if (text)
        fs_put_span(sheet, column, fs_span_of(text));
    else
        fs_put_empty(sheet, column);
}

void fs_put_format(fs_sheet *sheet, const char *column, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fs_put_text(sheet, column, text);
}

void fs_put_number(fs_sheet *sheet, const char *column, fs_numeral number)
{
    put(sheet, column, fs_span_of(number.text),
        (fs_cell){.kind = number.text[0] ? FS_CELL_NUMBER : FS_CELL_EMPTY});
}

void fs_put_integer(fs_sheet *sheet, const char *column, uint64_t value)
{
    fs_put_number(sheet, column, fs_format_integer(value));
}

void fs_put_real(fs_sheet *sheet, const char *column, double value)
{
    fs_put_number(sheet, column, fs_format_real(value, FS_DATA_DIGITS));
}

void fs_put_bool(fs_sheet *sheet, const char *column, bool value)
{
    fs_put_number(sheet, column, value ? (fs_numeral){"true"} : (fs_numeral){"false"});
}

void fs_put_empty(fs_sheet *sheet, const char *column)
{
    fs_put_number(sheet, column, (fs_numeral){""});
}

void fs_end_row(fs_sheet *sheet)
{
    sheet->row_count++;
    assert(sheet->error.status != FS_OK ||
           sheet->cell_count == sheet->row_count * sheet->column_count);
}

void fs_sheet_name_columns(fs_sheet *sheet, const char *const *columns)
{
    for (sheet->column_count = 0; columns[sheet->column_count]; sheet->column_count++)
        sheet->columns[sheet->column_count] = columns[sheet->column_count];
}

bool fs_sheet_check(const fs_sheet *sheet, fs_error *error)
{
    if (sheet->error.status != FS_OK)
        *error = sheet->error;
    return sheet->error.status == FS_OK;
}

void fs_sheet_free(fs_sheet *sheet)
{
    fs_free(sheet->cells);
    fs_free(sheet->bytes);
    *sheet = (fs_sheet){0};
}

static const fs_cell *cell_at(const fs_sheet *sheet, size_t row, size_t column)
{
    return &sheet->cells[row * sheet->column_count + column];
}

fs_span fs_sheet_text(const fs_sheet *sheet, size_t row, size_t column)
{
    const fs_cell *cell = cell_at(sheet, row, column);
    return (fs_span){sheet->bytes + cell->start, cell->length};
}

static void write_csv(const fs_sheet *sheet, FILE *stream)
{
    for (size_t column = 0; column < sheet->column_count && !sheet->continued; column++)
        fprintf(stream, "%s%c", sheet->columns[column],
                column + 1 < sheet->column_count ? ',' : '\n');
    for (size_t row = 0; row < sheet->row_count; row++) {
        for (size_t column = 0; column < sheet->column_count; column++) {
            if (cell_at(sheet, row, column)->kind == FS_CELL_TEXT)
                fs_field_write(stream, fs_sheet_text(sheet, row, column));
            else
                fputs(fs_sheet_text(sheet, row, column).at, stream);
            putc(column + 1 < sheet->column_count ? ',' : '\n', stream);
        }
    }
}

static void write_members(const fs_sheet *sheet, size_t row, fs_json *json)
{
    for (size_t column = 0; column < sheet->column_count; column++) {
        const fs_span text = fs_sheet_text(sheet, row, column);
        if (cell_at(sheet, row, column)->kind == FS_CELL_TEXT)
            fs_json_string(json, sheet->columns[column], text);
        else
            fs_json_literal(json, sheet->columns[column], text.length > 0 ? text.at : "null");
    }
}

typedef struct {
    size_t width;
    bool to_right;
} alignment;

/* A last column of text is folded. Blanks are owed, not written, so that no line ends in them. */
static void write_aligned(const fs_span *texts, const alignment *columns, size_t count,
                          FILE *stream)
{
    size_t at = 0;
    size_t start = 0;
    for (size_t i = 0; i < count; start += columns[i++].width + GUTTER) {
        if (texts[i].length == 0)
            continue;
        const size_t width = fs_write_visible(NULL, texts[i]);
        const size_t begin = columns[i].to_right ? start + columns[i].width - width : start;
        fprintf(stream, "%*s", (int)(begin - at), "");
        if (i + 1 == count && !columns[i].to_right) {
            fs_write_folded(stream, begin, begin, texts[i]);
            return;
        }
        at = begin + fs_write_visible(stream, texts[i]);
    }
    putc('\n', stream);
}

static void write_table(const fs_sheet *sheet, FILE *stream)
{
    alignment columns[FS_MOST_COLUMNS] = {0};
    fs_span texts[FS_MOST_COLUMNS];
    for (size_t column = 0; column < sheet->column_count; column++) {
        texts[column] = fs_span_of(sheet->columns[column]);
        columns[column].width = texts[column].length;
        for (size_t row = 0; row < sheet->row_count; row++) {
            const size_t width = fs_write_visible(NULL, fs_sheet_text(sheet, row, column));
            columns[column].width = FS_MAX(columns[column].width, width);
            columns[column].to_right |= cell_at(sheet, row, column)->kind == FS_CELL_NUMBER;
        }
    }
    write_aligned(texts, columns, sheet->column_count, stream);
    for (size_t row = 0; row < sheet->row_count; row++) {
        for (size_t column = 0; column < sheet->column_count; column++)
            texts[column] = fs_sheet_text(sheet, row, column);
        write_aligned(texts, columns, sheet->column_count, stream);
    }
}

bool fs_sheet_finish(fs_sheet *sheet, fs_style style, FILE *stream, fs_error *error)
{
    if (style == FS_AS_JSON)
        return fs_sheet_finish_array(sheet, &(fs_json){.stream = stream}, NULL, error);
    const bool whole = fs_sheet_check(sheet, error);
    if (whole)
        (style == FS_AS_CSV ? write_csv : write_table)(sheet, stream);
    fs_sheet_free(sheet);
    return whole;
}

bool fs_sheet_finish_array(fs_sheet *sheet, fs_json *json, const char *key, fs_error *error)
{
    const bool whole = fs_sheet_check(sheet, error);
    if (whole) {
        fs_json_open(json, key, '[');
        for (size_t row = 0; row < sheet->row_count; row++) {
            fs_json_open(json, NULL, '{');
            write_members(sheet, row, json);
            fs_json_close(json, '}');
        }
        fs_json_close(json, ']');
    }
    fs_sheet_free(sheet);
    return whole;
}

bool fs_sheet_finish_members(fs_sheet *sheet, fs_json *json, fs_error *error)
{
    const bool whole = fs_sheet_check(sheet, error);
    if (whole)
        write_members(sheet, 0, json);
    fs_sheet_free(sheet);
    return whole;
}

bool fs_sheet_finish_list(fs_sheet *sheet, FILE *stream, fs_error *error)
{
    const bool whole = fs_sheet_check(sheet, error);
    alignment columns[2] = {0};
    for (size_t i = 0; whole && i < sheet->column_count; i++)
        if (fs_sheet_text(sheet, 0, i).length > 0)
            columns[0].width = FS_MAX(columns[0].width, strlen(sheet->columns[i]));
    for (size_t i = 0; whole && i < sheet->column_count; i++) {
        const fs_span texts[] = {fs_span_of(sheet->columns[i]), fs_sheet_text(sheet, 0, i)};
        if (texts[1].length > 0)
            write_aligned(texts, columns, FS_COUNT(texts), stream);
    }
    fs_sheet_free(sheet);
    return whole;
}

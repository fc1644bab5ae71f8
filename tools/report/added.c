#include "report/added.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "config/number.h"

enum { MOST_COLUMNS = 256, MOST_CURVES = 200, MOST_ROWS = 10000, NONE = MOST_COLUMNS };

typedef struct {
    char *cells[MOST_COLUMNS];
    size_t count;
} Row;

typedef struct {
    RlFigure *figure;
    size_t earlier; ///< the curves that the figure had before
    RlHeadings wanted;
    RlPlace place;
    RlError *error;
    Row header;
    size_t x, y, low, high, name; ///< columns, or NONE; without `y`, all the others are curves
    size_t rows, width, marks;
} Reader;

static char *trimmed(char *text) {
    text += strspn(text, " \t");
    for (char *end = text + strlen(text); end > text && strchr(" \t", end[-1]);)
        *--end = '\0';
    return text;
}

/// A comma may be a decimal one, so it separates cells only if no semicolon or tab does.
static char separator_of(const char *line) {
    for (const char *separator = ";\t,"; *separator; separator++) {
        bool is_quoted = false;
        for (const char *at = line; *at; is_quoted ^= *at++ == '"')
            if (*at == *separator && !is_quoted)
                return *separator;
    }
    return ' ';
}

/// Cuts a line into cells, in place, and takes their quotes off.
static Row split(char *line) {
    const char separator = separator_of(line);
    Row row = {0};
    for (char *from = line; from && row.count < MOST_COLUMNS;) {
        from += strspn(from, " ");
        char *cell = from;
        char *to = from;
        for (bool is_quoted = false; *from && (is_quoted || *from != separator); from++) {
            if (*from != '"')
                *to++ = *from;
            else if (is_quoted && from[1] == '"')
                *to++ = *from++;
            else
                is_quoted = !is_quoted;
        }
        from = *from ? from + 1 : NULL;
        *to = '\0';
        row.cells[row.count++] = trimmed(cell);
    }
    while (row.count > 0 && !row.cells[row.count - 1][0])
        row.count--;
    return row;
}

static const char *cell_at(const Row *row, size_t column) {
    return column < row->count ? row->cells[column] : "";
}

/// Also with a decimal comma, or a typographic minus.
static bool parse_number(const char *cell, double *number) {
    const bool has_minus = strncmp(cell, "−", strlen("−")) == 0;
    char *text = rl_text_format("%s%s", has_minus ? "-" : "", cell + (has_minus ? strlen("−") : 0));
    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    const bool is_number = rl_number_parse(text, number) && fabs(*number) <= 1e100;
    free(text);
    return is_number;
}

/// 1,000 is one in some countries, and a thousand in others.
static bool is_ambiguous(const char *cell) {
    const size_t whole = strspn(cell, "0123456789");
    return whole >= 1 && whole <= 3 && cell[0] != '0' && cell[whole] == ',' &&
           strspn(cell + whole + 1, "0123456789") == 3 && !cell[whole + 4];
}

/// NAN for a cell that is left out.
static double number_at(const Reader *reader, const Row *row, size_t column) {
    const char *cell = cell_at(row, column);
    double number = NAN;
    if (!cell[0] || strcasecmp(cell, "nan") == 0 || strcasecmp(cell, "NA") == 0)
        return NAN;
    if (!parse_number(cell, &number))
        rl_error_set_at(reader->error, reader->place,
                        "'%.40s' is no number; write rows of x and y, like 10,2.5e-3", cell);
    else if (is_ambiguous(cell))
        rl_error_set_at(
            reader->error, reader->place,
            "the comma in '%s' may mark decimals or thousands; write a point, or nothing", cell);
    return rl_ok(reader->error) ? number : NAN;
}

static size_t count_numbers(const Row *row) {
    size_t count = 0;
    for (size_t i = 0; i < row->count; i++)
        count += parse_number(row->cells[i], &(double){0});
    return count;
}

static size_t column_named(const Reader *reader, const char *heading, const char *suffix,
                           const char *otherwise) {
    char *name = rl_text_format("%s%s", heading, suffix);
    size_t found = NONE;
    for (size_t i = 0; i < reader->header.count; i++)
        if (strcasecmp(reader->header.cells[i], name) == 0 ||
            (found == NONE && strcasecmp(reader->header.cells[i], otherwise) == 0))
            found = i;
    free(name);
    return found;
}

static void find_columns(Reader *reader, const Row *first) {
    const char *y = reader->wanted.y;
    reader->width = RL_MAX(reader->header.count, first->count);
    reader->name = column_named(reader, "curve", "", "name");
    reader->x = column_named(reader, reader->wanted.x, "", "x");
    // pandas and R number the rows, under an empty heading.
    const bool has_index = reader->header.count > 2 && !reader->header.cells[0][0];
    if (reader->x == NONE)
        reader->x = reader->name == 0 || has_index;
    reader->y = column_named(reader, y, "", "y");
    reader->low = column_named(reader, y, "_ci95_low", "low");
    reader->high = column_named(reader, y, "_ci95_high", "high");
    if (reader->header.count == 0 && first->count > 2)
        rl_error_set_at(reader->error, reader->place,
                        "a file with more than two columns needs a header, such as x,y,low,high or "
                        "x,first,second");
}

/// By its `name` cell, its column's heading, or the file. The caller frees it.
static char *curve_name(const Reader *reader, const Row *row, size_t column) {
    const char *file = rl_path_name(reader->place.file);
    const char *dot = strrchr(file, '.');
    const char *own = cell_at(row, reader->name);
    const char *heading = column == reader->y ? "" : cell_at(&reader->header, column);
    char *name =
        own[0] || heading[0]
            ? rl_text_format("%s%s%s", own, own[0] && heading[0] ? ", " : "", heading)
            : rl_text_format("%.*s", (int)(dot ? (size_t)(dot - file) : strlen(file)), file);
    bool is_taken = false;
    for (size_t i = 0; i < reader->earlier; i++)
        is_taken |= strcmp(reader->figure->curves[i].name, name) == 0;
    char *distinct =
        is_taken ? rl_text_format("%s (%s)", name, reader->place.file) : rl_text_copy(name);
    free(name);
    return distinct;
}

static bool is_curve(const Reader *reader, size_t column) {
    return reader->y != NONE ? column == reader->y
                             : column > reader->x && column != reader->name &&
                                   column != reader->low && column != reader->high;
}

static void add_mark(Reader *reader, const Row *row, size_t column) {
    const double y = number_at(reader, row, column);
    const RlMark mark = {number_at(reader, row, reader->x), y,
                         fmin(y, number_at(reader, row, reader->low)),
                         fmax(y, number_at(reader, row, reader->high))};
    if (isnan(y))
        return;
    if (isnan(mark.x) || (y < 0 && reader->figure->is_logarithmic)) {
        rl_error_set_at(
            reader->error, reader->place, "%s",
            isnan(mark.x) ? "this row has no x"
                          : "an error rate cannot be negative; write the rate, not its logarithm");
        return;
    }
    char *name = curve_name(reader, row, column);
    rl_curve_add(rl_figure_curve(reader->figure, name, RL_MEASURED, ""), mark);
    free(name);
    reader->marks++;
}

static void read_row(Reader *reader, const Row *row) {
    if (reader->rows++ == 0)
        find_columns(reader, row);
    if (row->count > (reader->header.count ? reader->header.count : reader->width))
        rl_error_set_at(reader->error, reader->place,
                        "this row has more cells than the first; with decimal commas, put "
                        "semicolons between the cells");
    for (size_t column = 0; column < row->count && rl_ok(reader->error); column++)
        if (is_curve(reader, column))
            add_mark(reader, row, column);
    if (reader->rows > MOST_ROWS || reader->figure->count - reader->earlier > MOST_CURVES)
        rl_error_set_at(reader->error, reader->place,
                        "the file has more than the limit of %d rows or %d curves", MOST_ROWS,
                        MOST_CURVES);
}

/// Of the lines before the numbers, the last is the header, and the others are titles.
static void read_line(Reader *reader, char *line) {
    const bool is_comment = line[0] == '#';
    if (is_comment)
        return;
    const Row row = split(line);
    const bool is_data =
        row.count > 0 &&
        (reader->rows > 0 || parse_number(row.cells[0], &(double){0}) ||
         (reader->header.count > 1 && column_named(reader, "curve", "", "name") == 0 &&
          count_numbers(&row) > 1));
    if (is_data)
        read_row(reader, &row);
    else if (row.count > 1)
        reader->header = row;
}

bool rl_figure_add_csv(RlFigure *figure, const char *file, RlBlob text, RlHeadings headings,
                       RlError *error) {
    Reader reader = {.figure = figure,
                     .earlier = figure->count,
                     .wanted = headings,
                     .place = {file, 0, 1},
                     .error = error};
    if (memchr(text.bytes, '\0', text.size))
        return RL_FAIL_AT(error, reader.place, "this is no text in UTF-8; save it as CSV");
    char *copy = rl_text_format("%.*s", (int)text.size, text.bytes);
    char *next = copy + (strncmp(copy, "\xef\xbb\xbf", 3) == 0 ? 3 : 0);
    while (*next && rl_ok(error)) {
        char *line = next;
        char *end = line + strcspn(line, "\r\n");
        next = end + (strncmp(end, "\r\n", 2) == 0 ? 2 : *end != '\0');
        *end = '\0';
        reader.place.line++;
        read_line(&reader, line + strspn(line, " "));
    }
    free(copy);
    if (reader.marks == 0)
        rl_error_set_at(error, (RlPlace){file, 0, 0},
                        "there is no curve in it; write rows of x and y, like 10,2.5e-3");
    return rl_ok(error);
}

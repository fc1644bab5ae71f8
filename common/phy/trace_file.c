#include "phy/trace_file.h"

#include <math.h>
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "base/npy.h"
#include "code/files/scanner.h"

/// 120 dB. With more, a float could not hold the LLRs.
static const double LARGEST_GAIN = 1e6;

/// A file's numbers, row by row.
typedef struct {
    size_t rows, columns, count;
    bool is_complex;
    float (*cells)[2];
} Table;

static bool is_gain(double re, double im) {
    return fabs(re) <= LARGEST_GAIN && fabs(im) <= LARGEST_GAIN;
}

static void add_cell(Table *table, double re, double im) {
    float *cell = *RL_APPEND(table->cells, table->count);
    cell[0] = (float)re;
    cell[1] = (float)im;
}

static bool read_npy(RlPlace place, RlBlob contents, Table *table, RlError *error) {
    RlNpyArray array;
    if (!rl_npy_parse(contents.bytes, contents.size, place, &array, error))
        return false;
    if (array.dimensions > 2)
        return RL_FAIL_AT(error, place,
                          "the array has %u dimensions; a trace has a row for each time, and at "
                          "most a column for each antenna",
                          array.dimensions);
    table->is_complex = array.kind == 'c';
    table->rows = array.dimensions > 0 ? array.shape[0] : 1;
    table->columns = array.dimensions > 1 ? array.shape[1] : 1;
    for (size_t i = 0; i < array.count; i++) {
        const size_t row = i / table->columns;
        const size_t at = array.fortran_order ? i % table->columns * table->rows + row : i;
        const double re = rl_npy_real(&array, at);
        const double im = rl_npy_imaginary(&array, at);
        if (!is_gain(re, im))
            return RL_FAIL_AT(error, place,
                              "the gain at index %zu is %g%+gj; a gain must be a finite number of "
                              "at most %g",
                              table->rows > 1 ? row : i, re, im, LARGEST_GAIN);
        add_cell(table, re, im);
    }
    return true;
}

/// Reads 1.5, 2j or 1.5-2e-3i, with or without brackets.
static bool parse_number(RlToken token, double parts[2], bool *is_complex) {
    char *text = token.text;
    size_t length = strlen(text);
    if (length > 2 && text[0] == '(' && text[length - 1] == ')') {
        text++;
        text[length -= 2] = '\0';
    }
    parts[0] = parts[1] = 0;
    if (length < 2 || !strchr("ijIJ", text[length - 1]))
        return rl_token_number(text, &parts[0]);
    *is_complex = true;
    text[length - 1] = '\0';
    char *sign = text + length - 2;
    while (sign > text && (!strchr("+-", *sign) || strchr("eE", sign[-1])))
        sign--;
    if (!rl_token_number(sign, &parts[1]))
        return false;
    // Older NumPy writes 1+-2j.
    sign[sign > text && sign[-1] == '+' ? -1 : 0] = '\0';
    return !text[0] || rl_token_number(text, &parts[0]);
}

/// Moves past a first line that names the columns, and returns how many names it has.
static size_t skip_header(RlScanner *scanner) {
    static const char *const MISREAD[] = {"time", "index", "phase", "angle", "db", "power"};
    RlScanner ahead = *scanner;
    size_t names = 0;
    for (bool more = rl_scanner_more(&ahead); more; more = rl_scanner_more_on_line(&ahead)) {
        const RlToken name = rl_scanner_word(&ahead, "a name");
        if (strchr("+-.(0123456789", name.text[0]) || strncasecmp(name.text, "nan", 3) == 0 ||
            strncasecmp(name.text, "inf", 3) == 0)
            return 0;
        for (size_t i = 0; i < RL_COUNT(MISREAD); i++)
            if (strcasestr(name.text, MISREAD[i]))
                rl_error_set_at(scanner->error, ahead.token,
                                "the column '%.40s' would be misread; a trace has only gains, as "
                                "complex numbers or as real and imaginary parts",
                                name.text);
        if (!rl_ok(scanner->error))
            return 0;
        names++;
    }
    *scanner = ahead;
    return names;
}

/// `ends` is the most commas or semicolons that may come before it. A spreadsheet or pandas writes
/// a missing value as an empty cell.
static void read_cell(RlScanner *scanner, unsigned ends, Table *table) {
    if (rl_scanner_more(scanner) && scanner->cell_ends > ends)
        rl_error_set_at(scanner->error, scanner->here, "a cell before this one is empty");
    const RlToken token = rl_scanner_word(scanner, "a gain");
    double parts[2];
    if (parse_number(token, parts, &table->is_complex) && is_gain(parts[0], parts[1]))
        add_cell(table, parts[0], parts[1]);
    else
        rl_error_set_at(
            scanner->error, scanner->token,
            "a gain must be a finite number of at most %g, such as 0.8 or 0.3-1.2j, not "
            "'%.40s'",
            LARGEST_GAIN, token.text);
}

/// Whether the first line ends with a comma or a semicolon, as all do from some programs.
static bool has_closing_separator(RlScanner scanner) {
    RlToken line;
    rl_scanner_line(&scanner, &line);
    const size_t length = strlen(line.text);
    return length > 0 && strchr(",;", line.text[length - 1]);
}

static bool read_text(const char *path, RlBlob contents, Table *table, RlError *error) {
    RlScanner scanner = rl_scanner_open(path, contents, error);
    // pandas numbers the rows, in a first column that has no name.
    const bool numbered = rl_scanner_more(&scanner) && scanner.cell_ends > 0;
    const bool ends_lines = has_closing_separator(scanner);
    const size_t names = skip_header(&scanner);
    for (; rl_ok(error) && rl_scanner_more(&scanner); table->rows++) {
        const RlPlace row = scanner.here;
        const size_t before = table->count;
        if (numbered && names > 0)
            rl_scanner_word(&scanner, "a row's number");
        read_cell(&scanner, numbered ? 1 : ends_lines, table);
        while (rl_ok(error) && rl_scanner_more_on_line(&scanner))
            read_cell(&scanner, 1, table);
        const size_t columns = table->count - before;
        if (table->rows > 0 && columns != table->columns)
            rl_error_set_at(error, row,
                            "this row has %zu number(s), and the first has %zu; is the file cut "
                            "short?",
                            columns, table->columns);
        if (names > 0 && columns > names)
            rl_error_set_at(
                error, row,
                "this row has %zu numbers, and the header has %zu names; write decimals "
                "with a point",
                columns, names);
        table->columns = columns;
    }
    return rl_ok(error);
}

/// Decides what the columns are, and takes the cells over.
static bool arrange(Table *table, RlPlace place, RlTrace *trace, RlError *error) {
    if (table->count == 0)
        return RL_FAIL_AT(error, place, "the trace is empty; it needs at least one gain");
    if (table->rows == 1 && (table->is_complex || table->columns > 2)) {
        table->rows = table->columns;
        table->columns = 1;
    }
    const bool in_parts = !table->is_complex && table->columns > 1;
    const size_t antennas = in_parts ? table->columns / 2 : table->columns;
    if ((in_parts && table->columns % 2 != 0) || antennas > RL_MAX_ANTENNAS)
        return RL_FAIL_AT(error, place,
                          "a row has %zu numbers; it needs one real gain, or a complex one (or its "
                          "real and imaginary parts) for each of up to %d antennas",
                          table->columns, RL_MAX_ANTENNAS);
    *trace = (RlTrace){table->rows, antennas, (float *)table->cells};
    for (size_t i = 0; in_parts && i < table->count; i++)
        trace->gains[i] = trace->gains[2 * i];
    table->cells = NULL;
    return true;
}

bool rl_trace_parse(const char *path, RlBlob contents, RlTrace *trace, RlError *error) {
    const RlPlace place = {.file = path};
    Table table = {0};
    *trace = (RlTrace){0};
    const bool read = (rl_npy_recognise(contents.bytes, contents.size)
                           ? read_npy(place, contents, &table, error)
                           : read_text(path, contents, &table, error)) &&
                      arrange(&table, place, trace, error);
    free(table.cells);
    return read;
}

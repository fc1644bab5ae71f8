/// Octave's text format, which `save` writes by default. Each variable starts with comments such as
/// `# name: H` and `# type: sparse matrix`.
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "base/text.h"
#include "code/files/reader.h"

enum { MOST_VARIABLES = 256, LONGEST_PREAMBLE = 16 };

typedef struct {
    RlToken name;
    bool is_sparse;
    bool is_by_columns; ///< an array with `ndims`; one with `rows` and `columns` has a line a row
    uint64_t rows, columns, ones;
    RlScanner data;
} Variable;

/// If the next line is `# KEY: VALUE`, it reads that and gives the value.
static bool read_field(RlScanner *scanner, const char *key, RlToken *value) {
    RlScanner ahead = *scanner;
    RlToken line;
    do {
        if (!rl_scanner_line(&ahead, &line))
            return false;
    } while (!line.text[0]);
    const char *text = line.text + strspn(line.text, "#% ");
    if (text == line.text || strncmp(text, key, strlen(key)) != 0)
        return false;
    text += strlen(key);
    snprintf(value->text, sizeof value->text, "%s", text + strspn(text, " "));
    *scanner = ahead;
    return true;
}

static uint64_t read_count(RlScanner *scanner, const char *key) {
    RlToken value;
    return read_field(scanner, key, &value) ? strtoull(value.text, NULL, 10) : 0;
}

/// Reads what follows a variable's name. False for anything but a real matrix of two dimensions.
static bool read_header(RlScanner *scanner, Variable *variable) {
    RlToken type;
    if (!read_field(scanner, "type:", &type) || !strstr(type.text, "matrix") ||
        strstr(type.text, "complex") || strstr(type.text, "diagonal"))
        return false;
    variable->is_sparse = strstr(type.text, "sparse");
    variable->ones = read_count(scanner, "nnz:");
    variable->is_by_columns = read_count(scanner, "ndims:") == 2;
    if (variable->is_by_columns) {
        variable->rows = (uint64_t)rl_scanner_read(scanner, "the number of rows", 0, INT32_MAX);
        variable->columns =
            (uint64_t)rl_scanner_read(scanner, "the number of columns", 0, INT32_MAX);
    } else {
        variable->rows = read_count(scanner, "rows:");
        variable->columns = read_count(scanner, "columns:");
    }
    variable->data = *scanner;
    return variable->rows > 1 && variable->columns > 1;
}

/// Moves past the next `# name:`, if one is within so many lines.
static bool find_name(RlScanner *scanner, size_t most_lines, RlToken *name) {
    for (size_t lines = 0; lines < most_lines; lines++) {
        RlScanner start = *scanner;
        RlToken line;
        if (!rl_scanner_line(scanner, &line))
            return false;
        if (strstr(line.text, "name:") && read_field(&start, "name:", name))
            return true;
    }
    return false;
}

bool rl_is_octave_text(const RlReading *reading) {
    RlScanner scanner = rl_scanner_open(reading->place.file, reading->contents, reading->error);
    RlToken value;
    return find_name(&scanner, LONGEST_PREAMBLE, &value) && read_field(&scanner, "type:", &value);
}

static void read_data(const RlReading *reading, Variable *variable) {
    RlScanner *scanner = &variable->data;
    RlEntries entries =
        rl_entries_open(reading, variable->rows, variable->columns, variable->is_sparse);
    const uint64_t count =
        variable->is_sparse ? variable->ones : variable->rows * variable->columns;
    for (uint64_t i = 0; i < count && rl_ok(scanner->error); i++) {
        uint64_t row = variable->is_by_columns ? i % variable->rows : i / variable->columns;
        uint64_t column = variable->is_by_columns ? i / variable->rows : i % variable->columns;
        if (variable->is_sparse) {
            row = (uint64_t)rl_scanner_read(scanner, "an entry's row", 1, (int64_t)variable->rows) -
                  1;
            column = (uint64_t)rl_scanner_read(scanner, "an entry's column", 1,
                                               (int64_t)variable->columns) -
                     1;
        }
        rl_entries_add(&entries, (uint32_t)row, (uint32_t)column,
                       rl_scanner_real(scanner, "an entry"));
    }
    // The next variable starts with a comment, which the scanner would pass over.
    RlScanner next_variable = *scanner;
    const bool is_last = !find_name(&next_variable, LONGEST_PREAMBLE, &(RlToken){""});
    if (rl_scanner_more(scanner) && (is_last || scanner->next < next_variable.next))
        rl_error_set_at(scanner->error, scanner->here,
                        "'%s' goes on after the entries that its header counts",
                        variable->name.text);
    rl_entries_finish(&entries);
}

void rl_read_octave(const RlReading *reading) {
    RlScanner scanner = rl_scanner_open(reading->place.file, reading->contents, reading->error);
    Variable *variables = RL_NEW(Variable, MOST_VARIABLES);
    const char *names[MOST_VARIABLES + 1] = {0};
    for (size_t count = 0;
         count < MOST_VARIABLES && find_name(&scanner, SIZE_MAX, &variables[count].name);)
        if (read_header(&scanner, &variables[count])) {
            names[count] = variables[count].name.text;
            count++;
        }
    const size_t chosen = rl_reading_choose(reading, names);
    if (rl_ok(reading->error))
        read_data(reading, &variables[chosen]);
    free(variables);
}

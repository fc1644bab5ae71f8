/// MacKay's alist format: the sizes, the largest degrees, every degree, and then the lists of each
/// column's rows and of each row's columns.
#include "base/bounds.h"
#include "base/memory.h"
#include "code/files/reader.h"

typedef struct {
    uint32_t columns, rows;
    uint32_t column_degree, row_degree; ///< the largest
} Header;

static Header read_header(RlScanner *scanner) {
    Header header;
    header.columns =
        (uint32_t)rl_scanner_read(scanner, "the number of columns", 1, RL_MAX_SLOT_BITS);
    header.rows = (uint32_t)rl_scanner_read(scanner, "the number of rows", 1, RL_MAX_SLOT_BITS);
    header.column_degree =
        (uint32_t)rl_scanner_read(scanner, "the largest column degree", 0, RL_MAX_SLOT_BITS);
    header.row_degree =
        (uint32_t)rl_scanner_read(scanner, "the largest row degree", 0, RL_MAX_SLOT_BITS);
    return header;
}

static uint32_t *read_degrees(RlScanner *scanner, const char *what, uint32_t count, uint32_t most) {
    // The count is only a claim, and each degree takes a byte of the file at least.
    uint32_t *degrees = RL_NEW(uint32_t, RL_MIN(count, (size_t)(scanner->end - scanner->next) + 1));
    uint64_t ones = 0;
    for (uint32_t i = 0; i < count && rl_ok(scanner->error); i++) {
        degrees[i] = (uint32_t)rl_scanner_read(scanner, what, 0, most);
        ones += degrees[i];
        if (ones > RL_MAX_MATRIX_ONES)
            rl_error_set_at(scanner->error, scanner->token,
                            "the degrees add up to more than the limit of %d (2^25) ones",
                            RL_MAX_MATRIX_ONES);
    }
    return degrees;
}

/// The next index, counted from 0, past any zeros that pad the lists.
static uint32_t read_index(RlScanner *scanner, const char *what, uint32_t most) {
    int64_t index = 0;
    while (index == 0 && rl_ok(scanner->error))
        index = rl_scanner_read(scanner, what, 0, most);
    return rl_ok(scanner->error) ? (uint32_t)index - 1 : 0;
}

static RlMatrix *read_columns(RlScanner *scanner, const uint32_t *degrees, uint32_t columns,
                              uint32_t rows) {
    RlMatrixBuilder builder = {.z = 1, .block_rows = rows, .block_columns = columns};
    uint32_t *listed_by = RL_NEW(uint32_t, rows);
    for (uint32_t column = 0; column < columns; column++) {
        for (uint32_t i = 0; i < degrees[column] && rl_ok(scanner->error); i++) {
            const uint32_t row = read_index(scanner, "a row in a column's list", rows);
            if (listed_by[row] == column + 1)
                rl_error_set_at(scanner->error, scanner->token,
                                "column %u lists row %u twice; does its list disagree with its "
                                "degree, %u?",
                                column + 1, row + 1, degrees[column]);
            listed_by[row] = column + 1;
            rl_builder_add(&builder, row, column, 0);
        }
    }
    free(listed_by);
    return rl_builder_finish(&builder);
}

/// Moves past zeros, and says whether anything follows them.
static bool skip_padding(RlScanner *scanner) {
    while (rl_ok(scanner->error) && rl_scanner_more(scanner))
        if (rl_scanner_read(scanner, "an index or a padding zero", 0, INT32_MAX) != 0)
            return true;
    return false;
}

/// The rows' lists, if there are any, repeat what the columns' said, and must agree with it.
static void check_rows(RlScanner *scanner, const uint32_t *degrees, const RlMatrix *matrix) {
    RlScanner rest = *scanner;
    const bool has_lists = skip_padding(&rest);
    uint32_t *expected_in = RL_NEW(uint32_t, matrix->block_columns);
    for (uint32_t row = 0; row < matrix->block_rows && rl_ok(scanner->error); row++) {
        RL_FOR_ROW (one, matrix, row)
            expected_in[one->column] = row + 1;
        for (uint32_t i = 0; has_lists && i < degrees[row] && rl_ok(scanner->error); i++) {
            const uint32_t column =
                read_index(scanner, "a column in a row's list", matrix->block_columns);
            if (expected_in[column] != row + 1)
                rl_error_set_at(scanner->error, scanner->token,
                                "rows and columns disagree: row %u lists column %u, twice or "
                                "without that column listing the row",
                                row + 1, column + 1);
            expected_in[column] = 0;
        }
        if (degrees[row] != rl_row_degree(matrix, row))
            rl_error_set_at(scanner->error, scanner->token,
                            "rows and columns disagree: row %u has degree %u, but %u columns list "
                            "it",
                            row + 1, degrees[row], rl_row_degree(matrix, row));
    }
    free(expected_in);
}

void rl_read_alist(const RlReading *reading) {
    RlScanner scanner = rl_reading_scanner(reading);
    const Header header = read_header(&scanner);
    uint32_t *column_degrees =
        read_degrees(&scanner, "a column's degree", header.columns, header.rows);
    uint32_t *row_degrees = read_degrees(&scanner, "a row's degree", header.rows, header.columns);
    if (rl_ok(scanner.error)) {
        const RlMatrix *matrix = reading->file->blueprint.matrix =
            read_columns(&scanner, column_degrees, header.columns, header.rows);
        check_rows(&scanner, row_degrees, matrix);
    }
    if (skip_padding(&scanner))
        rl_error_set_at(scanner.error, scanner.token,
                        "the file goes on after its last row; the lists disagree with the degrees");
    rl_reading_refuse_z(reading, "an alist file");
    free(column_degrees);
    free(row_degrees);
}

static void read_column_line(RlScanner *scanner, Header header, uint32_t column,
                             RlEntries *entries) {
    bool is_padded = false;
    uint32_t degree = 0;
    do {
        const uint32_t row =
            (uint32_t)rl_scanner_read(scanner, "a row in a column's list", 0, header.rows);
        if (row > 0 && is_padded)
            rl_error_set_at(scanner->error, scanner->token,
                            "a row follows a 0; rows count from 1, and zeros only pad a list");
        else if (row > 0 && ++degree > header.column_degree)
            rl_error_set_at(
                scanner->error, scanner->token,
                "this line is neither the %u columns' degrees nor a list of at most %u rows",
                header.columns, header.column_degree);
        else if (row > 0)
            rl_entries_add(entries, row - 1, column, 1);
        is_padded = row == 0;
    } while (rl_ok(scanner->error) && rl_scanner_more_on_line(scanner));
}

void rl_read_column_lists(const RlReading *reading) {
    RlScanner scanner = rl_reading_scanner(reading);
    const Header header = read_header(&scanner);
    RlEntries entries = rl_entries_open(reading, header.rows, header.columns, true);
    for (uint32_t column = 0; column < header.columns && rl_ok(scanner.error); column++)
        read_column_line(&scanner, header, column, &entries);
    if (rl_scanner_more(&scanner))
        rl_error_set_at(scanner.error, scanner.here,
                        "the file goes on after the lists of its %u columns", header.columns);
    rl_entries_finish(&entries);
    // Without the rows' lists, this is all that shows a damaged file, or one that counts from 0.
    const RlMatrix *matrix = reading->file->blueprint.matrix;
    if (matrix && (rl_matrix_largest_degree(matrix) > header.row_degree ||
                   rl_row_degree(matrix, header.rows - 1) == 0))
        rl_error_set_at(
            scanner.error, reading->place,
            "the columns' lists do not make %u rows of degree %u at most, as the header "
            "says; rows count from 1",
            header.rows, header.row_degree);
}

static void write_degrees(FILE *out, const RlMatrix *matrix) {
    for (uint32_t row = 0; row < rl_matrix_rows(matrix); row++)
        fprintf(out, row ? " %u" : "%u", rl_row_degree(matrix, row / matrix->z));
    fputc('\n', out);
}

static void write_lists(FILE *out, const RlMatrix *matrix) {
    const uint32_t width = rl_matrix_largest_degree(matrix);
    for (uint32_t row = 0; row < rl_matrix_rows(matrix); row++) {
        uint32_t written = 0;
        RL_FOR_ROW (block, matrix, row / matrix->z)
            fprintf(out, written++ ? " %u" : "%u",
                    rl_block_bit(block, matrix->z, row % matrix->z) + 1);
        for (; written < width; written++)
            fputs(written ? " 0" : "0", out);
        fputc('\n', out);
    }
}

void rl_matrix_write_alist(FILE *out, const RlMatrix *matrix) {
    RlMatrix *transpose = rl_matrix_transpose(matrix);
    fprintf(out, "%u %u\n%u %u\n", rl_matrix_columns(matrix), rl_matrix_rows(matrix),
            rl_matrix_largest_degree(transpose), rl_matrix_largest_degree(matrix));
    write_degrees(out, transpose);
    write_degrees(out, matrix);
    write_lists(out, transpose);
    write_lists(out, matrix);
    rl_matrix_destroy(transpose);
}

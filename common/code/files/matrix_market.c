/// NIST's Matrix Market format, as SciPy's mmwrite and MATLAB's write it.
#include <string.h>

#include "base/bounds.h"
#include "code/files/reader.h"

typedef struct {
    RlScanner scanner;
    RlEntries entries;
    bool has_values, is_symmetric;
} Market;

static void read_entry(Market *market, uint32_t row, uint32_t column) {
    const double value = market->has_values ? rl_scanner_real(&market->scanner, "an entry") : 1;
    rl_entries_add(&market->entries, row, column, value);
    if (market->is_symmetric && row != column)
        rl_entries_add(&market->entries, column, row, value);
}

static void read_coordinates(Market *market, uint32_t rows, uint32_t columns) {
    RlScanner *scanner = &market->scanner;
    int64_t left = rl_scanner_read(scanner, "the number of entries", 0, RL_MAX_MATRIX_ONES);
    for (; left > 0 && rl_ok(scanner->error); left--) {
        const uint32_t row = (uint32_t)rl_scanner_read(scanner, "an entry's row", 1, rows);
        const uint32_t column = (uint32_t)rl_scanner_read(scanner, "an entry's column", 1, columns);
        read_entry(market, row - 1, column - 1);
    }
}

/// Column after column; of a symmetric matrix, from the diagonal down.
static void read_array(Market *market, uint32_t rows, uint32_t columns) {
    const RlError *error = market->scanner.error;
    for (uint32_t column = 0; column < columns && rl_ok(error); column++)
        for (uint32_t row = market->is_symmetric ? column : 0; row < rows && rl_ok(error); row++)
            read_entry(market, row, column);
}

void rl_read_matrix_market(const RlReading *reading) {
    Market market = {.scanner =
                         rl_scanner_open(reading->place.file, reading->contents, reading->error)};
    RlScanner *scanner = &market.scanner;
    RlToken banner = {""};
    while (!banner.text[0] && rl_scanner_line(scanner, &banner))
        continue;
    const bool is_sparse = strcasestr(banner.text, "coordinate");
    market.has_values = !is_sparse || !strcasestr(banner.text, "pattern");
    market.is_symmetric = strcasestr(banner.text, "symmetric");
    if (strcasestr(banner.text, "complex") || strcasestr(banner.text, "skew") ||
        !(is_sparse || strcasestr(banner.text, "array")))
        rl_error_set_at(scanner->error, scanner->token,
                        "a Matrix Market file must be 'coordinate' or 'array', not complex, and "
                        "'general' or 'symmetric'");
    const uint32_t rows =
        (uint32_t)rl_scanner_read(scanner, "the number of rows", 1, RL_MAX_SLOT_BITS);
    const uint32_t columns =
        (uint32_t)rl_scanner_read(scanner, "the number of columns", 1, RL_MAX_SLOT_BITS);
    if (market.is_symmetric && rows != columns)
        rl_error_set_at(scanner->error, scanner->token, "a symmetric matrix must be square");
    market.entries = rl_entries_open(reading, rows, columns, is_sparse);
    (is_sparse ? read_coordinates : read_array)(&market, rows, columns);
    if (rl_scanner_more(scanner))
        rl_error_set_at(scanner->error, scanner->here,
                        "the file goes on after the entries that its header counts");
    rl_entries_finish(&market.entries);
}

void rl_matrix_write_market(FILE *out, const RlMatrix *matrix) {
    fprintf(out, "%%%%MatrixMarket matrix coordinate integer general\n%u %u %zu\n",
            rl_matrix_rows(matrix), rl_matrix_columns(matrix), rl_matrix_ones(matrix));
    for (uint32_t row = 0; row < rl_matrix_rows(matrix); row++)
        RL_FOR_ROW (block, matrix, row / matrix->z)
            fprintf(out, "%u %u 1\n", row + 1, rl_block_bit(block, matrix->z, row % matrix->z) + 1);
}

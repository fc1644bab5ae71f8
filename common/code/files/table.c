/// Tables with a line for each row: of 0 and 1, or of the shifts of circulants. A .qc file is a
/// table of shifts under the header `columns rows z`.
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "code/files/reader.h"

typedef struct {
    RlScanner scanner;
    RlEntries entries;
    uint32_t rows, columns; ///< as a header gives them, or 0
    bool has_header_z;
    bool has_row_labels;
    bool is_packed; ///< rows are strings of digits, such as 0110
} Table;

/// A number; several, joined by &, for a sum of circulants; or - for a zero block.
static void read_cell(Table *table, uint32_t row, uint32_t column) {
    RlScanner *scanner = &table->scanner;
    const bool has_shifts = table->entries.reading->options.z > 0;
    const RlToken cell = rl_scanner_word(scanner, has_shifts ? "a shift" : "an entry");
    RlToken parts = cell;
    for (char *rest = parts.text, *part; (part = strsep(&rest, "&")) && rl_ok(scanner->error);) {
        double value = 0;
        if (strcmp(cell.text, "-") == 0)
            value = -1;
        else if (strcasecmp(cell.text, "true") == 0 || strcasecmp(cell.text, "false") == 0)
            value = strcasecmp(cell.text, "true") == 0;
        else if (!rl_token_number(part, &value) || value < -1 ||
                 strlen(cell.text) + 1 == sizeof cell.text)
            rl_error_set_at(scanner->error, scanner->token,
                            "'%.40s' is no entry; write 0 or 1 or, in a table of shifts, a whole "
                            "number, -1 for a zero block, or 6&3 for the sum of two circulants",
                            cell.text);
        else if (rest && !has_shifts)
            value = RL_MAX(value, 2); // so that it asks for z
        rl_entries_add(&table->entries, row, column, value);
    }
}

static void read_row(Table *table, uint32_t row) {
    RlScanner *scanner = &table->scanner;
    rl_scanner_more(scanner);
    const RlPlace start = scanner->here;
    if (table->has_row_labels)
        rl_scanner_word(scanner, "a row's label");
    uint32_t count = 0;
    do {
        if (count > 0 && scanner->cell_ends > 1 && !table->has_header_z)
            rl_error_set_at(scanner->error, scanner->here,
                            "the cell before this one is empty; write 0 or, for a zero block in a "
                            "table of shifts, -1");
        const int bit = table->is_packed && rl_scanner_more(scanner) ? rl_scanner_bit(scanner) : -1;
        if (bit >= 0)
            rl_entries_add(&table->entries, row, count++, bit);
        else
            read_cell(table, row, count++);
    } while (rl_ok(scanner->error) && rl_scanner_more_on_line(scanner));
    if (table->columns == 0)
        table->columns = count;
    if (count != table->columns)
        rl_error_set_at(scanner->error, start, "a row needs %u numbers, and this line has %u",
                        table->columns, count);
}

static uint32_t read_size(RlScanner *scanner, const char *what) {
    return (uint32_t)rl_scanner_read(scanner, what, 1, RL_MAX_SLOT_BITS);
}

/// Programs disagree on which size comes first, so the length of the first row decides.
static void read_sizes(Table *table) {
    table->columns = read_size(&table->scanner, "the number of columns");
    table->rows = read_size(&table->scanner, "the number of rows");
    RlScanner body = table->scanner;
    if (rl_scanner_more_on_line(&body))
        rl_scanner_skip_line(&body);
    if (rl_scanner_count_line(body) == table->rows) {
        const uint32_t rows = table->columns;
        table->columns = table->rows;
        table->rows = rows;
    }
}

static void read_puncturing(RlScanner *scanner, uint32_t columns, uint32_t z, RlColumns *sent) {
    const size_t count = rl_scanner_count_line(*scanner);
    if (count != columns)
        rl_error_set_at(scanner->error, scanner->here,
                        "the puncturing line needs %u numbers, and this line has %zu", columns,
                        count);
    for (uint32_t column = 0; column < columns && rl_ok(scanner->error); column++)
        if (rl_scanner_read(scanner, "a flag on the puncturing line, after the last row,", 0, 1))
            rl_columns_add(sent, column * z, z);
    if (sent->count == 0)
        rl_error_set_at(scanner->error, scanner->token,
                        "the puncturing line sends nothing; write 1 for each column that is sent");
    if (rl_scanner_more(scanner))
        rl_error_set_at(scanner->error, scanner->here,
                        "the file goes on after its rows and the puncturing line");
}

void rl_read_qc(const RlReading *reading) {
    Table table = {.scanner = rl_reading_scanner(reading), .has_header_z = true};
    RlScanner *scanner = &table.scanner;
    read_sizes(&table);
    RlReading with_z = *reading;
    const uint32_t z = with_z.options.z = read_size(scanner, "the block size z");
    if ((uint64_t)RL_MAX(table.columns, table.rows) * z > RL_MAX_SLOT_BITS)
        rl_error_set_at(scanner->error, scanner->token,
                        "%u by %u blocks of size %u pass the limit of %d (2^21) rows or columns",
                        table.rows, table.columns, z, RL_MAX_SLOT_BITS);
    table.entries = rl_entries_open(&with_z, table.rows, table.columns, false);
    for (uint32_t row = 0; row < table.rows && rl_ok(scanner->error); row++)
        read_row(&table, row);
    // The header's sizes and z were checked against the table, so the orientation is certain.
    reading->file->blueprint.matrix = rl_builder_finish(&table.entries.builder);
    if (rl_ok(scanner->error) && rl_scanner_more(scanner))
        read_puncturing(scanner, table.columns, z, &reading->file->blueprint.sent);
    if (reading->options.z > 0 && reading->options.z != z)
        rl_error_set_at(scanner->error, reading->place,
                        "the file's first line says that z is %u, not %u; leave 'z' out", z,
                        reading->options.z);
}

/// Whether the next words, or the first words of the next lines, count up from 0 or 1.
static bool counts_up(RlScanner scanner, bool down_the_lines) {
    enum { ENOUGH = 3 };
    scanner.error = &(RlError){0};
    double first = 0;
    for (int i = 0; i < ENOUGH; i++) {
        RlScanner word = scanner;
        const double number = rl_scanner_real(down_the_lines ? &word : &scanner, "a label");
        first = i == 0 ? number : first;
        if (!rl_ok(scanner.error) || number != first + i || (first != 0 && first != 1))
            return false;
        if (down_the_lines)
            rl_scanner_skip_line(&scanner);
    }
    return true;
}

/// pandas and R number the columns and the rows. Only in a table of 0 and 1 is that unmistakable.
static void skip_labels(Table *table) {
    if (counts_up(table->scanner, false))
        rl_scanner_skip_line(&table->scanner);
    table->has_row_labels = counts_up(table->scanner, true);
}

static bool has_packed_rows(RlScanner scanner) {
    scanner.error = &(RlError){0};
    const RlToken word = rl_scanner_word(&scanner, "a row");
    const size_t length = strlen(word.text);
    return length > 2 && strspn(word.text, "01") == length;
}

/// With a decimal comma, 1,0 reads as two entries, and every second column is empty.
static bool has_decimal_commas(const RlMatrixBuilder *builder) {
    for (size_t i = 0; i < builder->count; i++)
        if (builder->blocks[i].column % 2 == 1)
            return false;
    return builder->count > 0 && builder->block_columns % 2 == 0;
}

static bool last_row_has_only_flags(const RlMatrixBuilder *builder) {
    uint32_t flags = 0;
    for (size_t i = 0; i < builder->count; i++)
        flags += builder->blocks[i].row + 1 == builder->block_rows && builder->blocks[i].shift <= 1;
    return flags == builder->block_columns;
}

static void check_reading(const Table *table, const RlReading *reading) {
    const RlMatrixBuilder *builder = &table->entries.builder;
    if (reading->options.z == 0 && has_decimal_commas(builder))
        rl_error_set_at(reading->error, reading->place,
                        "every second column is empty; if the numbers have decimal commas, write "
                        "them as 0 and 1");
    if (builder->block_rows == 1 && builder->count < builder->block_columns)
        rl_error_set_at(reading->error, reading->place,
                        "the table is one line; give each row of the matrix a line of its own");
    if (reading->options.z > 2 && last_row_has_only_flags(builder))
        rl_reading_warn(reading,
                        "the last line has only 0 and 1, and is read as shifts. A dense matrix "
                        "takes no 'z', and a puncturing line needs the header 'columns rows z'");
}

void rl_read_table(const RlReading *reading) {
    Table table = {.scanner = rl_reading_scanner(reading)};
    RlScanner *scanner = &table.scanner;
    if (rl_scanner_count_line(*scanner) == 2)
        read_sizes(&table);
    if (reading->options.z == 0) {
        table.is_packed = has_packed_rows(*scanner);
        skip_labels(&table);
    }
    table.entries = rl_entries_open(reading, table.rows, table.columns, false);
    uint32_t row = 0;
    while (rl_ok(scanner->error) && (row < table.rows || rl_scanner_more(scanner)))
        read_row(&table, row++);
    if (table.rows > 0 && row > table.rows)
        rl_error_set_at(scanner->error, scanner->token,
                        "the first line says that there are %u rows, and there are %u", table.rows,
                        row);
    check_reading(&table, reading);
    rl_entries_finish(&table.entries);
}

void rl_matrix_write_qc(FILE *out, const RlMatrix *matrix, const bool *sent) {
    fprintf(out, "%u %u %u\n", matrix->block_columns, matrix->block_rows, matrix->z);
    for (uint32_t row = 0; row < matrix->block_rows; row++) {
        const RlBlock *block = matrix->blocks + matrix->row_start[row];
        const RlBlock *end = block + rl_row_degree(matrix, row);
        for (uint32_t column = 0; column < matrix->block_columns; column++)
            fprintf(out, column ? " %d" : "%d",
                    block < end && block->column == column ? (int)block++->shift : -1);
        fputc('\n', out);
    }
    for (uint32_t column = 0; sent && column < matrix->block_columns; column++)
        fprintf(out, "%d%c", sent[column], column + 1 < matrix->block_columns ? ' ' : '\n');
}

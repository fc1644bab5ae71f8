#include "code/files/reader.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "base/text.h"

RlScanner rl_reading_scanner(const RlReading *reading) {
    RlScanner scanner = rl_scanner_open(reading->place.file, reading->contents, reading->error);
    rl_scanner_skip_titles(&scanner);
    return scanner;
}

void rl_reading_warn(const RlReading *reading, const char *format, ...) {
    char sentence[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    char *earlier = reading->file->warning;
    reading->file->warning = earlier ? rl_text_format("%s. Also, %s", earlier, sentence)
                                     : rl_text_format("%s: %s", reading->place.file, sentence);
    free(earlier);
}

bool rl_reading_refuse_z(const RlReading *reading, const char *format_name) {
    if (reading->options.z > 0)
        rl_error_set_at(reading->error, reading->place,
                        "'z' is for a table of shifts, and this is %s; leave 'z' out", format_name);
    return rl_ok(reading->error);
}

void rl_reading_refuse_variable(const RlReading *reading) {
    if (reading->options.variable)
        rl_error_set_at(reading->error, reading->place,
                        "'variable' is for the files of MATLAB and Octave; leave it out");
}

size_t rl_reading_choose(const RlReading *reading, const char *const *names) {
    const char *wanted = reading->options.variable;
    for (size_t i = 0; names[i]; i++)
        if (wanted ? strcmp(names[i], wanted) == 0 : i == 0 && !names[1])
            return i;
    char list[512];
    rl_text_list(list, sizeof list, names);
    if (!names[0])
        rl_error_set_at(reading->error, reading->place,
                        "the file holds no real or logical matrix of two dimensions; save H as a "
                        "variable of its own");
    else if (wanted)
        rl_error_set_at(reading->error, reading->place, "there is no matrix '%s'; use %s", wanted,
                        list);
    else
        rl_error_set_at(reading->error, reading->place,
                        "the file holds several matrices; choose %s with 'code.variable' or "
                        "--variable",
                        list);
    return 0;
}

static bool check_size(const RlEntries *entries, uint64_t rows, uint64_t columns) {
    const uint32_t z = entries->builder.z;
    if (RL_MAX(rows, columns) > RL_MAX_SLOT_BITS / z)
        rl_error_set_at(entries->reading->error, entries->reading->place,
                        "%" PRIu64 " by %" PRIu64 " %s pass the limit of %d (2^21) rows or columns",
                        rows, columns, z > 1 ? "circulants" : "entries", RL_MAX_SLOT_BITS);
    return rl_ok(entries->reading->error);
}

RlEntries rl_entries_open(const RlReading *reading, uint64_t rows, uint64_t columns,
                          bool is_sparse) {
    RlEntries entries = {reading, {.z = RL_MAX(reading->options.z, 1)}, false};
    if (is_sparse)
        rl_reading_refuse_z(reading, "a sparse matrix");
    if (check_size(&entries, rows, columns)) {
        entries.builder.block_rows = (uint32_t)rows;
        entries.builder.block_columns = (uint32_t)columns;
    }
    return entries;
}

static bool check_value(const RlReading *reading, uint32_t row, uint32_t column, double value) {
    const bool is_shift = value >= -1 && value <= INT32_MAX && value == floor(value);
    if (reading->options.z > 0 ? is_shift : value == 0 || value == 1)
        return true;
    const char *cause =
        reading->options.z > 0 ? "a shift is a whole number, or -1 for a zero block"
        : is_shift ? "for a table of shifts, give the circulant size z with 'code.z' or --z. A "
                     "parity-check matrix holds only 0 and 1; non-binary codes are not supported"
                   : "a parity-check matrix holds only 0 and 1";
    return RL_FAIL_AT(reading->error, reading->place, "row %u, column %u holds %.16g; %s", row + 1,
                      column + 1, value, cause);
}

void rl_entries_add(RlEntries *entries, uint32_t row, uint32_t column, double value) {
    const RlReading *reading = entries->reading;
    const uint32_t z = reading->options.z;
    RlMatrixBuilder *builder = &entries->builder;
    if (!check_value(reading, row, column, value) || !check_size(entries, row + 1, column + 1))
        return;
    builder->block_rows = RL_MAX(builder->block_rows, row + 1);
    builder->block_columns = RL_MAX(builder->block_columns, column + 1);
    if (value == (z > 0 ? -1 : 0))
        return;
    entries->has_large_shift |= z > 0 && value >= z;
    rl_builder_add(builder, row, column, (uint32_t)value);
    if (builder->count * builder->z > RL_MAX_MATRIX_ONES)
        rl_error_set_at(reading->error, reading->place,
                        "the matrix has more than the limit of %d (2^25) ones", RL_MAX_MATRIX_ONES);
}

void rl_entries_finish(RlEntries *entries) {
    const RlReading *reading = entries->reading;
    RlMatrixBuilder *builder = &entries->builder;
    const size_t count = builder->count;
    // No code has most of its columns in no check, and a huge empty matrix is slow to work on.
    if (count == 0 || 2 * count < RL_MAX(builder->block_rows, builder->block_columns))
        rl_error_set_at(reading->error, reading->place,
                        "a matrix of %u by %u with only %zu entries is mostly empty rows or "
                        "columns; are its sizes right?",
                        builder->block_rows, builder->block_columns, count);
    if (!rl_ok(reading->error)) {
        free(builder->blocks);
        return;
    }
    const RlMatrix *matrix = reading->file->blueprint.matrix = rl_builder_finish(builder);
    if (reading->options.z == 0 && rl_matrix_ones(matrix) != count)
        rl_error_set_at(reading->error, reading->place,
                        "the file lists an entry twice; list each one once");
    if (entries->has_large_shift)
        rl_reading_warn(reading,
                        "some shifts are z = %u or more, and are taken modulo z. A table that must "
                        "be scaled to z, as those of 802.16e are, gives another code",
                        reading->options.z);
}

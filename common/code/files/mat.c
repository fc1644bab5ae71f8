/// MATLAB's files. libmatio turns the chosen variable into Octave's text, which is then read.
#include <endian.h>
#include <math.h>
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "code/files/matio_process.h"
#include "code/files/reader.h"

enum { MOST_VARIABLES = 256, MOST_FULL_ENTRIES = 1 << 26 };

/// Only the child sets it. libmatio logs many faults of a file, and then goes on with zeros.
static bool has_complained;

static void note_complaint(int level, const char *message) {
    (void)message;
    has_complained |= level <= MATIO_LOG_LEVEL_CRITICAL;
}

/// In version 4, each variable starts with five numbers, which give its length.
static bool is_version_4_cut_short(RlBlob file) {
    enum { TYPE, ROWS, COLUMNS, IS_COMPLEX, NAME_BYTES, FIELDS };
    // By the second digit of the type.
    static const double ITEM_BYTES[10] = {8, 4, 4, 2, 2, 1};
    uint32_t header[FIELDS];
    double at = 0;
    while (at + sizeof header <= (double)file.size) {
        memcpy(header, file.bytes + (size_t)at, sizeof header);
        at += (double)sizeof header + le32toh(header[NAME_BYTES]) +
              ITEM_BYTES[le32toh(header[TYPE]) / 10 % 10] * le32toh(header[ROWS]) *
                  le32toh(header[COLUMNS]) * (header[IS_COMPLEX] ? 2 : 1);
    }
    return at > (double)file.size;
}

/// libmatio allocates what a file declares, and reads zeros past the end. In version 5, each
/// variable starts with its type and length.
static bool is_cut_short(RlBlob file) {
    enum { HEADER = 128, TAG = 8 };
    if (file.bytes[0] != 'M')
        return is_version_4_cut_short(file);
    if (file.size < HEADER || memcmp(file.bytes, "MATLAB 5", 8) != 0)
        return false;
    size_t at = HEADER;
    while (at + TAG <= file.size) {
        uint32_t length;
        memcpy(&length, file.bytes + at + 4, sizeof length);
        at += TAG + (size_t)(file.bytes[HEADER - 1] == 'M' ? le32toh(length) : be32toh(length));
    }
    return at > file.size;
}

static double number_at(const void *data, enum matio_types type, size_t i) {
    switch (type) {
    case MAT_T_DOUBLE:
        return ((const double *)data)[i];
    case MAT_T_SINGLE:
        return ((const float *)data)[i];
    case MAT_T_INT8:
        return ((const int8_t *)data)[i];
    case MAT_T_UINT8:
        return ((const uint8_t *)data)[i];
    case MAT_T_INT16:
        return ((const int16_t *)data)[i];
    case MAT_T_UINT16:
        return ((const uint16_t *)data)[i];
    case MAT_T_INT32:
        return ((const int32_t *)data)[i];
    case MAT_T_UINT32:
        return ((const uint32_t *)data)[i];
    case MAT_T_INT64:
        return (double)((const int64_t *)data)[i];
    case MAT_T_UINT64:
        return (double)((const uint64_t *)data)[i];
    default:
        return NAN;
    }
}

static bool is_matrix(const matvar_t *variable) {
    return variable->name && variable->rank == 2 && variable->dims[0] > 1 &&
           variable->dims[1] > 1 && !variable->isComplex && variable->class_type >= MAT_C_SPARSE &&
           variable->class_type <= MAT_C_UINT64;
}

static bool write_sparse(FILE *out, const matvar_t *variable) {
    const mat_sparse_t *sparse = variable->data;
    const size_t columns = variable->dims[1];
    if (sparse->njc != columns + 1 || sparse->jc[columns] > RL_MIN(sparse->nir, sparse->ndata))
        return false;
    fprintf(out, "# type: sparse matrix\n# nnz: %u\n# rows: %zu\n# columns: %zu\n",
            sparse->jc[columns], variable->dims[0], columns);
    for (size_t i = 0, column = 0; i < sparse->jc[columns]; i++) {
        while (i >= sparse->jc[column + 1])
            column++;
        fprintf(out, "%u %zu %.17g\n", sparse->ir[i] + 1, column + 1,
                number_at(sparse->data, variable->data_type, i));
    }
    return true;
}

/// Unless it holds shifts, its zeros are left out.
static bool write_full(FILE *out, const matvar_t *variable, bool has_shifts) {
    const size_t rows = variable->dims[0];
    const size_t count = rows * variable->dims[1];
    size_t ones = 0;
    bool is_binary = true;
    for (size_t i = 0; i < count; i++) {
        const double value = number_at(variable->data, variable->data_type, i);
        ones += value != 0;
        is_binary &= value == 0 || value == 1;
    }
    // Octave 7 marks a sparse logical matrix as a full one.
    if (variable->isLogical && (ones == 0 || !is_binary))
        return false;
    if (has_shifts)
        fprintf(out, "# type: matrix\n# ndims: 2\n%zu %zu\n", rows, variable->dims[1]);
    else
        fprintf(out, "# type: sparse matrix\n# nnz: %zu\n# rows: %zu\n# columns: %zu\n", ones, rows,
                variable->dims[1]);
    for (size_t i = 0, written = 0; i < count && written <= RL_MAX_MATRIX_ONES; i++) {
        const double value = number_at(variable->data, variable->data_type, i);
        if (!has_shifts && value != 0)
            fprintf(out, "%zu %zu ", i % rows + 1, i / rows + 1);
        if (has_shifts || value != 0)
            written += fprintf(out, "%.17g\n", value) > 0;
    }
    return true;
}

/// Octave's text keeps the variable's name, so the same options read it.
static void write_variable(FILE *out, const RlReading *reading, mat_t *file, matvar_t *variable) {
    const bool is_sparse = variable->class_type == MAT_C_SPARSE;
    rl_entries_open(reading, variable->dims[0], variable->dims[1], is_sparse); // checks the sizes
    if (!is_sparse && variable->dims[0] * variable->dims[1] > MOST_FULL_ENTRIES)
        rl_error_set_at(
            reading->error, reading->place,
            "'%s' is a full matrix beyond the limit of %d (2^26) entries; save sparse(%s)",
            variable->name, MOST_FULL_ENTRIES, variable->name);
    if (!rl_ok(reading->error))
        return;
    fprintf(out, "# name: %s\n", variable->name);
    has_complained = false;
    const bool is_read =
        RL_MATIO(Mat_VarReadDataAll)(file, variable) == 0 && variable->data && !has_complained;
    if (!is_read || !(is_sparse ? write_sparse(out, variable)
                                : write_full(out, variable, reading->options.z > 0)))
        rl_error_set_at(reading->error, reading->place,
                        "the data of '%s' are damaged or cut short%s", variable->name,
                        variable->isLogical
                            ? "; if Octave wrote it, convert it with double() before saving"
                            : "");
}

static void mat_to_text(const char *in, const char *out, const void *context, RlError *error) {
    RlReading reading = *(const RlReading *)context;
    reading.error = error;
    // The callback's message is const only in newer versions of libmatio.
    RL_MATIO(Mat_LogInitFunc)("", __extension__(void *) note_complaint);
    mat_t *file = is_cut_short(reading.contents) ? NULL : RL_MATIO(Mat_Open)(in, MAT_ACC_RDONLY);
    if (!file) {
        rl_error_set_at(error, reading.place, "this .mat file is damaged or cut short");
        return;
    }
    matvar_t *variables[MOST_VARIABLES];
    const char *names[MOST_VARIABLES + 1] = {0};
    for (size_t count = 0;
         count < MOST_VARIABLES && (variables[count] = RL_MATIO(Mat_VarReadNextInfo)(file));)
        if (is_matrix(variables[count])) {
            names[count] = variables[count]->name;
            count++;
        }
    const size_t chosen = rl_reading_choose(&reading, names);
    if (!rl_ok(error))
        return;
    FILE *text = fopen(out, "we");
    write_variable(text, &reading, file, variables[chosen]);
    fclose(text);
}

void rl_read_mat(const RlReading *reading) {
    RlReading as_text = *reading;
    as_text.contents = reading->file->bytes =
        rl_matio_convert(mat_to_text, reading->contents, reading, reading->place, reading->error);
    if (rl_ok(reading->error))
        rl_read_octave(&as_text);
}

static void matrix_to_mat(const char *in, const char *out, const void *context, RlError *error) {
    (void)in;
    const RlMatrix *by_columns = context;
    const uint32_t ones = rl_matrix_blocks(by_columns);
    double *values = RL_NEW(double, ones);
    mat_sparse_t sparse = {.nzmax = ones,
                           .ir = RL_NEW(mat_uint32_t, ones),
                           .nir = ones,
                           .jc = by_columns->row_start,
                           .njc = by_columns->block_rows + 1,
                           .ndata = ones,
                           .data = values};
    for (uint32_t i = 0; i < ones; i++) {
        sparse.ir[i] = by_columns->blocks[i].column;
        values[i] = 1;
    }
    size_t sizes[2] = {by_columns->block_columns, by_columns->block_rows};
    mat_t *file = RL_MATIO(Mat_CreateVer)(out, "MATLAB 5.0 MAT-file, from relaylab", MAT_FT_MAT5);
    matvar_t *variable =
        RL_MATIO(Mat_VarCreate)("H", MAT_C_SPARSE, MAT_T_DOUBLE, 2, sizes, &sparse, 0);
    if (!file || !variable || RL_MATIO(Mat_VarWrite)(file, variable, MAT_COMPRESSION_ZLIB) != 0 ||
        RL_MATIO(Mat_Close)(file) != 0)
        rl_error_set(error, RL_RUN_FAILED, "libmatio cannot write the matrix");
    free(sparse.ir);
    free(values);
}

bool rl_matrix_write_mat(FILE *out, const RlMatrix *matrix, RlError *error) {
    RlMatrix *flat = rl_matrix_expand(matrix);
    RlMatrix *by_columns = rl_matrix_transpose(flat);
    const RlBlob bytes =
        rl_matio_convert(matrix_to_mat, (RlBlob){"", 0}, by_columns, (RlPlace){0}, error);
    if (bytes.bytes)
        fwrite(bytes.bytes, 1, bytes.size, out);
    free(bytes.bytes);
    rl_matrix_destroy(by_columns);
    rl_matrix_destroy(flat);
    return rl_ok(error);
}

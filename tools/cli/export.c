#include "cli/export.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "code/matrix_file.h"
#include "program/log.h"

enum { MOST_TABLE_ENTRIES = 1 << 26, MOST_RANGES_SHOWN = 24 };

static json_int_t item(const json_t *list, size_t index) {
    return json_integer_value(json_array_get(list, index));
}

char *rl_column_ranges(const json_t *list, size_t most) {
    RlBlob text = {0};
    FILE *out = open_memstream(&text.bytes, &text.size);
    RL_REQUIRE(out);
    const size_t count = json_array_size(list);
    for (size_t i = 0, ranges = 0; i < count && ranges <= most; i++, ranges++) {
        const json_int_t first = item(list, i);
        while (i + 1 < count && item(list, i + 1) == item(list, i) + 1)
            i++;
        fputs(ranges ? ", " : "", out);
        fprintf(out,
                ranges == most          ? "..."
                : item(list, i) > first ? "%lld-%lld"
                                        : "%lld",
                first, item(list, i));
    }
    fclose(out);
    return text.bytes;
}

static bool ends_in(const char *path, const char *ending) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, ending) == 0;
}

/// A flag for each block column, for the caller to free; NULL if a block is punctured in part.
static bool *sent_blocks(const RlMatrix *matrix, const json_t *punctured) {
    bool *sent = RL_NEW(bool, matrix->block_columns);
    memset(sent, true, matrix->block_columns);
    for (size_t i = 0; i < json_array_size(punctured); i++)
        sent[item(punctured, i) / matrix->z] = false;
    const uint32_t blocks = matrix->block_columns - rl_count_marks(sent, matrix->block_columns);
    if ((size_t)blocks * matrix->z == json_array_size(punctured))
        return sent;
    free(sent);
    return NULL;
}

/// Returns whether the file says which columns are punctured.
static bool write_qc(FILE *out, const RlMatrix *matrix, const json_t *punctured, RlError *error) {
    RlMatrix *blocks = rl_matrix_contract(matrix);
    bool *sent = json_array_size(punctured) > 0 ? sent_blocks(blocks, punctured) : NULL;
    if ((uint64_t)blocks->block_rows * blocks->block_columns > MOST_TABLE_ENTRIES)
        rl_error_set(error, RL_BAD_INPUT,
                     "the matrix has no circulants that make its table of shifts small enough; "
                     "export it as .alist, .mtx or .mat");
    else
        rl_matrix_write_qc(out, blocks, sent);
    const bool has_puncturing = sent != NULL;
    free(sent);
    rl_matrix_destroy(blocks);
    return has_puncturing;
}

static void tell_columns(const char *path, const json_t *list, const char *role,
                         const char *advice) {
    if (json_array_size(list) == 0)
        return;
    char *ranges = rl_column_ranges(list, MOST_RANGES_SHOWN);
    rl_log("export", "'%s' does not say that %zu columns are %s. %s [%s]", path,
           json_array_size(list), role, advice, ranges);
    free(ranges);
}

static void tell_what_is_lost(const char *path, const json_t *description, bool has_puncturing) {
    const json_t *information = json_object_get(description, "information");
    bool is_first = true;
    for (size_t i = 0; i < json_array_size(information); i++)
        is_first &= item(information, i) == (json_int_t)i;
    if (!has_puncturing)
        tell_columns(path, json_object_get(description, "punctured"), "punctured",
                     "A topology that reads it needs punctured:");
    tell_columns(path, json_object_get(description, "shortened"), "filler bits",
                 "They are zero, never sent and known to the decoder; without that it is another "
                 "code. From 0, they are");
    if (!is_first)
        tell_columns(path, information, "the message",
                     "To be sure of the same ones, give a topology information:");
}

void rl_export_matrix(const char *path, const RlMatrix *matrix, const json_t *description,
                      RlError *error) {
    RlBlob bytes = {0};
    FILE *out = open_memstream(&bytes.bytes, &bytes.size);
    RL_REQUIRE(out);
    bool has_puncturing = false;
    if (ends_in(path, ".qc"))
        has_puncturing = write_qc(out, matrix, json_object_get(description, "punctured"), error);
    else if (ends_in(path, ".mtx"))
        rl_matrix_write_market(out, matrix);
    else if (ends_in(path, ".mat"))
        rl_matrix_write_mat(out, matrix, error);
    else
        rl_matrix_write_alist(out, matrix);
    fclose(out);
    if (rl_ok(error) && !rl_file_replace(path, bytes.bytes, bytes.size, error))
        error->status = RL_BAD_INPUT;
    free(bytes.bytes);
    if (!rl_ok(error))
        return;
    for (const char *const *other = RL_NAMES(".npy", ".npz", ".csv", ".gz", ".pchk"); *other;
         other++)
        if (ends_in(path, *other))
            rl_log("export", "'%s' is an alist file; the other formats are .qc, .mtx and .mat",
                   path);
    tell_what_is_lost(path, description, has_puncturing);
}

/// From a file's bytes to a matrix: which reader it needs, and which way round it is.
#include "code/matrix_file.h"

#include <string.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "code/files/gzip.h"
#include "code/files/reader.h"

enum { MAX_FILE_BYTES = 1 << 30 };

/// A format that starts with fixed bytes.
typedef struct {
    const char *magic;
    size_t length;
    RlMatrixReader *read;
    const char *refusal; ///< in place of a reader
} BinaryFormat;

static RlMatrixReader read_gzip;

#define MAGIC(bytes) (bytes), sizeof(bytes) - 1
static const BinaryFormat BINARY_FORMATS[] = {
    {MAGIC("\x1f\x8b"), .read = read_gzip},
    {MAGIC("\x93NUMPY"), .read = rl_read_npy_matrix},
    {MAGIC("MATLAB 5.0"), .read = rl_read_mat},
    {MAGIC("MATLAB 7.3"), .read = rl_read_mat},
    // Version 4 starts with a variable's type: a full or a sparse matrix of doubles.
    {MAGIC("\0\0\0\0"), .read = rl_read_mat},
    {MAGIC("\2\0\0\0"), .read = rl_read_mat},
    {MAGIC("PK\3\4"),
     .refusal = "a zip archive, such as an .npz file or a spreadsheet. Convert an .npz file with "
                "scipy.io.mmwrite('h.mtx', scipy.sparse.load_npz('h.npz')) or numpy.save, and "
                "save a spreadsheet as CSV"},
    {MAGIC("\x80\x50\0\0"),
     .refusal = "Radford Neal's binary .pchk format. Convert it with his 'pchk-to-alist h.pchk "
                "h.alist'"},
    {MAGIC("Octave-1-"), .refusal = "Octave's binary format. Save it with -text or -v7"},
    {MAGIC("\x89HDF"), .refusal = "an HDF5 file. Save the matrix as .mat, .npy or .mtx"},
    {MAGIC("BZh"), .refusal = "a bzip2 file. Unpack it with bunzip2"},
    {MAGIC("\xfd\x37zXZ"), .refusal = "an xz file. Unpack it with unxz"},
    {MAGIC("\x28\xb5\x2f\xfd"), .refusal = "a Zstandard file. Unpack it with unzstd"},
};

static const BinaryFormat *binary_format(RlBlob contents) {
    for (const BinaryFormat *format = BINARY_FORMATS;
         format < BINARY_FORMATS + RL_COUNT(BINARY_FORMATS); format++)
        if (contents.size >= format->length &&
            memcmp(contents.bytes, format->magic, format->length) == 0)
            return format;
    return NULL;
}

static void read_any(const RlReading *reading) {
    const BinaryFormat *format = binary_format(reading->contents);
    if (!format)
        rl_read_text_matrix(reading);
    else if (format->read)
        format->read(reading);
    else
        rl_error_set_at(reading->error, reading->place, "relaylab does not read %s",
                        format->refusal);
}

static void read_gzip(const RlReading *reading) {
    RlReading inner = *reading;
    if (rl_gunzip(reading->contents, reading->place, &inner.contents, reading->error)) {
        const BinaryFormat *format = binary_format(inner.contents);
        if (format && format->read == read_gzip)
            rl_error_set_at(reading->error, reading->place,
                            "the file is packed twice; unpack it with gunzip");
        else
            read_any(&inner);
    }
    free(inner.contents.bytes);
}

/// Of a matrix with more columns than rows. 0 if it is too dense to tell.
static uint32_t rank_of(const RlMatrix *wide) {
    RlMatrix *matrix = rl_matrix_contract(wide);
    const uint32_t n = rl_matrix_columns(matrix);
    bool *parity = RL_NEW(bool, n);
    bool *barred = RL_NEW(bool, n);
    memset(parity + n - rl_matrix_rows(matrix), true, rl_matrix_rows(matrix));
    RlSolver *encoder = rl_solver_create_encoder(matrix, parity, barred, &(RlError){0});
    const uint32_t rank = encoder ? rl_count_marks(parity, n) : 0;
    rl_solver_destroy(encoder);
    rl_matrix_destroy(matrix);
    free(parity);
    free(barred);
    return rank;
}

/// For a matrix with more checks than columns: whether its transpose is the only code that it can
/// be.
static bool must_transpose(const RlReading *reading, const RlMatrix *transpose) {
    const uint32_t checks = rl_matrix_columns(transpose);
    const uint32_t columns = rl_matrix_rows(transpose);
    const bool must = rank_of(transpose) == columns;
    if (must)
        rl_reading_warn(
            reading,
            "read as transposed, with n = %u, since as written it leaves no information "
            "bit; 'code.transposed: true' or --transposed says so",
            checks);
    else
        rl_reading_warn(
            reading,
            "read as written, with n = %u and %u checks, but its transpose is a code too, "
            "with n = %u. If the file lists checks first, set 'code.transposed: true' or "
            "--transposed; if not, 'code.transposed: false' ends this warning",
            columns, checks, checks);
    return must;
}

static void orient(const RlReading *reading) {
    RlBlueprint *blueprint = &reading->file->blueprint;
    const RlOrientation orientation = reading->options.orientation;
    const bool has_puncturing = blueprint->sent.count > 0;
    const bool is_ambiguous = orientation == RL_ORIENTATION_UNKNOWN && !has_puncturing &&
                              blueprint->matrix->block_rows > blueprint->matrix->block_columns;
    if (orientation == RL_TRANSPOSED && has_puncturing)
        rl_error_set_at(reading->error, reading->place,
                        "the puncturing line is for the columns as written, so the matrix cannot "
                        "be transposed");
    if (orientation != RL_TRANSPOSED && !is_ambiguous)
        return;
    RlMatrix *written = blueprint->matrix;
    RlMatrix *transpose = rl_matrix_transpose(written);
    reading->file->is_transposed = !is_ambiguous || must_transpose(reading, transpose);
    blueprint->matrix = reading->file->is_transposed ? transpose : written;
    rl_matrix_destroy(reading->file->is_transposed ? written : transpose);
}

bool rl_matrix_parse(const char *name, RlBlob contents, RlMatrixOptions options, RlMatrixFile *file,
                     RlError *error) {
    *file = (RlMatrixFile){0};
    const RlReading reading = {{.file = name}, contents, options, file, error};
    read_any(&reading);
    if (rl_ok(error))
        orient(&reading);
    if (rl_ok(error) && !file->bytes.bytes)
        file->bytes = (RlBlob){rl_duplicate(contents.bytes, contents.size, 1), contents.size};
    return rl_ok(error);
}

bool rl_matrix_load(const char *path, RlPlace named_at, RlMatrixOptions options, RlMatrixFile *file,
                    RlError *error) {
    RlBlob contents;
    *file = (RlMatrixFile){0};
    if (rl_file_read(path, MAX_FILE_BYTES, named_at, &contents, error))
        rl_matrix_parse(path, contents, options, file, error);
    free(contents.bytes);
    return rl_ok(error);
}

void rl_matrix_file_release(RlMatrixFile *file) {
    rl_blueprint_release(&file->blueprint);
    free(file->bytes.bytes);
    free(file->warning);
    *file = (RlMatrixFile){0};
}

/// A topology has keys, and so colons. A matrix has numbers, and colons in its title at most.
static bool is_matrix_text(RlBlob start) {
    RlScanner scanner = rl_scanner_open("", start, &(RlError){0});
    unsigned keys = 0;
    unsigned numbers = 0;
    while (rl_scanner_more(&scanner)) {
        const RlToken word = rl_scanner_word(&scanner, "");
        keys += strchr(word.text, ':') != NULL;
        numbers += strchr("-0123456789TF", word.text[0]) != NULL;
    }
    return numbers > 2 * keys && keys < 3;
}

bool rl_is_matrix_file(const char *path) {
    const char *dot = strrchr(path, '.');
    if (dot && (strcasecmp(dot, ".alist") == 0 || strcasecmp(dot, ".qc") == 0))
        return true;
    struct stat status;
    FILE *stream = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!stream)
        return false;
    char bytes[1 << 16];
    const RlBlob start = {bytes, fread(bytes, 1, sizeof bytes, stream)};
    fclose(stream);
    return binary_format(start) || is_matrix_text(start);
}

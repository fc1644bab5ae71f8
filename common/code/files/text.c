/// Tells the text formats apart, by their first lines.
#include <string.h>

#include "base/memory.h"
#include "code/files/reader.h"

/// The first three lines that have numbers.
typedef struct {
    size_t words[3];
    double header[3]; ///< the first line's numbers
    RlScanner body;   ///< at the second line
} Shape;

static Shape shape_of(const RlReading *reading) {
    Shape shape = {0};
    RlScanner scanner = rl_reading_scanner(reading);
    scanner.error = &(RlError){0};
    RlScanner header = scanner;
    for (size_t i = 0; i < RL_COUNT(shape.words); i++) {
        shape.words[i] = rl_scanner_skip_line(&scanner);
        if (i == 0)
            shape.body = scanner;
        if (i < shape.words[0])
            shape.header[i] = rl_scanner_real(&header, "a size");
    }
    shape.body.error = NULL;
    return shape;
}

static bool is_matrix_market(const RlReading *reading) {
    RlScanner scanner = rl_scanner_open(reading->place.file, reading->contents, reading->error);
    RlToken line = {""};
    for (int i = 0; i < 4 && !line.text[0]; i++)
        rl_scanner_line(&scanner, &line);
    return line.text[0] == '%' &&
           strncasecmp(line.text + strspn(line.text, "% "), "MatrixMarket", 12) == 0;
}

/// After `columns rows q`, and perhaps the largest degrees, such a file has the columns' degrees
/// and the rows', which add up to the same.
static bool is_non_binary(const Shape *shape) {
    RlScanner scanner = shape->body;
    scanner.error = &(RlError){0};
    if (shape->words[0] != 3 || shape->header[2] < 3)
        return false;
    if (shape->words[1] == 2)
        rl_scanner_skip_line(&scanner);
    double edges[2] = {0};
    for (size_t side = 0; side < 2; side++) {
        const size_t count = rl_scanner_count_line(scanner);
        if ((double)count != shape->header[side])
            return false;
        for (size_t i = 0; i < count; i++)
            edges[side] += rl_scanner_real(&scanner, "a degree");
    }
    return edges[0] == edges[1] && shape->header[0] != shape->header[1];
}

static void refuse_non_binary(const RlReading *reading) {
    rl_error_set_at(reading->error, reading->place,
                    "this is the alist file of a non-binary code, over GF(%g), and only binary "
                    "codes are supported; to use its binary image, put each entry's binary matrix "
                    "in its place",
                    shape_of(reading).header[2]);
}

/// Reads the file if that gives a plausible matrix, and otherwise changes nothing.
static bool attempt(RlMatrixReader *reader, const RlReading *reading) {
    RlMatrixFile file = {0};
    RlReading trial = {reading->place, reading->contents, reading->options, &file, &(RlError){0}};
    reader(&trial);
    const RlMatrix *matrix = file.blueprint.matrix;
    const bool fits =
        rl_ok(trial.error) && rl_matrix_columns(matrix) > 1 && rl_matrix_ones(matrix) > 0;
    if (fits)
        *reading->file = file;
    else
        rl_matrix_file_release(&file);
    return fits;
}

static RlMatrixReader *likeliest_reader(const RlReading *reading, const Shape *shape) {
    const size_t *words = shape->words;
    if (is_matrix_market(reading))
        return rl_read_matrix_market;
    if (rl_is_octave_text(reading))
        return rl_read_octave;
    if (is_non_binary(shape))
        return refuse_non_binary;
    if (words[0] == 3 && (words[1] != 3 || words[2] > 3))
        return rl_read_qc;
    if (words[0] == 2 && words[1] == 2)
        return words[2] == 0 || (double)words[2] == shape->header[0] ? rl_read_alist
                                                                     : rl_read_column_lists;
    return words[1] == 0 && words[0] <= 2 ? rl_read_alist : rl_read_table;
}

void rl_read_text_matrix(const RlReading *reading) {
    const Shape shape = shape_of(reading);
    RlMatrixReader *likeliest = likeliest_reader(reading, &shape);
    // These two formats check themselves against their headers, so no other file passes for one.
    // An alist file may have its lines broken anywhere.
    const bool is_read =
        reading->options.variable == NULL &&
        ((shape.words[0] == 3 && likeliest != rl_read_qc && attempt(rl_read_qc, reading)) ||
         (likeliest != rl_read_alist && shape.words[0] > 0 && attempt(rl_read_alist, reading)));
    if (!is_read)
        likeliest(reading);
    if (reading->options.variable && likeliest != rl_read_octave)
        rl_reading_refuse_variable(reading);
}

/// A matrix in NumPy's .npy format.
#include "base/npy.h"
#include "code/files/reader.h"

void rl_read_npy_matrix(const RlReading *reading) {
    RlNpyArray array;
    rl_reading_refuse_variable(reading);
    if (!rl_npy_parse(reading->contents.bytes, reading->contents.size, reading->place, &array,
                      reading->error))
        return;
    if (array.dimensions != 2 || array.kind == 'c') {
        rl_error_set_at(
            reading->error, reading->place,
            "the array must be real and have two dimensions; of a sparse matrix, save H.toarray()");
        return;
    }
    const size_t rows = array.shape[0];
    const size_t columns = array.shape[1];
    RlEntries entries = rl_entries_open(reading, rows, columns, false);
    for (size_t i = 0; i < array.count && rl_ok(reading->error); i++)
        rl_entries_add(&entries, (uint32_t)(array.fortran_order ? i % rows : i / columns),
                       (uint32_t)(array.fortran_order ? i / rows : i % columns),
                       rl_npy_real(&array, i));
    rl_entries_finish(&entries);
}

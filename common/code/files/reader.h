/// What the readers of the formats share. Each reader leaves the matrix as it is written in
/// `file->blueprint`, or records a failure.
#pragma once

#include "code/files/scanner.h"
#include "code/matrix_file.h"

typedef struct {
    RlPlace place; ///< of the whole file
    RlBlob contents;
    RlMatrixOptions options;
    RlMatrixFile *file;
    RlError *error;
} RlReading;

typedef void RlMatrixReader(const RlReading *reading);

RlMatrixReader rl_read_text_matrix; ///< chooses among the next six
RlMatrixReader rl_read_alist;
RlMatrixReader rl_read_column_lists; ///< an alist file without degrees, and without the rows' lists
RlMatrixReader rl_read_qc;
RlMatrixReader rl_read_table; ///< of 0 and 1, or of shifts
RlMatrixReader rl_read_matrix_market;
RlMatrixReader rl_read_octave;
RlMatrixReader rl_read_npy_matrix;
RlMatrixReader rl_read_mat;

/// A scanner at the first line that has a number, past any titles.
RlScanner rl_reading_scanner(const RlReading *reading);

/// Adds a sentence to the file's warning.
void rl_reading_warn(const RlReading *reading, const char *format, ...) RL_PRINTF(2);

/// These refuse an option that was given for a file that has no use for it.
bool rl_reading_refuse_z(const RlReading *reading, const char *format_name);
void rl_reading_refuse_variable(const RlReading *reading);

/// The index of the matrix that is wanted among those that a file has. `names` ends with NULL.
size_t rl_reading_choose(const RlReading *reading, const char *const *names);

/// Whether a file has the comments of Octave's text format.
bool rl_is_octave_text(const RlReading *reading);

/// Collects a matrix entry by entry. Without `z` an entry is 0 or 1; with it, a shift or -1.
typedef struct {
    const RlReading *reading;
    RlMatrixBuilder builder;
    bool has_large_shift;
} RlEntries;

/// Sizes are those that the file declares, and may be 0 for a table that grows. A sparse file
/// leaves its zeros out, and so cannot hold shifts.
RlEntries rl_entries_open(const RlReading *reading, uint64_t rows, uint64_t columns,
                          bool is_sparse);

/// Rows and columns count from 0.
void rl_entries_add(RlEntries *entries, uint32_t row, uint32_t column, double value);
void rl_entries_finish(RlEntries *entries);

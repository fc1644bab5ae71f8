/// Parity-check matrices in files. docs/codes.md gives the formats, and files/ has their readers.
#pragma once

#include "base/file.h"
#include "code/code.h"

typedef enum { RL_ORIENTATION_UNKNOWN, RL_AS_WRITTEN, RL_TRANSPOSED } RlOrientation;

/// What the user says about a file. Zeroed, it says nothing.
typedef struct {
    uint32_t z; ///< the entries are shifts of circulants of this size
    RlOrientation orientation;
    const char *variable; ///< which matrix of several
} RlMatrixOptions;

typedef struct {
    RlBlueprint blueprint; ///< the matrix and, from a puncturing line, the sent columns
    RlBlob bytes;          ///< a file that reads the same with the same options, without libmatio
    bool is_transposed;    ///< the matrix is the transpose of what is written
    char *warning;         ///< a line for the user, or NULL
} RlMatrixFile;

/// The contents alone decide the format; `name` is for messages. The caller releases `file`, even
/// after a failure.
bool rl_matrix_parse(const char *name, RlBlob contents, RlMatrixOptions options, RlMatrixFile *file,
                     RlError *error);

/// The same for a path, which was written at `named_at`.
bool rl_matrix_load(const char *path, RlPlace named_at, RlMatrixOptions options, RlMatrixFile *file,
                    RlError *error);

void rl_matrix_file_release(RlMatrixFile *file);

/// Whether the file is meant to be a matrix, and not a topology. It reads no pipe.
bool rl_is_matrix_file(const char *path);

void rl_matrix_write_alist(FILE *out, const RlMatrix *matrix);
void rl_matrix_write_market(FILE *out, const RlMatrix *matrix);

/// `sent` has a flag for each block column, or is NULL to leave the puncturing line out.
void rl_matrix_write_qc(FILE *out, const RlMatrix *matrix, const bool *sent);

/// Writes a MATLAB file with the sparse variable H.
bool rl_matrix_write_mat(FILE *out, const RlMatrix *matrix, RlError *error);

/// `relaylab code --export`.
#pragma once

#include <jansson.h>

#include "base/error.h"
#include "code/matrix.h"

/// Writes the matrix in the format that the path's ending names. `description` has the lists
/// `punctured`, `shortened` and `information`; what the file cannot hold of them is reported.
void rl_export_matrix(const char *path, const RlMatrix *matrix, const json_t *description,
                      RlError *error);

/// A list of columns as "0-4, 7", which ends in "..." after `most` ranges. The caller frees it.
char *rl_column_ranges(const json_t *list, size_t most);

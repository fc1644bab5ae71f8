/// The multi-edge type ensemble that has the node degrees of a built matrix.
#pragma once

#include "code/matrix.h"
#include "theory/multi_edge.h"

typedef struct {
    uint32_t segment;
    uint8_t layer; ///< the part that added it; 0 for the source's
    bool information;
} RlColumnRole;

/// `matrix` has z = 1, and a role for each column. Its first rows are those of `circulants`, whose
/// structure the ensemble keeps; that may be NULL.
RlMultiEdge rl_ensemble_of_matrix(const RlMatrix *matrix, const RlColumnRole *roles,
                                  size_t segments, const RlMatrix *circulants);

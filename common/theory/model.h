/// A scheme and its code as theory sees them: where the bits travel, and the ensemble of graphs.
#pragma once

#include "theory/layout.h"
#include "theory/multi_edge.h"
#include "theory/outline.h"

typedef struct RlModel {
    RlLayout layout;
    /// The graph over all slots. A receiver that misses a slot takes its bits as punctured.
    RlMultiEdge ensemble;
    /// The same as a base matrix, if it has one; the kinds of bits then come column by column.
    RlProtograph *protograph;
    /// The source's code by itself, for a receiver that hears slot 0 alone; NULL where `ensemble`
    /// says the same. A random graph over all slots forgets which parts of a split check belong
    /// together, and is read from one matrix where the code's design may be known.
    struct RlModel *source;
    bool from_matrix; ///< it describes the code that was built, and not its design
} RlModel;

/// Whether the model depends on choices that are made only when the scheme is built.
bool rl_model_needs_matrix(const RlOutline *outline, RlShaping shaping);

/// The scheme must be built if so.
RlModel *rl_model_create(const RlOutline *outline, RlShaping shaping);
void rl_model_destroy(RlModel *model);

/// The part of that which reads a built code. The model has a layout, but no segments yet.
void rl_model_read_matrix(RlModel *model, const RlOutline *outline, double fraction);

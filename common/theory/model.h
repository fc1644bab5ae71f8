/// A plan's code as theory sees it: where the bits travel, and the ensemble of graphs.
#pragma once

#include "theory/layout.h"
#include "theory/multi_edge.h"

typedef struct RlModel {
    RlLayout layout;
    /// The graph over all slots. A receiver that misses a slot takes its bits as punctured.
    RlMultiEdge ensemble;
    /// The same as a base matrix, if it has one; the kinds of bits then come column by column.
    RlProtograph *protograph;
    /// The source's code by itself, for a receiver that hears the first selection alone; NULL where
    /// `ensemble` says the same. A random graph over all slots forgets which parts of a split check
    /// belong together, and is read from one matrix where the code's design may be known.
    struct RlModel *source;
    bool from_matrix; ///< it describes the code that was built, and not its design
} RlModel;

/// Whether the model depends on choices that are made only when the plan is built.
bool rl_model_needs_matrix(const RlPlan *plan, RlShaping shaping);

/// The plan must be built if so.
RlModel *rl_model_create(const RlPlan *plan, RlShaping shaping);
void rl_model_destroy(RlModel *model);

/// The part of that which reads a built code, for so many of the layout's selections. The layout
/// has no segments yet.
void rl_model_read_matrix(RlModel *model, uint32_t selections);

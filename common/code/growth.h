/// Progressive edge growth (Hu, Eleftheriou and Arnold), a circulant at a time: each new edge goes
/// to the check that is farthest from its bit. Every constructed code is made with it.
#pragma once

#include "base/random.h"
#include "code/matrix.h"

/// The pool of an edge that stays as it is given.
#define RL_FIXED_EDGE UINT32_MAX

/// Growth chooses the shift, and permutes the rows among a pool's edges. So every
/// node keeps its degree in each pool.
typedef struct {
    uint32_t row, column, shift;
    uint32_t pool; ///< numbered from 0
    bool placed;   ///< it has its row and shift, and moves only to make way for another
} RlPlannedEdge;

/// Start it zeroed, but for the sizes.
typedef struct {
    uint32_t z, block_rows, block_columns;
    RlPlannedEdge *edges; ///< the holder frees them
    size_t count;
} RlGraphPlan;

void rl_plan_add(RlGraphPlan *plan, uint32_t row, uint32_t column, uint32_t pool);
void rl_plan_fix(RlGraphPlan *plan, uint32_t row, uint32_t column, uint32_t shift);

/// Refuses a graph whose plan and growth would not fit into the memory.
bool rl_growth_fits(RlMatrixSize size, RlError *error);

/// Places the edges, those of light columns first, without cycles of 4 or 6 edges where it finds a
/// way. Returns false if one stays unplaced, because it would have been parallel to another.
bool rl_plan_grow(RlGraphPlan *plan, RlDraws *draws);

/// A random graph of the plan, with its short cycles, and z = 1 in place of the circulants. It
/// takes a small part of growth's time, and shows how large the encoder's dense part will be.
RlMatrix *rl_plan_draft(const RlGraphPlan *plan) __attribute__((returns_nonnull));

/// The matrix of the placed edges, with circulants of size `z`, which divides the plan's.
RlMatrix *rl_plan_matrix(const RlGraphPlan *plan, uint32_t z) __attribute__((returns_nonnull));

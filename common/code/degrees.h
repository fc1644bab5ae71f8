/// From degree distributions to graphs.
#pragma once

#include "base/random.h"
#include "code/ensemble.h"
#include "code/matrix.h"
#include "config/section.h"

/// The type of a key that rl_read_degrees() reads.
#define RL_DEGREES RL_MAP_OF(RL_NUMBER(0, 1)), .min = 1, .numbered = true

/// Reads a required map from node degree to share of the edges. Shares that add up to within 1% of
/// 1, as printed tables do, are scaled to 1. The caller frees them, even after a failure.
RlDegrees rl_read_degrees(const RlSection *section, const char *key, uint32_t lowest_degree);

/// The degree of each node on one side of a graph. The holder frees them.
typedef struct {
    uint32_t *degrees;
    uint32_t count;
} RlDegreeSequence;

/// `count` nodes by falling degree, with the number of each degree rounded to a whole one.
RlDegreeSequence rl_degree_sequence(const RlDegrees *distribution, uint32_t count);

uint64_t rl_sequence_edges(RlDegreeSequence sequence);

/// Raises the last nodes' degrees, or lowers the first ones', one at a time until they add up to
/// `edges`.
void rl_sequence_fit(RlDegreeSequence sequence, uint64_t edges);

/// A matrix with z = 1 and these column and row weights, which have the same sum; any weight is
/// allowed. Columns of weight 2 form one chain without a cycle, from the last backwards, as far as
/// the rows reach; progressive edge growth places the rest. NULL if it finds no such matrix, or,
/// with an `error`, if no encoder could take one.
RlMatrix *rl_matrix_from_degrees(RlDegreeSequence columns, RlDegreeSequence rows, RlDraws *draws,
                                 RlError *error);

/// Which share of a distributed code travels in which slots, and what a receiver can learn of it.
#pragma once

#include <stddef.h>

#include "theory/link_budget.h"

/// The first `fraction` of slot 0 has `boost` times the energy of the rest.
typedef struct {
    double fraction, boost;
} RlShaping;

/// How a bit of the code is sent. All zeros is a punctured bit.
typedef struct {
    uint32_t copies[RL_BUDGET_SLOTS];
    uint32_t boosted; ///< how many of the copies in slot 0 have the higher energy
    bool known;       ///< shortened
} RlRoute;

/// All the bits that take one route.
typedef struct {
    RlRoute route;
    double size; ///< for each information bit
} RlSegment;

typedef struct {
    unsigned slots;
    double boosted_energy, plain_energy; ///< of a bit in slot 0
    RlSegment *segments;
    size_t segment_count;
} RlLayout;

/// Without segments.
RlLayout rl_layout_create(unsigned slots, RlShaping shaping);
void rl_layout_release(RlLayout *layout);

/// Adds bits, and returns the segment that they join.
size_t rl_layout_add(RlLayout *layout, const RlRoute *route, double size);

/// The bits in a slot for each information bit.
double rl_layout_slot_size(const RlLayout *layout, unsigned slot);

/// All the copies of a segment's bits, combined, for a receiver that has `heard` each slot so.
RlReception rl_layout_receive(const RlLayout *layout, size_t segment, const RlReception *heard);

/// The mutual information for each information bit, less one: an ideal code decodes from 0 up.
double rl_layout_margin(const RlLayout *layout, const RlReception *heard);

/// The same, had every symbol been complex Gaussian. Erasure links carry nothing here.
double rl_layout_gaussian_margin(const RlLayout *layout, const RlReception *heard,
                                 unsigned bits_per_symbol);

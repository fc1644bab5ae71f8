/// Linear algebra over GF(2) on sums of flows.
#pragma once

#include "plan/plan.h"

/// The sums that can be made from some given ones, as a basis in reduced echelon form: row f is
/// empty, or has flow f as its lowest, which no other row has. Start it zeroed.
typedef struct {
    uint8_t rows[RL_MAX_FLOWS];
} RlSpan;

/// What is left of a sum once the span's rows are taken out; 0 if it is in the span. The rows that
/// are taken out are those of the sum's own flows.
static inline RlFlowSet rl_span_reduce(const RlSpan *span, RlFlowSet sum) {
    RlFlowSet rest = sum;
    RL_FOR_EACH (flow, sum)
        rest ^= span->rows[flow];
    return rest;
}

/// Returns false if the sum was in the span already.
static inline bool rl_span_add(RlSpan *span, RlFlowSet sum) {
    const RlFlowSet rest = rl_span_reduce(span, sum);
    if (!rest)
        return false;
    const uint32_t pivot = rl_lowest(rest);
    for (uint32_t flow = 0; flow < pivot; flow++)
        if (rl_set_has(span->rows[flow], pivot))
            span->rows[flow] ^= (uint8_t)rest;
    span->rows[pivot] = (uint8_t)rest;
    return true;
}

/// From what a node got of a slot to the LLRs of one signal, less what the node knows of it.
#pragma once

#include "engine/decoding.h"
#include "plan/operation.h"

/// One thread's memory for that.
typedef struct {
    const RlPlan *plan;
    RlEncoder *encoder; ///< borrowed; its word is overwritten
    RlBit *message, *bits;
    float *llr, *spare;
    float *inputs[RL_MAX_SLOTS], *reliabilities[RL_MAX_SLOTS];
} RlReception;

RlReception rl_reception_create(const RlPlan *plan, RlEncoder *encoder);
void rl_reception_release(RlReception *reception);

/// A decoder's input, while its LLRs are added up. It is cleared at its first use, where that does
/// not overwrite it anyway.
typedef struct {
    float *values;
    size_t count;
    bool is_started;
} RlLlrSum;

/// The values, which are 0 where nothing has been added.
float *rl_llr_sum_values(RlLlrSum *sum);

/// Adds the LLRs of the evidence's unknown part to the columns that it carries, from `offset` on.
void rl_reception_add(RlReception *reception, RlTask *task, const RlEvidence *evidence,
                      RlLlrSum *sum, size_t offset);

/// The same for a description, which is restored with the LLRs that `word` has so far. Returns
/// false if it has not arrived.
bool rl_reception_add_described(RlReception *reception, const RlTask *task,
                                const RlEvidence *evidence, const RlWork *work, float *word);

/// A slot as an input to the operation of `user`. Its LLRs last until `buffer`, from 0 to 63, is
/// used again.
RlInput rl_reception_input(RlReception *reception, RlTask *task, const RlTransmission *user,
                           uint32_t slot, uint32_t buffer);

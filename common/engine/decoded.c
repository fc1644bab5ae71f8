#include "engine/decoded.h"

/// An LLR of this size is wrong less than once in 10^7.
static const float RELIABLE_LLR = 17;

bool rl_can_be_checked(const RlPlan *plan, const RlGraph *graph, const float *llr) {
    if (graph->has_redundancy || plan->code->rank == 0 || plan->crc.bits > 0)
        return true;
    bool has_weak_llr = false;
    for (uint32_t column = 0; column < rl_matrix_columns(graph->matrix); column++)
        has_weak_llr |= llr[column] != 0 && fabsf(llr[column]) < RELIABLE_LLR;
    return !has_weak_llr;
}

/// The solver that gives the rest of a word of which too little was heard; or NULL.
static const RlSolver *completion_of(const RlPlan *plan, const RlCachedDecoder *entry, uint32_t w) {
    const RlPartSet parts = entry->words[w].parts;
    if (entry->graph.words[w].has_information || rl_set_size(parts) != 1)
        return NULL;
    return plan->distributed.parts[rl_lowest(parts)].completion;
}

bool rl_decoded_message(const RlPlan *plan, const RlCachedDecoder *entry, uint32_t w,
                        bool checks_hold, RlEncoder *encoder, const RlBit **word, RlBit *message) {
    const RlGraphWord *place = &entry->graph.words[w];
    const RlSolver *completion = completion_of(plan, entry, w);
    const RlBit *bits = *word + place->first_column;
    const bool completes = completion && (checks_hold || plan->forwards_always);
    if (completes) {
        const bool *reachable = entry->graph.reachable + place->first_column;
        for (uint32_t i = 0; i < plan->code->n; i++) {
            checks_hold &= bits[i] != RL_ERASED || !reachable[i];
            encoder->word[i] = bits[i] == 1;
        }
        rl_solver_solve(completion, encoder->word, encoder->scratch);
        bits = encoder->word;
    }
    rl_columns_gather(&plan->code->information, bits, message);
    *word = completes || place->has_word ? bits : NULL;
    return checks_hold && (completes || place->has_information) &&
           (!*word || rl_code_crcs_hold(plan->code, bits));
}

#include "theory/threshold.h"

#include <math.h>

#include "theory/search.h"

/// Beyond any gain and path loss that a topology can name.
static const double FARTHEST_DB = 1500;

typedef struct {
    const RlSystem *system;
    RlPredictor *predictor; ///< NULL for capacity
    unsigned receiver;
} Question;

/// Fills `heard`, and returns the bits that the receiver needs.
static RlWanted listen_at(const Question *question, double level, RlReception *heard) {
    const RlBudget budget = rl_system_budget(question->system, level);
    rl_budget_hear(&budget, question->receiver, RL_ALL_SENDERS, heard);
    const bool relays_first_slot =
        question->receiver < budget.relays && (heard[0].snr > 0 || heard[0].erasure < 1);
    return relays_first_slot ? RL_FIRST_SLOT : RL_INFORMATION_BITS;
}

static bool receiver_decodes(void *context, double level) {
    const Question *question = context;
    RlReception heard[RL_BUDGET_SLOTS];
    const RlWanted goal = listen_at(question, level, heard);
    // Asking capacity first is quick, and keeps an approximation from promising the impossible.
    if (rl_layout_margin(&question->system->model->layout, heard) < 0)
        return false;
    return !question->predictor || rl_predictor_converges(question->predictor, heard, goal);
}

static bool receiver_has_floor(const Question *question, double level) {
    RlReception heard[RL_BUDGET_SLOTS];
    const RlWanted goal = listen_at(question, level, heard);
    return question->predictor && rl_predictor_has_floor(question->predictor, heard, goal);
}

static RlThreshold search(const RlSystem *system, RlPredictor *predictor, double width) {
    const bool erasures = system->experiment->study.axis.swept == RL_SWEEP_ERASURE;
    const RlBudget budget = rl_system_budget(system, 0);
    RlBracket range = erasures ? (RlBracket){-1, 0} : (RlBracket){-FARTHEST_DB, FARTHEST_DB};
    RlThreshold threshold = {erasures ? -1 : -INFINITY, budget.relays + 1, false};
    for (unsigned receiver = budget.relays + 1; receiver-- > rl_budget_first_decoder(&budget);) {
        Question question = {system, predictor, receiver};
        if (receiver_decodes(&question, range.fails))
            continue;
        if (!receiver_decodes(&question, range.holds))
            return (RlThreshold){INFINITY, receiver + 1, false};
        const RlBracket found = rl_bisect(receiver_decodes, &question, range, width);
        threshold =
            (RlThreshold){found.holds, receiver + 1, receiver_has_floor(&question, found.fails)};
        range.fails = found.holds;
    }
    return threshold;
}

RlThreshold rl_capacity_limit(const RlSystem *system) {
    return search(system, NULL, 1e-9);
}

RlThreshold rl_decoding_threshold(const RlSystem *system, RlPredictor *predictor) {
    return search(system, predictor,
                  system->experiment->study.axis.swept == RL_SWEEP_ERASURE ? 1e-5 : 1e-3);
}

bool rl_decodes_at(const RlSystem *system, RlPredictor *predictor, double level) {
    const RlBudget budget = rl_system_budget(system, level);
    for (unsigned receiver = rl_budget_first_decoder(&budget); receiver <= budget.relays;
         receiver++)
        if (!receiver_decodes(&(Question){system, predictor, receiver}, level))
            return false;
    return true;
}

#include "theory/threshold.h"

#include <math.h>

#include "theory/search.h"

/// Beyond any gain and path loss that a topology can name.
static const double FARTHEST_DB = 1500;

typedef struct {
    const RlSystem *system;
    RlPredictor *predictor; ///< NULL for capacity
    uint32_t node;
    RlWanted goal; ///< of the last decoding
} Question;

static double verdict(void *context, bool is_relay, const RlReception *heard) {
    Question *question = context;
    const RlLayout *layout = &question->system->model->layout;
    question->goal = is_relay && rl_is_heard(heard[0]) && rl_first_selection_suffices(layout)
                         ? RL_FIRST_SLOT
                         : RL_INFORMATION_BITS;
    // Asking capacity first is quick, and keeps an approximation from promising the impossible.
    if (rl_layout_margin(layout, heard) < 0)
        return -1;
    return !question->predictor ||
                   rl_predictor_converges(question->predictor, heard, question->goal)
               ? 0
               : -1;
}

/// For a step that sends: whether another relayed transmission is tried if its node fails.
static bool has_stand_in(const RlWalk *walk) {
    const RlPlan *plan = walk->plan;
    const RlChoice *choice = &plan->slots[walk->step.slot].choices[walk->choice];
    return walk->candidates ||
           (walk->alternative < choice->count &&
            plan->transmissions[plan->alternatives[choice->first + walk->alternative].first]
                .is_relayed);
}

/// In a frame in which no slot is cancelled, and every other node does what it must.
static bool node_decodes(void *context, double level) {
    Question *question = context;
    RlFrameSetting setting =
        rl_system_setting(question->system, level, (RlJudge){verdict, .context = question});
    RlModelFrame frame;
    for (rl_model_frame_start(&frame, &setting); frame.walk.step.kind != RL_STEP_NONE;) {
        const RlStep *step = &frame.walk.step;
        bool succeeded = step->kind != RL_STEP_DECODE;
        if (step->kind == RL_STEP_SEND && has_stand_in(&frame.walk)) {
            succeeded = rl_model_frame_decode(&frame);
        } else if (succeeded && step->node == question->node && !rl_model_frame_decode(&frame)) {
            rl_model_frame_margin(&frame, rl_model_frame_goal(&frame));
            return false;
        }
        rl_model_frame_advance(&frame, succeeded);
    }
    return true;
}

static bool node_has_floor(Question *question, double level) {
    if (!question->predictor)
        return false;
    node_decodes(question, level);
    return rl_predictor_has_floor(question->predictor, question->system->heard, question->goal);
}

static RlThreshold search(const RlSystem *system, RlPredictor *predictor, double width) {
    const RlPlan *plan = &system->experiment->plan;
    const bool is_probability = rl_axis_is_probability(&system->experiment->study.axis);
    RlBracket range = is_probability ? (RlBracket){-1, 0} : (RlBracket){-FARTHEST_DB, FARTHEST_DB};
    RlThreshold threshold = {is_probability ? -1 : -INFINITY, plan->network.coordinator, false};
    for (uint32_t node = plan->network.node_count; node-- > 0;) {
        Question question = {system, predictor, .node = node};
        if (!rl_set_has(plan->decoders, node) || node_decodes(&question, range.fails))
            continue;
        if (!node_decodes(&question, range.holds))
            return (RlThreshold){INFINITY, node, false};
        const RlBracket found = rl_bisect(node_decodes, &question, range, width);
        threshold = (RlThreshold){found.holds, node, node_has_floor(&question, found.fails)};
        range.fails = found.holds;
    }
    return threshold;
}

RlThreshold rl_capacity_limit(const RlSystem *system) {
    return search(system, NULL, 1e-9);
}

RlThreshold rl_decoding_threshold(const RlSystem *system, RlPredictor *predictor) {
    return search(system, predictor,
                  rl_axis_is_probability(&system->experiment->study.axis) ? 1e-5 : 1e-3);
}

bool rl_decodes_at(const RlSystem *system, RlPredictor *predictor, double level) {
    RL_FOR_EACH (node, system->experiment->plan.decoders)
        if (!node_decodes(&(Question){system, predictor, .node = node}, level))
            return false;
    return true;
}

void rl_hear_at(const RlSystem *system, RlPredictor *predictor, uint32_t node, double level) {
    node_decodes(&(Question){system, predictor, .node = node}, level);
}

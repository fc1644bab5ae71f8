#include "theory/predictor.h"

#include <math.h>

#include "analysis/exit.h"
#include "base/memory.h"
#include "theory/evolution.h"
#include "theory/floor.h"

struct RlPredictor {
    const RlModel *model;
    bool noisy;

    // A protograph has the quick analysis of its own, if the method allows.
    RlExit *analysis;
    RlWanted loaded_goal;
    double *strengths;

    RlMessageRules *rules;
    RlEvolution *evolution;
    RlReception *channels; ///< for each kind of bit
    bool *wanted;          ///< likewise

    RlPredictor *source; ///< of the model's, if it has one
};

static RlMessageRules *rules_for(RlMethod method, bool noisy) {
    if (!noisy)
        return rl_rules_for_erasures();
    if (method == RL_DENSITY_EVOLUTION)
        return rl_rules_for_densities();
    return method == RL_EXIT ? rl_rules_for_information() : rl_rules_for_means();
}

RlPredictor *rl_predictor_create(const RlModel *model, RlMethod method, bool noisy) {
    RlPredictor *predictor = RL_NEW(RlPredictor, 1);
    *predictor = (RlPredictor){.model = model,
                               .noisy = noisy,
                               .loaded_goal = RL_WANTED_SETS,
                               .channels = RL_NEW(RlReception, model->ensemble.counts[RL_BITS]),
                               .wanted = RL_NEW(bool, model->ensemble.counts[RL_BITS])};
    if (model->protograph && (method == RL_EXIT || !noisy)) {
        predictor->analysis = rl_exit_create(noisy ? RL_EXIT_GAUSSIAN : RL_EXIT_ERASURE);
        predictor->strengths = RL_NEW(double, model->protograph->columns);
        return predictor;
    }
    predictor->rules = rules_for(method, noisy);
    predictor->evolution = rl_evolution_create(&model->ensemble, predictor->rules);
    if (model->source)
        predictor->source = rl_predictor_create(model->source, method, noisy);
    return predictor;
}

void rl_predictor_destroy(RlPredictor *predictor) {
    if (!predictor)
        return;
    rl_predictor_destroy(predictor->source);
    rl_exit_destroy(predictor->analysis);
    free(predictor->strengths);
    free(predictor->channels);
    free(predictor->wanted);
    rl_evolution_destroy(predictor->evolution);
    if (predictor->rules)
        predictor->rules->destroy(predictor->rules);
    free(predictor);
}

static bool is_wanted(const RlModel *model, const RlNodeKind *bits, RlWanted goal) {
    return goal == RL_INFORMATION_BITS ? bits->information
                                       : rl_is_sent_first(&model->layout, bits->segment);
}

static void load_goal(RlPredictor *predictor, RlWanted goal) {
    const RlModel *model = predictor->model;
    bool *wanted = RL_NEW(bool, model->protograph->columns);
    for (size_t i = 0; i < model->ensemble.counts[RL_BITS]; i++) {
        const RlNodeKind *bits = &model->ensemble.kinds[RL_BITS][i];
        wanted[bits->column] |= is_wanted(model, bits, goal);
    }
    rl_exit_load(predictor->analysis, model->protograph, wanted);
    predictor->loaded_goal = goal;
    free(wanted);
}

/// A column whose bits take several routes gets the channel of their mean information.
static double column_strength(const RlPredictor *predictor, const RlNodeKind *kinds, size_t count,
                              const RlReception *heard) {
    RlReception reception = RL_NOT_HEARD;
    double lost = 0, all = 0;
    for (size_t i = 0; i < count; i++) {
        reception = rl_layout_receive(&predictor->model->layout, kinds[i].segment, heard);
        lost += kinds[i].share * rl_reception_equivocation(reception);
        all += kinds[i].share;
    }
    if (!predictor->noisy)
        return -log(lost / all);
    return rl_equivalent_snr(count == 1 ? reception : rl_with_erasures(lost / all));
}

static bool protograph_converges(RlPredictor *predictor, const RlReception *heard, RlWanted goal) {
    const RlMultiEdge *ensemble = &predictor->model->ensemble;
    const RlNodeKind *kinds = ensemble->kinds[RL_BITS];
    if (goal != predictor->loaded_goal)
        load_goal(predictor, goal);
    for (size_t first = 0, end = 0; first < ensemble->counts[RL_BITS]; first = end) {
        while (end < ensemble->counts[RL_BITS] && kinds[end].column == kinds[first].column)
            end++;
        predictor->strengths[kinds[first].column] =
            column_strength(predictor, kinds + first, end - first, heard);
    }
    return rl_exit_converges(predictor->analysis, predictor->strengths, RL_EXIT_UNLIMITED);
}

static bool hears_later_slots(const RlLayout *layout, const RlReception *heard) {
    for (uint32_t i = layout->selections->interval_count; i < layout->interval_count; i++)
        if (rl_is_heard(heard[i]))
            return true;
    return false;
}

static RlPredictor *predictor_for(RlPredictor *predictor, const RlReception *heard) {
    return predictor->source && !hears_later_slots(&predictor->model->layout, heard)
               ? predictor->source
               : predictor;
}

static void load_channels(RlPredictor *predictor, const RlReception *heard, RlWanted goal) {
    const RlModel *model = predictor->model;
    for (size_t i = 0; i < model->ensemble.counts[RL_BITS]; i++) {
        const RlNodeKind *bits = &model->ensemble.kinds[RL_BITS][i];
        predictor->channels[i] = rl_layout_receive(&model->layout, bits->segment, heard);
        predictor->wanted[i] = is_wanted(model, bits, goal);
    }
}

bool rl_predictor_converges(RlPredictor *predictor, const RlReception *heard, RlWanted goal) {
    predictor = predictor_for(predictor, heard);
    if (predictor->analysis)
        return protograph_converges(predictor, heard, goal);
    load_channels(predictor, heard, goal);
    return rl_evolution_converges(predictor->evolution, predictor->channels, predictor->wanted);
}

bool rl_predictor_rests_on_faint_slots(RlPredictor *predictor, const RlReception *heard) {
    const RlLayout *layout = &predictor->model->layout;
    RlReception *strong = RL_NEW(RlReception, layout->interval_count);
    bool any_faint = false;
    for (uint32_t i = 0; i < layout->interval_count; i++) {
        const double information = layout->selections[layout->intervals[i].selection].size *
                                   (1 - rl_reception_equivocation(heard[i]));
        const bool faint = information > 0 && information < RL_FAINT_INFORMATION;
        strong[i] = faint ? RL_NOT_HEARD : heard[i];
        any_faint |= faint;
    }
    const bool rests = any_faint && !rl_predictor_converges(predictor, strong, RL_INFORMATION_BITS);
    free(strong);
    return rests;
}

bool rl_predictor_has_floor(RlPredictor *predictor, const RlReception *heard, RlWanted goal) {
    predictor = predictor_for(predictor, heard);
    load_channels(predictor, heard, goal);
    return rl_has_error_floor(&predictor->model->ensemble, predictor->channels, predictor->wanted);
}

double rl_predictor_bit_errors(const RlPredictor *predictor) {
    const RlMultiEdge *ensemble = &predictor->model->ensemble;
    double wrong = 0, all = 0;
    for (size_t i = 0; i < ensemble->counts[RL_BITS]; i++) {
        const RlNodeKind *bits = &ensemble->kinds[RL_BITS][i];
        if (!bits->information)
            continue;
        wrong += bits->share * erfc(sqrt(rl_exit_posterior(predictor->analysis, bits->column))) / 2;
        all += bits->share;
    }
    return wrong / all;
}

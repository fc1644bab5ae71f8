#include "theory/description.h"

#include <math.h>

#include "analysis/quantiser.h"
#include "base/memory.h"
#include "plan/operations/compress/settings.h"
#include "plan/operations/compress/side_information.h"

/// Of working out a description and what it tells; see RlFrameSetting.
enum { EFFORT = 10 };

struct RlDescriber {
    RlQuantiserTable *tables; ///< for each transmission
    RlReception *heard;       ///< for each interval: of a word that protects a description
};

bool rl_is_quantised(const RlTransmission *transmission) {
    return transmission->operation == &rl_send_compressed && !transmission->has_own_decoder;
}

bool rl_plan_quantises(const RlPlan *plan) {
    RL_FOR_PLAN (transmission, plan)
        if (rl_is_quantised(transmission))
            return true;
    return false;
}

RlDescriber *rl_describer_create(const RlLayout *layout) {
    RlDescriber *describer = RL_NEW(RlDescriber, 1);
    *describer = (RlDescriber){RL_NEW(RlQuantiserTable, layout->plan->transmission_count),
                               RL_NEW(RlReception, layout->interval_count)};
    return describer;
}

void rl_describer_destroy(RlDescriber *describer) {
    if (!describer)
        return;
    free(describer->tables);
    free(describer->heard);
    free(describer);
}

// The relay

/// As rl_sure_side_information(), at the budget's level: the weakest listener's best input.
static RlReception side_of(const RlHop *hop) {
    const RlBudget *budget = hop->setting->budget;
    RlReception best = RL_NOT_HEARD;
    for (uint32_t i = 0; i < hop->input_count; i++) {
        const RlNodeSet listeners =
            rl_side_listeners(budget->plan, hop->transmission, hop->inputs[i]);
        RlReception weakest = rl_with_erasures(listeners ? 0 : 1);
        RL_FOR_EACH (node, listeners) {
            const RlReception own = rl_budget_receive_mean(budget, hop->inputs[i], node);
            if (rl_reception_equivocation(own) > rl_reception_equivocation(weakest))
                weakest = own;
        }
        if (rl_reception_equivocation(weakest) < rl_reception_equivocation(best))
            best = weakest;
    }
    return best;
}

static void add_grade(RlReception *told, RlSigns signs, double share) {
    if (share > 0)
        told->signs[told->grades++] = (RlSigns){(float)(share * signs.share), signs.worth};
}

static bool only_erases(RlReception heard) {
    return isinf(heard.snr) || heard.erasure == 0 || (heard.snr == 0 && heard.votes == 0);
}

/// What the relay's levels tell. A binary link leaves nothing to quantise, and any other counts as
/// the Gaussian one that carries as much.
static RlReception quantised(const RlHop *hop, unsigned levels, RlReception side) {
    const RlReception heard = hop->heard;
    if (only_erases(heard))
        return rl_with_erasures(rl_reception_equivocation(heard));
    RlReception told = RL_NOT_HEARD;
    if (heard.snr == 0 && heard.erasure == 1 && heard.votes == 1) {
        add_grade(&told, (RlSigns){1, (float)log((1 - heard.crossover) / heard.crossover)}, 1);
        return told;
    }
    const ptrdiff_t index = hop->transmission - hop->setting->layout->plan->transmissions;
    const double snr = rl_equivalent_snr(heard);
    const RlQuantisedChannel channel =
        rl_quantised_channel(rl_quantiser_look_up(&hop->setting->describer->tables[index], levels,
                                                  snr, 1 - rl_reception_equivocation(side)),
                             snr);
    // A sign is wrong with odds of e^-llr.
    for (unsigned i = 0; i < levels / 2; i++)
        add_grade(&told, (RlSigns){1, (float)channel.llr[i]},
                  channel.probability[i] * (1 + exp(-channel.llr[i])));
    return told;
}

static double surprise(double probability) {
    return probability > 0 ? -probability * log2(probability) : 0;
}

/// H(level | side) = H(level | bit) + H(bit | side) - H(bit | level, side)
static double slepian_wolf(RlReception told, RlReception side) {
    double rate = surprise(1 - told.erasure), untold = told.erasure;
    for (const RlSigns *signs = told.signs; signs < told.signs + told.grades; signs++) {
        const double wrong = 1 / (1 + exp((double)signs->worth));
        rate += surprise(signs->share * wrong) + surprise(signs->share * (1 - wrong));
        untold -= signs->share;
    }
    rl_reception_combine(&told, &side, 1);
    return rate + surprise(untold) + rl_reception_equivocation(side) -
           rl_reception_equivocation(told);
}

double rl_description_slepian_wolf(const RlHop *hop) {
    const RlCompressSettings *settings = hop->transmission->settings;
    const RlReception side = side_of(hop);
    return slepian_wolf(quantised(hop, settings->levels, side), side);
}

/// A share of the bits get their levels, and the others as much as `rest` tells, which has no
/// erasure link in it.
static RlReception mixture(RlReception levels, double share, RlReception rest) {
    RlReception told = rl_with_erasures(1 - share * (1 - levels.erasure));
    for (uint32_t i = 0; i < levels.grades; i++)
        add_grade(&told, levels.signs[i], share);
    for (uint32_t i = 0; i < rest.grades; i++)
        add_grade(&told, rest.signs[i], 1 - share);
    return told;
}

RlReception rl_description_within(const RlHop *hop, double room) {
    const RlCompressSettings *settings = hop->transmission->settings;
    const RlReception side = side_of(hop), levels = quantised(hop, settings->levels, side);
    if (isinf(room))
        return levels;
    const RlReception known = settings->bins ? side : RL_NOT_HEARD;
    const double whole = slepian_wolf(levels, known);
    if (whole <= room)
        return levels;
    if (settings->method == RL_NESTED || only_erases(hop->heard))
        return mixture(levels, room / whole, RL_NOT_HEARD);
    // The syndrome method gives all bits a sign before it gives any a grade.
    const RlReception signs = quantised(hop, 2, side);
    const double least = slepian_wolf(signs, known);
    return room < least ? mixture(signs, room / least, RL_NOT_HEARD)
                        : mixture(levels, (room - least) / (whole - least), signs);
}

// Its link

static double equivocation_of_copies(RlReception one, uint32_t copies) {
    RlReception all = RL_NOT_HEARD;
    for (uint32_t i = 0; i < copies; i++)
        rl_reception_combine(&all, &one, 1);
    return rl_reception_equivocation(all);
}

/// A slot of fixed length repeats its words until it is full.
static RlReception with_repeats(const RlProtection *protection, RlReception onward) {
    const uint32_t once = protection->most_words * rl_protection_word_bits(protection);
    if (protection->slot_bits <= once)
        return onward;
    const uint32_t copies = protection->slot_bits / once;
    const double more = (double)(protection->slot_bits % once) / once;
    const RlReception alike = rl_with_erasures((1 - more) * equivocation_of_copies(onward, copies) +
                                               more * equivocation_of_copies(onward, copies + 1));
    return only_erases(onward) ? alike : rl_in_noise(rl_equivalent_snr(alike));
}

/// Whether the words are such as the plan's first transmission, which the judge knows.
static bool has_first_words(const RlPlan *plan, const RlCode *code) {
    const RlTransmission *first = plan->transmissions;
    return code == plan->code && first->operation == &rl_send_codeword &&
           first->bits == code->sent.count && !rl_waveform_is_qam(&first->waveform) &&
           plan->shaping.boost == 1;
}

static bool arrives(const RlHop *hop, const RlCompressSettings *settings) {
    const RlFrameSetting *setting = hop->setting;
    const RlLayout *layout = setting->layout;
    const RlCode *code = settings->protection.code;
    const RlReception onward = with_repeats(&settings->protection, hop->onward);
    const double lost = rl_reception_equivocation(onward);
    if (!code)
        return lost * settings->count < 1;
    if (lost == 0 || !has_first_words(layout->plan, code))
        return (1 - lost) * code->sent.count >= code->k;
    RlReception *heard = setting->describer->heard;
    for (uint32_t i = 0; i < layout->interval_count; i++)
        heard[i] = layout->intervals[i].selection == 0 ? onward : RL_NOT_HEARD;
    return setting->judge.margin(setting->judge.context, false, heard) >= 0;
}

RlReception rl_description_pass(const RlHop *hop) {
    const RlCompressSettings *settings = hop->transmission->settings;
    if (!rl_is_quantised(hop->transmission))
        return hop->heard;
    if (!arrives(hop, settings))
        return RL_NOT_HEARD;
    hop->setting->effort += EFFORT;
    const double room = (double)rl_protection_room(&settings->protection) / settings->count;
    return rl_description_within(hop, settings->symbols > 0 ? room : INFINITY);
}

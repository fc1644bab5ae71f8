/// A frame is lost when every link across some cut of the network fades. So each frame draws a cut,
/// by putting each relay on one side, and deepens the fades on the links that cross it. How deep a
/// fade must be depends on the code and the scheme, so the depth is drawn too, from a ladder around
/// the capacity limit.
#include "engine/importance.h"

#include "base/exact_math.h"
#include "base/memory.h"

/// The chance that a link across the cut is deepened. The middle one finds codes without full
/// diversity, which fail on a part of a cut. None is 1, so that no likelihood is ever 0.
static const RlMixture CHANCES = {
    .count = 3, .values = {0, 0.4, 0.95}, .shares = {1.0 / RL_LARGEST_WEIGHT, 0.25, 0.65}};

/// As multiples of the capacity limit: the SNRs that codes usually need, that uncoded bits do,
/// whose errors thin out slowly, and that poor codes may.
static const double USUAL_NEED = 2, UNCODED_NEED = 8, LARGEST_NEED = 32;

/// However seldom a relay fails on one side, that side gets this share of the frames.
static const double RARER_SIDE = 0.1;

static RlLinkKind kind_of(const RlPlan *plan, const RlLinkSettings *link) {
    if (!plan->receives[link->to])
        return RL_RELAY_INPUT;
    return plan->originates[link->from] ? RL_DIRECT_LINK : RL_RELAY_OUTPUT;
}

/// The node whose side of the cut says whether a link crosses it. A direct link always does.
static uint32_t side_node(const RlPlan *plan, const RlLinkSettings *link) {
    return kind_of(plan, link) == RL_RELAY_INPUT ? link->to : link->from;
}

static RlFading fading_of(const RlLinkSettings *link) {
    return link->model->fading ? link->model->fading(link->at_point) : (RlFading){0};
}

/// The most blocks of a slot that a link with block fading carries, in either direction.
static uint32_t blocks_in(const RlPlan *plan, const RlLinkSettings *link, uint32_t slot) {
    uint32_t symbols = 0;
    RL_FOR_SLOT (transmission, plan, slot)
        if ((transmission->sender == link->from && rl_listens_to(plan, transmission, link->to)) ||
            (link->both_ways && transmission->sender == link->to &&
             rl_listens_to(plan, transmission, link->from)))
            symbols = RL_MAX(symbols,
                             rl_waveform_symbols(&transmission->waveform, transmission->capacity));
    return rl_fading_blocks(fading_of(link), symbols);
}

static bool is_deepened(const RlPlan *plan, const RlLinkSettings *link) {
    uint64_t blocks = 0;
    for (uint32_t slot = 0; fading_of(link).block_symbols > 0 && slot < plan->slot_count; slot++)
        blocks += blocks_in(plan, link, slot);
    return link->model->fades && blocks <= RL_MOST_DEEPENED_BLOCKS;
}

static uint32_t antennas_of(const RlPlan *plan, const RlLinkSettings *link) {
    const RlNode *nodes = plan->network.nodes;
    return RL_MAX(nodes[link->to].receiver.antennas,
                  link->both_ways ? nodes[link->from].receiver.antennas : 0);
}

/// The shape of the gamma distribution of a link's SNR, summed over its antennas.
static double shape_of(const RlPlan *plan, const RlLinkSettings *link) {
    return rl_fading_shape(fading_of(link)) * plan->network.nodes[link->to].receiver.antennas;
}

/// The links by which a node would relay a flow, for the first flow that has both; or else for the
/// first flow.
typedef struct {
    const RlLinkSettings *in, *out;
} Hops;

static Hops hops_of(const RlPlan *plan, uint32_t node) {
    const RlNetwork *network = &plan->network;
    for (const RlFlow *flow = plan->flows; flow < plan->flows + plan->flow_count; flow++)
        if (network->between[flow->from][node] && network->between[node][flow->to])
            return (Hops){network->between[flow->from][node], network->between[node][flow->to]};
    return (Hops){network->between[plan->flows->from][node],
                  network->between[node][plan->flows->to]};
}

/// A sum of fades of total shape s spreads by 1 / sqrt(s) of its mean, which spaces the rungs.
static RlMixture ladder(double lowest, double usual, double limit, double shape) {
    const double span = rl_ln(LARGEST_NEED * limit / lowest);
    const double spacing = RL_MIN(1.1, 1.6 / sqrt(RL_MAX(shape, 1)));
    RlMixture depths = {.count = (uint32_t)RL_MIN(span / spacing + 2, RL_MIXTURE_SIZE)};
    double total = 0;
    for (uint32_t i = 0; i < depths.count; i++) {
        depths.values[i] = lowest * rl_exp(span * i / (depths.count - 1));
        const double likely = RL_MIN(1, usual / depths.values[i]);
        total += depths.shares[i] = likely * sqrt(likely);
    }
    for (uint32_t i = 0; i < depths.count; i++)
        depths.shares[i] /= total;
    return depths;
}

/// The logarithm of Chernoff's bound on the chance that a link's SNR is below `need`.
static double log_outage(const RlPlan *plan, const RlLinkSettings *link, uint32_t point,
                         double need) {
    if (!link || rl_model_is_binary(link->model))
        return 0;
    const double ratio =
        need / (link->at_point[point].esn0 * plan->network.nodes[link->to].receiver.antennas);
    if (rl_model_is_noisy(link->model) && ratio >= 1)
        return 0;
    return link->model->fades ? shape_of(plan, link) * (rl_ln(ratio) + 1 - ratio) : -1e3;
}

static double share_of(double log_odds) {
    return RL_MAX(RARER_SIDE, RL_MIN(1 - RARER_SIDE, 1 / (1 + rl_exp(-log_odds))));
}

/// The share of the frames in which a relay is cut off from the source, and not from the
/// destination.
static double input_cut_share(const RlPlan *plan, uint32_t relay, uint32_t point, double need) {
    const RlLinkSettings *in = hops_of(plan, relay).in;
    const RlLinkSettings *out = hops_of(plan, relay).out;
    if (!in || !out)
        return 0.5;
    return share_of(log_outage(plan, in, point, need) - log_outage(plan, out, point, need));
}

/// A link between relays crosses only those cuts that have its sender on the source's side. Its
/// sender's side is guessed, and not looked up, so that the relays stay independent in the weight.
static double chance_factor_of(const RlPlan *plan, const RlLinkSettings *link, uint32_t point,
                               double need) {
    if (plan->originates[link->from] || plan->receives[link->to])
        return 1;
    const RlLinkSettings *in = hops_of(plan, link->from).in;
    const RlLinkSettings *out = hops_of(plan, link->from).out;
    if (!in)
        return 0.5;
    return share_of(log_outage(plan, link, point, need) + log_outage(plan, out, point, need) -
                    log_outage(plan, in, point, need));
}

static RlFadeBias bias_of(const RlImportance *importance, const RlPlan *plan,
                          const RlLinkSettings *link, uint32_t point) {
    const RlLinkKind kind = kind_of(plan, link);
    RlFadeBias bias = {.chances = &importance->chances,
                       .depths = &importance->depths[kind],
                       .antennas = antennas_of(plan, link),
                       .shared_esn0 = link->both_ways ? link->at_point[point].esn0 : 0,
                       .chance_factor = chance_factor_of(plan, link, point, importance->limit),
                       .side_to = 1};
    for (uint32_t slot = 0; fading_of(link).block_symbols > 0 && slot < plan->slot_count; slot++)
        bias.slots |= (uint64_t)(blocks_in(plan, link, slot) > 0) << slot;
    if (kind == RL_DIRECT_LINK)
        return bias;
    const uint32_t relay = side_node(plan, link);
    bias.side_key = rl_random_key(importance->chances.key, plan->network.nodes[relay].name);
    *(kind == RL_RELAY_INPUT ? &bias.side_to : &bias.side_from) =
        input_cut_share(plan, relay, point, importance->limit);
    return bias;
}

bool rl_importance_deepens(const RlPlan *plan) {
    bool any = false;
    for (size_t i = 0; i < plan->network.link_count; i++)
        any |= is_deepened(plan, &plan->network.links[i]);
    return any;
}

RlImportance *rl_importance_create(const RlPlan *plan) {
    const RlTransmission *first = rl_slot_first(plan, 0);
    const double source_rate = (double)plan->code->k / first->bits;
    const uint32_t dimensions = rl_waveform_dimensions(&first->waveform);
    const double bits = RL_MIN(source_rate, 2) * first->waveform.bits_per_symbol / dimensions;
    const double limit = dimensions * (rl_exp(2 * M_LN2 * bits) - 1) / 2;
    // At the destination the slots' SNRs add up, and the source may fill any number of them.
    const double slots = plan->slot_count;
    const double lowest[] = {limit / (slots * (slots + 1) / 2), limit, limit / slots};
    const double need = source_rate < 1 ? USUAL_NEED : UNCODED_NEED;
    double shapes[RL_LINK_KINDS] = {0};
    for (size_t i = 0; i < plan->network.link_count; i++)
        if (!plan->network.links[i].is_reverse)
            shapes[kind_of(plan, &plan->network.links[i])] +=
                shape_of(plan, &plan->network.links[i]);

    RlImportance *importance = RL_NEW(RlImportance, 1);
    importance->limit = limit;
    importance->chances = CHANCES;
    importance->chances.key = rl_random_key(plan->seed, "importance");
    for (RlLinkKind kind = 0; kind < RL_LINK_KINDS; kind++) {
        const double usual = need * limit / (kind == RL_RELAY_INPUT ? 1 : RL_MIN(slots, 2));
        importance->depths[kind] = ladder(lowest[kind], usual, limit, shapes[kind]);
        importance->depths[kind].key = rl_random_key(importance->chances.key + kind + 1, "depth");
    }
    for (size_t i = 0; i < plan->network.link_count; i++) {
        const RlLinkSettings *link = &plan->network.links[i];
        if (!link->is_reverse && kind_of(plan, link) != RL_DIRECT_LINK)
            importance->relays |= 1U << side_node(plan, link);
        const bool deepened = is_deepened(plan, link);
        for (uint32_t point = 0; deepened && point < plan->network.point_count; point++)
            link->at_point[point].bias =
                link->is_reverse ? plan->network.between[link->to][link->from]->at_point[point].bias
                                 : bias_of(importance, plan, link, point);
    }
    return importance;
}

/// For each chance and depth: how likely some links' fades are if those links cross the cut, over
/// how likely they truly are.
typedef struct {
    double of[RL_MIXTURE_SIZE][RL_MIXTURE_SIZE];
} Ratios;

/// For the fades that all antennas have at one symbol of the use's slot.
static void multiply_by_fades(Ratios *ratios, const RlLinkUse *use, uint32_t symbol) {
    const RlLink *link = use->link;
    const RlFadeBias *bias = &link->bias;
    double gain = 0;
    for (uint32_t antenna = 0; antenna < bias->antennas; antenna++)
        gain += rl_link_fade_power_at(use, antenna, symbol);
    for (uint32_t d = 0; d < bias->depths->count; d++) {
        const double mean = rl_bias_deep_gain(bias, link->esn0, bias->depths->values[d]);
        const double ratio =
            rl_fading_likelihood_ratio(link->model->fading(link), mean, bias->antennas, gain);
        for (uint32_t b = 1; b < CHANCES.count; b++) {
            const double chance = CHANCES.values[b] * bias->chance_factor;
            ratios->of[b][d] *= 1 - chance + chance * ratio;
        }
    }
}

static void multiply_by_link(Ratios *ratios, const RlPlan *plan, const RlLinkSettings *link,
                             RlFrameId frame) {
    RlLinkUse use = {.link = &link->at_point[frame.point], .frame = frame};
    const uint32_t block_symbols = fading_of(link).block_symbols;
    if (block_symbols == 0)
        multiply_by_fades(ratios, &use, 0);
    RL_FOR_EACH (slot, use.link->bias.slots) {
        use.slot = slot;
        for (uint32_t block = blocks_in(plan, link, slot); block-- > 0;)
            multiply_by_fades(ratios, &use, block * block_symbols);
    }
}

static void fill(Ratios *ratios, double value) {
    for (uint32_t b = 1; b < CHANCES.count; b++)
        for (uint32_t d = 0; d < RL_MIXTURE_SIZE; d++)
            ratios->of[b][d] = value;
}

/// Given the chance and the depths, the relays' sides are independent.
static double over_all_cuts(const RlImportance *importance, RlNodeSet relays, const Ratios *inputs,
                            const Ratios *outputs, uint32_t chance) {
    const RlMixture *in = &importance->depths[RL_RELAY_INPUT];
    const RlMixture *out = &importance->depths[RL_RELAY_OUTPUT];
    double sum = 0;
    for (uint32_t i = 0; i < in->count; i++) {
        for (uint32_t o = 0; o < out->count; o++) {
            double product = in->shares[i] * out->shares[o];
            RL_FOR_EACH (relay, relays)
                product *= inputs[relay].of[chance][i] + outputs[relay].of[chance][o];
            sum += product;
        }
    }
    return sum;
}

double rl_importance_weight(const RlImportance *importance, const RlPlan *plan, RlFrameId frame) {
    // A relay's two include the chance of that side.
    Ratios direct_links;
    Ratios inputs[RL_MAX_NODES];
    Ratios outputs[RL_MAX_NODES];
    fill(&direct_links, 1);
    RL_FOR_EACH (relay, importance->relays) {
        const double input_cut = input_cut_share(plan, relay, frame.point, importance->limit);
        fill(&inputs[relay], input_cut);
        fill(&outputs[relay], 1 - input_cut);
    }
    for (size_t i = 0; i < plan->network.link_count; i++) {
        const RlLinkSettings *link = &plan->network.links[i];
        Ratios *const by_kind[] = {&direct_links, &inputs[link->to], &outputs[link->from]};
        // A link that serves both directions has one set of fades, which counts once.
        if (link->at_point->bias.chances && !link->is_reverse)
            multiply_by_link(by_kind[kind_of(plan, link)], plan, link, frame);
    }
    const RlMixture *depths = &importance->depths[RL_DIRECT_LINK];
    double likelihood = CHANCES.shares[0];
    for (uint32_t b = 1; b < CHANCES.count; b++) {
        double direct = 0;
        for (uint32_t d = 0; d < depths->count; d++)
            direct += depths->shares[d] * direct_links.of[b][d];
        likelihood += CHANCES.shares[b] * direct *
                      over_all_cuts(importance, importance->relays, inputs, outputs, b);
    }
    return 1 / likelihood;
}

#include "theory/layout.h"

#include <math.h>

#include "base/memory.h"
#include "theory/coherence.h"

struct RlRouteNode {
    RlBitCopy last;
    RlRoute parent, newest_child, older_sibling;
    uint32_t length;
    uint32_t segments[2]; ///< of its unknown and its known bits, plus 1; 0 while there is none
};

static uint32_t modulation_of(const RlSelection *selection) {
    return selection->origin->waveform.bits_per_symbol;
}

static bool have_same_symbols(const RlPlan *plan, const RlSelection *a, const RlSelection *b) {
    if (modulation_of(a) != modulation_of(b))
        return false;
    if (plan->code)
        return a->example->part == b->example->part;
    return a->origin->operation == b->origin->operation && a->from == b->from && a->to == b->to;
}

static RlSelection describe(const RlLayout *layout, const RlTransmission *transmission) {
    RlSelection own = {.origin = transmission, .to = 1, .is_shaped = transmission->is_shaped};
    if (transmission->heard) {
        own = *rl_selection_of(layout, rl_first_input(layout->plan, transmission));
        own.is_shaped = transmission->is_shaped;
    }
    const double from = own.from, length = own.to - own.from;
    own.from = from + length * transmission->stretch[0];
    own.to = from + length * transmission->stretch[1];
    own.example = transmission;
    return own;
}

/// A flow's first transmission stays apart from its repeats, since some receivers hear only that.
static uint32_t find_selection(RlLayout *layout, const RlTransmission *transmission) {
    RlSelection own = describe(layout, transmission);
    own.alike = layout->selection_count;
    for (uint32_t i = 0; i < layout->selection_count; i++) {
        const RlSelection *other = &layout->selections[i];
        if (!have_same_symbols(layout->plan, &own, other))
            continue;
        if (own.is_shaped == other->is_shaped && own.origin->is_first == other->origin->is_first)
            return i;
        own.alike = other->alike;
    }
    *RL_APPEND(layout->selections, layout->selection_count) = own;
    return layout->selection_count - 1;
}

/// The next symbol of a selection at which some link that carries it has a new fade; 0 if none has.
static uint32_t next_cut(const RlLayout *layout, const RlSelection *selection, uint32_t symbol) {
    const RlPlan *plan = layout->plan;
    uint32_t cut = 0;
    RL_FOR_PLAN (transmission, plan) {
        for (uint32_t node = 0;
             rl_selection_of(layout, transmission) == selection && node < plan->network.node_count;
             node++) {
            if (!rl_listens_to(plan, transmission, node))
                continue;
            const RlCoherence coherence = rl_coherence(plan, rl_link_to(plan, transmission, node));
            if (coherence.blocks <= 1)
                continue;
            const uint32_t next = (symbol / coherence.symbols + 1) * coherence.symbols;
            if (next < rl_waveform_symbols(&transmission->waveform, transmission->bits))
                cut = cut ? RL_MIN(cut, next) : next;
        }
    }
    return cut;
}

RlLayout rl_layout_create(const RlPlan *plan, RlShaping shaping) {
    RlLayout layout = {plan, shaping, .selection_of = RL_NEW(uint32_t, plan->transmission_count)};
    (void)RL_APPEND(layout.routes, layout.route_count);
    RL_FOR_PLAN (transmission, plan)
        layout.selection_of[transmission - plan->transmissions] =
            find_selection(&layout, transmission);
    for (uint32_t i = 0; i < layout.selection_count; i++) {
        RlSelection *selection = &layout.selections[i];
        selection->first_interval = layout.interval_count;
        uint32_t symbol = 0;
        do {
            *RL_APPEND(layout.intervals, layout.interval_count) = (RlInterval){i, symbol, 0};
        } while ((symbol = next_cut(&layout, selection, symbol)));
        selection->interval_count = layout.interval_count - selection->first_interval;
        const uint32_t depth = modulation_of(selection) / 2;
        if (depth > 1 && !layout.qam[depth])
            layout.qam[depth] = rl_qam_levels_create(2 * depth);
    }
    return layout;
}

void rl_layout_release(RlLayout *layout) {
    for (uint32_t i = 0; i < layout->segment_count; i++)
        free(layout->segments[i].copies);
    for (size_t i = 0; i < RL_COUNT(layout->qam); i++)
        rl_qam_levels_destroy(layout->qam[i]);
    free(layout->selection_of);
    free(layout->selections);
    free(layout->intervals);
    free(layout->segments);
    free(layout->routes);
}

RlRoute rl_layout_extend(RlLayout *layout, RlRoute route, RlBitCopy copy) {
    const struct RlRouteNode parent = layout->routes[route];
    for (RlRoute child = parent.newest_child; child; child = layout->routes[child].older_sibling) {
        const RlBitCopy last = layout->routes[child].last;
        if (last.interval == copy.interval && last.level == copy.level &&
            last.is_boosted == copy.is_boosted)
            return child;
    }
    *RL_APPEND(layout->routes, layout->route_count) = (struct RlRouteNode){
        copy, route, .older_sibling = parent.newest_child, .length = parent.length + 1};
    return layout->routes[route].newest_child = layout->route_count - 1;
}

uint32_t rl_layout_add(RlLayout *layout, RlRoute route, bool known, double size) {
    struct RlRouteNode *node = &layout->routes[route];
    if (!node->segments[known]) {
        RlSegment *segment = RL_APPEND(layout->segments, layout->segment_count);
        *segment = (RlSegment){RL_NEW(RlBitCopy, node->length), node->length, known, 0};
        for (const struct RlRouteNode *at = node; at->length; at = &layout->routes[at->parent])
            segment->copies[at->length - 1] = at->last;
        node->segments[known] = layout->segment_count;
    }
    layout->segments[node->segments[known] - 1].size += size;
    return node->segments[known] - 1;
}

void rl_layout_finish(RlLayout *layout, double unit) {
    for (RlSegment *segment = layout->segments; segment < layout->segments + layout->segment_count;
         segment++) {
        segment->size /= unit;
        for (uint32_t i = 0; i < segment->copy_count; i++) {
            RlInterval *interval = &layout->intervals[segment->copies[i].interval];
            interval->size += segment->size;
            layout->selections[interval->selection].size += segment->size;
        }
    }
}

static const RlSelection *selection_with(const RlLayout *layout, const RlBitCopy *copy) {
    return &layout->selections[layout->intervals[copy->interval].selection];
}

bool rl_is_sent_first(const RlLayout *layout, size_t segment) {
    const RlSegment *own = &layout->segments[segment];
    return own->copy_count > 0 && selection_with(layout, own->copies) == layout->selections;
}

static double energy_of(const RlLayout *layout, const RlBitCopy *copy) {
    const RlShaping shaping = layout->shaping;
    if (shaping.boost == 1 || !selection_with(layout, copy)->is_shaped)
        return 1;
    return (copy->is_boosted ? shaping.boost : 1) /
           (shaping.fraction * shaping.boost + 1 - shaping.fraction);
}

typedef bool Relation(const RlLayout *layout, const RlBitCopy *a, const RlBitCopy *b);

static bool in_equal_symbols(const RlLayout *layout, const RlBitCopy *a, const RlBitCopy *b) {
    return selection_with(layout, a)->alike == selection_with(layout, b)->alike &&
           a->level == b->level;
}

static bool in_equal_modulations(const RlLayout *layout, const RlBitCopy *a, const RlBitCopy *b) {
    return modulation_of(selection_with(layout, a)) == modulation_of(selection_with(layout, b));
}

/// Combines a copy with the others that are related to it. Only the first of them gets anything.
static RlReception gather(const RlLayout *layout, const RlSegment *segment, const RlBitCopy *copy,
                          Relation *related, const RlReception *heard) {
    RlReception all = RL_NOT_HEARD;
    for (const RlBitCopy *other = segment->copies; other < segment->copies + segment->copy_count;
         other++) {
        if (!related(layout, copy, other))
            continue;
        if (other < copy)
            break;
        rl_reception_combine(&all, &heard[other->interval], energy_of(layout, other));
    }
    return all;
}

RlReception rl_layout_receive(const RlLayout *layout, size_t segment, const RlReception *heard) {
    const RlSegment *own = &layout->segments[segment];
    RlReception all = rl_in_noise(own->known ? INFINITY : 0);
    for (const RlBitCopy *copy = own->copies; copy < own->copies + own->copy_count; copy++) {
        const RlQamLevels *qam = layout->qam[modulation_of(selection_with(layout, copy)) / 2];
        if (!qam) {
            rl_reception_combine(&all, &heard[copy->interval], energy_of(layout, copy));
            continue;
        }
        RlReception bit = gather(layout, own, copy, in_equal_symbols, heard);
        if (bit.snr > 0)
            bit.snr = rl_qam_level_snr(
                qam, copy->level,
                (RlReception){.snr = bit.snr, .erasure = 1, .fast_fades = bit.fast_fades});
        bit.fast_fades = (RlFadeLaw){0};
        rl_reception_combine(&all, &bit, 1);
    }
    return all;
}

double rl_layout_margin(const RlLayout *layout, const RlReception *heard) {
    double spare = -1, lost = 0;
    bool exact = true;
    for (size_t i = 0; i < layout->segment_count; i++) {
        const RlSegment *segment = &layout->segments[i];
        const RlReception reception = rl_layout_receive(layout, i, heard);
        if (segment->known || !rl_is_heard(reception))
            continue;
        spare += segment->size;
        lost += segment->size * rl_reception_equivocation(reception);
        exact = exact && (isinf(reception.snr) || reception.erasure == 0);
    }
    // Without a bit to spare, only flawless links will do. Rounding must not decide that.
    if (fabs(spare) < 1e-9)
        return exact ? 0 : -lost - 1e-9;
    return spare - lost;
}

typedef struct {
    double dimensions, nats;
} Capacity;

static void add_capacity(void *context, double probability, double snr, double offset) {
    (void)offset;
    Capacity *capacity = context;
    capacity->nats += probability * log1p(capacity->dimensions * fmin(snr, 1e300));
}

double rl_layout_gaussian_margin(const RlLayout *layout, const RlReception *heard) {
    double nats = 0;
    for (const RlSegment *segment = layout->segments;
         segment < layout->segments + layout->segment_count; segment++) {
        for (const RlBitCopy *copy = segment->copies;
             !segment->known && copy < segment->copies + segment->copy_count; copy++) {
            const RlWaveform *waveform = &selection_with(layout, copy)->origin->waveform;
            const RlReception symbol = gather(layout, segment, copy, in_equal_modulations, heard);
            Capacity capacity = {rl_waveform_dimensions(waveform), 0};
            if (symbol.snr > 0)
                rl_reception_visit(symbol, add_capacity, &capacity);
            nats += segment->size * capacity.nats / waveform->bits_per_symbol;
        }
    }
    return nats / M_LN2 - 1;
}

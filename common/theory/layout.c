#include "theory/layout.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

RlLayout rl_layout_create(unsigned slots, RlShaping shaping) {
    const double plain = 1 / (shaping.fraction * shaping.boost + 1 - shaping.fraction);
    return (RlLayout){
        .slots = slots, .boosted_energy = shaping.boost * plain, .plain_energy = plain};
}

void rl_layout_release(RlLayout *layout) {
    free(layout->segments);
}

static bool same_route(const RlRoute *a, const RlRoute *b) {
    return memcmp(a->copies, b->copies, sizeof a->copies) == 0 && a->boosted == b->boosted &&
           a->known == b->known;
}

size_t rl_layout_add(RlLayout *layout, const RlRoute *route, double size) {
    size_t i = 0;
    while (i < layout->segment_count && !same_route(&layout->segments[i].route, route))
        i++;
    if (i == layout->segment_count)
        RL_APPEND(layout->segments, layout->segment_count)->route = *route;
    layout->segments[i].size += size;
    return i;
}

double rl_layout_slot_size(const RlLayout *layout, unsigned slot) {
    double size = 0;
    for (size_t i = 0; i < layout->segment_count; i++)
        size += layout->segments[i].size * layout->segments[i].route.copies[slot];
    return size;
}

RlReception rl_layout_receive(const RlLayout *layout, size_t segment, const RlReception *heard) {
    const RlRoute *route = &layout->segments[segment].route;
    RlReception all = {route->known ? INFINITY : 0, 1};
    for (unsigned slot = 0; slot < layout->slots; slot++) {
        const uint32_t copies = route->copies[slot];
        if (copies == 0)
            continue;
        const double energy = slot > 0 ? copies
                                       : route->boosted * layout->boosted_energy +
                                             (copies - route->boosted) * layout->plain_energy;
        all.snr += energy * heard[slot].snr;
        if (heard[slot].erasure < 1)
            all.erasure *= pow(heard[slot].erasure, copies);
    }
    return all;
}

double rl_layout_margin(const RlLayout *layout, const RlReception *heard) {
    double spare = -1, lost = 0;
    bool exact = true;
    for (size_t i = 0; i < layout->segment_count; i++) {
        const RlSegment *segment = &layout->segments[i];
        const RlReception reception = rl_layout_receive(layout, i, heard);
        if (segment->route.known || (reception.snr == 0 && reception.erasure == 1))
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

double rl_layout_gaussian_margin(const RlLayout *layout, const RlReception *heard,
                                 unsigned bits_per_symbol) {
    double information = 0;
    for (size_t i = 0; i < layout->segment_count; i++) {
        const double snr = fmin(rl_layout_receive(layout, i, heard).snr, 1e300);
        if (!layout->segments[i].route.known)
            information += layout->segments[i].size * log1p(bits_per_symbol * snr);
    }
    return information / (bits_per_symbol * M_LN2) - 1;
}

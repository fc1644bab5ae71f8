#include "engine/user/fades.h"

#include <string.h>

#include "base/memory.h"

/// One antenna's gains in one slot: one, or one for each symbol.
typedef struct RlGainRow {
    float *pairs;
    size_t count;
} Row;

/// Which rows a frame has for one link.
typedef struct {
    char *name;
    RlSlotSet slots; ///< that are fetched
    uint32_t antennas;
    size_t first_row[RL_MAX_SLOTS]; ///< for a slot that is not fetched, that of one near it
} Layout;

typedef struct RlGivenLink {
    const Layout *layout;
    const Row *rows;
} GivenLink;

struct RlFadeFetcher {
    RlUserFunctions *user;
    Layout *layouts; ///< for each of the user's links
    size_t row_count;
    uint32_t symbols[RL_MAX_SLOTS];
    uint32_t capacity;
    uint64_t *numbers;
    float *gains;
};

// The link model

static const Row *rows_of(const RlLinkUse *use) {
    const GivenLink *link = use->link->parameters;
    return &link->rows[link->layout->first_row[use->slot]];
}

static uint64_t steady_symbols(const RlLinkUse *use) {
    for (uint32_t antenna = 0; antenna < use->receiver->antennas; antenna++)
        if (rows_of(use)[antenna].count > 1)
            return 1;
    return UINT64_MAX;
}

static void read_gains(const RlLinkUse *use, uint32_t antenna, RlGains *gains) {
    const Row *row = &rows_of(use)[antenna];
    for (size_t i = 0; i < gains->count; i++) {
        const float *pair = row->pairs + 2 * RL_MIN(gains->first + i, row->count - 1);
        gains->re[i] = pair[0];
        gains->im[i] = pair[1];
    }
}

static const RlLinkModel GIVEN = {
    .name = "given",
    .level = RL_LEVEL_SNR,
    .fades = true,
    .gains = read_gains,
    .steady_symbols = steady_symbols,
};

// Fetching

/// The slots in which a link carries a signal, or in which `if` or `pick` may ask its strength.
static RlSlotSet slots_of(const RlPlan *plan, const RlLinkSettings *link) {
    RlSlotSet slots = 0;
    for (uint32_t i = 0; i < plan->alternative_count; i++) {
        const RlAlternative *alternative = &plan->alternatives[i];
        RL_FOR_TRANSMISSIONS (candidate, plan, alternative->first, alternative->count) {
            const bool sends = candidate->sender == link->from;
            const bool is_compared =
                alternative->count > 1 && (sends || candidate->sender == link->to);
            if (alternative->condition.link == link || is_compared ||
                (sends && rl_listens_to(plan, candidate, link->to)))
                slots |= (RlSlotSet)1 << candidate->slot;
        }
    }
    return slots;
}

static const RlLinkSettings *other_way(const RlNetwork *network, const RlLinkSettings *link) {
    return link->both_ways ? network->between[link->to][link->from] : link;
}

static Layout lay_out(const RlPlan *plan, const RlLinkSettings *link, size_t *row_count) {
    const RlNetwork *network = &plan->network;
    const RlLinkSettings *back = other_way(network, link);
    Layout layout = {.name = rl_link_name(network, link),
                     .slots = slots_of(plan, link) | slots_of(plan, back),
                     .antennas = RL_MAX(network->nodes[link->to].receiver.antennas,
                                        network->nodes[back->to].receiver.antennas)};
    layout.slots = layout.slots ? layout.slots : 1;
    for (uint32_t slot = 0; slot < RL_MAX_SLOTS; slot++) {
        const uint32_t so_far = rl_set_size(layout.slots & rl_set_below(slot + 1));
        layout.first_row[slot] = *row_count + (size_t)(RL_MAX(so_far, 1) - 1) * layout.antennas;
    }
    *row_count += (size_t)rl_set_size(layout.slots) * layout.antennas;
    return layout;
}

RlFadeFetcher *rl_fade_fetcher_create(RlUserFunctions *user) {
    if (user->fade_count == 0)
        return NULL;
    RlFadeFetcher *fetcher = RL_NEW(RlFadeFetcher, 1);
    fetcher->user = user;
    fetcher->layouts = RL_NEW(Layout, user->fade_count);
    for (size_t i = 0; i < user->fade_count; i++)
        fetcher->layouts[i] = lay_out(user->plan, user->fades[i].link, &fetcher->row_count);
    size_t longest = 1;
    RL_FOR_PLAN (transmission, user->plan) {
        uint32_t *symbols = &fetcher->symbols[transmission->slot];
        *symbols = RL_MAX(*symbols, rl_air_symbols(transmission, transmission->capacity));
        longest = RL_MAX(longest, *symbols);
    }
    fetcher->capacity = rl_user_batch_size(longest * fetcher->row_count);
    fetcher->numbers = RL_NEW(uint64_t, fetcher->capacity);
    fetcher->gains = rl_allocate(fetcher->capacity * longest, 2 * sizeof(float));
    return fetcher;
}

void rl_fade_fetcher_destroy(RlFadeFetcher *fetcher) {
    if (!fetcher)
        return;
    for (size_t i = 0; i < fetcher->user->fade_count; i++)
        free(fetcher->layouts[i].name);
    free(fetcher->layouts);
    free(fetcher->numbers);
    free(fetcher->gains);
    free(fetcher);
}

uint32_t rl_fade_fetcher_capacity(const RlFadeFetcher *fetcher) {
    return fetcher->capacity;
}

void rl_frame_fades_release(RlFrameFades *fades) {
    for (size_t i = 0; i < fades->row_count; i++)
        free(fades->rows[i].pairs);
    free(fades->rows);
    free(fades->given);
    free(fades->links);
}

static void give_links(const RlFadeFetcher *fetcher, RlFrameFades *fades) {
    const RlUserFunctions *user = fetcher->user;
    const RlNetwork *network = &user->plan->network;
    if (!fades->links) {
        fades->links = RL_NEW(RlLink, network->link_count);
        fades->given = RL_NEW(GivenLink, user->fade_count);
        fades->rows = RL_NEW(Row, fades->row_count = fetcher->row_count);
    }
    for (size_t i = 0; i < user->fade_count; i++) {
        const RlLinkSettings *ways[] = {user->fades[i].link,
                                        other_way(network, user->fades[i].link)};
        fades->given[i] = (GivenLink){&fetcher->layouts[i], fades->rows};
        for (size_t way = 0; way < RL_COUNT(ways); way++) {
            RlLink *link = &fades->links[ways[way] - network->links];
            *link = ways[way]->at_point[fades->frame.point];
            link->model = &GIVEN;
            link->parameters = &fades->given[i];
        }
    }
}

static void fetch_rows(RlFadeFetcher *fetcher, size_t link, RelaylabFadeBatch asked,
                       RlFrameFades *const *frames) {
    /// The square of a larger gain, times an SNR, would not fit a float.
    static const float LARGEST_GAIN = 1e6F;
    RlUserFunctions *user = fetcher->user;
    const RelaylabFunction *function = &user->fades[link].function;
    RelaylabFadeBatch answer = asked;
    if (!user->has_failed && function->fades(function->context, &answer) != 0)
        rl_user_fail(user, "the function for the fades of '%s' failed", asked.link);
    if (answer.width != 1 && answer.width != asked.symbols)
        rl_user_fail(user, "the fades of '%s' have a width of %zu; use 1 or %zu", asked.link,
                     answer.width, asked.symbols);
    for (size_t i = 0; i < asked.count && !user->has_failed; i++) {
        Row *row = &frames[i]->rows[fetcher->layouts[link].first_row[asked.slot] + asked.antenna];
        if (row->count != answer.width)
            *row = (Row){rl_resize(row->pairs, 2 * answer.width, sizeof(float)), answer.width};
        unsigned are_in_range = 1;
        for (size_t j = 0; j < 2 * row->count; j++) {
            row->pairs[j] = fetcher->gains[2 * row->count * i + j];
            are_in_range &= fabsf(row->pairs[j]) <= LARGEST_GAIN;
        }
        if (!are_in_range)
            rl_user_fail(user, "a fade of '%s' in frame %ju is not a finite number of at most %g",
                         asked.link, (uintmax_t)asked.frames[i], LARGEST_GAIN);
    }
}

bool rl_fade_fetcher_fetch(RlFadeFetcher *fetcher, RlFrameFades *const *frames, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        fetcher->numbers[i] = frames[i]->frame.number;
        give_links(fetcher, frames[i]);
    }
    for (size_t link = 0; link < fetcher->user->fade_count; link++)
        RL_FOR_EACH (slot, fetcher->layouts[link].slots)
            for (uint32_t antenna = 0; antenna < fetcher->layouts[link].antennas; antenna++)
                fetch_rows(fetcher, link,
                           (RelaylabFadeBatch){.link = fetcher->layouts[link].name,
                                               .slot = slot,
                                               .antenna = antenna,
                                               .attempt = frames[0]->frame.attempt,
                                               .symbols = fetcher->symbols[slot],
                                               .count = count,
                                               .frames = fetcher->numbers,
                                               .gains = fetcher->gains,
                                               .width = 1},
                           frames);
    return !fetcher->user->has_failed;
}

#include "theory/evolution.h"

#include <string.h>

#include "base/error.h"
#include "base/memory.h"

/// Decoding is stuck when no equivocation falls by this share between two tests.
static const double LEAST_PROGRESS = 4e-5;
enum { ITERATIONS_PER_TEST = 4 };

/// A message combined with itself so many times.
typedef struct {
    uint32_t count;
    const double *message;
} Power;

typedef struct {
    Power *powers; ///< those that this half of the iteration has needed so far
    size_t power_count;
    double edges[RL_SIDES]; ///< as each side counts them
} Type;

/// Wherever a message is NULL, it stands for a combination of none.
struct RlEvolution {
    const RlMultiEdge *ensemble;
    const RlMessageRules *rules;
    Type *types;
    double *channels;      ///< for each kind of bit
    double *equivocations; ///< for each kind of bit, at the last test
    double *to[RL_SIDES];  ///< for each type
    double *neutral[RL_SIDES];
    const double **suffixes;
    double *leaving;
    double *pool; ///< room for what one half of an iteration computes
    size_t pool_used;
    RlReception *stuck_channels; ///< of the last run that failed
    double *stuck_messages;      ///< to the bits, where that run ended; NULL before there is one
};

/// A count needs its own power and the one below, and two for each halving.
static size_t powers_for(uint32_t count) {
    size_t powers = 2;
    for (; count > 1; count /= 2)
        powers += 2;
    return powers;
}

static double *messages(const RlMessageRules *rules, size_t count) {
    return RL_NEW(double, count * rules->width);
}

static size_t size_of_messages(const RlEvolution *evolution) {
    return evolution->ensemble->types * evolution->rules->width * sizeof(double);
}

RlEvolution *rl_evolution_create(const RlMultiEdge *ensemble, const RlMessageRules *rules) {
    RlEvolution *evolution = RL_NEW(RlEvolution, 1);
    *evolution = (RlEvolution){
        .ensemble = ensemble,
        .rules = rules,
        .types = RL_NEW(Type, ensemble->types),
        .channels = messages(rules, ensemble->counts[RL_BITS]),
        .equivocations = RL_NEW(double, ensemble->counts[RL_BITS]),
        .to = {messages(rules, ensemble->types + 1), messages(rules, ensemble->types + 1)},
        .neutral = {messages(rules, 1), messages(rules, 1)},
        .stuck_channels = RL_NEW(RlReception, ensemble->counts[RL_BITS]),
        .leaving = messages(rules, 1),
        .suffixes = RL_NEW(const double *, ensemble->types + 1),
    };
    size_t pool_size = 0;
    for (RlSide side = RL_BITS; side < RL_SIDES; side++) {
        for (size_t i = 0; i < ensemble->counts[side]; i++) {
            const RlNodeKind *kind = &ensemble->kinds[side][i];
            for (size_t s = 0; s < kind->socket_count; s++) {
                Type *type = &evolution->types[kind->sockets[s].type];
                type->edges[side] += kind->share * kind->sockets[s].count;
                type->power_count += powers_for(kind->sockets[s].count);
                pool_size += powers_for(kind->sockets[s].count) + 4;
            }
        }
    }
    for (Type *type = evolution->types; type < evolution->types + ensemble->types; type++)
        type->powers = RL_NEW(Power, type->power_count);
    evolution->pool = messages(rules, pool_size);

    // A bit ignores an erasure, and a check a certainty.
    rules->receive(rules, RL_NOT_HEARD, evolution->neutral[RL_BITS]);
    rules->receive(rules, rl_with_erasures(0), evolution->neutral[RL_CHECKS]);
    if (rules->leave) {
        rules->leave(rules, RL_BITS, evolution->neutral[RL_CHECKS]);
        rules->enter(rules, RL_CHECKS, evolution->neutral[RL_CHECKS]);
    }
    return evolution;
}

void rl_evolution_destroy(RlEvolution *evolution) {
    if (!evolution)
        return;
    for (uint32_t type = 0; type < evolution->ensemble->types; type++)
        free(evolution->types[type].powers);
    for (RlSide side = RL_BITS; side < RL_SIDES; side++) {
        free(evolution->to[side]);
        free(evolution->neutral[side]);
    }
    free(evolution->types);
    free(evolution->channels);
    free(evolution->equivocations);
    free(evolution->suffixes);
    free(evolution->leaving);
    free(evolution->pool);
    free(evolution->stuck_channels);
    free(evolution->stuck_messages);
    free(evolution);
}

static void empty_pool(RlEvolution *evolution) {
    evolution->pool_used = 0;
    for (uint32_t type = 0; type < evolution->ensemble->types; type++)
        evolution->types[type].power_count = 0;
}

static double *take(RlEvolution *evolution) {
    return evolution->pool + evolution->rules->width * evolution->pool_used++;
}

static const double *combined(RlEvolution *evolution, RlSide side, const double *a,
                              const double *b) {
    if (!a || !b)
        return a ? a : b;
    double *both = take(evolution);
    evolution->rules->combine(evolution->rules, side, a, b, both);
    return both;
}

static const double *power(RlEvolution *evolution, RlSide side, uint32_t type, uint32_t count) {
    if (count <= 1)
        return count == 0 ? NULL : evolution->to[side] + evolution->rules->width * type;
    Type *known = &evolution->types[type];
    for (size_t i = 0; i < known->power_count; i++)
        if (known->powers[i].count == count)
            return known->powers[i].message;
    const double *lower = power(evolution, side, type, count / 2);
    const double *upper = power(evolution, side, type, count - count / 2);
    const double *message = combined(evolution, side, lower, upper);
    known->powers[known->power_count++] = (Power){count, message};
    return message;
}

/// Adds a kind's message to the mean of its type.
static void send(RlEvolution *evolution, RlSide from, const double *message, uint32_t type,
                 double edges) {
    const RlMessageRules *rules = evolution->rules;
    double *leaving = evolution->leaving;
    memcpy(leaving, message ? message : evolution->neutral[from], rules->width * sizeof(double));
    if (rules->leave)
        rules->leave(rules, from, leaving);
    double *mean = evolution->to[from == RL_BITS ? RL_CHECKS : RL_BITS] + rules->width * type;
    for (size_t i = 0; i < rules->width; i++)
        mean[i] += edges / evolution->types[type].edges[from] * leaving[i];
}

/// Each socket gets the combination of those before it, those after it, and the rest of its own.
static void update_kind(RlEvolution *evolution, RlSide side, const RlNodeKind *kind,
                        const double *channel) {
    const RlSockets *sockets = kind->sockets;
    const double **after = evolution->suffixes;
    after[kind->socket_count] = NULL;
    for (size_t s = kind->socket_count; s-- > 1;)
        after[s] = combined(evolution, side, after[s + 1],
                            power(evolution, side, sockets[s].type, sockets[s].count));
    const double *before = channel;
    for (size_t s = 0; s < kind->socket_count; s++) {
        const uint32_t type = sockets[s].type;
        before =
            combined(evolution, side, before, power(evolution, side, type, sockets[s].count - 1));
        send(evolution, side, combined(evolution, side, before, after[s + 1]), type,
             kind->share * sockets[s].count);
        if (s + 1 < kind->socket_count)
            before = combined(evolution, side, before, power(evolution, side, type, 1));
    }
}

static void update_side(RlEvolution *evolution, RlSide side) {
    const RlMultiEdge *ensemble = evolution->ensemble;
    const RlMessageRules *rules = evolution->rules;
    const RlSide other = side == RL_BITS ? RL_CHECKS : RL_BITS;
    empty_pool(evolution);
    memset(evolution->to[other], 0, size_of_messages(evolution));
    for (size_t i = 0; i < ensemble->counts[side]; i++)
        update_kind(evolution, side, &ensemble->kinds[side][i],
                    side == RL_BITS ? evolution->channels + rules->width * i : NULL);
    for (uint32_t type = 0; rules->enter && type < ensemble->types; type++)
        rules->enter(rules, other, evolution->to[other] + rules->width * type);
}

static double posterior_equivocation(RlEvolution *evolution, size_t bit) {
    const RlNodeKind *kind = &evolution->ensemble->kinds[RL_BITS][bit];
    const double *all = evolution->channels + evolution->rules->width * bit;
    for (size_t s = 0; s < kind->socket_count; s++)
        all = combined(evolution, RL_BITS, all,
                       power(evolution, RL_BITS, kind->sockets[s].type, kind->sockets[s].count));
    return evolution->rules->equivocation(evolution->rules, all);
}

/// Sets the channels, and every message to one side.
static void start(RlEvolution *evolution, const RlReception *channels, RlSide side,
                  RlReception prior) {
    const RlMessageRules *rules = evolution->rules;
    for (size_t i = 0; i < evolution->ensemble->counts[RL_BITS]; i++) {
        rules->receive(rules, channels[i], evolution->channels + rules->width * i);
        evolution->equivocations[i] = 2;
    }
    double *first = evolution->to[side];
    rules->receive(rules, prior, first);
    for (uint32_t type = 1; type < evolution->ensemble->types; type++)
        memcpy(first + rules->width * type, first, rules->width * sizeof(double));
}

/// Messages only ever improve, and improve with the channels. So a run can start from the fixed
/// point of a failed run on worse channels, which saves a bisection most of its iterations.
static void resume(RlEvolution *evolution, const RlReception *channels) {
    if (!evolution->stuck_messages)
        return;
    const RlReception *stuck = evolution->stuck_channels;
    for (size_t i = 0; i < evolution->ensemble->counts[RL_BITS]; i++)
        if (channels[i].snr < stuck[i].snr || channels[i].erasure > stuck[i].erasure ||
            channels[i].votes != stuck[i].votes || channels[i].crossover > stuck[i].crossover ||
            stuck[i].grades > 0)
            return;
    memcpy(evolution->to[RL_BITS], evolution->stuck_messages, size_of_messages(evolution));
}

static void remember_failure(RlEvolution *evolution, const RlReception *channels) {
    if (!evolution->stuck_messages)
        evolution->stuck_messages = messages(evolution->rules, evolution->ensemble->types + 1);
    memcpy(evolution->stuck_messages, evolution->to[RL_BITS], size_of_messages(evolution));
    memcpy(evolution->stuck_channels, channels,
           evolution->ensemble->counts[RL_BITS] * sizeof *channels);
}

bool rl_evolution_converges(RlEvolution *evolution, const RlReception *channels,
                            const bool *wanted) {
    start(evolution, channels, RL_BITS, RL_NOT_HEARD);
    resume(evolution, channels);
    bool certain = false, moving = true;
    while (moving && !certain) {
        for (int i = 0; i < ITERATIONS_PER_TEST; i++) {
            update_side(evolution, RL_BITS);
            update_side(evolution, RL_CHECKS);
        }
        empty_pool(evolution);
        certain = true;
        moving = false;
        for (size_t i = 0; i < evolution->ensemble->counts[RL_BITS]; i++) {
            const double now = posterior_equivocation(evolution, i);
            double *lowest = &evolution->equivocations[i];
            certain = certain && (!wanted[i] || now < evolution->rules->certain);
            moving = moving ||
                     (*lowest >= evolution->rules->certain && now < *lowest * (1 - LEAST_PROGRESS));
            *lowest = RL_MIN(*lowest, now);
        }
    }
    if (!certain)
        remember_failure(evolution, channels);
    return certain;
}

double rl_evolution_transfer(RlEvolution *evolution, const RlReception *channels, RlSide side,
                             RlReception prior) {
    const RlMessageRules *rules = evolution->rules;
    RL_REQUIRE(!rules->leave);
    start(evolution, channels, side, prior);
    update_side(evolution, side);
    const double *sent = evolution->to[side == RL_BITS ? RL_CHECKS : RL_BITS];
    double lost = 0, edges = 0;
    for (uint32_t type = 0; type < evolution->ensemble->types; type++) {
        const double count = evolution->types[type].edges[side];
        lost += count * rules->equivocation(rules, sent + rules->width * type);
        edges += count;
    }
    return 1 - lost / edges;
}

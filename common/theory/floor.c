#include "theory/floor.h"

#include <math.h>

#include "base/memory.h"

/// How many of a node's edges bring a message that is, or is not, uncertain.
static uint32_t count_inputs(const RlNodeKind *kind, const bool *uncertain, bool is_uncertain) {
    uint32_t count = 0;
    for (size_t s = 0; s < kind->socket_count; s++)
        count += uncertain[kind->sockets[s].type] == is_uncertain ? kind->sockets[s].count : 0;
    return count;
}

static bool is_perfect(RlReception channel) {
    return isinf(channel.snr) || channel.erasure == 0;
}

/// A bit is certain if any other input is, and a check if all are. Returns whether a mark is new.
static bool mark_uncertain_outputs(const RlNodeKind *kind, RlSide side, const bool *in, bool *out) {
    const bool decisive = side == RL_CHECKS;
    const uint32_t inputs = count_inputs(kind, in, decisive);
    bool spread = false;
    for (size_t s = 0; s < kind->socket_count; s++) {
        const uint32_t type = kind->sockets[s].type;
        const uint32_t others = inputs - (in[type] == decisive);
        if (!out[type] && (side == RL_CHECKS ? others > 0 : others == 0))
            spread = out[type] = true;
    }
    return spread;
}

bool rl_has_error_floor(const RlMultiEdge *ensemble, const RlReception *channels,
                        const bool *wanted) {
    const RlNodeKind *bits = ensemble->kinds[RL_BITS], *checks = ensemble->kinds[RL_CHECKS];
    bool *to_bits = RL_NEW(bool, ensemble->types), *to_checks = RL_NEW(bool, ensemble->types);
    for (bool spreading = true; spreading;) {
        spreading = false;
        for (size_t i = 0; i < ensemble->counts[RL_BITS]; i++)
            if (!is_perfect(channels[i]))
                spreading |= mark_uncertain_outputs(&bits[i], RL_BITS, to_bits, to_checks);
        for (size_t i = 0; i < ensemble->counts[RL_CHECKS]; i++)
            spreading |= mark_uncertain_outputs(&checks[i], RL_CHECKS, to_checks, to_bits);
    }
    bool found = false;
    for (size_t i = 0; i < ensemble->counts[RL_BITS]; i++)
        found |=
            wanted[i] && !is_perfect(channels[i]) && count_inputs(&bits[i], to_bits, false) == 0;
    free(to_bits);
    free(to_checks);
    return found;
}

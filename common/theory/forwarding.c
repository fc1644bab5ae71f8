#include "theory/forwarding.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "plan/operations/table.h"
#include "theory/description.h"

/// The relay scales signal and noise together to unit power: a b / (a + b + 1/2), since the noise
/// of one real sample has variance 1 / (2 snr).
static RlReception amplify(const RlHop *hop) {
    const double into = hop->heard.snr, out_of = hop->onward.snr;
    return rl_in_noise(isinf(into) || isinf(out_of) ? fmin(into, out_of)
                                                    : into * out_of / (into + out_of + 0.5));
}

static bool amplifier_is_fixed(const RlTransmission *transmission) {
    const char *kind = json_string_value(json_object_get(transmission->resolved, "amplifier"));
    return kind && strcmp(kind, "fixed") == 0;
}

static const RlForwardingModel MODELS[] = {
    {&rl_send_amplified, amplify, amplifier_is_fixed},
    {&rl_send_compressed, rl_description_pass, NULL},
};

const RlForwardingModel *rl_forwarding_model(const RlOperation *operation) {
    for (size_t i = 0; i < RL_COUNT(MODELS); i++)
        if (MODELS[i].operation == operation)
            return &MODELS[i];
    return NULL;
}

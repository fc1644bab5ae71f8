/// Amplify-forward: a relay sends the maximal-ratio combination of what it heard, at unit power.
#include <string.h>

#include "scheme/scheme.h"

/// LLRs add only if their noise is independent, so no relay's may reach a node by two ways.
static void read_keys(const RlSection *section, RlScheme *scheme) {
    uint32_t noise_in[RL_MAX_NODES] = {0}; // for each node: the relays whose noise it sends
    for (uint32_t node = 1; node <= scheme->relays + 1; node++) {
        bool noisy = false;
        for (size_t i = 0; i < scheme->link_count; i++) {
            const RlLinkOutline *link = &scheme->links[i];
            if (link->to != node)
                continue;
            if (rl_model_is_binary(link->model) && (link->from > 0 || node <= scheme->relays))
                rl_error_set_at(section->error, link->place,
                                "an amplifier passes on samples, which a '%s' link does not carry; "
                                "use awgn, qsf or ideal",
                                link->model->name);
            if (noise_in[node] & noise_in[link->from])
                rl_error_set_at(section->error, link->place,
                                "with this link, the noise of amplifier number %d would reach one "
                                "receiver twice, and its LLRs would be wrong; leave only one path",
                                __builtin_ctz(noise_in[node] & noise_in[link->from]));
            noise_in[node] |= noise_in[link->from];
            noisy |= !rl_model_is_perfect(link->model);
        }
        noise_in[node] |= (uint32_t)noisy << node;
    }
}

static bool build(RlScheme *scheme, RlError *error) {
    (void)error;
    RlDistributedCode *distributed = &scheme->distributed;
    rl_distributed_add_columns(distributed, rl_columns_copy(&distributed->code->sent));
    rl_distributed_repeat(distributed, scheme->slot_count);
    return true;
}

static void add_scaled(float *restrict sum, const float *restrict llr, float factor, size_t count) {
    for (size_t i = 0; i < count; i++)
        sum[i] += factor * llr[i];
}

/// The summed LLRs, over their shape, are mu * shape * x plus noise of variance 2 mu.
static void relay(const RlWork *work, RlSignal *signal) {
    double mu = 0;
    for (uint32_t slot = 0; slot < work->slot; slot++)
        mu += work->reliability[slot];
    const double scale = mu > 1e-30 ? 1 / sqrt(mu * mu + 2 * mu) : 0;
    signal->format = (RlSignalFormat){.length = work->scheme->slot_bits[work->slot],
                                      .shaped = true,
                                      .gain = (float)(scale * mu),
                                      .noise_variance = (float)(scale * scale * 2 * mu)};
    memset(signal->samples, 0, signal->format.length * sizeof(float));
    for (uint32_t slot = 0; slot < work->slot; slot++) {
        for (unsigned z = 0; z < 2 && work->length[slot] > 0; z++) {
            const RlShapedPart part = rl_shaped_part(work->waveform, signal->format, z);
            add_scaled(signal->samples + part.first, work->llr[slot] + part.first,
                       (float)(scale / part.amplitude), part.count);
        }
    }
}

static const RlBehaviour AMPLIFYING_RELAY = {.amplifies = true, .relay = relay};

const RlSchemeType rl_scheme_amplify_forward = {
    .name = "amplify-forward",
    .help = "A relay sends the samples that it heard, scaled to unit power for each frame.",
    .behaviour = &AMPLIFYING_RELAY,
    .read = read_keys,
    .build = build,
};

/// An amplifier: it sends the maximal-ratio combination of what it heard.
#include <string.h>

#include "plan/operations/table.h"

typedef struct {
    bool fixed_gain;
} Settings;

static const RlKeySpec KEYS[] = {
    {"amplifier", "Unit power in each frame, or on average over the fades.",
     RL_CHOICE("variable", "fixed"), .by_default = "variable"},
    {RL_INCLUDE(rl_forwarding_keys)},
    {0},
};

static void read_keys(const RlSection *section, RlPlan *plan, RlTransmission *transmission) {
    Settings *settings = transmission->settings;
    settings->fixed_gain = rl_get_choice(section, "amplifier") == 1;
    const RlNode *sender = &plan->network.nodes[transmission->sender];
    if (settings->fixed_gain && sender->receiver.learns)
        rl_error_set_at(section->error, rl_section_place(section, "amplifier"),
                        "a fixed gain needs a receiver that knows its links, and that of '%s' is "
                        "rls; give it the type known",
                        sender->name);
}

static void check(const RlPlan *plan, RlTransmission *transmission, RlError *error) {
    const uint32_t node = transmission->sender;
    RL_FOR_PLAN (input, plan) {
        if (!rl_is_input(plan, transmission, input))
            continue;
        const RlLinkSettings *link = rl_link_to(plan, input, node);
        if (rl_model_is_binary(link->model))
            rl_error_set_at(error, link->place,
                            "an amplifier passes on samples, which a '%s' link does not carry; use "
                            "awgn, qsf or ideal",
                            link->model->name);
        RL_FOR_SLOT (other, plan, input->slot)
            if (other->choice != input->choice && rl_link_to(plan, other, node))
                rl_error_set_at(
                    error, transmission->place,
                    "an amplifier combines copies of the same bits, and slot %u has two "
                    "signals 'together'; decode them, or send 'hard' or 'soft'",
                    input->slot);
    }
}

static void add_scaled(float *restrict sum, const float *restrict llr, float factor, size_t count) {
    for (size_t i = 0; i < count; i++)
        sum[i] += factor * llr[i];
}

/// A fixed gain leaves the power that came in, over its mean, in the power that goes out.
static double fixed_gain_amplitude(const RlWork *work) {
    double power = 1;
    double mean = 1;
    for (uint32_t i = 0; i < work->input_count; i++) {
        power += work->inputs[i].snr;
        mean += work->inputs[i].mean_snr;
    }
    return sqrt(power / mean);
}

/// The summed LLRs, over their shape, are mu * shape * x plus noise of variance 2 mu.
static void forward(const RlWork *work, RlSignal *signal) {
    const RlTransmission *transmission = work->transmission;
    double mu = 0;
    for (uint32_t i = 0; i < work->input_count; i++)
        mu += work->inputs[i].reliability;
    double scale = mu > 1e-30 ? 1 / sqrt(mu * mu + 2 * mu) : 0;
    if (((const Settings *)transmission->settings)->fixed_gain)
        scale *= fixed_gain_amplitude(work);
    signal->format = (RlSignalFormat){.length = transmission->bits,
                                      .shaped = transmission->is_shaped,
                                      .gain = (float)(scale * mu),
                                      .noise_variance = (float)(scale * scale * 2 * mu)};
    memset(signal->samples, 0, signal->format.length * sizeof(float));
    for (uint32_t i = 0; i < work->input_count; i++) {
        const float *llr = work->inputs[i].llr + transmission->first_bit;
        for (unsigned z = 0; z < 2; z++) {
            const RlShapedPart part = rl_shaped_part(&transmission->waveform, signal->format, z);
            add_scaled(signal->samples + part.first, llr + part.first,
                       (float)(scale / part.amplitude), part.count);
        }
    }
}

const RlOperation rl_send_amplified = {
    .name = "amplified",
    .help = "The samples that it heard.",
    .action = "amplified",
    .keys = KEYS,
    .settings_size = sizeof(Settings),
    .sends_samples = true,
    .keeps_shaping = true,
    .read = read_keys,
    .check = check,
    .forward = forward,
};

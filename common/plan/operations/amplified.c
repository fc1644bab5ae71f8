/// An amplifier: it sends the maximal-ratio combination of what it heard.
#include "phy/amplifier.h"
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

/// The levels of QAM pass through as they are, so the amplifier has the modulation of what it
/// hears.
static void follow_modulation(const RlPlan *plan, RlTransmission *transmission, RlError *error) {
    const RlNode *sender = &plan->network.nodes[transmission->sender];
    bool is_settled =
        sender->bits_per_symbol || json_object_get(transmission->resolved, "modulation");
    RlWaveform *own = &transmission->waveform;
    RL_FOR_PLAN (input, plan) {
        if (!rl_is_input(plan, transmission, input))
            continue;
        const uint32_t heard = input->waveform.bits_per_symbol;
        const bool must_match = rl_waveform_is_qam(own) || rl_waveform_is_qam(&input->waveform);
        if (must_match && is_settled && own->bits_per_symbol != heard)
            rl_error_set_at(error, transmission->place,
                            "an amplifier cannot change the constellation, and '%s' hears %s in "
                            "slot %u but would send %s; give both one 'modulation'",
                            sender->name, rl_modulation_names[heard / 2], input->slot,
                            rl_modulation_names[own->bits_per_symbol / 2]);
        if (must_match)
            own->bits_per_symbol = heard;
        is_settled = true;
    }
}

static void check(const RlPlan *plan, RlTransmission *transmission, RlError *error) {
    const uint32_t node = transmission->sender;
    follow_modulation(plan, transmission, error);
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

static bool build(RlPlan *plan, RlTransmission *transmission, RlError *error) {
    transmission->gain_may_vary = plan->fades_vary;
    const uint32_t each = transmission->waveform.bits_per_symbol;
    const uint32_t end = transmission->first_bit + transmission->bits;
    if (rl_waveform_is_qam(&transmission->waveform) &&
        (transmission->first_bit % each != 0 ||
         (end % each != 0 && end < transmission->whole_bits)))
        return RL_FAIL_AT(error, transmission->place,
                          "an amplifier forwards whole symbols of %u bits, and this 'part' goes "
                          "from bit %u to %u of %u",
                          each, transmission->first_bit, end, transmission->whole_bits);
    return true;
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

static void forward(const RlWork *work, RlSignal *signal) {
    const RlTransmission *transmission = work->transmission;
    const Settings *settings = transmission->settings;
    RlCombined inputs[RL_MAX_SLOTS];
    for (uint32_t i = 0; i < work->input_count; i++)
        inputs[i] = (RlCombined){work->inputs[i].llr, work->inputs[i].reliabilities,
                                 work->inputs[i].reliability};
    signal->format =
        (RlSignalFormat){.length = transmission->bits, .shaped = transmission->is_shaped};
    rl_amplify(&transmission->waveform, inputs, work->input_count,
               rl_waveform_values(&transmission->waveform, transmission->first_bit),
               settings->fixed_gain ? fixed_gain_amplitude(work) : 1, signal);
}

const RlOperation rl_send_amplified = {
    .name = "amplified",
    .help = "The samples that it heard.",
    .action = "amplified",
    .keys = KEYS,
    .settings_size = sizeof(Settings),
    .sends_samples = true,
    .keeps_shaping = true,
    .amplifies = true,
    .read = read_keys,
    .check = check,
    .build = build,
    .forward = forward,
};

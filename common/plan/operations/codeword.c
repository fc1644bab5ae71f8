/// The code word, or a redundancy version of a 5G code.
#include "plan/operations/table.h"

typedef struct {
    uint32_t version;
} Settings;

static const RlKeySpec KEYS[] = {
    {"rv", "The redundancy version of a 5G code.", RL_INTEGER(0, 3), .by_default = "0"},
    {RL_INCLUDE(rl_message_keys)},
    {0},
};

static void read_keys(const RlSection *section, RlPlan *plan, RlTransmission *transmission) {
    Settings *settings = transmission->settings;
    if (!rl_section_has(section, "rv"))
        return;
    settings->version = rl_get_count(section, "rv");
    if (settings->version > 0 && !rl_code_design_add_versions(&plan->code_design))
        rl_section_refuse(section, "rv", "only the families nr and nr-transport have versions");
}

static bool choose_bits(RlPlan *plan, const RlTransmission *transmission, RlPart *part,
                        RlError *error) {
    (void)error;
    const Settings *settings = transmission->settings;
    const uint32_t own = transmission->waveform.bits_per_symbol;
    part->columns = rl_code_sent_columns(
        plan->code, settings->version,
        own == plan->waveform.bits_per_symbol ? plan->code_design.bits_per_symbol : own);
    return true;
}

const RlOperation rl_send_codeword = {
    .name = "codeword",
    .help = "The bits that the code sends.",
    .action = "forwarded",
    .keys = KEYS,
    .settings_size = sizeof(Settings),
    .read = read_keys,
    .choose_bits = choose_bits,
};

/// Decode-forward: each relay sends the word, or its information bits, again.
#include "scheme/scheme.h"

typedef struct {
    bool information_only;
} Settings;

static const RlKeySpec KEYS[] = {
    {"forward", "What it sends.", RL_CHOICE("codeword", "information"), .by_default = "codeword"},
    {0},
};

static void read_keys(const RlSection *section, RlScheme *scheme) {
    Settings *settings = scheme->settings;
    settings->information_only = rl_get_choice(section, "forward") == 1;
}

static bool build(RlScheme *scheme, RlError *error) {
    (void)error;
    const Settings *settings = scheme->settings;
    RlDistributedCode *distributed = &scheme->distributed;
    rl_distributed_add_columns(distributed, rl_columns_copy(&distributed->code->sent));
    if (settings->information_only)
        rl_distributed_add_columns(distributed, rl_columns_copy(&distributed->code->information));
    rl_distributed_repeat(distributed, scheme->slot_count);
    return true;
}

const RlSchemeType rl_scheme_decode_forward = {
    .name = "decode-forward",
    .help = "A relay decodes, and sends the word again.",
    .keys = KEYS,
    .behaviour = &rl_decoding_relay,
    .takes_harq = true,
    .settings_size = sizeof(Settings),
    .read = read_keys,
    .build = build,
};

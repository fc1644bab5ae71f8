/// Decode-forward: each relay sends the word, or its information bits, again.
#include "scheme/scheme.h"

static const RlKeySpec KEYS[] = {
    {"forward", "What it sends.", RL_CHOICE("codeword", "information"), .by_default = "codeword"},
    {0},
};

static void write_send(const RlSection *section, uint32_t slot, json_t *transmission) {
    if (rl_get_choice(section, "forward") == 1 && slot > 0)
        json_object_set_new(transmission, "send", json_string("information"));
}

const RlSchemeType rl_scheme_decode_forward = {
    .name = "decode-forward",
    .help = "A relay decodes, and sends the word again.",
    .keys = KEYS,
    .relays_decode = true,
    .write = write_send,
};

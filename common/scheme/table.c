#include "plan/operations/table.h"
#include "scheme/scheme.h"
#include "scheme/slots.h"

extern const RlSchemeType rl_scheme_direct;
extern const RlSchemeType rl_scheme_decode_forward;
extern const RlSchemeType rl_scheme_coded_cooperation;
extern const RlSchemeType rl_scheme_compress_forward;

// A scheme that only names its relays' operation needs no file.

static const RlSchemeType AMPLIFY_FORWARD = {
    .name = "amplify-forward",
    .help = "A relay sends the samples that it heard, scaled to unit power for each frame.",
    .operation = &rl_send_amplified,
};

static const RlSchemeType SPLIT_EXTEND = {
    .name = "split-extend",
    .help = "A relay splits each check, and sends the sums over the parts.",
    .keys = rl_split_extend_keys,
    .relays_decode = true,
    .operation = &rl_send_split_extend,
};

static void write_layer(const RlSection *section, uint32_t slot, json_t *transmission) {
    (void)section;
    if (slot > 0)
        json_object_set_new(transmission, "layer", json_integer(slot));
}

static const RlSchemeType BILAYER = {
    .name = "bilayer",
    .help = "A relay sends a second repeat-accumulate parity over the information bits.",
    .keys = rl_bilayer_keys,
    .relays_decode = true,
    .operation = &rl_send_bilayer,
    .write = write_layer,
};

const RlSchemeType rl_scheme_custom = {
    .name = "custom",
    .help = "The slots are listed one by one.",
    .keys = rl_custom_keys,
};

const RlSchemeType *const rl_scheme_types[] = {
    &rl_scheme_direct,
    &rl_scheme_decode_forward,
    &AMPLIFY_FORWARD,
    &rl_scheme_coded_cooperation,
    &SPLIT_EXTEND,
    &BILAYER,
    &rl_scheme_compress_forward,
    &rl_scheme_custom,
    NULL,
};

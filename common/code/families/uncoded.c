/// No code at all: the baseline whose error rates have closed forms.
#include "base/bounds.h"
#include "code/family.h"

static const RlKeySpec KEYS[] = {
    {"k", "The information bits.", RL_INTEGER(1, RL_MAX_SLOT_BITS), .required = true},
    {0},
};

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    uint32_t *k = design->settings;
    *k = rl_get_count(section, "k");
}

static bool build(const RlCodeDesign *design, RlBlueprint *blueprint, RlError *error) {
    (void)error;
    const uint32_t *k = design->settings;
    blueprint->matrix = rl_builder_finish(&(RlMatrixBuilder){.z = *k, .block_columns = 1});
    return true;
}

const RlFamily rl_family_uncoded = {
    .name = "uncoded",
    .help = "No checks.",
    .keys = KEYS,
    .settings_size = sizeof(uint32_t),
    .read = read_keys,
    .build = build,
};

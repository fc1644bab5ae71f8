/// Quasi-static fading: each antenna has one fade for a whole frame.
#include "base/memory.h"
#include "phy/link.h"

static void *read_keys(const RlSection *section) {
    const RlFading fading = rl_fading_read(section);
    return rl_duplicate(&fading, 1, sizeof fading);
}

static RlFading fading(const RlLink *link) {
    return *(const RlFading *)link->parameters;
}

static double fade_power(const RlLinkUse *use, uint32_t antenna) {
    const RlLink *link = use->link;
    RlDraws draws = rl_draws(rl_frame_stream(link->fade_key, use->frame, 0, antenna));
    return rl_fading_draw_power(
        fading(link), rl_bias_gain(&link->bias, link->fade_key, link->esn0, use->frame), &draws);
}

const RlLinkModel rl_link_qsf = {
    .name = "qsf",
    .help = "Gaussian noise, and one Nakagami or Rician fade for each frame.",
    .level = RL_LEVEL_SNR,
    .level_key = "esn0_db",
    .fades = true,
    .keys = rl_fading_keys,
    .read = read_keys,
    .fade_power = fade_power,
    .fade_direction = rl_link_uniform_direction,
    .fading = fading,
};

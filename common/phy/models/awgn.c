/// Additive white Gaussian noise, and no fade.
#include "phy/link.h"

const RlLinkModel rl_link_awgn = {
    .name = "awgn",
    .help = "Gaussian noise.",
    .level = RL_LEVEL_SNR,
    .level_key = "esn0_db",
};

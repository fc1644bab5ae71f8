/// The link models. To add one, write its file in this folder and name it here.
#include "phy/link.h"

extern const RlLinkModel rl_link_awgn, rl_link_bec, rl_link_qsf, rl_link_ideal, rl_link_block,
    rl_link_doppler, rl_link_trace, rl_link_bsc;

const RlLinkModel *const rl_link_models[] = {
    &rl_link_awgn,    &rl_link_bec,   &rl_link_qsf, &rl_link_ideal, &rl_link_block,
    &rl_link_doppler, &rl_link_trace, &rl_link_bsc, NULL,
};

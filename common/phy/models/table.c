/// The link models. To add one, write its file in this folder and name it here.
#include "phy/link.h"

extern const RlLinkModel rl_link_awgn, rl_link_bec, rl_link_qsf, rl_link_ideal;

const RlLinkModel *const rl_link_models[] = {
    &rl_link_awgn, &rl_link_bec, &rl_link_qsf, &rl_link_ideal, NULL,
};

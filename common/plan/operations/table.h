/// The operations by name, for the schemes that write them and for theory.
#pragma once

#include "plan/operation.h"

extern const RlOperation rl_send_codeword, rl_send_information, rl_send_split_extend,
    rl_send_bilayer, rl_send_amplified, rl_send_hard, rl_send_soft, rl_send_compressed;

/// The keys that an operation shares with the scheme of the same kind.
extern const RlKeySpec rl_split_extend_keys[], rl_bilayer_keys[], rl_compress_keys[];

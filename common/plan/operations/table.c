#include "plan/operations/table.h"

const RlOperation *const rl_operations[] = {
    &rl_send_codeword, &rl_send_information, &rl_send_split_extend,
    &rl_send_bilayer,  &rl_send_amplified,   &rl_send_hard,
    &rl_send_soft,     &rl_send_compressed,  NULL,
};

/// The information bits alone.
#include "plan/operations/table.h"

static bool choose_bits(RlPlan *plan, const RlTransmission *transmission, RlPart *part,
                        RlError *error) {
    (void)transmission;
    (void)error;
    part->columns = rl_columns_copy(&plan->code->information);
    return true;
}

const RlOperation rl_send_information = {
    .name = "information",
    .help = "The information bits.",
    .action = "forwarded",
    .keys = rl_message_keys,
    .choose_bits = choose_bits,
};

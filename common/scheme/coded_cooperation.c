/// Coded cooperation: the source sends the first part of the word, and a relay the rest.
#include <float.h>

#include "config/json.h"
#include "scheme/scheme.h"

static const RlKeySpec KEYS[] = {
    {"cooperation", "The last part's share.", RL_NUMBER_BETWEEN(0, 1), .by_default = "0.5"},
    {0},
};

static void write_part(const RlSection *section, uint32_t slot, json_t *transmission) {
    // prepare() moves this to a whole bit, where it also refuses a part without any.
    const double split = fmin(1 - rl_get_number(section, "cooperation"), 1 - DBL_EPSILON);
    json_object_set_new(transmission, "part",
                        json_pack("[ff]", slot == 0 ? 0 : split, slot == 0 ? split : 1));
}

static double share_of(const RlScheme *scheme) {
    return rl_number_in(scheme->section.resolved, "cooperation");
}

/// It is the second part's length that is rounded.
static bool prepare(const RlScheme *scheme, RlPlan *plan, RlError *error) {
    const RlCode *code = plan->code;
    const uint32_t second = (uint32_t)floor(share_of(scheme) * code->sent.count + 0.5);
    const uint32_t first = code->sent.count - second;
    if (code->sent.count <= code->k)
        return RL_FAIL_AT(error, plan->place,
                          "coded cooperation shares out a word's redundancy, and this code sends "
                          "only %u bits for k = %u; use a code of lower rate",
                          code->sent.count, code->k);
    if (second == 0 || first < code->k)
        return RL_FAIL_AT(
            error, rl_section_place(&scheme->section, "cooperation"),
            "with 'cooperation' %g the parts have %u and %u bits, but the first must "
            "determine the word's k = %u, and the second not be empty; use a share up "
            "to %.4g",
            share_of(scheme), first, second, code->k, 1 - (double)code->k / code->sent.count);
    RL_FOR_PLAN (transmission, plan)
        transmission->stretch[transmission->is_first] = (double)first / code->sent.count;
    return true;
}

static bool confirm(const RlScheme *scheme, const RlPlan *plan, RlError *error) {
    const RlPart *first = &plan->distributed.parts[rl_slot_first(plan, 0)->part];
    return first->free_bits == 0 ||
           RL_FAIL_AT(error, rl_section_place(&scheme->section, "cooperation"),
                      "with 'cooperation' %g the first %u bits do not determine the word: %u of "
                      "the k = %u bits stay free, so no relay could compute the rest; lower it, or "
                      "use a code whose first part holds an information set",
                      share_of(scheme), first->columns.count, first->free_bits, plan->code->k);
}

const RlSchemeType rl_scheme_coded_cooperation = {
    .name = "coded-cooperation",
    .help = "The source sends the first part of the code word, and a relay the last.",
    .keys = KEYS,
    .relays_decode = true,
    .write = write_part,
    .prepare = prepare,
    .confirm = confirm,
};

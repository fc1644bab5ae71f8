/// Direct transmission: one slot, and no relay.
#include "scheme/scheme.h"

static void check(const RlSection *section, const RlNetwork *network) {
    if (network->relays > 0)
        rl_error_set_at(
            section->error, rl_section_place(section, "type"),
            "the scheme 'direct' has no relay, but 'nodes' lists one; remove it and its "
            "links, or choose a scheme such as decode-forward");
}

const RlSchemeType rl_scheme_direct = {
    .name = "direct", .help = "No relay.", .has_one_slot = true, .check = check};

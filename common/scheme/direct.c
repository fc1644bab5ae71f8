/// Direct transmission: one slot, and no relay.
#include "scheme/scheme.h"

static void read_keys(const RlSection *section, RlScheme *scheme) {
    if (scheme->relays > 0)
        rl_error_set_at(
            section->error, rl_section_place(section, "type"),
            "the scheme 'direct' has no relay, but 'nodes' lists one; remove it and its "
            "links, or choose a scheme such as decode-forward");
}

static bool build(RlScheme *scheme, RlError *error) {
    (void)error;
    RlDistributedCode *distributed = &scheme->distributed;
    rl_distributed_add_columns(distributed, rl_columns_copy(&distributed->code->sent));
    return true;
}

const RlSchemeType rl_scheme_direct = {
    .name = "direct", .help = "No relay.", .read = read_keys, .build = build};

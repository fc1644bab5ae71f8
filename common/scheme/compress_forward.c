/// Compress-forward: one relay describes what it heard to the destination.
#include "plan/operations/table.h"
#include "scheme/scheme.h"

static void check(const RlSection *section, const RlNetwork *network) {
    size_t links = 0;
    for (size_t i = 0; i < network->link_count; i++)
        links += !network->links[i].is_reverse;
    if (network->relays != 1 || links != 3)
        rl_error_set_at(section->error, section->place,
                        "compress-forward needs one relay and three links: 'bec' from the source "
                        "to the relay and to the destination, and 'ideal' from the relay; "
                        "this has %u and %zu",
                        network->relays, links);
}

const RlSchemeType rl_scheme_compress_forward = {
    .name = "compress-forward",
    .help = "On erasure links, the relay sends its word compressed.",
    .keys = rl_compress_keys,
    .operation = &rl_send_compressed,
    .check = check,
};

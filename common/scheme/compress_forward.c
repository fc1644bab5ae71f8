/// Compress-forward: each relay describes what it heard of the source to the destination.
#include "plan/operations/table.h"
#include "scheme/scheme.h"

static void check(const RlSection *section, const RlNetwork *network) {
    if (network->relays == 0)
        rl_error_set_at(section->error, section->place,
                        "compress-forward needs a relay; add one to 'nodes', with a link from the "
                        "source and one to the destination");
    for (uint32_t relay = 1; relay <= network->relays; relay++)
        if (!network->between[0][relay])
            rl_error_set_at(section->error, network->nodes[relay].place,
                            "a compressing relay describes what it hears of the source, and '%s' "
                            "has no link from '%s'; add one",
                            network->nodes[relay].name, network->nodes[0].name);
}

/// A later relay may also hear the others' descriptions.
static void write_heard(const RlSection *section, uint32_t slot, json_t *transmission) {
    (void)section;
    if (slot > 1)
        json_object_set_new(transmission, "heard", json_integer(0));
}

const RlSchemeType rl_scheme_compress_forward = {
    .name = "compress-forward",
    .help = "A relay quantises what it heard, and sends that compressed.",
    .keys = rl_compress_keys,
    .operation = &rl_send_compressed,
    .check = check,
    .write = write_heard,
};

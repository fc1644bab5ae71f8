/// A topology's `nodes` and `links`.
#pragma once

#include "decode/settings.h"
#include "phy/channel.h"
#include "study/axis.h"

typedef enum { RL_SOURCE, RL_RELAY, RL_DESTINATION } RlRole;

extern const char *const rl_role_names[];

/// Where `relaylab run` starts a daemon. Both are NULL for this machine and the usual place.
typedef struct {
    const char *host;
    const char *bindir;
} RlPlacement;

RlPlacement rl_placement_read(const RlSection *section);

typedef struct {
    const char *name;
    RlRole role;
    RlPlace place;
    RlSection section; ///< for the keys that are read once the scheme is known
    double power;      ///< its transmit energy, as a multiple of Es
    RlPlacement placement;
    RlReceiver receiver;
    RlDecoderSettings decoder;
    bool erasures_only; ///< nothing that it hears has noise
} RlNode;

typedef struct {
    uint32_t from, to; ///< nodes
    RlPlace place;
    bool pinned;      ///< to `value`; an ideal link is too
    double value;     ///< Es/N0 in dB, or the erasure probability
    double offset_db; ///< from the swept Es/N0: its gain, its path loss and its sender's power
    const RlLinkModel *model;
    RlLink *at_point; ///< for each point; the SNRs are there once the experiment is built
} RlLinkSettings;

/// Node 0 is the source. Relay i, in the order listed, is node i and has slot i. The destination is
/// last. Names are borrowed from the topology's tree.
typedef struct {
    RlNode nodes[RL_MAX_NODES];
    uint32_t relays;
    RlLinkSettings *links;
    size_t link_count;
    const RlLinkSettings *between[RL_MAX_NODES][RL_MAX_NODES]; ///< NULL where there is no link
} RlNetwork;

static inline uint32_t rl_destination(const RlNetwork *network) {
    return network->relays + 1;
}

/// The node that a slot belongs to. Without relays, that is always the source.
static inline uint32_t rl_slot_owner(const RlNetwork *network, uint32_t slot) {
    return slot <= network->relays ? slot : 0;
}

/// The node with this name, or with this name in other letter case if only one has; else -1.
int rl_network_find(const RlNetwork *network, const char *name);

/// The keys of a node, of a link, and of where a daemon runs.
extern const RlKeySpec rl_node_keys[], rl_link_keys[], rl_placement_keys[];

/// Call these two in this order. The caller releases the network, even after a failure.
bool rl_nodes_read(const RlSection *topology, RlNetwork *network);
bool rl_links_read(const RlSection *topology, const RlAxis *axis, uint64_t seed,
                   RlNetwork *network);
void rl_network_release(RlNetwork *network);

/// A link's Es/N0 in dB when the swept one is `esn0_db`, or its erasure rate at `swept`.
double rl_link_value(const RlLinkSettings *link, double swept);

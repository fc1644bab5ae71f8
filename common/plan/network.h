/// The nodes of a plan, and the links between them.
#pragma once

#include "decode/settings.h"
#include "phy/channel.h"

/// A bit for each node.
typedef uint32_t RlNodeSet;

/// Runs the statement after it with `index` at each member of a set in turn, the lowest first.
#define RL_FOR_EACH(index, set)                                                                    \
    for (uint64_t index##_left = (set); index##_left; index##_left &= index##_left - 1)            \
        for (uint32_t index = rl_lowest(index##_left), index##_once = 1; index##_once;             \
             index##_once = 0)

static inline uint32_t rl_lowest(uint64_t set) {
    return (uint32_t)__builtin_ctzll(set);
}

static inline uint32_t rl_set_size(uint64_t set) {
    return (uint32_t)__builtin_popcountll(set);
}

static inline bool rl_set_has(uint64_t set, uint32_t index) {
    return set >> index & 1;
}

/// The set of 0 to `count` - 1.
static inline uint64_t rl_set_below(uint32_t count) {
    return count < 64 ? ((uint64_t)1 << count) - 1 : UINT64_MAX;
}

/// Which of the programs runs a node. What the node does is in the plan's slots.
typedef enum { RL_SOURCE, RL_RELAY, RL_DESTINATION } RlRole;

extern const char *const rl_role_names[];

/// Where `relaylab run` starts a daemon. Both are NULL for this machine and the usual place.
typedef struct {
    const char *host;
    const char *bindir;
} RlPlacement;

typedef struct {
    const char *name;
    RlRole role;
    RlPlace place;
    RlSection section;        ///< for the keys that are read once the slots are known
    double power;             ///< its transmit energy, as a multiple of Es
    uint32_t bits_per_symbol; ///< of what it sends; 0 for the topology's modulation
    bool has_position;
    double position[3];
    RlPlacement placement;
    RlReceiver receiver;
    RlDecoderSettings decoder;
    bool erasures_only; ///< no bit that it hears is ever wrong
} RlNode;

/// One direction of a link.
typedef struct {
    uint32_t from, to; ///< nodes
    RlPlace place;
    RlSection section; ///< for the checks that need the whole topology
    bool both_ways;    ///< it shares its fades with the link in the other direction
    bool is_reverse;   ///< it is the second of those two, and borrows the model's parameters
    bool pinned;       ///< to `value`; an ideal link is too
    double value;      ///< Es/N0 in dB, or the probability of an erasure or a crossover
    double offset_db;  ///< from the swept Es/N0: its gain, its path loss and its sender's power
    double gain_db, distance; ///< as they enter that offset
    double delay;             ///< in seconds, of real traffic
    const RlLinkModel *model;
    RlLink *at_point; ///< for each point; the SNRs are there once the experiment is built
} RlLinkSettings;

/// The sources come first, then the relays, and then the destinations, each in the order listed.
/// Names are borrowed from the topology's tree.
typedef struct {
    RlNode nodes[RL_MAX_NODES];
    uint32_t node_count;
    uint32_t relays;      ///< how many have that role
    uint32_t coordinator; ///< the first destination, which keeps the results
    RlLinkSettings *links;
    size_t link_count;
    uint32_t point_count;
    double path_loss;
    const RlLinkSettings *between[RL_MAX_NODES][RL_MAX_NODES]; ///< NULL where there is no link
} RlNetwork;

void rl_network_release(RlNetwork *network);

/// The node with this name, or with this name in other letter case if only one has; else -1.
int rl_network_find(const RlNetwork *network, const char *name);

/// The node that `value` names for `key`. After a failure it is node 0.
uint32_t rl_network_read_node(const RlNetwork *network, const RlValue *value, const char *key,
                              RlError *error);

/// As FROM-TO. The caller frees it.
char *rl_link_name(const RlNetwork *network, const RlLinkSettings *link);

/// Whether a link takes its distance from its nodes' positions.
static inline bool rl_link_is_placed(const RlNetwork *network, const RlLinkSettings *link) {
    return network->nodes[link->from].has_position && network->nodes[link->to].has_position;
}

/// Between two nodes that have positions. A link is never shorter than RL_LEAST_DISTANCE.
double rl_node_distance(const RlNode *a, const RlNode *b);
static const double RL_LEAST_DISTANCE = 1e-6;

/// A link's Es/N0 in dB when the swept one is `esn0_db`, or its probability at `swept`.
double rl_link_value(const RlLinkSettings *link, double swept);

/// A link's Es/N0 is kept within this many dB of 0, so that a float can hold the noise's variance.
static const double RL_MAX_LINK_DB = 250;

/// The choices of `modulation`, and the bits in a symbol of each.
extern const char *const rl_modulation_names[];
static inline uint32_t rl_modulation_bits(unsigned choice) {
    return choice == 0 ? 1 : 2 * choice;
}

/// Schemes. Each is one file, and one row in the table in table.c. A scheme builds a distributed
/// code, and names what its relays do. It knows no socket and no thread.
#pragma once

#include "code/family.h"
#include "decode/settings.h"
#include "phy/channel.h"
#include "phy/demapper.h"
#include "code/crc.h"
#include "scheme/distributed.h"

typedef struct RlScheme RlScheme;

/// What a receiver made of the message.
typedef struct {
    RlBit *message; ///< k bits, of which some may be erased
    bool accepted;  ///< its checks, and its CRC, hold
    uint32_t iterations;
} RlDelivery;

/// All that a relay or the destination has of one frame.
typedef struct {
    const RlScheme *scheme;
    RlFrameId frame;
    uint32_t slot; ///< the relay's own
    void *workspace;
    const RlDecoderSettings *decoder; ///< the node's

    /// If the role does not use the shared decoder: each earlier slot's LLRs, their number, which
    /// is 0 if it heard nothing, and their mean size before shaping.
    const float *llr[RL_MAX_SLOTS];
    uint32_t length[RL_MAX_SLOTS];
    double reliability[RL_MAX_SLOTS];
    const RlWaveform *waveform;

    /// If a relay does: what it decoded, and an encoder that holds the word if that was accepted.
    RlDelivery *decoded;
    RlEncoder *encoder;
} RlWork;

/// The source always encodes and sends. A behaviour says what the other two roles do, in functions
/// whose result depends on the `RlWork` alone.
typedef struct {
    bool relay_decodes;  ///< with the shared decoder, before `relay` is called
    bool varying_length; ///< a relay's slot is as long as its frame needs
    bool inactivates;    ///< `decoder.inactivation` is on by default
    bool amplifies;      ///< relays send samples, where others send bits

    /// Writes the relay's slot, which starts out silent.
    void (*relay)(const RlWork *work, RlSignal *signal);

    /// NULL to decode the distributed code. The caller checks the CRC.
    void (*destination)(const RlWork *work, RlDelivery *delivery);

    /// Memory for one thread of one node. Both may be NULL.
    void *(*create_workspace)(const RlScheme *scheme, bool for_destination);
    void (*destroy_workspace)(void *workspace);
} RlBehaviour;

/// A link as a scheme may look at it, to refuse what it cannot use. Node 0 is the source, relay i
/// has slot i, and the destination is last.
typedef struct {
    uint32_t from, to;
    const RlLinkModel *model;
    const RlLink *at_point; ///< for each point of the sweep; it outlives the scheme
    uint32_t point_count;
    RlPlace place;
} RlLinkOutline;

typedef struct {
    const char *name;
    const char *help;
    const RlKeySpec *keys; ///< its own; may be NULL
    const RlBehaviour *behaviour;
    bool takes_harq;
    size_t settings_size;

    /// Reads its own keys into the zeroed `scheme->settings`, and checks the links. May be NULL.
    void (*read)(const RlSection *section, RlScheme *scheme);

    /// Fills `scheme->distributed`, which has the source's code, with `scheme->slot_count` slots.
    bool (*build)(RlScheme *scheme, RlError *error);

    /// Frees what the settings point to. May be NULL.
    void (*release)(void *settings);
} RlSchemeType;

/// Read-only once built, so threads share it.
struct RlScheme {
    const RlSchemeType *type;
    RlPlace place;
    json_t *resolved; ///< its section, for defaults that depend on the code
    void *settings;   ///< the type's own
    const RlCodeDesign *code_design;
    RlCache *cache; ///< for `build`
    uint64_t seed;  ///< the run's

    RlLinkOutline *links;
    size_t link_count;
    uint32_t relays;
    uint32_t slot_count; ///< without relays, the source sends slot 1 itself
    bool source_fills;   ///< a silent relay's slot
    bool forwards_always;
    bool harq;
    RlCrc crc;

    RlDistributedCode distributed;
    bool corrected; ///< `build` sets it if engine 1 gave wrong counts for this topology
    /// Each slot's nominal and largest length. `build` sets them for a slot of varying length; the
    /// others are taken from the distributed code.
    uint32_t slot_bits[RL_MAX_SLOTS];
    uint32_t slot_capacity[RL_MAX_SLOTS];
};

/// Decode, re-encode, send.
extern const RlBehaviour rl_decoding_relay;

/// The table; it ends with NULL.
extern const RlSchemeType *const rl_scheme_types[];

extern const RlKeySpec rl_scheme_keys[];

/// Reads a `scheme` section into a scheme that has its `relays`, `seed`, `crc` and `code_design`.
/// The caller releases it, even after a failure.
bool rl_scheme_read(const RlSection *section, const RlLinkOutline *links, size_t link_count,
                    RlScheme *scheme);
bool rl_scheme_build(RlScheme *scheme, const RlCode *code, RlError *error);
void rl_scheme_release(RlScheme *scheme);

/// The most bits that any slot can have.
uint32_t rl_scheme_longest_slot(const RlScheme *scheme);

/// The random message of a frame, with its CRC.
void rl_scheme_message(const RlScheme *scheme, RlFrameId frame, RlBit *message);

/// What a relay's report claims of the message that it forwards.
uint64_t rl_scheme_claim(const RlScheme *scheme, const RlBit *message);

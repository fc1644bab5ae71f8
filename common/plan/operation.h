/// Operations: what a transmission can send. Each is one file in operations/, and one row in the
/// table in operations/table.c. An operation knows no schedule, no socket and no thread.
///
/// One kind is made from the message, and only says which bits it sends. The other is made from
/// what its sender heard, and turns LLRs into a signal.
#pragma once

#include "plan/plan.h"

/// What a node heard of one earlier slot.
typedef struct {
    const RlTransmission *transmission;
    /// For an operation that `amplifies`, these two are those of an RlCombined.
    const float *llr, *reliabilities;
    uint32_t length;
    double reliability; ///< the LLRs' mean size before shaping
    double snr;         ///< for an amplifier: the power that came in, over the link's noise
    double mean_snr;    ///< the same on average over the fades
} RlInput;

/// All that an operation has of one frame. Its result depends on nothing else.
typedef struct {
    const RlPlan *plan;
    const RlTransmission *transmission;
    uint32_t node; ///< its sender, or a receiver
    RlFrameId frame;
    const RlInput *inputs; ///< in the order of their slots
    uint32_t input_count;
    const RlDecoderSettings *decoder; ///< the node's
    /// This thread's memory for this transmission and node. It is NULL until the operation sets it.
    void **workspace;
} RlWork;

/// What a receiver made of a message.
typedef struct {
    RlBit *message; ///< k bits, of which some may be erased
    bool accepted;  ///< its checks hold
    uint32_t iterations;
} RlDecoded;

struct RlOperation {
    const char *name; ///< in `send`
    const char *help;
    const char *action; ///< what `replay` calls it, such as "amplified"
    /// Its keys, which include rl_message_keys or rl_forwarding_keys.
    const RlKeySpec *keys;
    /// Those that have one value in all of a plan's transmissions of this kind; may be NULL.
    const char *const *shared_keys;
    size_t settings_size;

    bool sends_samples;  ///< where others send bits
    bool varying_length; ///< it is as long as its frame needs
    bool keeps_shaping;  ///< of its inputs
    bool amplifies;      ///< it takes its inputs before they are demapped
    bool decides;        ///< on each bit, so that a bit may be wrong even if no link has noise
    bool inactivates;    ///< `decoder.inactivation` is on by default

    // Each function may be NULL, but an operation has either `choose_bits` or `forward`.

    /// Reads its own keys into the zeroed `transmission->settings`.
    void (*read)(const RlSection *section, RlPlan *plan, RlTransmission *transmission);
    /// Refuses links and inputs that it cannot use, once all slots are read.
    void (*check)(const RlPlan *plan, RlTransmission *transmission, RlError *error);
    /// Frees what the settings point to.
    void (*release)(void *settings);

    /// From the message: fills in the bits that it sends, and adds any extension that they need to
    /// `plan->distributed`.
    bool (*choose_bits)(RlPlan *plan, const RlTransmission *transmission, RlPart *part,
                        RlError *error);

    /// From what was heard: writes the signal, which starts out silent.
    void (*forward)(const RlWork *work, RlSignal *signal);
    /// Sets `bits` and `capacity`, if they are not those of the inputs' stretch.
    bool (*build)(RlPlan *plan, RlTransmission *transmission, RlError *error);
    /// For a signal that describes the flow's bits, and is not those bits. Its one input is that
    /// signal. It replaces the receiver's own LLRs of the described bits by what the description
    /// adds to them, and returns false if that has not arrived.
    bool (*restore)(const RlWork *work, float *llr);
    /// Takes the place of that and of a receiver's decoder, where `check` sets `has_own_decoder`.
    /// The inputs are all that the receiver heard of the flow. The caller checks the CRC.
    /// Such a transmission gets every input in the order that it had before the interleaver.
    void (*decode)(const RlWork *work, RlDecoded *decoded);
    void (*destroy_workspace)(void *workspace);
};

/// The table; it ends with NULL.
extern const RlOperation *const rl_operations[];

/// The operations, for the declaration of `send`.
RlVariant rl_operation_variant(size_t index);

/// The keys that all operations of a kind take. The reader of the slots reads them.
extern const RlKeySpec rl_message_keys[], rl_forwarding_keys[];

/// For `forward`: the sum of the inputs' LLRs over the transmission's stretch, in `sum`. Returns
/// its reliability.
double rl_combine_inputs(const RlWork *work, float *sum);

/// For `check`: refuses a sender or a receiver that does not know its fades.
void rl_require_known_receivers(const RlPlan *plan, RlTransmission *transmission, RlError *error);

/// The same, and also any modulation but BPSK and QPSK in what it hears and in what it sends.
void rl_require_binary_known_signals(const RlPlan *plan, RlTransmission *transmission,
                                     RlError *error);

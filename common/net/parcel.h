/// A slot in transit: its side information, and its bits or samples as bytes.
#pragma once

#include "phy/signal.h"
#include "wire.pb-c.h"

typedef struct {
    /// Its buffer is unused. Between a sender and the channel, only the format counts.
    RlObservation header;
    RlRelayReport report;
    uint8_t *bytes;
    uint32_t size;
} RlParcel;

/// The result points into the parcel.
Wire__Header rl_parcel_header(RlParcel *parcel);

/// Returns false if the header cannot be right.
bool rl_parcel_take_header(RlParcel *parcel, const Wire__Header *header);

/// The bytes that a signal of `bits` takes.
static inline uint32_t rl_signal_size(uint32_t bits, bool as_samples) {
    return (uint32_t)(as_samples ? bits * sizeof(float) : rl_packed_size(bits));
}

/// Points to the signal's samples, or packs its bits into `packed`.
RlParcel rl_parcel_of_signal(const RlSignal *signal, uint8_t *packed);

/// The nested LDGM-LDPC code. The relay writes each symbol as two bits, (0, value) or (1, either),
/// and finds a word whose sums under the LDGM code, with a dither, are those bits. It sends that
/// word's syndrome under the binning code, and then the set of sums that it could not meet.
#pragma once

#include "base/random.h"
#include "code/matrix.h"
#include "plan/operations/compress/ensembles.h"

typedef struct {
    RlMatrix *ldgm, *binning;
} RlNestedCode;

RlNestedCode rl_nested_code_draw(const RlLdgm *ldgm, const RlLdpc *binning, uint32_t symbols,
                                 uint64_t seed);
void rl_nested_code_release(RlNestedCode *code);

/// The most bits in a message.
size_t rl_nested_capacity(const RlNestedCode *code);

/// Workspaces, each for one thread at a time. The code must outlive them.
typedef struct RlNestedEncoder RlNestedEncoder;
typedef struct RlRestorer RlRestorer;

RlNestedEncoder *rl_nested_encoder_create(const RlNestedCode *code);
void rl_nested_encoder_destroy(RlNestedEncoder *quantiser);

/// Compresses the relay's word, in which bits may be erased. Returns the message's length.
size_t rl_nested_compress(RlNestedEncoder *quantiser, RlStream dither, const RlBit *heard,
                          RlBit *message);

RlRestorer *rl_restorer_create(const RlNestedCode *code, uint32_t iterations);
void rl_restorer_destroy(RlRestorer *restorer);

/// What the destination has of a frame.
typedef struct {
    const RlBit *message; ///< the relay's
    size_t length;
    const float *biases; ///< its own P(0) - P(1) of each symbol that the relay has not erased
    RlStream dither;
    double relay_erasure;
} RlNestedFrame;

/// Works the relay's word out. Returns NULL if it cannot; the result is the restorer's, and good
/// until its next call.
const RlBit *rl_nested_restore(RlRestorer *restorer, RlNestedFrame frame, uint32_t *iterations);

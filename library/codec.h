/// A study's code, with the encoders and decoders that the caller's threads borrow in turn.
#pragma once

#include "relaylab.h"
#include "study/cases.h"

typedef struct RlCodecs RlCodecs;

/// For a study that is built, and not yet shared: it adds the whole word to its first plan's parts.
RlCodecs *rl_codecs_create(const RlCases *study);
void rl_codecs_destroy(RlCodecs *codecs);

/// NULL if the study's cases differ in their codes.
const RelaylabCode *rl_codecs_code(RlCodecs *codecs, RlError *error);

/// These two are for a study that has such a code.
void rl_codecs_encode(RlCodecs *codecs, size_t count, const uint8_t *messages, uint8_t *words,
                      RlError *error);
void rl_codecs_decode(RlCodecs *codecs, size_t count, const float *llrs,
                      const RelaylabDecoding *decoding, RlError *error);

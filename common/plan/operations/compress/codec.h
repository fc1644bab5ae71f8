/// Lossless compress-forward (see lossless.h): all that one thread of the relay or the destination
/// holds for one point of a sweep, and the two things that it does with a frame.
#pragma once

#include "plan/operations/compress/settings.h"

typedef struct RlCompressCodec RlCompressCodec;

/// Draws the relay's codes, which depend on the source's code and not on the run's seed. The
/// settings and the code must outlive the codec.
RlCompressCodec *rl_compress_codec_create(const RlCompressSettings *settings, const RlCode *code,
                                          uint32_t point, bool for_destination);
void rl_compress_codec_destroy(RlCompressCodec *codec);

/// Writes the relay's slot. A message that does not fit into it is not sent.
void rl_compress_codec_compress(RlCompressCodec *codec, const RlWork *work, RlSignal *signal);

/// If the relay's word cannot be worked out, the destination decodes its own alone.
void rl_compress_codec_decode(RlCompressCodec *codec, const RlWork *work, RlDecoded *decoded);

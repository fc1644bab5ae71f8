/// A user's decoder, as one more kind of RlDecoder.
#pragma once

#include "decode/decoder.h"
#include "engine/user/functions.h"

/// Its tags must be RlTasks. The matrix must outlive it.
RlDecoder *rl_user_decoder_create(RlUserFunctions *user, uint32_t node, const RlMatrix *matrix);

/// A frame's record on its way from the channel to the coordinator.
#pragma once

#include "plan/walk.h"

enum { RL_RECORD_BYTES = 2304 }; ///< the most that one packs to

/// Writes a wire.Record, and returns its size. The slots' starts are left out.
uint32_t rl_record_pack(const RlPlan *plan, const RlRecord *record, uint8_t bytes[RL_RECORD_BYTES]);

/// Returns false if it cannot be a record of this plan.
bool rl_record_unpack(const RlPlan *plan, const uint8_t *bytes, size_t size, RlRecord *record);

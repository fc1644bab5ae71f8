/// What gets through a relay that forwards what it heard, without decoding it.
#pragma once

#include "plan/operation.h"
#include "theory/model_frame.h"

/// One bit's way through such a relay to one receiver.
typedef struct {
    RlFrameSetting *setting;
    const RlTransmission *transmission;
    const RlTransmission *const *inputs;
    uint32_t input_count;
    RlReception heard;  ///< by the relay, over all of its inputs
    RlReception onward; ///< the link from it
} RlHop;

/// A row of the table in forwarding.c.
typedef struct {
    const RlOperation *operation;
    /// What the receiver learns of the bit. It must not fall as a link improves.
    RlReception (*pass)(const RlHop *hop);
    /// Whether its power follows the power that came in. May be NULL.
    bool (*has_fixed_gain)(const RlTransmission *transmission);
} RlForwardingModel;

/// NULL if theory has none for this operation.
const RlForwardingModel *rl_forwarding_model(const RlOperation *operation);

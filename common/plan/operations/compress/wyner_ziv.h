/// Compress-forward on any links and in any plan. The relay quantises its LLRs, describes the
/// levels and protects the description. To a receiver the result is one more set of LLRs.
#pragma once

#include "plan/operations/compress/settings.h"

/// These are the functions of an RlOperation.
void rl_wyner_ziv_check(const RlPlan *plan, RlTransmission *transmission, RlError *error);
bool rl_wyner_ziv_build(RlPlan *plan, RlTransmission *transmission, RlError *error);

/// One thread's memory for the sender, or for the receivers. The transmission must outlive it.
typedef struct RlWynerZiv RlWynerZiv;

RlWynerZiv *rl_wyner_ziv_create(const RlTransmission *transmission);
void rl_wyner_ziv_destroy(RlWynerZiv *codec);

void rl_wyner_ziv_forward(RlWynerZiv *codec, const RlWork *work, RlSignal *signal);
bool rl_wyner_ziv_restore(RlWynerZiv *codec, const RlWork *work, float *llr);

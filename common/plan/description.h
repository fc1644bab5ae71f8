/// A plan's transmissions in words, for tables and diagrams. Each function appends to `text`.
#pragma once

#include "plan/plan.h"

/// What is sent, such as "codeword of a xor b". An unbuilt plan gives a `part` in per cent.
void rl_describe_content(char *text, size_t size, const RlPlan *plan,
                         const RlTransmission *transmission);

/// What must hold for it to be made, as clauses between semicolons.
void rl_describe_conditions(char *text, size_t size, const RlPlan *plan,
                            const RlAlternative *alternative);

/// What cancels a slot, if anything does.
void rl_describe_cancellation(char *text, size_t size, const RlPlan *plan, const RlSlot *slot);

/// What density evolution says of an endless code whose syndrome is known, and of whose bits a
/// share is `unknown`.
#pragma once

#include "plan/operations/compress/ensembles.h"

/// Whether peeling finds them all.
bool rl_ldpc_peels(const RlLdpc *code, double unknown);

/// Whether elimination does: where peeling stops, as many checks as unknown bits must be left. That
/// takes more checks than unknown bits at the start, since some checks hold none.
bool rl_ldpc_solves(const RlLdpc *code, double unknown);

/// Density evolution of a multi-edge type ensemble, with any rules for its messages.
#pragma once

#include "theory/messages.h"

typedef struct RlEvolution RlEvolution;

/// Both must outlive it.
RlEvolution *rl_evolution_create(const RlMultiEdge *ensemble, const RlMessageRules *rules);
void rl_evolution_destroy(RlEvolution *evolution);

/// Whether the wanted bits become certain. Both arrays have an entry for each kind of bit.
bool rl_evolution_converges(RlEvolution *evolution, const RlReception *channels,
                            const bool *wanted);

/// A point of an EXIT curve: the mean information that one side sends over all edges, when each of
/// them has brought `prior`. The messages must have one form only.
double rl_evolution_transfer(RlEvolution *evolution, const RlReception *channels, RlSide side,
                             RlReception prior);

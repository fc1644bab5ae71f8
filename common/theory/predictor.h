/// Whether belief propagation decodes a model's ensemble, given what a receiver heard.
#pragma once

#include "theory/model.h"

typedef enum { RL_DENSITY_EVOLUTION, RL_EXIT, RL_GAUSSIAN } RlMethod;

/// The bits that must become certain. They differ where parity bits are less well protected.
typedef enum { RL_INFORMATION_BITS, RL_FIRST_SLOT, RL_WANTED_SETS } RlWanted;

typedef struct RlPredictor RlPredictor;

/// Without `noisy` links every method is the exact one. The model must outlive it.
RlPredictor *rl_predictor_create(const RlModel *model, RlMethod method, bool noisy);
void rl_predictor_destroy(RlPredictor *predictor);

bool rl_predictor_converges(RlPredictor *predictor, const RlReception *heard, RlWanted goal);

/// What a slot tells, for each information bit, below which it counts as faint.
#define RL_FAINT_INFORMATION 0.03

/// For slots that converge: whether that is only thanks to faint ones. On an endless graph, checks
/// with two unknown bits can double any belief again and again. A finite word closes those loops
/// after a few steps, and needs far more.
bool rl_predictor_rests_on_faint_slots(RlPredictor *predictor, const RlReception *heard);

/// Whether those bits have an error floor there (see floor.h).
bool rl_predictor_has_floor(RlPredictor *predictor, const RlReception *heard, RlWanted goal);

/// The error rate of the information bits where that left them; for EXIT analysis of a protograph
/// on noisy links.
double rl_predictor_bit_errors(const RlPredictor *predictor);

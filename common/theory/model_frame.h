/// A frame as theory plays it. It follows the plan's walk, and a judge says from SNRs alone whether
/// a node decodes. A node decodes one word at a time, and takes each out of all else that it heard.
///
///     rl_model_frame_start(&frame, setting);
///     while (frame.walk.step.kind != RL_STEP_NONE)
///         rl_model_frame_advance(&frame, rl_model_frame_decode(&frame));
///
/// A frame may be copied, to follow both answers.
#pragma once

#include "plan/sums.h"
#include "plan/walk.h"
#include "theory/layout.h"
#include "theory/link_budget.h"

/// Both functions take what a receiver has heard of one word.
typedef struct {
    /// Negative where the receiver fails. It is finite, and does not fall as a link improves.
    double (*margin)(void *context, bool is_relay, const RlReception *heard);
    /// A destination's bit error rate where it fails. May be NULL.
    double (*bit_errors)(void *context, const RlReception *heard);
    void *context;
    /// The symbols are Gaussian. No XOR relates those of two words, so that of two sums of flows
    /// with the same bits only one counts.
    bool is_gaussian;
} RlJudge;

/// What all frames of one computation share.
typedef struct {
    const RlLayout *layout;
    RlBudget *budget;
    const double *air_time; ///< of each transmission, in symbols for each information bit
    RlJudge judge;
    RlReception *heard;            ///< for each interval: of the word that was judged last
    struct RlDescriber *describer; ///< see description.h
    /// Called before a condition reads a fade. May be NULL.
    void (*prepare_fade)(void *context, uint32_t fade);
    void *context;
    double effort; ///< spent on superposed signals and descriptions; drawing a fade takes 1
} RlFrameSetting;

typedef struct {
    RlFrameSetting *setting;
    RlSpan known[RL_MAX_NODES];
    RlSlotSet inputs[RL_MAX_SLOTS][2]; ///< of each transmission that forwarded, by its choice
    RlFlowSet lost;                    ///< among those that were delivered
    RlWalk walk;
} RlModelFrame;

/// Whether the walk of a plan looks at links' strengths, for an `if` or a `pick`.
bool rl_chooses_by_strength(const RlPlan *plan);

void rl_model_frame_start(RlModelFrame *frame, RlFrameSetting *setting);

/// The first sum that the step's node has to decode, less what it knows; 0 if there is none.
RlFlowSet rl_model_frame_goal(const RlModelFrame *frame);

/// Lists the fades on which that decoding depends, in rising order, and returns their number.
/// There must be room for all of the budget's.
uint32_t rl_model_frame_fades(const RlModelFrame *frame, uint32_t *fades);

/// The judge's margin for one word, as the step's node hears it now. It fills the setting's
/// `heard`.
double rl_model_frame_margin(const RlModelFrame *frame, RlFlowSet word);

/// Lets the step's node decode what it can. Returns whether it then has all that the step needs.
bool rl_model_frame_decode(RlModelFrame *frame);

/// Goes on to the next step. A node that has `succeeded` has all that this one needs.
void rl_model_frame_advance(RlModelFrame *frame, bool succeeded);

/// Plays the rest of the frame.
void rl_model_frame_finish(RlModelFrame *frame);

/// The time that the slots so far have taken, in symbols for each information bit of one flow.
double rl_model_frame_air_time(const RlModelFrame *frame);

/// Counts. They are exact integer sums, so the order in which frames are added cannot matter.
#pragma once

#include "analysis/batch_means.h"
#include "engine/scoring.h"
#include "study/experiment.h"
#include "study/wide.h"
#include "traffic/counts.h"

enum { RL_FAILED_FRAMES_LISTED = 10 };

/// Weights vary so much that fewer errors say little about their variance.
enum { RL_FEWEST_WEIGHTED_ERRORS = 100 };

/// Sums in which each frame counts by its weight. The squares are those of the weighted terms.
typedef enum {
    RL_WEIGHTED_FRAMES,
    RL_WEIGHTED_FRAME_ERRORS,
    RL_WEIGHTED_FRAME_ERRORS_SQUARED,
    RL_WEIGHTED_BIT_ERRORS,
    RL_WEIGHTED_BIT_ERRORS_SQUARED,
    RL_WEIGHTED_ITERATIONS,
    RL_WEIGHTED_SYMBOLS,
    RL_WEIGHTED_RELAY_BITS,
    RL_WEIGHTED_SUMS
} RlWeightedSum;

/// The errors of one flow. Of its weighted sums it has those from the frame errors to the bit
/// errors.
enum { RL_FLOW_WEIGHTED_SUMS = RL_WEIGHTED_BIT_ERRORS - RL_WEIGHTED_FRAME_ERRORS + 1 };
typedef struct {
    uint64_t frame_errors, bit_errors;
    RlWide weighted_sums[RL_FLOW_WEIGHTED_SUMS];
    RlBatches batches;
} RlFlowTally;

/// It has no padding, so that two can be compared as bytes.
typedef struct {
    uint64_t frames, frame_errors, undetected;
    uint64_t bit_errors, bit_errors_squared;
    uint64_t iterations, symbols, relay_bits;
    uint64_t relay_decoded[RL_MAX_NODES], relay_wrong[RL_MAX_NODES]; ///< for each node
    uint64_t failed_frames[RL_FAILED_FRAMES_LISTED];
    uint64_t digest;
    double seconds;
    RlTrafficCounts traffic[RL_MAX_DIRECTIONS];
    uint32_t weighted;            ///< 0 or 1
    uint32_t lacks_transmissions; ///< 1 if a release that did not count them began it
    RlWide weighted_sums[RL_WEIGHTED_SUMS];
    /// For how many frames the channel stays alike. If that is 0, frames are independent, and no
    /// batches are kept.
    double memory;
    RlBatches batches;
    RlFlowTally flows[RL_MAX_FLOWS];
    uint64_t transmissions[RL_MAX_TRANSMISSIONS]; ///< the frames in which each was made
} RlTally;

void rl_tally_add(RlTally *tally, const RlOutcome *outcome);

/// Adds a tally of other frames.
void rl_tally_merge(RlTally *tally, const RlTally *other);

/// A tally with the frames of `tally`, and only one flow's errors. It serves for that flow's rates.
void rl_tally_of_flow(const RlTally *tally, uint32_t flow, RlTally *own);

/// Whether the stop rule holds.
bool rl_tally_is_complete(const RlTally *tally, const RlStop *stop);

/// A guess at how many more frames the stop rule will take.
double rl_tally_frames_left(const RlTally *tally, const RlStop *stop);

/// The sum over frames of their errors, weighted or not, and of the squares.
typedef struct {
    double sum, squares;
} RlMoments;
RlMoments rl_tally_frame_moments(const RlTally *tally);
RlMoments rl_tally_bit_moments(const RlTally *tally);

/// The mean over frames of a `plain` sum or, if the tally has weights, of its `weighted` twin.
double rl_tally_mean(const RlTally *tally, uint64_t plain, RlWeightedSum weighted);

/// An error rate with its 95% interval.
typedef struct {
    double value, low, high;
} RlRate;

/// The independent frames that the tally is worth.
double rl_tally_effective_frames(const RlTally *tally);

/// With Wilson's interval for that many frames or, for weighted frames, a normal one on the
/// logarithm.
RlRate rl_tally_fer(const RlTally *tally);

/// Bit errors come in bursts, so the interval rests on their variance over frames, or batches.
RlRate rl_tally_ber(const RlTally *tally, uint32_t message_bits);

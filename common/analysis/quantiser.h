/// Symmetric quantisers of the LLR of a BPSK bit in Gaussian noise, and what their output is worth
/// to a receiver that has heard the same bit itself (Wyner-Ziv relaying).
///
/// An `snr` is the Es/N0 of one bit as a power ratio, from 0 to infinity: half the symbol's with
/// QPSK. Information is in bits for each bit sent. All results are the same on every machine.
#pragma once

enum { RL_MAX_QUANTISER_LEVELS = 4 };

/// Levels count from 0 in the order of falling LLR, so level 0 is the surest "bit 0", and the
/// middle one of three is "erased".
typedef struct {
    unsigned levels;  ///< 2, 3 or 4
    double threshold; ///< on the LLR. The boundaries are 0; or +-threshold; or all three
} RlQuantiser;

/// The quantiser for a relay at `snr` that tells the most to a receiver that has heard the bit at
/// `side_snr`. That is 0 where the relay cannot count on it. It takes up to half a millisecond.
RlQuantiser rl_quantiser_design(unsigned levels, double snr, double side_snr);

enum { RL_QUANTISER_GRID = 201 };

/// Thresholds on a grid of SNRs, which are designed when they are first needed. It starts as zeros.
typedef struct {
    double side_information; ///< that they are for
    float thresholds[RL_QUANTISER_GRID];
} RlQuantiserTable;

/// Nearly the same, and quick. `side_information` is what the receiver knows of the bit, from 0 to
/// 1. A table serves one number of levels.
RlQuantiser rl_quantiser_look_up(RlQuantiserTable *table, unsigned levels, double snr,
                                 double side_information);

/// The channel from the bit that was sent to the level.
typedef struct {
    unsigned levels;
    /// Given bit 0. Given bit 1, they are in the reverse order. None is 0.
    double probability[RL_MAX_QUANTISER_LEVELS];
    double llr[RL_MAX_QUANTISER_LEVELS]; ///< what each level says of the bit; finite
} RlQuantisedChannel;

/// `snr` need not be the one that the quantiser was designed for.
RlQuantisedChannel rl_quantised_channel(RlQuantiser quantiser, double snr);

/// The probability that a standard normal value exceeds x, to a relative error of 1e-12.
double rl_gaussian_tail(double x);

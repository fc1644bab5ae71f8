/// Importance sampling's stage of the channel: it scales a link's fades down in some frames.
#pragma once

#include "phy/signal.h"

enum { RL_MIXTURE_SIZE = 16 };

/// A discrete distribution. Its draw in a frame is the same for all links that share it.
typedef struct {
    uint64_t key;
    uint32_t count;
    double values[RL_MIXTURE_SIZE];
    double shares[RL_MIXTURE_SIZE]; ///< they sum to 1
} RlMixture;

/// A link crosses a frame's cut if the uniform draw of `side_key` is in its range. If so, it is
/// deepened with the chance drawn from `chances`, times `chance_factor`: its antennas' gains are
/// tilted until their mean SNRs add up to the value drawn from `depths`.
typedef struct {
    const RlMixture *chances; ///< NULL for plain sampling
    const RlMixture *depths;
    uint64_t side_key;
    double side_from, side_to;
    double chance_factor;
    uint32_t antennas;
    /// With block fading: the slots whose blocks are deepened, each by a draw of its own.
    uint64_t slots;
    double shared_esn0; ///< of a fade that serves two directions: it counts for both. Else 0
} RlFadeBias;

/// The mean power gain of a link of mean SNR `esn0` that is deepened to `depth`; never above 1.
double rl_bias_deep_gain(const RlFadeBias *bias, double esn0, double depth);

/// The mean power of a link's fades in one frame. It is 1 without a bias.
double rl_bias_gain(const RlFadeBias *bias, uint64_t fade_key, double esn0, RlFrameId frame);

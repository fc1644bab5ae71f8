#include "phy/bias.h"

#include "base/memory.h"

static double uniform(uint64_t key, RlFrameId frame) {
    RlDraws draws = rl_draws(rl_frame_stream(key, frame, RL_BIAS_STREAM, 0));
    return rl_draw_uniform(&draws);
}

static double draw(const RlMixture *mixture, RlFrameId frame) {
    double left = uniform(mixture->key, frame);
    uint32_t index = 0;
    for (; index + 1 < mixture->count && left >= mixture->shares[index]; index++)
        left -= mixture->shares[index];
    return mixture->values[index];
}

double rl_bias_deep_gain(const RlFadeBias *bias, double esn0, double depth) {
    return RL_MIN(1, depth / ((bias->shared_esn0 > 0 ? bias->shared_esn0 : esn0) * bias->antennas));
}

double rl_bias_gain(const RlFadeBias *bias, uint64_t fade_key, double esn0, RlFrameId frame) {
    if (!bias->chances)
        return 1;
    const double side = uniform(bias->side_key, frame);
    const bool deepened =
        side >= bias->side_from && side < bias->side_to &&
        uniform(fade_key, frame) < draw(bias->chances, frame) * bias->chance_factor;
    return deepened ? rl_bias_deep_gain(bias, esn0, draw(bias->depths, frame)) : 1;
}

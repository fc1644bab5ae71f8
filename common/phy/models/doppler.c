/// A fade that moves with the air's clock, with Clarke's spectrum.
///
/// Time is counted in cycles of the largest Doppler shift, and cut into epochs. Each epoch draws
/// waves from evenly spread directions, with Gaussian amplitudes, and fades into the next at
/// constant power. So the fade is exactly Gaussian at any time, and forgets its past, so that one
/// long run meets the whole distribution. Its autocorrelation is J0, times a window that is above
/// 0.99 for two cycles. The waves are added up at knots, with a cubic in between.
#include "base/float_math.h"
#include "phy/link.h"

enum { WAVES = 64, CYCLE_KNOTS = 16, EPOCH_KNOTS = 32 * CYCLE_KNOTS };

typedef struct {
    RlFading fading;
    double hz;
} Doppler;

static const RlKeySpec KEYS[] = {
    {"hz", "The largest Doppler shift. It needs the topology's `symbol_rate`.",
     RL_NUMBER_ABOVE(0, 1e12), .required = true},
    {RL_INCLUDE(rl_rice_keys)},
    {0},
};

static void *read_keys(const RlSection *section) {
    Doppler *doppler = RL_NEW(Doppler, 1);
    doppler->hz = rl_get_number(section, "hz");
    doppler->fading = rl_rice_read(section);
    return doppler;
}

static RlFading fading(const RlLink *link) {
    return ((const Doppler *)link->parameters)->fading;
}

static double cycles_per_symbol(const RlLink *link) {
    return ((const Doppler *)link->parameters)->hz / link->symbol_rate;
}

static void check(const RlLink *link, const RlReceiver *receiver, const RlSection *section) {
    (void)receiver;
    const RlPlace place = rl_section_place(section, "hz");
    if (link->symbol_rate == 0)
        rl_error_set_at(section->error, place,
                        "a doppler link needs a clock; give the topology a 'symbol_rate', such as "
                        "1e6");
    else if (cycles_per_symbol(link) > 0.5)
        rl_error_set_at(section->error, place,
                        "'hz' is above half of the 'symbol_rate' of %g; for a new fade in every "
                        "symbol, use {model: block, symbols: 1}",
                        link->symbol_rate);
}

static double memory(const RlLink *link) {
    return 0.5 / cycles_per_symbol(link);
}

static uint64_t steady_symbols(const RlLinkUse *use) {
    (void)use;
    return 1;
}

typedef struct {
    uint64_t number;
    float amplitudes[2][WAVES]; ///< real and imaginary
    float turns[WAVES];         ///< from one knot to the next
} Epoch;

/// Reads one antenna's knots. It keeps the last even epoch and the last odd one.
typedef struct {
    const RlLinkUse *use;
    uint32_t antenna;
    Epoch epochs[2];
} Knots;

RL_KERNEL_PART const Epoch *epoch_of(Knots *knots, uint64_t number) {
    Epoch *epoch = &knots->epochs[number % 2];
    if (epoch->number == number)
        return epoch;
    epoch->number = number;
    RlStream stream = {knots->use->link->fade_key, number, knots->antenna};
    knots->use->random->gaussians(stream, sizeof epoch->amplitudes / sizeof(float),
                                  (float *)epoch->amplitudes);
    stream.part += RL_PHASE_STREAM << 8;
    RlDraws draws = rl_draws(stream);
    const float offset = (float)rl_draw_uniform(&draws);
    for (int wave = 0; wave < WAVES; wave++)
        epoch->turns[wave] = rl_cos_turnsf(((float)wave + offset) / (2 * WAVES)) / CYCLE_KNOTS;
    return epoch;
}

/// The scattered part at a knot. Each dimension has a variance of WAVES.
RL_KERNEL_PART void evaluate(Knots *knots, uint64_t knot, float value[2]) {
    float sums[2][WAVES] = {0};
    for (uint64_t side = 0; side < 2; side++) {
        const Epoch *epoch = epoch_of(knots, knot / EPOCH_KNOTS + side);
        const float time = (float)(knot % EPOCH_KNOTS) - (float)(side * EPOCH_KNOTS);
        const float window = rl_cos_turnsf(time / (4 * EPOCH_KNOTS));
        for (size_t wave = 0; wave < WAVES; wave++) {
            const float c = window * rl_cos_turnsf(time * epoch->turns[wave]);
            const float s = window * rl_sin_turnsf(time * epoch->turns[wave]);
            sums[0][wave] += epoch->amplitudes[0][wave] * c - epoch->amplitudes[1][wave] * s;
            sums[1][wave] += epoch->amplitudes[0][wave] * s + epoch->amplitudes[1][wave] * c;
        }
    }
    for (size_t part = 0; part < 2; part++) {
#pragma GCC unroll 6
        for (size_t half = WAVES / 2; half > 0; half /= 2)
            for (size_t wave = 0; wave < half; wave++)
                sums[part][wave] += sums[part][half + wave];
        value[part] = sums[part][0];
    }
}

/// Lagrange's cubic through four knots, at `count` times from `start`, where the second knot is at
/// 0.
RL_KERNEL_PART void interpolate(const float y[4], float start, float step, int count,
                                float *restrict out) {
    const float cubic = (y[3] - y[0]) / 6 + (y[1] - y[2]) / 2;
    const float square = (y[0] + y[2]) / 2 - y[1];
    const float linear = y[2] - y[1] - square - cubic;
    for (int i = 0; i < count; i++) {
        const float t = start + (float)i * step;
        out[i] = y[1] + t * (linear + t * (square + t * cubic));
    }
}

RL_VECTORISED static void gains(const RlLinkUse *use, uint32_t antenna, RlGains *out) {
    const RlRice rice = rl_fading_rice(fading(use->link), 1);
    const float scale = (float)(rice.deviation / sqrt(WAVES));
    const double step = cycles_per_symbol(use->link) * CYCLE_KNOTS;
    // The remainder keeps the times precise, however long the clock has run.
    const double origin = fmod((double)(rl_link_clock(use) + out->first) * step, 0x1p40);
    Knots knots = {use, antenna, {{.number = 1}, {.number = 0}}};
    float re[4] = {0};
    float im[4] = {0};
    uint64_t next = 0;
    for (uint32_t done = 0, count = 0; done < out->count; done += count) {
        const double time = origin + done * step;
        const uint64_t knot = (uint64_t)time;
        for (next = RL_MAX(next, knot); next < knot + 4; next++) {
            float value[2];
            evaluate(&knots, next, value);
            memmove(re, re + 1, 3 * sizeof *re);
            memmove(im, im + 1, 3 * sizeof *im);
            re[3] = (float)rice.direct + scale * value[0];
            im[3] = scale * value[1];
        }
        const double start = time - (double)knot;
        count = (uint32_t)RL_MIN(ceil((1 - start) / step), out->count - done);
        interpolate(re, (float)start, (float)step, (int)count, out->re + done);
        interpolate(im, (float)start, (float)step, (int)count, out->im + done);
    }
}

const RlLinkModel rl_link_doppler = {
    .name = "doppler",
    .help = "Gaussian noise, and a Rayleigh or Rician fade that moves with the air's clock.",
    .level = RL_LEVEL_SNR,
    .level_key = "esn0_db",
    .fades = true,
    .keys = KEYS,
    .read = read_keys,
    .gains = gains,
    .steady_symbols = steady_symbols,
    .fading = fading,
    .memory = memory,
    .check = check,
};

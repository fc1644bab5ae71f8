/// Each link draws from a mixture of its true fade and a deeper one. The cross-entropy method fits
/// the mixtures to the failures that it has seen, and fresh frames then give an unbiased mean.
#include <gsl/gsl_randist.h>
#include <math.h>

#include "base/memory.h"
#include "base/random.h"
#include "theory/fading.h"
#include "theory/search.h"

enum {
    FITTING_ROUNDS = 16,
    FAILURES_PER_ROUND = 1500,
    FRAMES_PER_ROUND = 20000,
    FRAMES_PER_BATCH = 4000,
};

static const double TARGET_ERROR = 3e-3;

typedef struct {
    double deep_share;
    double depth; ///< the deep part's mean, as a share of the true one
    double log_depth;
} Bias;

typedef struct {
    RlLinkEnds hop;
    double gain;     ///< the SNR over its mean
    double deepness; ///< the probability that it came from the deep part
} Draw;

/// Only the fades that mattered are drawn, so that the others add no variance to the weight.
typedef struct {
    double log_weight;
    unsigned count;
    Draw draws[RL_MAX_LINKS];
} Frame;

typedef struct {
    const RlBudget *budget;
    const RlJudge *judge;
    RlBudget faded;
    Bias biases[RL_BUDGET_SLOTS][RL_BUDGET_SLOTS];
    gsl_rng *random;
    RlReception heard[RL_BUDGET_SLOTS]; ///< by the destination, in the last frame

    // So that no way to fail drops out of sight, each part of a mixture keeps a share, and the
    // mean of the deep part stays below an SNR that matters.
    double least_share;
    double critical_snr;
} Sampler;

static void set_bias(Sampler *sampler, RlLinkEnds hop, double deep_share, double depth) {
    const double mean = sampler->budget->links[hop.receiver][hop.sender].snr;
    depth = fmin(fmin(depth, sampler->critical_snr / mean), 1);
    deep_share = fmax(sampler->least_share, fmin(deep_share, 1 - sampler->least_share));
    sampler->biases[hop.receiver][hop.sender] = (Bias){deep_share, depth, log(depth)};
}

static void draw_fade(Sampler *sampler, RlLinkEnds hop, Frame *frame) {
    const Bias *bias = &sampler->biases[hop.receiver][hop.sender];
    const double shape = sampler->budget->shapes[hop.receiver][hop.sender];
    const bool deep = gsl_rng_uniform(sampler->random) < bias->deep_share;
    const double gain = gsl_ran_gamma(sampler->random, shape, (deep ? bias->depth : 1) / shape);
    // The deep density over the true one. Beyond the cap the frame's weight is nil anyway.
    const double ratio = exp(fmin(600, shape * (gain - gain / bias->depth - bias->log_depth)));
    const double mixture = 1 - bias->deep_share + bias->deep_share * ratio;
    frame->log_weight -= log(mixture);
    frame->draws[frame->count++] = (Draw){hop, gain, bias->deep_share * ratio / mixture};
    sampler->faded.links[hop.receiver][hop.sender].snr =
        gain * sampler->budget->links[hop.receiver][hop.sender].snr;
}

/// Plays a frame through the network.
static bool fails(Sampler *sampler, Frame *frame) {
    const RlBudget *budget = sampler->budget;
    RlSenders senders = RL_SOURCE_ALONE;
    frame->log_weight = 0;
    frame->count = 0;
    for (unsigned receiver = rl_budget_first_decoder(budget); receiver <= budget->relays;
         receiver++) {
        RlLinkEnds hops[RL_MAX_LINKS];
        const unsigned count = rl_budget_fading_hops(budget, receiver, senders, hops);
        for (unsigned i = 0; i < count; i++)
            draw_fade(sampler, hops[i], frame);
        if (rl_judge_margin(sampler->judge, &sampler->faded, receiver, senders, sampler->heard) >=
            0)
            senders |= (RlSenders)2 << receiver;
    }
    return !(senders & (RlSenders)2 << budget->relays);
}

/// Holds every fading link at `snr`, and aims the biases there.
static void aim_at(Sampler *sampler, double snr, double deep_share) {
    const RlBudget *budget = sampler->budget;
    for (unsigned receiver = 0; receiver <= budget->relays; receiver++) {
        for (unsigned sender = 0; sender <= receiver; sender++) {
            if (budget->shapes[receiver][sender] == 0)
                continue;
            sampler->faded.links[receiver][sender].snr = snr;
            set_bias(sampler, (RlLinkEnds){receiver, sender}, deep_share,
                     snr / budget->links[receiver][sender].snr);
        }
    }
}

typedef struct {
    Sampler *sampler;
    unsigned receiver;
    RlSenders senders;
} Probe;

static bool decodes_at(void *context, double log_snr) {
    const Probe *probe = context;
    Sampler *sampler = probe->sampler;
    aim_at(sampler, exp(log_snr), 0.5);
    return rl_judge_margin(sampler->judge, &sampler->faded, probe->receiver, probe->senders,
                           sampler->heard) >= 0;
}

/// The highest SNR that a receiver needs, if it hears the source and one relay at most. Fitting
/// starts there: fades that are too shallow show as a lack of failures, but nothing shows that they
/// are too deep.
static double critical_snr(Sampler *sampler) {
    const RlBudget *budget = sampler->budget;
    const RlBracket range = {log(1e-8), log(1e3)};
    double highest = 0;
    for (unsigned receiver = rl_budget_first_decoder(budget); receiver <= budget->relays;
         receiver++) {
        for (unsigned sender = 0; sender <= receiver; sender++) {
            Probe probe = {sampler, receiver, RL_SOURCE_ALONE | (RlSenders)1 << sender};
            if (!decodes_at(&probe, range.fails) && decodes_at(&probe, range.holds))
                highest = fmax(highest, exp(rl_bisect(decodes_at, &probe, range, 1e-3).fails));
        }
    }
    return highest > 0 ? highest : 1;
}

/// Fills `weights` with the frames' weights to the highest power, of 1 at most, at which many of
/// them still count, and returns it. A fit to one or two heavy frames would lose its way.
static double temper(const Frame *frames, size_t count, double *weights) {
    double heaviest = -INFINITY;
    for (size_t i = 0; i < count; i++)
        heaviest = fmax(heaviest, frames[i].log_weight);
    double power = 1;
    for (;;) {
        double sum = 0, squares = 0;
        for (size_t i = 0; i < count; i++) {
            weights[i] = exp(power * (frames[i].log_weight - heaviest));
            sum += weights[i];
            squares += weights[i] * weights[i];
        }
        if (sum * sum >= squares * (double)count / 8)
            return power;
        power *= 0.8;
    }
}

/// One step of expectation and maximisation for each link's mixture.
static void refit(Sampler *sampler, const Frame *frames, size_t count, const double *weights) {
    struct {
        double all, deep, deep_gain;
    } sums[RL_BUDGET_SLOTS][RL_BUDGET_SLOTS] = {0};
    for (size_t i = 0; i < count; i++) {
        for (const Draw *draw = frames[i].draws; draw < frames[i].draws + frames[i].count; draw++) {
            const unsigned to = draw->hop.receiver, from = draw->hop.sender;
            sums[to][from].all += weights[i];
            sums[to][from].deep += weights[i] * draw->deepness;
            sums[to][from].deep_gain += weights[i] * draw->deepness * draw->gain;
        }
    }
    for (unsigned to = 0; to <= sampler->budget->relays; to++) {
        for (unsigned from = 0; from <= to; from++) {
            // The old bias counts as one of the heaviest frames, which steadies a rare link.
            const Bias *bias = &sampler->biases[to][from];
            if (sums[to][from].all > 0)
                set_bias(sampler, (RlLinkEnds){to, from},
                         (sums[to][from].deep + bias->deep_share) / (sums[to][from].all + 1),
                         (sums[to][from].deep_gain + bias->depth) / (sums[to][from].deep + 1));
        }
    }
}

/// Each link's least share wastes that many of the frames, so many links must share the waste.
static double least_share(const RlBudget *budget) {
    unsigned links = 0;
    for (unsigned receiver = 0; receiver <= budget->relays; receiver++)
        for (unsigned sender = 0; sender <= receiver; sender++)
            links += budget->shapes[receiver][sender] > 0;
    return 0.7 / RL_MAX(links, 10);
}

static void fit_biases(Sampler *sampler) {
    Frame *failures = RL_NEW(Frame, FAILURES_PER_ROUND);
    double weights[FAILURES_PER_ROUND];
    double level = sampler->critical_snr = critical_snr(sampler);
    aim_at(sampler, level, 0.6);
    for (int round = 0, settled = 0; round < FITTING_ROUNDS && settled < 3; round++) {
        size_t count = 0;
        for (int i = 0; i < FRAMES_PER_ROUND && count < FAILURES_PER_ROUND; i++)
            count += fails(sampler, &failures[count]);
        if (count < 20) {
            level /= 2;
            aim_at(sampler, level, 0.9);
            continue;
        }
        settled += temper(failures, count, weights) == 1;
        refit(sampler, failures, count, weights);
    }
    free(failures);
}

/// In long double, since the square of a weight of 1e-200 must not vanish.
typedef struct {
    long double sum, squares;
} Moments;

static void add(Moments *moments, long double value) {
    moments->sum += value;
    moments->squares += value * value;
}

static double standard_error(const Moments *moments, double frames) {
    return (double)(sqrtl(fmaxl(0, moments->squares - moments->sum * moments->sum / frames)) /
                    frames);
}

RlFadingRates rl_fading_sample(const RlBudget *budget, const RlJudge *judge, uint64_t seed,
                               double most_fades) {
    Sampler sampler = {budget,
                       judge,
                       *budget,
                       .random = gsl_rng_alloc(gsl_rng_mt19937),
                       .least_share = least_share(budget),
                       .critical_snr = INFINITY};
    gsl_rng_set(sampler.random, (uint32_t)rl_random_key(seed, "outage"));
    fit_biases(&sampler);
    Moments of_frames = {0}, of_bits = {0};
    RlFadingRates rates;
    double frames = 0, fades = 0;
    do {
        for (int i = 0; i < FRAMES_PER_BATCH; i++) {
            Frame frame;
            if (fails(&sampler, &frame)) {
                const double weight = exp(frame.log_weight);
                add(&of_frames, weight);
                if (judge->bit_errors)
                    add(&of_bits, weight * judge->bit_errors(judge->context, sampler.heard));
            }
            fades += RL_MAX(frame.count, 1);
        }
        frames += FRAMES_PER_BATCH;
        rates =
            (RlFadingRates){fmin(1, (double)of_frames.sum / frames), (double)of_bits.sum / frames,
                            standard_error(&of_frames, frames), standard_error(&of_bits, frames)};
    } while (fades < most_fades && rates.fer_error >= TARGET_ERROR * rates.fer);
    gsl_rng_free(sampler.random);
    return rates;
}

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

static const double TARGET_ERROR = 3e-3, AIR_TIME_ERROR = 5e-4;

typedef struct {
    double deep_share;
    double depth; ///< the deep part's mean, as a share of the true one
    double log_depth;
} Bias;

typedef struct {
    uint32_t group;
    double gain;     ///< the SNR over its mean
    double deepness; ///< the probability that it came from the deep part
} Draw;

/// Only the fades that mattered are drawn, so that the others add no variance to the weight.
typedef struct {
    double log_weight;
    size_t first, count; ///< of the sampler's draws
    double bit_errors;
    double air_time;
} Frame;

typedef struct {
    RlFrameSetting *setting;
    RlBudget *budget;
    RlFlowSet flows;
    Bias *biases; ///< for each group of fades
    gsl_rng *random;

    Frame *frame; ///< that is being played
    uint64_t frames;
    uint64_t *drawn_in; ///< the frame in which each fade was last drawn
    uint32_t *listed;
    Draw *draws;
    size_t draw_count, draw_capacity;

    // So that no way to fail drops out of sight, each part of a mixture keeps a share, and the
    // mean of the deep part stays below an SNR that matters.
    double least_share;
    double critical_snr;
} Sampler;

static void set_bias(Sampler *sampler, uint32_t index, double deep_share, double depth) {
    const RlFadeGroup *group = &sampler->budget->groups[index];
    // Many fades of a slot lose it at a higher mean than one steady SNR does.
    const double critical = sampler->critical_snr * (group->coherence.blocks > 2 ? 2 : 1);
    depth = fmin(fmin(depth, critical / group->mean), 1);
    deep_share = fmax(sampler->least_share, fmin(deep_share, 1 - sampler->least_share));
    sampler->biases[index] = (Bias){deep_share, depth, log(depth)};
}

static double draw_gain(gsl_rng *random, const RlFadeGroup *group, double mean) {
    if (group->law.direct == 0)
        return gsl_ran_gamma(random, group->law.shape, mean / group->law.shape);
    const RlRice rice = rl_fading_rice(group->fading, mean);
    double sum = 0;
    for (uint32_t i = 0; i < 2 * group->antennas; i++)
        sum += pow(i % 2 * rice.direct + gsl_ran_gaussian_ziggurat(random, rice.deviation), 2);
    return sum / group->antennas;
}

/// The deep density over the true one. Beyond the cap the frame's weight is nil anyway.
static double deep_ratio(const RlFadeGroup *group, const Bias *bias, double gain) {
    if (group->law.direct == 0)
        return exp(fmin(600, group->law.shape * (gain - gain / bias->depth - bias->log_depth)));
    return fmin(1e260, rl_fading_likelihood_ratio(group->fading, bias->depth, group->antennas,
                                                  gain * group->antennas));
}

static void draw_direction(gsl_rng *random, uint32_t antennas, RlComplex *direction) {
    double parts[2 * RL_MAX_ANTENNAS];
    gsl_ran_dir_nd(random, 2 * (size_t)antennas, parts);
    for (size_t i = 0; i < antennas; i++)
        direction[i] = (RlComplex){parts[2 * i], parts[2 * i + 1]};
}

/// Unless this frame has it already.
static void draw_fade(void *context, uint32_t index) {
    Sampler *sampler = context;
    if (sampler->drawn_in[index] == sampler->frames)
        return;
    sampler->drawn_in[index] = sampler->frames;
    RlFade *fade = &sampler->budget->fades[index];
    const RlFadeGroup *group = &sampler->budget->groups[fade->group];
    const Bias *bias = &sampler->biases[fade->group];
    const bool deep = gsl_rng_uniform(sampler->random) < bias->deep_share;
    const double gain = draw_gain(sampler->random, group, deep ? bias->depth : 1);
    const double ratio = deep_ratio(group, bias, gain);
    const double mixture = 1 - bias->deep_share + bias->deep_share * ratio;
    fade->snr = gain * group->mean;
    if (sampler->budget->directions)
        draw_direction(sampler->random, group->antennas, sampler->budget->directions[index]);
    sampler->frame->log_weight -= log(mixture);
    sampler->frame->count++;
    if (sampler->draw_count == sampler->draw_capacity)
        (void)RL_APPEND(sampler->draws, sampler->draw_capacity);
    sampler->draws[sampler->draw_count++] =
        (Draw){fade->group, gain, bias->deep_share * ratio / mixture};
}

/// Of a delivery that has failed, as a mean over all flows.
static double bit_errors_of(const RlModelFrame *played) {
    const RlFrameSetting *setting = played->setting;
    double sum = 0;
    RL_FOR_EACH (flow, played->walk.step.flows) {
        const RlFlowSet word = rl_span_reduce(&played->known[played->walk.step.node], 1U << flow);
        if (word && rl_model_frame_margin(played, word) < 0)
            sum += setting->judge.bit_errors(setting->judge.context, setting->heard);
    }
    return sum / played->walk.plan->flow_count;
}

/// Plays a frame through the plan. Its draws are kept only if it fails.
static bool fails(Sampler *sampler, Frame *frame) {
    RlFrameSetting *setting = sampler->setting;
    *frame = (Frame){.first = sampler->draw_count};
    sampler->frame = frame;
    sampler->frames++;
    setting->prepare_fade = draw_fade;
    setting->context = sampler;
    RlModelFrame played;
    for (rl_model_frame_start(&played, setting); played.walk.step.kind != RL_STEP_NONE;) {
        const bool delivers = played.walk.step.kind == RL_STEP_DELIVER;
        bool succeeded = true;
        if (rl_model_frame_goal(&played) &&
            (!delivers || played.walk.step.flows & sampler->flows)) {
            const uint32_t count = rl_model_frame_fades(&played, sampler->listed);
            for (uint32_t i = 0; i < count; i++)
                draw_fade(sampler, sampler->listed[i]);
            succeeded = rl_model_frame_decode(&played);
        }
        if (!succeeded && delivers && setting->judge.bit_errors)
            frame->bit_errors += bit_errors_of(&played);
        rl_model_frame_advance(&played, succeeded);
    }
    setting->prepare_fade = NULL;
    frame->air_time = rl_model_frame_air_time(&played);
    if (!(played.lost & sampler->flows))
        sampler->draw_count = frame->first;
    return played.lost & sampler->flows;
}

static void aim_at(Sampler *sampler, double snr, double deep_share) {
    for (uint32_t i = 0; i < sampler->budget->group_count; i++)
        set_bias(sampler, i, deep_share, snr / sampler->budget->groups[i].mean);
}

/// With every fade at that SNR.
static bool decodes_at(void *context, double log_snr) {
    RlModelFrame frame = *(const RlModelFrame *)context;
    RlBudget *budget = frame.setting->budget;
    for (uint32_t i = 0; i < budget->fade_count; i++)
        budget->fades[i].snr = exp(log_snr);
    return rl_model_frame_decode(&frame);
}

/// The highest SNR that a receiver needs in a frame in which all slots are sent. Fitting starts
/// there: fades that are too shallow show as a lack of failures, but nothing shows that they are
/// too deep.
static double critical_snr(RlFrameSetting *setting) {
    const RlBracket range = {log(1e-8), log(1e3)};
    double highest = 0;
    RlModelFrame frame;
    for (rl_model_frame_start(&frame, setting); frame.walk.step.kind != RL_STEP_NONE;
         rl_model_frame_advance(&frame, frame.walk.step.kind != RL_STEP_DECODE))
        if (!decodes_at(&frame, range.fails) && decodes_at(&frame, range.holds))
            highest = fmax(highest, exp(rl_bisect(decodes_at, &frame, range, 1e-3).fails));
    return highest > 0 ? highest : 1;
}

/// A fade that is too shallow to defeat a decoder may still turn a condition.
static double highest_condition(const RlPlan *plan) {
    double highest = 0;
    for (uint32_t i = 0; i < plan->alternative_count; i++) {
        const RlLinkCondition *condition = &plan->alternatives[i].condition;
        if (condition->link)
            highest = fmax(highest, isinf(condition->max) ? condition->min : condition->max);
    }
    return highest / rl_waveform_dimensions(&plan->waveform);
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
    typedef struct {
        double all, deep, deep_gain;
    } Sums;
    Sums *sums = RL_NEW(Sums, sampler->budget->group_count);
    for (size_t i = 0; i < count; i++) {
        const Draw *draws = sampler->draws + frames[i].first;
        for (const Draw *draw = draws; draw < draws + frames[i].count; draw++) {
            sums[draw->group].all += weights[i];
            sums[draw->group].deep += weights[i] * draw->deepness;
            sums[draw->group].deep_gain += weights[i] * draw->deepness * draw->gain;
        }
    }
    for (uint32_t i = 0; i < sampler->budget->group_count; i++) {
        // The old bias counts as one of the heaviest frames, which steadies a rare link.
        const Bias *bias = &sampler->biases[i];
        if (sums[i].all > 0)
            set_bias(sampler, i, (sums[i].deep + bias->deep_share) / (sums[i].all + 1),
                     (sums[i].deep_gain + bias->depth) / (sums[i].deep + 1));
    }
    free(sums);
}

/// Each fade's least share wastes that many of the frames, so many fades must share the waste.
static double least_share(const RlBudget *budget) {
    uint32_t fades = 0;
    for (uint32_t i = 0; i < budget->group_count; i++)
        fades += RL_MAX(budget->groups[i].coherence.blocks, 1);
    return 0.7 / RL_MAX(fades, 10);
}

static void fit_biases(Sampler *sampler) {
    Frame *failures = RL_NEW(Frame, FAILURES_PER_ROUND);
    double weights[FAILURES_PER_ROUND];
    double level = critical_snr(sampler->setting);
    sampler->critical_snr = fmax(level, highest_condition(sampler->budget->plan));
    sampler->least_share = least_share(sampler->budget);
    aim_at(sampler, level, 0.6);
    for (int round = 0, settled = 0; round < FITTING_ROUNDS && settled < 3; round++) {
        size_t count = sampler->draw_count = 0;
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

/// It starts without any bias.
static Sampler sampler_create(RlFrameSetting *setting, RlFlowSet flows) {
    RlBudget *budget = setting->budget;
    Sampler sampler = {setting,
                       budget,
                       flows,
                       RL_NEW(Bias, budget->group_count),
                       gsl_rng_alloc(gsl_rng_mt19937),
                       .drawn_in = RL_NEW(uint64_t, budget->fade_count),
                       .listed = RL_NEW(uint32_t, budget->fade_count)};
    for (uint32_t i = 0; i < budget->group_count; i++)
        sampler.biases[i].depth = 1;
    gsl_rng_set(sampler.random, (uint32_t)rl_random_key(budget->plan->seed, "outage"));
    return sampler;
}

static void sampler_release(Sampler *sampler) {
    gsl_rng_free(sampler->random);
    free(sampler->biases);
    free(sampler->drawn_in);
    free(sampler->listed);
    free(sampler->draws);
}

RlFadingRates rl_fading_sample(RlFrameSetting *setting, RlFlowSet flows, double most_fades) {
    Sampler sampler = sampler_create(setting, flows);
    fit_biases(&sampler);
    Moments of_frames = {0}, of_bits = {0};
    RlFadingRates rates;
    double frames = 0;
    setting->effort = 0;
    do {
        for (int i = 0; i < FRAMES_PER_BATCH; i++) {
            Frame frame;
            sampler.draw_count = 0;
            if (fails(&sampler, &frame)) {
                const double weight = exp(frame.log_weight);
                add(&of_frames, weight);
                add(&of_bits, weight * frame.bit_errors);
            }
            setting->effort += (double)RL_MAX(frame.count, 1);
        }
        frames += FRAMES_PER_BATCH;
        rates =
            (RlFadingRates){fmin(1, (double)of_frames.sum / frames), (double)of_bits.sum / frames,
                            standard_error(&of_frames, frames), standard_error(&of_bits, frames)};
    } while (setting->effort < most_fades && rates.fer_error >= TARGET_ERROR * rates.fer);
    sampler_release(&sampler);
    return rates;
}

double rl_fading_sample_air_time(RlFrameSetting *setting, double most_fades) {
    Sampler sampler = sampler_create(setting, 0);
    Moments times = {0};
    double frames = 0;
    setting->effort = 0;
    do {
        for (int i = 0; i < FRAMES_PER_BATCH; i++) {
            Frame frame;
            fails(&sampler, &frame);
            add(&times, frame.air_time);
            setting->effort += (double)RL_MAX(frame.count, 1);
        }
        frames += FRAMES_PER_BATCH;
    } while (setting->effort < most_fades &&
             standard_error(&times, frames) >= AIR_TIME_ERROR * (double)times.sum / frames);
    sampler_release(&sampler);
    return (double)times.sum / frames;
}

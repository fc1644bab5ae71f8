/// What the tests of the signal chain share.
#pragma once

#include "config/parse.h"
#include "phy/channel.h"
#include "phy/demapper.h"
#include "support/support.h"

static inline double gaussian_tail(double z) {
    return erfc(z / M_SQRT2) / 2;
}

static inline double from_db(double db) {
    return pow(10, db / 10);
}

/// From a link's `model` and that model's keys. With `error` NULL, a failure fails the test.
static inline RlLink read_link(const char *yaml, RlError *error) {
    static const RlKeySpec keys[] = {
        {"model", "", RL_VARIANTS(rl_link_model_variant), .knows_all_variants = true}, {0}};
    RlError own = {0};
    RlValue *tree = rl_yaml_parse("link.yaml", yaml, strlen(yaml), &own);
    json_t *resolved = json_object();
    RlSection section = rl_section_open(tree, "link", tree->place, resolved, error ? error : &own);
    rl_section_declare(&section, keys);
    const RlLink link = rl_link_read(&section);
    json_decref(resolved);
    rl_value_destroy(tree);
    assert_string_equal(own.message, "");
    return link;
}

/// The caller releases it.
static inline RlLink new_link(const char *yaml, double esn0_db, const char *from) {
    RlLink link = read_link(yaml, NULL);
    link.esn0 = from_db(esn0_db);
    rl_link_seed(&link, 1, from, "d");
    return link;
}

static inline RlLinkUse use_of(const RlLink *link, const RlWaveform *waveform,
                               const RlReceiver *receiver, uint64_t frame) {
    return (RlLinkUse){.link = link,
                       .waveform = waveform,
                       .receiver = receiver,
                       .random = rl_random_kernels(rl_simd_level()),
                       .frame = {.number = frame},
                       .power = 1};
}

static inline RlSignal random_signal(uint64_t seed, uint64_t frame, uint32_t length, RlBit *bits) {
    rl_random_bits((RlStream){seed, frame, 0}, length, bits);
    return (RlSignal){.format = rl_format_of_bits(length), .bits = bits};
}

/// The caller frees its samples.
static inline RlObservation observe(const RlLinkUse *use, const RlSignal *signal) {
    RlObservation heard = {.samples =
                               RL_NEW(float, rl_observation_capacity(use->waveform, use->receiver,
                                                                     signal->format.length, true))};
    rl_link_transmit(use, signal, &heard);
    return heard;
}

/// Returns the LLRs' reliability.
static inline double hear(const RlLinkUse *use, const RlSignal *signal, float *llr) {
    RlObservation heard = observe(use, signal);
    const double reliability = rl_receiver_llrs(use->receiver, use->waveform, &heard, llr);
    free(heard.samples);
    return reliability;
}

/// Wrong signs, and how many the LLRs predict: one of size L is wrong with probability 1/(1 + e^L).
typedef struct {
    double bits, wrong, predicted;
} Errors;

static inline void count_errors(Errors *errors, const float *llr, const RlBit *bits, size_t count) {
    for (size_t i = 0; i < count; i++) {
        assert_true(isfinite(llr[i]));
        errors->bits++;
        errors->wrong += llr[i] == 0 ? 0.5 : (llr[i] < 0) != bits[i];
        errors->predicted += 1 / (1 + exp(fabs((double)llr[i])));
    }
}

/// `slack` is a share of the prediction.
#define assert_calibrated(errors, slack)                                                           \
    assert_near((errors).wrong, (errors).predicted,                                                \
                4.5 * sqrt((errors).predicted) + (slack) * (errors).predicted)

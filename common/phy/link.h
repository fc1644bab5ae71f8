/// A link, one use of it, and the table of link models.
#pragma once

#include "base/random.h"
#include "config/section.h"
#include "phy/bias.h"
#include "phy/complex.h"
#include "phy/receiver.h"

typedef struct RlLinkModel RlLinkModel;

/// A link at one point of a sweep. Its copies for other points share `parameters`.
typedef struct {
    const RlLinkModel *model;
    void *parameters;   ///< the model's own, in one allocation; may be NULL
    double esn0;        ///< the mean, as a ratio, for each symbol and antenna
    double probability; ///< for each bit, of what the model's `level_key` names
    uint64_t noise_key, fade_key;
    RlFadeBias bias;
} RlLink;

/// What a link has been seen to do, on a sample of its first antenna's values.
typedef struct {
    uint64_t symbols;
    double signal_energy, noise_energy; ///< in the proportion of Es/N0
    uint64_t bits, erased_bits;
} RlLinkMeter;

/// One use of a link: one transmission, as one receiver gets it.
typedef struct {
    const RlLink *link;
    const RlWaveform *waveform;
    const RlReceiver *receiver;
    const RlRandomKernels *random;
    RlFrameId frame;
    uint32_t slot;      ///< from 0 to 63
    uint64_t start;     ///< of the slot, in symbols from the frame's start
    double power;       ///< a factor on the link's Es/N0, above 0
    RlLinkMeter *meter; ///< may be NULL
} RlLinkUse;

/// What says how good a link is, and can be swept or pinned.
typedef enum { RL_LEVEL_NONE, RL_LEVEL_SNR, RL_LEVEL_PROBABILITY } RlLinkLevel;

/// A row of the table in models/table.c. A model with an SNR gives at most its fades, and
/// channel.c adds the noise. Any other model gives `transmit`.
struct RlLinkModel {
    const char *name;
    const char *help;
    RlLinkLevel level;
    const char *level_key; ///< which pins the level, such as "esn0_db"; NULL if there is none
    bool erases_only;      ///< a bit that it delivers is never wrong
    bool fades;

    const RlKeySpec *keys; ///< beside those that every link has; may be NULL
    /// Reads those keys, and returns the link's `parameters`. May be NULL.
    void *(*read)(const RlSection *section);

    /// The power gain of one antenna, of mean 1.
    double (*fade_power)(const RlLinkUse *use, uint32_t antenna);
    /// Any number but 0 that has the phase of that fade.
    RlComplex (*fade_direction)(const RlLinkUse *use, uint32_t antenna);
    /// See rl_link_nakagami_m(). May be NULL.
    double (*nakagami_m)(const RlLink *link);

    /// Writes one real sample for each bit. 0 is an erasure.
    void (*transmit)(const RlLinkUse *use, const RlSignal *signal, float *samples);
};

/// The last is NULL.
extern const RlLinkModel *const rl_link_models[];

/// NULL if no model has this name.
const RlLinkModel *rl_link_model_find(const char *name);

/// It adds Gaussian noise, and its level is an SNR.
static inline bool rl_model_is_noisy(const RlLinkModel *model) {
    return model->level == RL_LEVEL_SNR;
}

/// It delivers whatever is sent, unchanged.
static inline bool rl_model_is_perfect(const RlLinkModel *model) {
    return model->level == RL_LEVEL_NONE && model->erases_only;
}

/// It takes bits, and not an amplifier's samples.
static inline bool rl_model_is_binary(const RlLinkModel *model) {
    return !rl_model_is_noisy(model) && !rl_model_is_perfect(model);
}

/// It erases each bit with the link's `probability`, and does nothing else.
static inline bool rl_model_is_erasure(const RlLinkModel *model) {
    return model->level == RL_LEVEL_PROBABILITY && model->erases_only;
}

/// The models, for the declaration of a link's `model`.
RlVariant rl_link_model_variant(size_t index);

/// Reads `model` and that model's own keys, and refuses those of other models. The caller sets the
/// level and the seed, and releases one of the link's copies, even after a failure.
RlLink rl_link_read(const RlSection *section);
void rl_link_release(RlLink *link);

/// Gives a link randomness of its own, which depends on nothing but the seed and its two names.
void rl_link_seed(RlLink *link, uint64_t seed, const char *from, const char *to);

/// Gives a seeded link the fades of the link in the other direction. Its noise stays its own.
void rl_link_share_fades(RlLink *link, const RlLink *reverse);

/// Nakagami's m if each antenna has one such fade for a whole frame; otherwise 0.
double rl_link_nakagami_m(const RlLink *link);

/// The Es/N0 of one use, as a ratio, before the fade.
static inline double rl_link_esn0(const RlLinkUse *use) {
    return use->link->esn0 * use->power;
}

/// The power gain of one antenna at the slot's start. Without a bias, its mean is 1. This and the
/// next need only the use's `link`, `frame`, `slot` and `start`.
double rl_link_fade_power(const RlLinkUse *use, uint32_t antenna);

/// The same fade as a complex gain. It is 1 on a link that does not fade.
RlComplex rl_link_fade(const RlLinkUse *use, uint32_t antenna);

/// Es/N0 at the slot's start, as a ratio, with the fade and the power, summed over the receiver's
/// antennas. It is infinite on a perfect link. A binary link has none, and must not be asked.
double rl_link_strength(const RlLinkUse *use);

/// The stream of one antenna's noise in one use.
static inline RlStream rl_link_noise_stream(const RlLinkUse *use, uint32_t antenna) {
    return rl_frame_stream(use->link->noise_key, use->frame, use->slot, antenna);
}

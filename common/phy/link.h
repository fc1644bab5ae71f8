/// A link, one use of it, and the table of link models.
#pragma once

#include "base/file.h"
#include "base/random.h"
#include "config/section.h"
#include "phy/bias.h"
#include "phy/complex.h"
#include "phy/fading.h"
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
    double symbol_rate;     ///< symbols a second on the air; 0 if the topology has no clock
    uint64_t frame_symbols; ///< of all slots of a frame, with their training
} RlLink;

/// What a link has been seen to do, on a sample of its first antenna's values.
typedef struct {
    uint64_t symbols;
    double signal_energy, noise_energy; ///< in the proportion of Es/N0
    uint64_t bits, erased_bits;         ///< of a binary link; a flipped bit counts as erased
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
    /// The air's clock at the frame's start, in symbols. See rl_link_frame_start().
    uint64_t frame_start;
} RlLinkUse;

/// The most symbols whose gains a model is asked for at once.
enum { RL_GAIN_RUN = 1024 };

/// One antenna's complex gains for some symbols of a slot, counted from its first training symbol.
typedef struct {
    uint32_t first, count;
    float re[RL_GAIN_RUN], im[RL_GAIN_RUN];
} RlGains;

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

    /// A fade that holds for a whole frame: the power gain of one antenna, and any number but 0
    /// that has its phase. Without `fade_direction` the phase is uniform.
    double (*fade_power)(const RlLinkUse *use, uint32_t antenna);
    RlComplex (*fade_direction)(const RlLinkUse *use, uint32_t antenna);

    /// In place of those two, a fade that changes: it fills the run that `gains` names, and says
    /// for how many symbols from the slot's start the first gain holds.
    void (*gains)(const RlLinkUse *use, uint32_t antenna, RlGains *gains);
    uint64_t (*steady_symbols)(const RlLinkUse *use);

    /// The distribution of the fades; NULL if it is not known. Theory and importance sampling need
    /// it. A model that gives it must draw its fades with the mean that rl_bias_gain() returns.
    RlFading (*fading)(const RlLink *link);
    /// The mean of a fade's power gain; NULL if it is 1.
    double (*mean_power)(const RlLink *link);
    /// See rl_link_memory(). May be NULL.
    double (*memory)(const RlLink *link);
    /// See rl_link_file(). May be NULL.
    RlBlob (*file)(const RlLink *link);
    /// Refuses a link that does not suit its `symbol_rate` or its receiver. May be NULL.
    void (*check)(const RlLink *link, const RlReceiver *receiver, const RlSection *section);

    /// Fills the buffer of `heard`. An observation that is `binary` has a sample for each bit,
    /// where 0 is an erasure, and may set a `noise_variance` of 2 over the size of its LLRs.
    void (*transmit)(const RlLinkUse *use, const RlSignal *signal, RlObservation *heard);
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

/// The mean of a fade's power gain. Only a measured one's is not 1.
static inline double rl_link_mean_power(const RlLink *link) {
    return link->model->mean_power ? link->model->mean_power(link) : 1;
}

/// Whether its state in a frame depends on that in the last.
bool rl_link_has_memory(const RlLink *link);

/// For about how many symbols of the air's clock the link remembers its state. It is 0 if frames
/// are independent.
double rl_link_memory(const RlLink *link);

/// The contents of the file that the link's `path` names, which the link owns. Usually it is empty.
RlBlob rl_link_file(const RlLink *link);

/// Where a simulation puts a frame on the air's clock. A frame that is sent again goes far away
/// from its first attempt, to meet other fades.
uint64_t rl_link_frame_start(const RlLink *link, RlFrameId frame);

/// The air's clock at the slot's start, in symbols.
static inline uint64_t rl_link_clock(const RlLinkUse *use) {
    return use->frame_start + use->start;
}

/// Whether the fade changes within the first `symbols` of the slot, training included.
bool rl_link_fade_varies(const RlLinkUse *use, uint32_t symbols);

/// The gains of the run that `gains` names, on any link with an SNR.
void rl_link_gains(const RlLinkUse *use, uint32_t antenna, RlGains *gains);

/// The Es/N0 of one use, as a ratio, before the fade.
static inline double rl_link_esn0(const RlLinkUse *use) {
    return use->link->esn0 * use->power;
}

/// The power gain of one antenna at the slot's start. Without a bias, its mean is 1. This and the
/// next two need only the use's `link`, `frame`, `slot`, `start` and `frame_start`.
double rl_link_fade_power(const RlLinkUse *use, uint32_t antenna);

/// The same at a later symbol of the slot, which is taken to have no training.
double rl_link_fade_power_at(const RlLinkUse *use, uint32_t antenna, uint32_t symbol);

/// A point of the unit disc, whose phase is uniform and holds for the frame.
RlComplex rl_link_uniform_direction(const RlLinkUse *use, uint32_t antenna);

/// The fade at the slot's start as a complex gain. It is 1 on a link that does not fade.
RlComplex rl_link_fade(const RlLinkUse *use, uint32_t antenna);

/// Es/N0 at the slot's start, as a ratio, with the fade and the power, summed over the receiver's
/// antennas. It is infinite on a perfect link. A binary link has none, and must not be asked.
double rl_link_strength(const RlLinkUse *use);

/// The stream of one antenna's noise in one use.
static inline RlStream rl_link_noise_stream(const RlLinkUse *use, uint32_t antenna) {
    return rl_frame_stream(use->link->noise_key, use->frame, use->slot, antenna);
}

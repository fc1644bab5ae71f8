#include "phy/link.h"

#include <string.h>

#include "base/memory.h"

enum { MOST_NAMES = 64 };

/// Names without repeats, and NULL after the last.
typedef struct {
    const char *items[MOST_NAMES + 1];
    size_t count;
} Names;

static bool is_listed(const char *const *names, const char *name) {
    for (; names && *names; names++)
        if (strcmp(*names, name) == 0)
            return true;
    return false;
}

static void add_name(Names *names, const char *name) {
    RL_REQUIRE(names->count < MOST_NAMES);
    if (name && !is_listed(names->items, name))
        names->items[names->count++] = name;
}

static Names keys_of_all_models(void) {
    Names keys = {0};
    for (const RlLinkModel *const *model = rl_link_models; *model; model++) {
        add_name(&keys, (*model)->level_key);
        RlKeyList own = {0};
        rl_key_list_add(&own, (*model)->keys);
        for (size_t i = 0; i < own.count; i++)
            add_name(&keys, own.items[i]->name);
    }
    return keys;
}

static bool takes_key(const RlLinkModel *model, const char *key) {
    RlKeyList own = {0};
    rl_key_list_add(&own, model->keys);
    return rl_key_list_find(&own, key) || (model->level_key && strcmp(model->level_key, key) == 0);
}

/// The models that take `key`.
static Names model_names(const char *key) {
    Names names = {0};
    for (const RlLinkModel *const *model = rl_link_models; *model; model++)
        if (takes_key(*model, key))
            add_name(&names, (*model)->name);
    return names;
}

const RlLinkModel *rl_link_model_find(const char *name) {
    const RlLinkModel *const *model = rl_link_models;
    while (*model && strcmp((*model)->name, name) != 0)
        model++;
    return *model;
}

RlVariant rl_link_model_variant(size_t index) {
    const RlLinkModel *model = rl_link_models[index];
    if (!model)
        return (RlVariant){0};
    return (RlVariant){.name = model->name, .help = model->help, .keys = model->keys};
}

static void refuse_keys_of_other_models(const RlSection *section, const RlLinkModel *model) {
    const Names keys = keys_of_all_models();
    for (size_t i = 0; i < keys.count; i++) {
        if (takes_key(model, keys.items[i]))
            continue;
        const Names owners = model_names(keys.items[i]);
        char list[256];
        char *reason = rl_text_format("it is for a link whose model is %s",
                                      rl_text_list(list, sizeof list, owners.items));
        rl_section_refuse(section, keys.items[i], reason);
        free(reason);
    }
}

RlLink rl_link_read(const RlSection *section) {
    const RlLinkModel *model = rl_link_models[rl_get_choice(section, "model")];
    refuse_keys_of_other_models(section, model);
    return (RlLink){.model = model, .parameters = model->read ? model->read(section) : NULL};
}

void rl_link_release(RlLink *link) {
    free(link->parameters);
    link->parameters = NULL;
}

void rl_link_seed(RlLink *link, uint64_t seed, const char *from, const char *to) {
    const uint64_t names = rl_random_key(rl_random_key(seed, from), to);
    link->noise_key = rl_random_key(names, "noise");
    link->fade_key = rl_random_key(names, "fade");
}

void rl_link_share_fades(RlLink *link, const RlLink *reverse) {
    link->fade_key = reverse->fade_key;
}

bool rl_link_has_memory(const RlLink *link) {
    RlLink clocked = *link;
    clocked.symbol_rate = 1;
    clocked.frame_symbols = 1;
    return rl_link_memory(&clocked) > 0;
}

double rl_link_memory(const RlLink *link) {
    return link->model->memory ? link->model->memory(link) : 0;
}

RlBlob rl_link_file(const RlLink *link) {
    return link->model->file ? link->model->file(link) : (RlBlob){0};
}

uint64_t rl_link_frame_start(const RlLink *link, RlFrameId frame) {
    enum { FRAMES_BETWEEN_ATTEMPTS = 1000003 };
    return (frame.number + (uint64_t)frame.attempt * FRAMES_BETWEEN_ATTEMPTS) * link->frame_symbols;
}

bool rl_link_fade_varies(const RlLinkUse *use, uint32_t symbols) {
    return use->link->model->gains && use->link->model->steady_symbols(use) < symbols;
}

void rl_link_gains(const RlLinkUse *use, uint32_t antenna, RlGains *gains) {
    RL_REQUIRE(gains->count <= RL_GAIN_RUN);
    if (use->link->model->gains) {
        use->link->model->gains(use, antenna, gains);
        return;
    }
    const RlComplex fade = rl_link_fade(use, antenna);
    for (uint32_t i = 0; i < gains->count; i++) {
        gains->re[i] = (float)fade.re;
        gains->im[i] = (float)fade.im;
    }
}

static RlComplex gain_at(const RlLinkUse *use, uint32_t antenna, uint32_t symbol) {
    RlLinkUse whole = *use;
    whole.waveform = &(RlWaveform){.bits_per_symbol = 1};
    whole.random = use->random ? use->random : rl_random_kernels(rl_simd_level());
    RlGains gains;
    gains.first = symbol;
    gains.count = 1;
    use->link->model->gains(&whole, antenna, &gains);
    return (RlComplex){gains.re[0], gains.im[0]};
}

double rl_link_fade_power(const RlLinkUse *use, uint32_t antenna) {
    return rl_link_fade_power_at(use, antenna, 0);
}

double rl_link_fade_power_at(const RlLinkUse *use, uint32_t antenna, uint32_t symbol) {
    const RlLinkModel *model = use->link->model;
    if (model->gains)
        return rl_complex_power(gain_at(use, antenna, symbol));
    return model->fades ? model->fade_power(use, antenna) : 1;
}

RlComplex rl_link_uniform_direction(const RlLinkUse *use, uint32_t antenna) {
    RlDraws draws =
        rl_draws(rl_frame_stream(use->link->fade_key, use->frame, RL_PHASE_STREAM, antenna));
    RlComplex direction;
    do {
        direction.re = 2 * rl_draw_uniform(&draws) - 1;
        direction.im = 2 * rl_draw_uniform(&draws) - 1;
    } while (rl_complex_power(direction) >= 1);
    return direction;
}

RlComplex rl_link_fade(const RlLinkUse *use, uint32_t antenna) {
    const RlLinkModel *model = use->link->model;
    if (model->gains)
        return gain_at(use, antenna, 0);
    if (!model->fades)
        return (RlComplex){1, 0};
    const RlComplex direction = model->fade_direction ? model->fade_direction(use, antenna)
                                                      : rl_link_uniform_direction(use, antenna);
    return rl_complex_scale(direction,
                            sqrt(model->fade_power(use, antenna) / rl_complex_power(direction)));
}

double rl_link_strength(const RlLinkUse *use) {
    RL_REQUIRE(!rl_model_is_binary(use->link->model));
    if (rl_model_is_perfect(use->link->model))
        return INFINITY;
    double gain = 0;
    for (uint32_t antenna = 0; antenna < use->receiver->antennas; antenna++)
        gain += rl_link_fade_power(use, antenna);
    return gain * rl_link_esn0(use);
}

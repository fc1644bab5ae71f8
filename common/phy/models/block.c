/// Block fading: an independent fade for every so many symbols of each slot. A slot's training has
/// the fade of its first block.
#include "base/memory.h"
#include "phy/complex.h"
#include "phy/link.h"

/// The blocks whose scattered parts come from one pair of streams.
enum { PAGE = RL_GAIN_RUN };

static const RlKeySpec KEYS[] = {
    {"symbols",
     "The symbols that share a fade, from the start of each slot. 1 is fast fading, and `slot` is "
     "one fade for each slot.",
     RL_EITHER({RL_INTEGER(1, INT32_MAX)}, {RL_CHOICE("slot")}), .required = true},
    {RL_INCLUDE(rl_fading_keys)},
    {0},
};

static uint32_t read_symbols(const RlSection *section) {
    const RlValue *value = rl_section_take(section, "symbols");
    if (!value || !value->text || rl_number_parse(value->text, &(double){0}))
        return rl_get_count(section, "symbols");
    rl_get_choice(section, "symbols");
    return UINT32_MAX;
}

static void *read_keys(const RlSection *section) {
    const uint32_t symbols = read_symbols(section);
    RlFading fading = rl_fading_read(section);
    fading.block_symbols = RL_MAX(symbols, 1);
    return rl_duplicate(&fading, 1, sizeof fading);
}

static RlFading fading(const RlLink *link) {
    return *(const RlFading *)link->parameters;
}

static uint64_t steady_symbols(const RlLinkUse *use) {
    return (uint64_t)use->waveform->training + fading(use->link).block_symbols;
}

/// A fade from its scattered part `w`, where there is more to do than to scale that.
static RlComplex shape_fade(const RlLinkUse *use, uint32_t antenna, uint32_t block, RlComplex w) {
    const RlLink *link = use->link;
    const uint64_t key = link->fade_key - 1 - ((uint64_t)use->slot << 32 | block);
    const double mean = link->bias.slots >> use->slot & 1
                            ? rl_bias_gain(&link->bias, key, link->esn0, use->frame)
                            : 1;
    if (fading(link).m == 1) {
        const RlRice rice = rl_fading_rice(fading(link), mean);
        return (RlComplex){rice.direct + rice.deviation * w.re, rice.deviation * w.im};
    }
    RlDraws draws = rl_draws(rl_frame_stream(key, use->frame, 0, antenna));
    const double power = rl_fading_draw_power(fading(link), mean, &draws);
    return rl_complex_scale(w, sqrt(power / RL_MAX(rl_complex_power(w), 1e-30)));
}

/// The fades of the blocks from `first` up to `end`, which are on one page.
RL_VECTORISED static void draw_blocks(const RlLinkUse *use, uint32_t antenna, uint32_t first,
                                      uint32_t end, float *restrict re, float *restrict im) {
    const RlLink *link = use->link;
    const uint32_t skipped = first % PAGE;
    const uint32_t count = end - first;
    float normal[2][PAGE];
    for (uint64_t part = 0; part < 2; part++) {
        const uint64_t key = link->fade_key + 2 * (uint64_t)(first / PAGE) + part;
        use->random->gaussians(rl_frame_stream(key, use->frame, use->slot, antenna),
                               skipped + count, normal[part]);
    }
    const float *x = normal[0] + skipped;
    const float *y = normal[1] + skipped;
    if (fading(link).m != 1 || link->bias.slots) {
        for (uint32_t i = 0; i < count; i++) {
            const RlComplex fade = shape_fade(use, antenna, first + i, (RlComplex){x[i], y[i]});
            re[i] = (float)fade.re;
            im[i] = (float)fade.im;
        }
        return;
    }
    const RlRice rice = rl_fading_rice(fading(link), 1);
    for (size_t i = 0; i < count; i++) {
        re[i] = (float)rice.direct + (float)rice.deviation * x[i];
        im[i] = (float)rice.deviation * y[i];
    }
}

static uint32_t block_of(const RlLinkUse *use, uint32_t symbol) {
    return (symbol - RL_MIN(symbol, use->waveform->training)) / fading(use->link).block_symbols;
}

RL_VECTORISED static void gains(const RlLinkUse *use, uint32_t antenna, RlGains *out) {
    const uint32_t first = block_of(use, out->first);
    const uint32_t end = block_of(use, out->first + out->count - 1) + 1;
    for (uint32_t block = first, stop = 0; block < end; block = stop) {
        stop = RL_MIN(end, (block / PAGE + 1) * PAGE);
        draw_blocks(use, antenna, block, stop, out->re + (block - first),
                    out->im + (block - first));
    }
    // Each block's fade is spread over its symbols, from the last back, until they are in place.
    const uint32_t length = fading(use->link).block_symbols;
    for (size_t stop = out->count, index = end - first; stop > index;) {
        index--;
        const size_t start =
            index == 0 ? 0 : use->waveform->training + (first + index) * length - out->first;
        const float re = out->re[index];
        const float im = out->im[index];
        for (size_t i = start; i < stop; i++) {
            out->re[i] = re;
            out->im[i] = im;
        }
        stop = start;
    }
}

const RlLinkModel rl_link_block = {
    .name = "block",
    .help = "Gaussian noise, and a new Nakagami or Rician fade for every so many symbols.",
    .level = RL_LEVEL_SNR,
    .level_key = "esn0_db",
    .fades = true,
    .keys = KEYS,
    .read = read_keys,
    .gains = gains,
    .steady_symbols = steady_symbols,
    .fading = fading,
};

/// Fades from a file of measured gains, which repeats along the air's clock.
#include <string.h>

#include "base/memory.h"
#include "phy/link.h"
#include "phy/trace_file.h"

/// The gains are followed by the file's own bytes, for daemons that cannot see it.
typedef struct {
    uint64_t symbols; ///< for each gain; 0 for a frame's
    size_t length, antennas, file_size;
    double mean_power;
    double memory; ///< in gains
    float gains[]; ///< as in RlTrace
} Trace;

static const RlKeySpec KEYS[] = {
    {"path",
     "A `.npy` or CSV file of complex gains, with a row for each time. They are not normalised.",
     RL_TEXT, .required = true},
    {"symbols", "The symbols that each gain lasts; by default those of one frame.",
     RL_INTEGER(1, INT32_MAX)},
    {0},
};

static double power_at(const RlTrace *trace, size_t index) {
    const float *gain = trace->gains + 2 * trace->antennas * (index % trace->length);
    return (double)gain[0] * gain[0] + (double)gain[1] * gain[1];
}

/// Twice the first lag, of 1, 2, 4 and so on, at which the power's autocorrelation is below a half.
static double measure_memory(const RlTrace *trace) {
    double mean = 0;
    for (size_t i = 0; i < trace->length; i++)
        mean += power_at(trace, i) / (double)trace->length;
    size_t lag = 1;
    for (; lag < trace->length; lag *= 2) {
        double excess = 0;
        for (size_t i = 0; i < trace->length; i++) {
            const double here = power_at(trace, i) - mean;
            excess += here * (power_at(trace, i + lag) - mean - here / 2);
        }
        if (excess <= 1e-9 * mean * mean * (double)trace->length)
            break;
    }
    return lag == 1 ? 1 : 2 * (double)lag;
}

static Trace *keep(const RlTrace *read, RlBlob file) {
    const size_t gain_bytes = 2 * read->length * read->antennas * sizeof(float);
    Trace *trace = rl_allocate(1, sizeof *trace + gain_bytes + file.size);
    *trace = (Trace){0, read->length, read->antennas, file.size, 0, measure_memory(read)};
    for (size_t i = 0; i < 2 * read->length * read->antennas; i++)
        trace->mean_power += (double)read->gains[i] * read->gains[i];
    trace->mean_power /= (double)(read->length * read->antennas);
    memcpy(trace->gains, read->gains, gain_bytes);
    memcpy((char *)trace->gains + gain_bytes, file.bytes, file.size);
    return trace;
}

static void *read_keys(const RlSection *section) {
    const char *written = rl_get_text(section, "path");
    const uint32_t symbols = rl_get_count(section, "symbols");
    if (!rl_ok(section->error) || !written)
        return NULL;
    const RlPlace place = rl_section_place(section, "path");
    // A path in an argument has no line, and is relative to the working folder.
    char *path = rl_path_beside(place.line > 0 ? place.file : "", written);
    json_t *text = json_string(path);
    if (text)
        rl_section_resolve(section, "path", text);
    RlBlob file = {0};
    RlTrace read = {0};
    Trace *trace = NULL;
    if (rl_file_read(path, RL_MAX_TRACE_BYTES, place, &file, section->error) &&
        rl_trace_parse(path, file, &read, section->error)) {
        trace = keep(&read, file);
        trace->symbols = symbols;
    }
    free(read.gains);
    free(file.bytes);
    free(path);
    return trace;
}

static RlBlob file(const RlLink *link) {
    Trace *trace = link->parameters;
    return (RlBlob){(char *)(trace->gains + 2 * trace->length * trace->antennas), trace->file_size};
}

static void check(const RlLink *link, const RlReceiver *receiver, const RlSection *section) {
    const Trace *trace = link->parameters;
    if (trace && trace->antennas > 1 && trace->antennas != receiver->antennas)
        rl_error_set_at(section->error, rl_section_place(section, "path"),
                        "the trace has %zu gains in each row, and the receiver's 'antennas' is %u; "
                        "give one gain for each antenna, or one for all",
                        trace->antennas, receiver->antennas);
}

static uint64_t symbols_per_gain(const RlLink *link) {
    const Trace *trace = link->parameters;
    return trace->symbols > 0 ? trace->symbols : link->frame_symbols;
}

static double mean_power(const RlLink *link) {
    return ((const Trace *)link->parameters)->mean_power;
}

static double memory(const RlLink *link) {
    return ((const Trace *)link->parameters)->memory * (double)symbols_per_gain(link);
}

static uint64_t steady_symbols(const RlLinkUse *use) {
    const uint64_t each = symbols_per_gain(use->link);
    return each - rl_link_clock(use) % each;
}

static void gains(const RlLinkUse *use, uint32_t antenna, RlGains *out) {
    const Trace *trace = use->link->parameters;
    const uint64_t each = symbols_per_gain(use->link);
    const uint64_t clock = rl_link_clock(use) + out->first;
    const float *column = trace->gains + 2 * (antenna % trace->antennas);
    size_t row = clock / each % trace->length;
    uint64_t left = each - clock % each;
    for (uint32_t i = 0; i < out->count; i++) {
        out->re[i] = column[2 * trace->antennas * row];
        out->im[i] = column[2 * trace->antennas * row + 1];
        if (--left == 0) {
            left = each;
            row = row + 1 < trace->length ? row + 1 : 0;
        }
    }
}

const RlLinkModel rl_link_trace = {
    .name = "trace",
    .help = "Gaussian noise, and measured fades from a file, which repeats at its end.",
    .level = RL_LEVEL_SNR,
    .level_key = "esn0_db",
    .fades = true,
    .keys = KEYS,
    .read = read_keys,
    .gains = gains,
    .steady_symbols = steady_symbols,
    .mean_power = mean_power,
    .memory = memory,
    .file = file,
    .check = check,
};

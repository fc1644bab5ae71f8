#include "study/table.h"

#include <inttypes.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/memory.h"
#include "config/json.h"

static const char *const AXIS_TITLES[] = {"Eb/N0 dB", "Es/N0 dB", "erasure", "point"};

/// Under importance sampling, the raw share of frames that it decodes would mislead.
static bool has_decoding_relay(const RlExperiment *experiment) {
    return experiment->plan.network.relays > 0 && !experiment->study.weighted &&
           experiment->scheme.type->behaviour->relay_decodes;
}

static bool has_compressing_relay(const RlExperiment *experiment) {
    return experiment->plan.network.relays > 0 &&
           experiment->scheme.type->behaviour->varying_length;
}

void rl_table_print_title(const RlExperiment *experiment) {
    const RlScheme *scheme = &experiment->scheme;
    char title[512] = "";
    double bits = 0;
    rl_text_append(title, sizeof title, "%.200s: %s, %s code, k = %u, slots of ", experiment->name,
                   scheme->type->name, experiment->plan.code_design.family->name,
                   experiment->plan.code->k);
    for (uint32_t slot = 0; slot < scheme->slot_count; slot++) {
        rl_text_append(title, sizeof title, slot ? " + %u" : "%u", scheme->slot_bits[slot]);
        bits += scheme->slot_bits[slot];
    }
    rl_text_make_printable(title);
    printf("%s bits, rate %.4g\n", title, experiment->plan.code->k / bits);
}

void rl_table_print_header(const RlExperiment *experiment) {
    printf("\n%8s %10s %7s %9s  %-20s %9s %6s %7s", AXIS_TITLES[experiment->study.axis.swept],
           "frames", "errors", "FER", "95% interval", "BER", "iter.", "thrput");
    if (has_decoding_relay(experiment))
        printf(" %8s", "relay ok");
    if (has_compressing_relay(experiment))
        printf(" %10s", "relay bits");
    printf(" %8s\n", "seconds");
}

void rl_table_print_row(const RlExperiment *experiment, uint32_t point, const RlTally *tally) {
    json_t *json = rl_point_json(experiment, point, tally);
    const RlRate fer = rl_tally_fer(tally);
    printf(
        "%8.6g %10" PRIu64 " %7" PRIu64 " %9.2e  %8.2e to %8.2e %9.2e %6.1f %7.4f",
        experiment->study.axis.swept == RL_SWEEP_NOTHING ? 1 : experiment->study.axis.values[point],
        tally->frames, tally->frame_errors, fer.value, fer.low, fer.high, rl_number_in(json, "ber"),
        rl_number_in(json, "mean_iterations"), rl_number_in(json, "throughput"));
    if (has_decoding_relay(experiment)) {
        double decoded = 0;
        for (uint32_t relay = 1; relay <= experiment->plan.network.relays; relay++)
            decoded += (double)tally->relay_decoded[relay] / experiment->plan.network.relays;
        printf(" %7.1f%%", 100 * decoded / (double)tally->frames);
    }
    if (has_compressing_relay(experiment))
        printf(" %10.4f", rl_number_in(json, "relay_bits_per_symbol"));
    printf(" %8.2f\n", tally->seconds);
    json_decref(json);
}

void rl_table_print_traffic(const RlExperiment *experiment, const RlTally *tally) {
    printf("\n%s\n",
           rl_traffic_text(experiment->study.traffic.kind, &tally->traffic, tally->seconds).text);
}

void rl_table_print_required(const RlExperiment *experiment, RlRate required) {
    const RlAxis *axis = &experiment->study.axis;
    const int decimals = axis->swept == RL_SWEEP_ERASURE ? 4 : 3;
    printf("\n%s %g at %s %.*f (95%% interval: %.*f to %.*f)\n",
           axis->target.is_ber ? "BER" : "FER", axis->target.rate, AXIS_TITLES[axis->swept],
           decimals, required.value, decimals, required.low, decimals, required.high);
}

RlDurationText rl_duration_text(double seconds) {
    RlDurationText result;
    const long whole = (long)RL_MIN(seconds + 0.5, 1e9);
    if (whole < 60)
        snprintf(result.text, sizeof result.text, "%ld s", whole);
    else if (whole < 3600)
        snprintf(result.text, sizeof result.text, "%ld min %ld s", whole / 60, whole % 60);
    else
        snprintf(result.text, sizeof result.text, "%ld h %ld min", whole / 3600, whole / 60 % 60);
    return result;
}

double rl_seconds_left(const RlTally *tally, const RlStop *stop) {
    return rl_tally_frames_left(tally, stop) * tally->seconds / (double)RL_MAX(tally->frames, 1);
}

static void describe_progress(const RlResults *results, char *line, size_t size) {
    enum { BAR = 16 };
    const RlExperiment *experiment = results->experiment;
    const RlTally *tally = &results->tallies[results->point];
    const double frames = (double)tally->frames;
    const double share = frames / (frames + rl_tally_frames_left(tally, &results->stop));
    if (experiment->study.axis.target.rate > 0)
        rl_text_append(line, size, "trying %g [", experiment->study.axis.values[results->point]);
    else
        rl_text_append(line, size, "point %u/%u [", results->point + 1,
                       experiment->study.axis.count);
    for (int cell = 0; cell < BAR; cell++)
        rl_text_append(line, size, cell < (int)(share * BAR) ? "#" : ".");
    rl_text_append(line, size, "] %s left, %" PRIu64 " errors in %" PRIu64 " frames",
                   tally->frames ? rl_duration_text(rl_seconds_left(tally, &results->stop)).text
                                 : "time unknown",
                   tally->frame_errors, tally->frames);
}

void rl_progress_draw(const RlResults *results) {
    const RlTrafficKind traffic = results->experiment->study.traffic.kind;
    const RlTally *tally = &results->tallies[results->point];
    char line[256] = "";
    if (traffic == RL_NO_TRAFFIC)
        describe_progress(results, line, sizeof line);
    else
        rl_text_append(line, sizeof line, "%s",
                       rl_traffic_text(traffic, &tally->traffic, tally->seconds).text);
    struct winsize size = {0};
    const int width =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
    fprintf(stderr, "\r%.*s\033[K", width - 1, line);
}

void rl_progress_clear(void) {
    fputs("\r\033[K", stderr);
}

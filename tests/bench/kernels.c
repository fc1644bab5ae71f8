/// Times one topology's stages at its first point, at each instruction set, and prints JSON:
/// the nanoseconds of CPU that each takes for one frame.
#include <time.h>

#include "config/json.h"
#include "decode/circulants.h"
#include "phy/demapper.h"
#include "plan/air.h"
#include "program/output.h"
#include "study/tally.h"
#include "support/support.h"

enum { FRAMES = 256, ROUNDS = 9, FIXED_ITERATIONS = 10 };
static const double ROUND_SECONDS = 0.02;

extern const RlKernels min_sum_unvectorised;

typedef struct {
    const RlExperiment *experiment;
    const RlRandomKernels *random;
    RlEncoder encoder;
    RlBit *message;
    RlSignal signal;
    RlObservation received;
    float *slot_llr, *llr;
    uint32_t frames; ///< that `llr` holds
    RlDecoder *decoder;
    RlCirculants circulants;
    uint64_t frame;
} Bench;

typedef void Stage(Bench *bench);

static double cpu_seconds(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/// The best of several rounds, since a busy machine only ever adds time.
static json_t *measure(Stage *stage, Bench *bench) {
    double best = INFINITY;
    for (unsigned round = 0, calls = 1; round < ROUNDS;) {
        const double start = cpu_seconds();
        for (unsigned call = 0; call < calls; call++, bench->frame++)
            stage(bench);
        const double spent = cpu_seconds() - start;
        if (spent < ROUND_SECONDS ||
            calls < (bench->decoder ? 4 * rl_decoder_lanes(bench->decoder) : 1)) {
            calls *= 2;
            continue;
        }
        best = fmin(best, spent / calls);
        round++;
    }
    return json_real(1e9 * best);
}

static void draw_message(Bench *bench) {
    rl_plan_message(&bench->experiment->plan, 0, (RlFrameId){.number = bench->frame},
                    bench->message);
}

static void encode(Bench *bench) {
    rl_encoder_load(&bench->encoder, bench->message);
    rl_encoder_emit(&bench->encoder, 0, bench->signal.bits);
}

static void cross_link(Bench *bench) {
    const RlAir air = {.plan = &bench->experiment->plan,
                       .random = bench->random,
                       .frame = {.number = bench->frame}};
    rl_air_transmit(&air, &(RlSlotRecord){.count = 1}, &bench->signal, 1, NULL, &bench->received);
}

static void draw_gaussians(Bench *bench) {
    bench->random->gaussians((RlStream){1, bench->frame, 0}, bench->signal.format.length,
                             bench->received.samples);
}

static float *frame_llr(const Bench *bench) {
    return bench->llr + bench->frame % bench->frames * bench->experiment->plan.code->n;
}

static void make_llrs(Bench *bench) {
    const RlExperiment *experiment = bench->experiment;
    const RlReceiver *receiver = &experiment->plan.network.nodes[1].receiver;
    const RlColumns *sent = &experiment->plan.code->sent;
    memset(frame_llr(bench), 0, experiment->plan.code->n * sizeof(float));
    if (sent->run_count == 1) {
        rl_receiver_add_llrs(receiver, &experiment->plan.waveform, &bench->received,
                             frame_llr(bench) + sent->runs[0].first);
        return;
    }
    rl_receiver_llrs(receiver, &experiment->plan.waveform, &bench->received, bench->slot_llr);
    rl_columns_add_llrs(sent, bench->slot_llr, frame_llr(bench));
}

static void decode(Bench *bench) {
    rl_decoder_load(bench->decoder, frame_llr(bench), bench);
    while (rl_decoder_frames(bench->decoder) == rl_decoder_lanes(bench->decoder))
        rl_decoder_step(bench->decoder, &(RlDecision){0});
}

static void iterate(Bench *bench) {
    rl_circulants_load(&bench->circulants, 0, frame_llr(bench));
    rl_circulants_iterate(&bench->circulants, FIXED_ITERATIONS, &(uint32_t){0});
}

static RlDecoderSettings fixed(RlAlgorithm algorithm) {
    RlDecoderSettings settings = rl_decoder_defaults();
    settings.algorithm = algorithm;
    settings.early_stop = false;
    settings.iterations = FIXED_ITERATIONS;
    return settings;
}

static json_t *measure_decoder(Bench *bench, RlDecoderSettings settings, RlSimd level) {
    bench->decoder = rl_decoder_create(bench->experiment->plan.code->matrix, &settings, level);
    json_t *time = measure(decode, bench);
    rl_decoder_destroy(bench->decoder);
    bench->decoder = NULL;
    return time;
}

static json_t *measure_unvectorised(Bench *bench) {
    const RlDecoderSettings settings = fixed(RL_MIN_SUM);
    bench->circulants =
        rl_circulants_create(bench->experiment->plan.code->matrix, &settings, RL_SIMD_SCALAR, 1);
    bench->circulants.passing.kernels = &min_sum_unvectorised;
    json_t *time = measure(iterate, bench);
    rl_circulants_release(&bench->circulants);
    return time;
}

static json_t *measure_level(Bench *bench, RlSimd level, bool all) {
    bench->random = rl_random_kernels(level);
    RlDecoderSettings offset = fixed(RL_MIN_SUM);
    offset.auto_offset = false;
    offset.offset = 0.5;
    json_t *times =
        json_pack("{so so}", "min-sum", measure_decoder(bench, fixed(RL_MIN_SUM), level),
                  "offset min-sum", measure_decoder(bench, offset, level));
    if (!all)
        return times;
    json_object_set_new(times, "sum-product", measure_decoder(bench, fixed(RL_SUM_PRODUCT), level));
    json_object_set_new(times, "self-corrected",
                        measure_decoder(bench, fixed(RL_SELF_CORRECTED_MIN_SUM), level));
    json_object_set_new(times, "gaussians", measure(draw_gaussians, bench));
    return times;
}

static json_t *measure_stages(Bench *bench) {
    json_t *times = json_object();
    json_object_set_new(times, "decoding",
                        measure_decoder(bench, rl_decoder_defaults(), rl_simd_level()));
    json_object_set_new(times, "message", measure(draw_message, bench));
    json_object_set_new(times, "encoding", measure(encode, bench));
    json_object_set_new(times, "noise", measure(cross_link, bench));
    bench->frames = 1; // as in a run, where they stay in the cache
    json_object_set_new(times, "LLRs", measure(make_llrs, bench));
    return times;
}

int main(int argc, char **argv) {
    RlError error = {0};
    RlExperiment *experiment =
        rl_experiment_parse("argument", argv[1], strlen(argv[1]), (RlWords){0}, &error);
    if (!experiment || !rl_experiment_build(experiment, &error))
        return rl_error_report(&error);
    const bool all = argc > 2;
    const RlCode *code = experiment->plan.code;
    Bench bench = {
        .experiment = experiment,
        .random = rl_random_kernels(rl_simd_level()),
        .encoder = rl_encoder_create(&experiment->plan.distributed),
        .message = RL_NEW(RlBit, code->k),
        .signal = {rl_format_of_bits(code->sent.count), .bits = RL_NEW(RlBit, code->sent.count)},
        .received = {.samples = RL_NEW(float, rl_air_capacity(&experiment->plan, 1, 0))},
        .slot_llr = RL_NEW(float, code->sent.count),
        .llr = RL_NEW(float, (size_t)FRAMES * code->n),
        .frames = FRAMES};
    for (; bench.frame < FRAMES; bench.frame++) {
        draw_message(&bench);
        encode(&bench);
        cross_link(&bench);
        make_llrs(&bench);
    }
    json_t *levels = json_object();
    if (all)
        json_object_set_new(levels, "plain C, unvectorised",
                            json_pack("{so}", "min-sum", measure_unvectorised(&bench)));
    for (RlSimd level = all ? RL_SIMD_SCALAR : rl_simd_level(); level <= rl_simd_level(); level++)
        json_object_set_new(levels, level ? rl_simd_name(level) : "plain C",
                            measure_level(&bench, level, all));
    rl_json_print(json_pack("{si si so so}", "k", (int)code->k, "edges",
                            (int)rl_matrix_ones(code->matrix), "levels", levels, "stages",
                            measure_stages(&bench)));
    _Exit(fflush(stdout));
}

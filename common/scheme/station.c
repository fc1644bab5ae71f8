#include "scheme/station.h"

#include <string.h>

#include "base/memory.h"
#include "scheme/graph.h"

/// Only bilayer with many relays meets more sets of parts than this.
enum { MAX_BENCHES = 32 };

/// The LLR of a shortened bit.
static const float KNOWN_ZERO = 1e15F;
/// An LLR of this size is wrong less than once in 10^7.
static const float BEYOND_DOUBT = 17;

/// A decoder for one set of parts heard.
typedef struct {
    uint32_t parts;
    RlGraph graph;
    RlDecoder *decoder;
    float *llr;
} Bench;

struct RlStation {
    RlStationSettings settings;
    bool is_destination;
    bool decodes;
    float *slot_llr[RL_MAX_SLOTS];
    RlEncoder encoder;
    void *workspace;
    Bench benches[MAX_BENCHES];
    uint32_t benches_made;
    const Bench *latest; ///< the one that took the last task
    RlTask *finished;
};

RlStation *rl_station_create(RlStationSettings settings) {
    const RlScheme *scheme = settings.scheme;
    const RlBehaviour *behaviour = scheme->type->behaviour;
    RlStation *station = RL_NEW(RlStation, 1);
    station->settings = settings;
    station->is_destination = settings.node > scheme->relays;
    station->decodes =
        station->is_destination ? !behaviour || !behaviour->destination : behaviour->relay_decodes;
    station->encoder = rl_encoder_create(&scheme->distributed);
    if (behaviour && behaviour->create_workspace)
        station->workspace = behaviour->create_workspace(scheme, station->is_destination);
    return station;
}

static void release_bench(Bench *bench) {
    rl_decoder_destroy(bench->decoder);
    rl_graph_release(&bench->graph);
    free(bench->llr);
}

void rl_station_destroy(RlStation *station) {
    if (!station)
        return;
    for (uint32_t b = 0; b < MAX_BENCHES; b++)
        release_bench(&station->benches[b]);
    for (uint32_t slot = 0; slot < RL_MAX_SLOTS; slot++)
        free(station->slot_llr[slot]);
    if (station->workspace)
        station->settings.scheme->type->behaviour->destroy_workspace(station->workspace);
    rl_encoder_release(&station->encoder);
    free(station);
}

static RlWork work_for(RlStation *station, const RlTask *task) {
    return (RlWork){.scheme = station->settings.scheme,
                    .frame = task->frame,
                    .slot = station->settings.node,
                    .workspace = station->workspace,
                    .decoder = station->settings.decoder,
                    .waveform = station->settings.waveform};
}

static void forward(const RlWork *work, RlSignal *signal) {
    signal->format = rl_format_of_bits(0);
    signal->report = (RlRelayReport){0};
    work->scheme->type->behaviour->relay(work, signal);
    signal->report.bits = signal->format.length;
}

static void hand_back(RlStation *station, RlTask *task) {
    task->next = station->finished;
    station->finished = task;
}

static void require_whole_message(const RlScheme *scheme, RlDelivery *delivery) {
    const uint32_t k = scheme->distributed.code->k;
    delivery->accepted = delivery->accepted && !memchr(delivery->message, RL_ERASED, k) &&
                         rl_crc_holds(&scheme->crc, delivery->message, k);
}

static void conclude(RlStation *station, const Bench *bench, RlTask *task, RlDecision decision) {
    const RlScheme *scheme = station->settings.scheme;
    const RlDistributedCode *distributed = &scheme->distributed;
    RlEncoder *encoder = &station->encoder;
    decision.checks_hold &= task->can_be_checked;
    const bool completes = !bench->graph.has_information && bench->parts == 1 &&
                           distributed->completion &&
                           (decision.checks_hold || scheme->forwards_always);
    if (completes) {
        for (uint32_t i = 0; i < distributed->code->n; i++) {
            decision.checks_hold &= decision.word[i] != RL_ERASED || !bench->graph.reachable[i];
            encoder->word[i] = decision.word[i] == 1;
        }
        rl_solver_solve(distributed->completion, encoder->word, encoder->scratch);
        decision.word = encoder->word;
    }
    rl_columns_gather(&distributed->code->information, decision.word, task->delivery.message);
    task->delivery.accepted = decision.checks_hold;
    task->delivery.iterations = decision.iterations;
    require_whole_message(scheme, &task->delivery);

    if (!station->is_destination) {
        if (task->delivery.accepted && !completes && bench->graph.has_word)
            memcpy(encoder->word, decision.word, distributed->code->n);
        else if (task->delivery.accepted && !completes)
            rl_encoder_load(encoder, task->delivery.message);
        RlWork work = work_for(station, task);
        work.decoded = &task->delivery;
        work.encoder = encoder;
        forward(&work, task->signal);
    }
    hand_back(station, task);
}

static void step(RlStation *station, const Bench *bench) {
    RlDecision decision;
    RlTask *task = rl_decoder_step(bench->decoder, &decision);
    if (task)
        conclude(station, bench, task, decision);
}

/// Without rows if no window slides over the graph.
static RlChain chain_of(const RlStationSettings *settings, const RlGraph *graph) {
    const RlCodeDesign *design = settings->scheme->code_design;
    if (settings->decoder->window.columns == 0 || graph->chain_rows == 0)
        return (RlChain){0};
    return (RlChain){design->protograph->rows, design->position_columns, design->tail_biting,
                     graph->chain_rows};
}

static RlDecoder *create_decoder(const RlStationSettings *settings, const RlGraph *graph) {
    const RlChain chain = chain_of(settings, graph);
    if (settings->erasures_only)
        return rl_decoder_for_erasures(graph->matrix, settings->decoder->inactivation);
    if (chain.rows == 0)
        return rl_decoder_create(graph->matrix, settings->decoder, rl_simd_level());
    return rl_decoder_with_window(graph->matrix, settings->decoder, chain, rl_simd_level());
}

static Bench *bench_for(RlStation *station, uint32_t parts) {
    for (uint32_t b = 0; b < RL_MIN(station->benches_made, MAX_BENCHES); b++)
        if (station->benches[b].parts == parts)
            return &station->benches[b];
    Bench *bench = &station->benches[station->benches_made++ % MAX_BENCHES];
    while (bench->decoder && rl_decoder_frames(bench->decoder) > 0)
        step(station, bench);
    release_bench(bench);

    const RlStationSettings *settings = &station->settings;
    const bool eliminates = settings->erasures_only && settings->decoder->inactivation;
    bench->parts = parts;
    bench->graph = rl_graph_create(&settings->scheme->distributed, parts, !eliminates);
    bench->decoder = create_decoder(settings, &bench->graph);
    bench->llr = RL_NEW(float, rl_matrix_columns(bench->graph.matrix));
    return bench;
}

/// Fills `slot_llr[buffer]` from one slot of the task, and returns the LLRs' mean size.
static double listen(RlStation *station, const RlTask *task, uint32_t slot, uint32_t buffer) {
    const RlStationSettings *settings = &station->settings;
    if (!station->slot_llr[buffer])
        station->slot_llr[buffer] = RL_NEW(float, rl_scheme_longest_slot(settings->scheme));
    return rl_receiver_llrs(settings->receiver, settings->waveform, &task->heard[slot],
                            station->slot_llr[buffer]);
}

/// Adds a slot's LLRs to the columns of `word` that it carries.
static void add_slot(RlStation *station, const RlTask *task, uint32_t slot, float *word) {
    const RlStationSettings *settings = &station->settings;
    const RlColumns *columns = &rl_slot_part(&settings->scheme->distributed, slot)->columns;
    if (columns->run_count == 1) {
        rl_receiver_add_llrs(settings->receiver, settings->waveform, &task->heard[slot],
                             word + columns->runs[0].first);
        return;
    }
    listen(station, task, slot, 0);
    rl_columns_add_llrs(columns, station->slot_llr[0], word);
}

/// Checks that hold for any word vouch for none. A CRC can, and so can LLRs that leave no doubt.
static bool can_be_checked(const RlStation *station, const Bench *bench) {
    const RlScheme *scheme = station->settings.scheme;
    if (bench->graph.has_redundancy || scheme->distributed.code->rank == 0 || scheme->crc.bits > 0)
        return true;
    bool doubtful = false;
    for (uint32_t column = 0; column < rl_matrix_columns(bench->graph.matrix); column++)
        doubtful |= bench->llr[column] != 0 && fabsf(bench->llr[column]) < BEYOND_DOUBT;
    return !doubtful;
}

static void start_decoding(RlStation *station, RlTask *task) {
    const RlDistributedCode *distributed = &station->settings.scheme->distributed;
    uint32_t parts = 0;
    for (uint32_t slot = 0; slot < task->slots; slot++)
        if (task->heard[slot].format.length > 0)
            parts |= 1U << distributed->slot_part[slot];
    const Bench *bench = station->latest = bench_for(station, parts);

    memset(bench->llr, 0, rl_matrix_columns(bench->graph.matrix) * sizeof(float));
    const RlColumns *known = &distributed->code->known;
    for (size_t r = 0; r < known->run_count; r++)
        for (uint32_t i = 0; i < known->runs[r].length; i++)
            bench->llr[known->runs[r].first + i] = KNOWN_ZERO;
    for (uint32_t slot = 0; slot < task->slots; slot++)
        if (task->heard[slot].format.length > 0)
            add_slot(station, task, slot,
                     bench->llr + bench->graph.offset[distributed->slot_part[slot]]);
    task->can_be_checked = can_be_checked(station, bench);
    rl_decoder_load(bench->decoder, bench->llr, task);
    while (rl_decoder_frames(bench->decoder) == rl_decoder_lanes(bench->decoder))
        step(station, bench);
}

static void run_own_function(RlStation *station, RlTask *task) {
    RlWork work = work_for(station, task);
    for (uint32_t slot = 0; slot < task->slots; slot++) {
        work.length[slot] = task->heard[slot].format.length;
        if (work.length[slot] > 0) {
            work.reliability[slot] = listen(station, task, slot, slot);
            work.llr[slot] = station->slot_llr[slot];
        }
    }
    if (station->is_destination) {
        work.scheme->type->behaviour->destination(&work, &task->delivery);
        require_whole_message(work.scheme, &task->delivery);
    } else {
        forward(&work, task->signal);
    }
    hand_back(station, task);
}

void rl_station_submit(RlStation *station, RlTask *task) {
    if (station->decodes)
        start_decoding(station, task);
    else
        run_own_function(station, task);
}

bool rl_station_work(RlStation *station) {
    bool worked = false;
    for (uint32_t b = 0; b < RL_MIN(station->benches_made, MAX_BENCHES); b++) {
        if (rl_decoder_frames(station->benches[b].decoder) > 0) {
            step(station, &station->benches[b]);
            worked = true;
        }
    }
    return worked;
}

RlTask *rl_station_take(RlStation *station) {
    RlTask *task = station->finished;
    if (task)
        station->finished = task->next;
    return task;
}

RlDecoderInput rl_station_last_input(const RlStation *station) {
    const Bench *bench = station->latest;
    if (!bench)
        return (RlDecoderInput){0};
    return (RlDecoderInput){bench->graph.matrix, bench->llr,
                            chain_of(&station->settings, &bench->graph)};
}

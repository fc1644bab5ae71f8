#include "node/tally_message.h"

#include <string.h>

#include "base/memory.h"

enum { PIECE_FIELDS = 32, MOST_BYTES = 1 << 15 };
enum { MOST_SUMS = RL_WEIGHTED_SUMS + RL_MAX_FLOWS * RL_FLOW_WEIGHTED_SUMS };

Wire__TrafficCounts rl_traffic_counts_to_wire(RlTrafficCounts *counts) {
    Wire__TrafficCounts wire = WIRE__TRAFFIC_COUNTS__INIT;
    wire.bytes_in = counts->sent.bytes_in;
    wire.datagrams_in = counts->sent.datagrams_in;
    wire.overflow = counts->sent.overflow;
    wire.waiting = counts->sent.waiting;
    wire.lost = counts->sent.lost;
    wire.mean_delay_microseconds = counts->sent.mean_delay_microseconds;
    wire.bytes_out = counts->received.bytes_out;
    wire.datagrams_out = counts->received.datagrams_out;
    wire.retries = counts->received.retries;
    wire.files_out = counts->received.files_out;
    wire.idle_frames = counts->received.idle_frames;
    wire.delays = counts->sent.delays.counts;
    for (wire.n_delays = RL_DELAY_BUCKETS; wire.n_delays > 0 && !wire.delays[wire.n_delays - 1];)
        wire.n_delays--;
    return wire;
}

RlTrafficCounts rl_traffic_counts_from_wire(const Wire__TrafficCounts *wire) {
    if (!wire)
        return (RlTrafficCounts){0};
    RlTrafficCounts counts = {.sent = {wire->bytes_in,
                                       wire->datagrams_in,
                                       wire->overflow,
                                       wire->waiting,
                                       wire->lost,
                                       wire->mean_delay_microseconds,
                                       {{0}}},
                              .received = {wire->bytes_out, wire->datagrams_out, wire->retries,
                                           wire->files_out, wire->idle_frames}};
    for (size_t i = 0; i < RL_MIN(wire->n_delays, RL_DELAY_BUCKETS); i++)
        counts.sent.delays.counts[i] = wire->delays[i];
    return counts;
}

typedef struct {
    Wire__Batches message;
    uint64_t counts[3 * RL_BATCHES];
} WireBatches;

/// The messages below a Tally.
typedef struct {
    WireBatches batches, flow_batches[RL_MAX_FLOWS];
    Wire__Wide sums[MOST_SUMS], *sum_list[MOST_SUMS];
    size_t sum_count;
    Wire__FlowTally flows[RL_MAX_FLOWS], *flow_list[RL_MAX_FLOWS];
    Wire__TrafficCounts traffic[RL_MAX_DIRECTIONS], *traffic_list[RL_MAX_DIRECTIONS];
} Parts;

static Wire__Wide **sums_to_wire(RlWide *sums, size_t count, Parts *parts) {
    for (size_t i = 0; i < count; i++, parts->sum_count++) {
        Wire__Wide *wide = parts->sum_list[parts->sum_count] = &parts->sums[parts->sum_count];
        wire__wide__init(wide);
        wide->n_words = RL_WIDE_WORDS;
        wide->words = sums[i].words;
    }
    return &parts->sum_list[parts->sum_count - count];
}

static Wire__Batches *batches_to_wire(const RlBatches *batches, WireBatches *wire) {
    wire__batches__init(&wire->message);
    memcpy(wire->counts, batches->batches, sizeof wire->counts);
    wire->message.shift = (uint32_t)batches->shift;
    wire->message.n_counts = RL_COUNT(wire->counts);
    wire->message.counts = wire->counts;
    return &wire->message;
}

static void batches_from_wire(const Wire__Batches *wire, RlBatches *batches) {
    if (!wire || wire->shift >= 64 ||
        wire->n_counts * sizeof *wire->counts != sizeof batches->batches)
        return;
    batches->shift = wire->shift;
    memcpy(batches->batches, wire->counts, sizeof batches->batches);
}

/// The result points into `tally` and `parts`.
static Wire__Tally tally_to_wire(const RlPlan *plan, RlTally *tally, Parts *parts) {
    Wire__Tally wire = WIRE__TALLY__INIT;
    wire.frames = tally->frames;
    wire.frame_errors = tally->frame_errors;
    wire.undetected = tally->undetected;
    wire.bit_errors = tally->bit_errors;
    wire.bit_errors_squared = tally->bit_errors_squared;
    wire.iterations = tally->iterations;
    wire.symbols = tally->symbols;
    wire.relay_bits = tally->relay_bits;
    wire.n_relay_decoded = wire.n_relay_wrong = plan->network.node_count;
    wire.relay_decoded = tally->relay_decoded;
    wire.relay_wrong = tally->relay_wrong;
    wire.n_failed_frames = RL_FAILED_FRAMES_LISTED;
    wire.failed_frames = tally->failed_frames;
    wire.digest = tally->digest;
    wire.seconds = tally->seconds;
    wire.traffic = parts->traffic_list;
    for (size_t i = 0; i < RL_MIN(plan->flow_count, RL_MAX_DIRECTIONS); i++) {
        parts->traffic[i] = rl_traffic_counts_to_wire(&tally->traffic[i]);
        wire.traffic[wire.n_traffic++] = &parts->traffic[i];
    }
    wire.n_weighted_sums = tally->weighted ? RL_WEIGHTED_SUMS : 0;
    wire.weighted_sums = sums_to_wire(tally->weighted_sums, wire.n_weighted_sums, parts);
    if (tally->memory > 0)
        wire.batches = batches_to_wire(&tally->batches, &parts->batches);
    wire.flows = parts->flow_list;
    for (RlFlowTally *own = tally->flows; wire.n_flows < plan->flow_count; own++, wire.n_flows++) {
        Wire__FlowTally *flow = wire.flows[wire.n_flows] = &parts->flows[wire.n_flows];
        wire__flow_tally__init(flow);
        flow->frame_errors = own->frame_errors;
        flow->bit_errors = own->bit_errors;
        if (tally->memory > 0)
            flow->batches = batches_to_wire(&own->batches, &parts->flow_batches[wire.n_flows]);
        flow->n_weighted_sums = tally->weighted ? RL_FLOW_WEIGHTED_SUMS : 0;
        flow->weighted_sums = sums_to_wire(own->weighted_sums, flow->n_weighted_sums, parts);
    }
    wire.n_transmissions = tally->lacks_transmissions ? 0 : plan->transmission_count;
    wire.transmissions = tally->transmissions;
    return wire;
}

void rl_tally_send(RlPeer *peer, const RlResults *results, uint32_t point, uint32_t serial) {
    Parts parts = {0};
    const Wire__Tally tally =
        tally_to_wire(&results->experiment->plan, &results->tallies[point], &parts);
    uint8_t bytes[MOST_BYTES];
    Wire__TallyPiece piece = WIRE__TALLY_PIECE__INIT;
    piece.point = point;
    piece.serial = serial;
    piece.size = (uint32_t)wire__tally__pack(&tally, bytes);
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.n_tallies = 1;
    message.tallies = &(Wire__TallyPiece *){&piece};
    for (; peer->is_open && piece.offset < piece.size; piece.offset += (uint32_t)piece.bytes.len) {
        piece.bytes.data = bytes + piece.offset;
        piece.bytes.len = RL_MIN(piece.size - piece.offset, rl_peer_limit(peer) - PIECE_FIELDS);
        rl_peer_add(peer, &message, piece.bytes.len + PIECE_FIELDS);
    }
}

static void take_counts(const uint64_t *counts, size_t count, uint64_t *to, size_t room) {
    for (size_t i = 0; i < RL_MIN(count, room); i++)
        to[i] = counts[i];
}

static void take_sums(Wire__Wide *const *sums, size_t count, RlWide *to, size_t room) {
    for (size_t i = 0; i < RL_MIN(count, room); i++)
        take_counts(sums[i]->words, sums[i]->n_words, to[i].words, RL_WIDE_WORDS);
}

static void tally_from_wire(const RlPlan *plan, const Wire__Tally *wire, RlTally *tally) {
    *tally = (RlTally){.frames = wire->frames,
                       .frame_errors = wire->frame_errors,
                       .undetected = wire->undetected,
                       .bit_errors = wire->bit_errors,
                       .bit_errors_squared = wire->bit_errors_squared,
                       .iterations = wire->iterations,
                       .symbols = wire->symbols,
                       .relay_bits = wire->relay_bits,
                       .digest = wire->digest,
                       .seconds = wire->seconds,

                       .memory = wire->batches ? plan->memory : 0,
                       .weighted = wire->n_weighted_sums > 0,
                       .lacks_transmissions = wire->n_transmissions == 0};
    batches_from_wire(wire->batches, &tally->batches);
    for (size_t i = 0; i < RL_MIN(wire->n_traffic, RL_MAX_DIRECTIONS); i++)
        tally->traffic[i] = rl_traffic_counts_from_wire(wire->traffic[i]);
    take_counts(wire->relay_decoded, wire->n_relay_decoded, tally->relay_decoded, RL_MAX_NODES);
    take_counts(wire->relay_wrong, wire->n_relay_wrong, tally->relay_wrong, RL_MAX_NODES);
    take_counts(wire->failed_frames, wire->n_failed_frames, tally->failed_frames,
                RL_FAILED_FRAMES_LISTED);
    take_counts(wire->transmissions, wire->n_transmissions, tally->transmissions,
                RL_MAX_TRANSMISSIONS);
    take_sums(wire->weighted_sums, wire->n_weighted_sums, tally->weighted_sums, RL_WEIGHTED_SUMS);
    for (size_t i = 0; i < RL_MIN(wire->n_flows, RL_MAX_FLOWS); i++) {
        const Wire__FlowTally *flow = wire->flows[i];
        tally->flows[i].frame_errors = flow->frame_errors;
        tally->flows[i].bit_errors = flow->bit_errors;
        batches_from_wire(flow->batches, &tally->flows[i].batches);
        take_sums(flow->weighted_sums, flow->n_weighted_sums, tally->flows[i].weighted_sums,
                  RL_FLOW_WEIGHTED_SUMS);
    }
}

void rl_tally_take_piece(RlTallyPieces *pieces, const Wire__TallyPiece *piece, RlResults *results) {
    if (!pieces->bytes)
        pieces->bytes = RL_NEW(uint8_t, MOST_BYTES);
    if (piece->offset == 0) {
        pieces->serial = piece->serial;
        pieces->size = 0;
    }
    if (piece->serial != pieces->serial || piece->offset != pieces->size || piece->bytes.len == 0 ||
        piece->bytes.len > MOST_BYTES - pieces->size ||
        piece->point >= results->experiment->study.axis.count)
        return;
    memcpy(pieces->bytes + pieces->size, piece->bytes.data, piece->bytes.len);
    pieces->size += (uint32_t)piece->bytes.len;
    Wire__Tally *tally =
        pieces->size == piece->size ? wire__tally__unpack(NULL, pieces->size, pieces->bytes) : NULL;
    if (!tally)
        return;
    tally_from_wire(&results->experiment->plan, tally, &results->tallies[piece->point]);
    wire__tally__free_unpacked(tally, NULL);
}

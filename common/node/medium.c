#include "node/medium.h"

#include <string.h>

#include "base/memory.h"
#include "net/inbound.h"
#include "net/outbox.h"
#include "node/record_message.h"
#include "phy/observation.h"
#include "plan/air.h"
#include "plan/operation.h"
#include "study/conditions.h"

/// The signals of one slot's record, as they came.
typedef struct {
    RlSignalFormat formats[2];
    uint8_t *bytes[2]; ///< from the slot's pool
    RlNodeSet metered; ///< so that a repeat is not counted
} Slot;

/// What one node has had of one frame.
typedef struct {
    uint32_t steps; ///< that it has answered
    RlSlotSet sent; ///< the observations that it should have
} Progress;

typedef struct {
    RlOrder order;
    RlAir air;
    RlAirState state;    ///< with traffic
    uint8_t *deliveries; ///< what the nodes delivered of it, for each flow
    RlInbound answer;    ///< to the walk's step
    Slot *slots;
    Progress *nodes;
    RlOffer *offers; ///< for each node: one for each slot, and then the record's
    RlWalk *walk;    ///< NULL until the entry is first used
} Entry;

typedef struct {
    RlMedium *medium;
    uint32_t node;
    RlOutbox outbox;
    float *samples;
    size_t floats;     ///< of the largest observation
    RlPayload payload; ///< the last one made, which several fragments may need
    uint64_t payload_ticket;
    uint32_t payload_item;
} Receiver;

enum { NO_ITEM = RL_RECORD_ITEM + 1 };

struct RlMedium {
    RlSessionTable *table;
    const RlPlan *plan;
    Entry *ring;
    uint32_t ring_size;
    RlPool pools[RL_MAX_SLOTS + 1]; ///< for the answers at each slot, and at the deliveries
    Receiver receivers[RL_MAX_NODES];
    RlBit *bits[2];
    uint8_t *record; ///< after the frame's deliveries
    uint32_t delivery_bytes;
    RlLinkMeter *meters;
    RlOrder newest;
    RlConditions *conditions; ///< NULL without traffic
    double latest_start;
    RlNodeSet dead; ///< the silent nodes that the run goes on without
};

RlMedium *rl_medium_create(RlSessionTable *table) {
    const RlExperiment *experiment = table->endpoint->experiment;
    const RlPlan *plan = &experiment->plan;
    RlMedium *medium = RL_NEW(RlMedium, 1);
    *medium = (RlMedium){
        .table = table,
        .plan = plan,
        .ring = RL_NEW(Entry, rl_ring_size(experiment)),
        .ring_size = rl_ring_size(experiment),
        .bits = {RL_NEW(RlBit, rl_plan_longest(plan)), RL_NEW(RlBit, rl_plan_longest(plan))},
        .meters = RL_NEW(RlLinkMeter, plan->network.link_count)};
    if (experiment->study.traffic.kind != RL_NO_TRAFFIC)
        medium->conditions = rl_conditions_create(experiment, &table->results.history.live);
    medium->pools[plan->slot_count].buffer_size = medium->delivery_bytes =
        rl_delivery_bytes(experiment);
    medium->record = RL_NEW(uint8_t, RL_RECORD_BYTES + RL_MAX_DIRECTIONS * medium->delivery_bytes);
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        medium->pools[slot].buffer_size = rl_slot_signal_size(plan, slot);
    for (uint32_t node = 0; node < table->count; node++)
        medium->receivers[node] = (Receiver){.medium = medium,
                                             .node = node,
                                             .outbox = {.peer = &table->sessions[node].peer,
                                                        .capacity = rl_outbox_capacity(experiment)},
                                             .payload_item = NO_ITEM};
    return medium;
}

static RlPool *answer_pool(RlMedium *medium, const Entry *entry) {
    return &medium->pools[entry->walk->step.slot];
}

static void drop_signals(RlMedium *medium, Entry *entry) {
    rl_inbound_reset(&entry->answer, answer_pool(medium, entry));
    for (uint32_t slot = 0; slot < medium->plan->slot_count; slot++)
        for (size_t i = 0; i < 2; i++)
            if (entry->slots[slot].bytes[i])
                rl_pool_give(&medium->pools[slot], entry->slots[slot].bytes[i]);
    memset(entry->slots, 0, medium->plan->slot_count * sizeof(Slot));
}

void rl_medium_destroy(RlMedium *medium) {
    for (Entry *entry = medium->ring; entry < medium->ring + medium->ring_size; entry++) {
        if (entry->walk) {
            drop_signals(medium, entry);
            rl_inbound_release(&entry->answer, answer_pool(medium, entry));
        }
        free(entry->slots);
        free(entry->nodes);
        free(entry->offers);
        free(entry->walk);
        free(entry->state.links);
        free(entry->deliveries);
    }
    for (size_t i = 0; i < RL_COUNT(medium->pools); i++)
        rl_pool_release(&medium->pools[i]);
    for (uint32_t node = 0; node < RL_MAX_NODES; node++) {
        rl_outbox_release(&medium->receivers[node].outbox);
        free(medium->receivers[node].samples);
    }
    free(medium->ring);
    free(medium->bits[0]);
    free(medium->bits[1]);
    free(medium->meters);
    free(medium->record);
    rl_conditions_destroy(medium->conditions);
    free(medium);
}

const RlLinkMeter *rl_medium_meter(const RlMedium *medium, size_t link) {
    return &medium->meters[link];
}

static RlOffer *offer_of(const RlMedium *medium, const Entry *entry, uint32_t node, uint32_t item) {
    const uint32_t slots = medium->plan->slot_count;
    return &entry->offers[node * (slots + 1) + RL_MIN(item, slots)];
}

static void offer(RlMedium *medium, const Entry *entry, uint32_t node, uint32_t item,
                  const Wire__Request *request) {
    rl_outbox_offer(&medium->receivers[node].outbox, offer_of(medium, entry, node, item),
                    entry->order.ticket, item, request);
}

static void ask_for_answer(RlMedium *medium, Entry *entry, double now) {
    const RlStep *step = &entry->walk->step;
    const RlWanted wanted = {WIRE__SUBJECT__STEP, entry->nodes[step->node].steps, *step};
    rl_inbound_ask(&entry->answer, &medium->table->sessions[step->node].peer, entry->order, &wanted,
                   now);
}

/// The last step has no answer: the coordinator gets the record, and completes it.
static void begin_step(RlMedium *medium, Entry *entry, double now) {
    const RlStep *step = &entry->walk->step;
    while (rl_set_has(medium->dead, step->node)) // it holds nothing, and sends nothing
        rl_walk_advance(entry->walk, &(RlAnswer){0});
    Progress *progress = &entry->nodes[step->node];
    ask_for_answer(medium, entry, now);
    RL_FOR_EACH (slot, step->heard & ~progress->sent) {
        *offer_of(medium, entry, step->node, slot) = (RlOffer){0};
        offer(medium, entry, step->node, slot, NULL);
    }
    progress->sent = rl_step_ends_listening(medium->plan, step) ? 0 : progress->sent | step->heard;
    if (rl_step_is_last(medium->plan, step))
        offer(medium, entry, step->node, RL_RECORD_ITEM, NULL);
}

static void start_walk(RlMedium *medium, Entry *entry, double now) {
    const size_t nodes = medium->table->count;
    const size_t delivered = (size_t)RL_MAX_DIRECTIONS * medium->delivery_bytes;
    const size_t offers = nodes * (medium->plan->slot_count + 1);
    if (entry->walk) {
        drop_signals(medium, entry);
        memset(entry->nodes, 0, nodes * sizeof(Progress));
        memset(entry->offers, 0, offers * sizeof(RlOffer));
        memset(entry->deliveries, 0, delivered);
    } else {
        entry->walk = RL_NEW(RlWalk, 1);
        entry->slots = RL_NEW(Slot, medium->plan->slot_count);
        entry->nodes = RL_NEW(Progress, nodes);
        entry->offers = RL_NEW(RlOffer, offers);
        entry->deliveries = RL_NEW(uint8_t, delivered);
    }
    entry->air = (RlAir){.plan = medium->plan,
                         .random = rl_random_kernels(rl_simd_level()),
                         .frame = entry->order.frame,
                         .state = medium->conditions ? &entry->state : NULL};
    if (medium->conditions) {
        rl_conditions_of_grant(medium->conditions, &entry->order.grant, medium->dead,
                               &entry->state);
        medium->latest_start = fmax(medium->latest_start, rl_grant_seconds(&entry->order.grant));
    }
    rl_air_start_walk(&entry->air, entry->walk);
    begin_step(medium, entry, now);
}

static Entry *find_entry(const RlMedium *medium, uint64_t ticket) {
    Entry *entry = &medium->ring[ticket % medium->ring_size];
    return entry->walk && entry->order.ticket == ticket ? entry : NULL;
}

/// Starts a frame in the place of an older one, or asks again for what a frame waits for.
static void run_frame(RlMedium *medium, RlOrder order, double now) {
    Entry *entry = &medium->ring[order.ticket % medium->ring_size];
    if (find_entry(medium, order.ticket)) {
        ask_for_answer(medium, entry, now);
        return;
    }
    if (rl_ticket_is_stale(order.ticket, entry->order.ticket)) {
        rl_endpoint_drop(medium->table->endpoint, RL_DROP_STALE);
        return;
    }
    entry->order = order;
    medium->table->endpoint->port.counters.frames++;
    if (!rl_ticket_is_stale(order.ticket, medium->newest.ticket)) {
        if (order.frame.point != medium->newest.frame.point)
            memset(medium->meters, 0, medium->plan->network.link_count * sizeof(RlLinkMeter));
        medium->newest = order;
    }
    start_walk(medium, entry, now);
}

/// Whether a frame has come so far that there is such a payload for a node.
static bool has_payload(const RlMedium *medium, const Entry *entry, uint32_t node, uint32_t item) {
    const RlWalk *walk = entry->walk;
    const RlTransmission *heard[2];
    if (item == RL_RECORD_ITEM)
        return rl_step_is_last(medium->plan, &walk->step) && walk->step.node == node;
    return item < walk->record.slot_count && rl_set_has(medium->plan->listens[node], item) &&
           rl_slot_heard(medium->plan, &walk->record.slots[item], node, heard) > 0;
}

void rl_medium_take_request(RlMedium *medium, uint32_t node, const Wire__Request *request,
                            double now) {
    RlEndpoint *endpoint = medium->table->endpoint;
    const bool runs_frames =
        request->subject == WIRE__SUBJECT__FRAME && node == medium->plan->network.coordinator;
    if (!rl_request_is_valid(endpoint->experiment, medium->ring_size, request) ||
        !(runs_frames || request->subject == WIRE__SUBJECT__PAYLOAD)) {
        rl_endpoint_drop(endpoint, RL_DROP_MALFORMED);
        return;
    }
    if (medium->conditions && !rl_has_every_event(medium->table))
        return;
    for (uint32_t i = 0; i < request->count; i++) {
        const Entry *entry = find_entry(medium, request->ticket + i);
        if (runs_frames)
            run_frame(medium, rl_request_order(request, i), now);
        else if (entry && has_payload(medium, entry, node, request->item))
            offer(medium, entry, node, request->item, request);
        else
            rl_endpoint_drop(endpoint, RL_DROP_STALE);
    }
}

static bool is_answer_to(const RlMedium *medium, const RlStep *step, const RlPayload *payload) {
    const RlPlan *plan = medium->plan;
    const RlSignalFormat format = payload->header.format;
    if (!payload->is_answer || rl_step_is_last(plan, step))
        return false;
    if (step->kind == RL_STEP_DELIVER && !payload->lacks_earlier_steps)
        return payload->size == medium->delivery_bytes;
    if (step->kind != RL_STEP_SEND || !payload->answer.succeeded)
        return payload->size == 0;
    const RlTransmission *transmission = &plan->transmissions[step->transmission];
    return rl_format_is_valid(transmission, format) &&
           payload->size == rl_signal_size(transmission, format);
}

static void take_answer(RlMedium *medium, Entry *entry, double now) {
    RlWalk *walk = entry->walk;
    RlPayload *payload = &entry->answer.payload;
    if (walk->step.kind == RL_STEP_SEND && payload->answer.succeeded) {
        Slot *slot = &entry->slots[walk->step.slot];
        const uint32_t index = walk->record.slots[walk->step.slot].count;
        slot->formats[index] = payload->header.format;
        slot->bytes[index] = payload->bytes;
        payload->bytes = NULL;
    }
    if (walk->step.kind == RL_STEP_DELIVER && payload->size > 0)
        memcpy(entry->deliveries + (size_t)rl_lowest(walk->step.flows) * payload->size,
               payload->bytes, payload->size);
    rl_inbound_reset(&entry->answer, answer_pool(medium, entry));
    entry->nodes[walk->step.node].steps++;
    rl_walk_advance(walk, &payload->answer);
    begin_step(medium, entry, now);
}

void rl_medium_tick(RlMedium *medium, double now) {
    const RlSessionTable *table = medium->table;
    const RlNodeSet was_dead = medium->dead;
    medium->dead = 0;
    RL_FOR_EACH (node, rl_set_below(table->count) & ~rl_needed_nodes(table->endpoint->experiment))
        medium->dead |= (RlNodeSet)!rl_session_is_up(&table->sessions[node], now) << node;
    for (uint32_t i = 0; medium->dead & ~was_dead && i < medium->ring_size; i++) {
        Entry *entry = &medium->ring[i];
        if (entry->walk && rl_set_has(medium->dead, entry->walk->step.node)) {
            rl_inbound_reset(&entry->answer, answer_pool(medium, entry));
            begin_step(medium, entry, now);
        }
    }
}

double rl_medium_latest_start(const RlMedium *medium) {
    return medium->latest_start;
}

void rl_medium_take_fragment(RlMedium *medium, uint32_t node, const Wire__Fragment *fragment,
                             double now) {
    RlEndpoint *endpoint = medium->table->endpoint;
    Entry *entry = find_entry(medium, fragment->ticket);
    if (!entry || entry->walk->step.node != node || fragment->item != entry->nodes[node].steps) {
        const bool is_repeated = entry && fragment->item < entry->nodes[node].steps;
        rl_endpoint_drop(endpoint, is_repeated ? RL_DROP_REPEATED : RL_DROP_STALE);
        return;
    }
    if (!rl_inbound_accept(&entry->answer, fragment, answer_pool(medium, entry),
                           &endpoint->port.counters))
        return;
    if (!is_answer_to(medium, &entry->walk->step, &entry->answer.payload)) {
        rl_endpoint_drop(endpoint, RL_DROP_MALFORMED);
        rl_inbound_reset(&entry->answer, answer_pool(medium, entry));
    } else if (entry->answer.payload.lacks_earlier_steps) {
        start_walk(medium, entry, now);
    } else {
        take_answer(medium, entry, now);
    }
}

/// Where a receiver's observation goes if it cannot be made in its datagram.
/// Room for an observation's floats, and then for its packed bytes.
static float *own_buffer(Receiver *receiver) {
    if (!receiver->samples) {
        const RlPlan *plan = receiver->medium->plan;
        RL_FOR_EACH (slot, plan->listens[receiver->node])
            receiver->floats =
                RL_MAX(receiver->floats, rl_air_capacity(plan, receiver->node, slot));
        receiver->samples = RL_NEW(float, 2 * receiver->floats);
    }
    return receiver->samples;
}

/// Returns whether the observation outlasts the next fragment.
static bool observe(Receiver *receiver, Entry *entry, uint32_t index) {
    RlMedium *medium = receiver->medium;
    const RlPlan *plan = medium->plan;
    const RlSlotRecord *record = &entry->walk->record.slots[index];
    Slot *slot = &entry->slots[index];
    RlSignal signals[2];
    for (uint32_t i = 0; i < record->count; i++) {
        const RlTransmission *transmission = &plan->transmissions[record->sent[i].transmission];
        const bool as_samples = transmission->operation->sends_samples;
        signals[i] = rl_signal_in(transmission, as_samples ? slot->bytes[i] : medium->bits[i]);
        signals[i].format = slot->formats[i];
        if (!as_samples)
            rl_bits_unpack(slot->bytes[i], signals[i].format.length, signals[i].bits);
    }
    const bool meters = !rl_set_has(slot->metered, receiver->node) &&
                        entry->order.frame.point == medium->newest.frame.point;
    slot->metered |= 1U << receiver->node;

    _Static_assert(RL_RANDOM_GROUP * sizeof(float) <= RL_PAYLOAD_SLACK,
                   "the noise overruns a slot");
    // Floats go straight into the datagram. Rounded samples are packed first.
    float *in_place = plan->network.nodes[receiver->node].receiver.sample_bits % 32 != 0
                          ? NULL
                          : rl_outbox_room_for_samples(
                                &receiver->outbox,
                                rl_air_capacity(plan, receiver->node, index) - RL_RANDOM_GROUP);
    RlPayload *payload = &receiver->payload;
    payload->header.samples = in_place ? in_place : own_buffer(receiver);
    rl_air_transmit(&entry->air, record, signals, receiver->node, meters ? medium->meters : NULL,
                    &payload->header);
    const RlTransmission *heard[2];
    const uint32_t count = rl_slot_heard(plan, record, receiver->node, heard);
    for (uint32_t i = 0; i < 2; i++)
        payload->transmissions[i] = i < count ? (uint32_t)(heard[i] - plan->transmissions) : 0;
    payload->bytes = (uint8_t *)payload->header.samples;
    payload->size = (uint32_t)rl_observation_bytes(&heard[0]->waveform, &payload->header);
    if (!rl_observation_is_packed(&payload->header))
        return !in_place;
    float *unpacked = own_buffer(receiver);
    payload->bytes = (uint8_t *)(unpacked + receiver->floats);
    rl_observation_pack(&heard[0]->waveform, &payload->header, payload->bytes);
    return true;
}

static RlOffer *make_payload(void *context, uint64_t ticket, uint32_t item, RlPayload *payload) {
    Receiver *receiver = context;
    RlMedium *medium = receiver->medium;
    Entry *entry = find_entry(medium, ticket);
    if (!entry || !has_payload(medium, entry, receiver->node, item))
        return NULL;
    if (item == RL_RECORD_ITEM) {
        *payload = (RlPayload){.bytes = medium->record};
        RL_FOR_EACH (flow, rl_remote_flows(medium->plan, &entry->order.grant)) {
            memcpy(medium->record + payload->size,
                   entry->deliveries + (size_t)flow * medium->delivery_bytes,
                   medium->delivery_bytes);
            payload->size += medium->delivery_bytes;
        }
        payload->size +=
            rl_record_pack(medium->plan, &entry->walk->record, medium->record + payload->size);
        return offer_of(medium, entry, receiver->node, item);
    }
    if (receiver->payload_ticket != ticket || receiver->payload_item != item) {
        receiver->payload_ticket = ticket;
        receiver->payload_item = observe(receiver, entry, item) ? item : NO_ITEM;
    }
    *payload = receiver->payload;
    return offer_of(medium, entry, receiver->node, item);
}

void rl_medium_flush(RlMedium *medium) {
    // Requests first: the senders work while the noise is drawn, and receivers know what comes.
    for (uint32_t node = 0; node < medium->table->count; node++)
        rl_peer_flush(&medium->table->sessions[node].peer);
    for (uint32_t node = 0; node < medium->table->count; node++) {
        rl_outbox_drain(&medium->receivers[node].outbox, make_payload, &medium->receivers[node]);
        rl_peer_flush(&medium->table->sessions[node].peer);
    }
}

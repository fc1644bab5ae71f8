#include "node/medium.h"

#include <string.h>

#include "base/memory.h"
#include "net/inbound.h"
#include "net/outbox.h"
#include "plan/air.h"
#include "plan/operation.h"
#include "study/conditions.h"

/// What one node has had of one frame.
typedef struct {
    uint32_t steps; ///< that it has answered
    RlSlotSet sent; ///< the observations that it should have
} Progress;

typedef struct {
    RlAirFrame frame; ///< its walk is NULL until the entry is first used
    RlAirState state; ///< with traffic
    RlInbound answer; ///< to the walk's step
    Progress *nodes;
    RlOffer *offers; ///< for each node: one for each slot, and then the record's
    uint32_t starts; ///< of a walk in this entry
    uint32_t
        readers; ///< the payloads that workers are making of it; till then it cannot start anew
} Entry;

typedef struct {
    RlOutbox outbox;
    RlPayloadBatch *backlog; ///< the batches that are made and wait for credit, oldest first
} Receiver;

struct RlMedium {
    RlSessionTable *table;
    const RlPlan *plan;
    Entry *ring;
    uint32_t ring_size;
    RlPool pools[RL_MAX_SLOTS + 1]; ///< for the answers at each slot, and at the deliveries
    Receiver receivers[RL_MAX_NODES];
    uint32_t served; ///< the receiver of the last batch; they take turns
    RlPayloadBatch *spare_batches;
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
    *medium = (RlMedium){.table = table,
                         .plan = plan,
                         .ring = RL_NEW(Entry, rl_ring_size(experiment)),
                         .ring_size = rl_ring_size(experiment),
                         .meters = RL_NEW(RlLinkMeter, plan->network.link_count)};
    if (experiment->study.traffic.kind != RL_NO_TRAFFIC)
        medium->conditions = rl_conditions_create(experiment, &table->results.history.live);
    medium->pools[plan->slot_count].buffer_size = medium->delivery_bytes =
        rl_delivery_bytes(experiment);
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        medium->pools[slot].buffer_size = rl_slot_signal_size(plan, slot);
    for (uint32_t node = 0; node < table->count; node++)
        medium->receivers[node].outbox = (RlOutbox){.peer = &table->sessions[node].peer,
                                                    .capacity = rl_outbox_capacity(experiment)};
    return medium;
}

static RlPool *answer_pool(RlMedium *medium, const Entry *entry) {
    return &medium->pools[entry->frame.walk->step.slot];
}

static void drop_signals(RlMedium *medium, Entry *entry) {
    rl_inbound_reset(&entry->answer, answer_pool(medium, entry));
    for (uint32_t slot = 0; slot < medium->plan->slot_count; slot++)
        for (size_t i = 0; i < 2; i++)
            if (entry->frame.slots[slot].bytes[i])
                rl_pool_give(&medium->pools[slot], entry->frame.slots[slot].bytes[i]);
    memset(entry->frame.slots, 0, medium->plan->slot_count * sizeof(RlSlotSignals));
}

void rl_medium_destroy(RlMedium *medium) {
    for (Entry *entry = medium->ring; entry < medium->ring + medium->ring_size; entry++) {
        if (entry->frame.walk) {
            drop_signals(medium, entry);
            rl_inbound_release(&entry->answer, answer_pool(medium, entry));
        }
        free(entry->frame.slots);
        free(entry->nodes);
        free(entry->offers);
        free(entry->frame.walk);
        free(entry->state.links);
        free(entry->frame.deliveries);
    }
    for (size_t i = 0; i < RL_COUNT(medium->pools); i++)
        rl_pool_release(&medium->pools[i]);
    for (uint32_t node = 0; node < RL_MAX_NODES; node++) {
        rl_outbox_release(&medium->receivers[node].outbox);
        rl_payload_batch_destroy(medium->receivers[node].backlog);
    }
    free(medium->ring);
    rl_payload_batch_destroy(medium->spare_batches);
    free(medium->meters);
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
                    entry->frame.order.ticket, item, request);
}

static void ask_for_answer(RlMedium *medium, Entry *entry, double now) {
    const RlStep *step = &entry->frame.walk->step;
    const RlWanted wanted = {WIRE__SUBJECT__STEP, entry->nodes[step->node].steps, *step};
    rl_inbound_ask(&entry->answer, &medium->table->sessions[step->node].peer, entry->frame.order,
                   &wanted, now);
}

/// The last step has no answer: the coordinator gets the record, and completes it.
static void begin_step(RlMedium *medium, Entry *entry, double now) {
    const RlStep *step = &entry->frame.walk->step;
    while (rl_set_has(medium->dead, step->node)) // it holds nothing, and sends nothing
        rl_walk_advance(entry->frame.walk, &(RlAnswer){0});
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
    if (entry->frame.walk) {
        drop_signals(medium, entry);
        memset(entry->nodes, 0, nodes * sizeof(Progress));
        memset(entry->offers, 0, offers * sizeof(RlOffer));
        memset(entry->frame.deliveries, 0, delivered);
    } else {
        entry->frame.walk = RL_NEW(RlWalk, 1);
        entry->frame.slots = RL_NEW(RlSlotSignals, medium->plan->slot_count);
        entry->nodes = RL_NEW(Progress, nodes);
        entry->offers = RL_NEW(RlOffer, offers);
        entry->frame.deliveries = RL_NEW(uint8_t, delivered);
    }
    entry->starts++;
    entry->frame.air = (RlAir){.plan = medium->plan,
                               .random = rl_random_kernels(rl_simd_level()),
                               .frame = entry->frame.order.frame,
                               .state = medium->conditions ? &entry->state : NULL};
    if (medium->conditions) {
        rl_conditions_of_grant(medium->conditions, &entry->frame.order.grant, medium->dead,
                               &entry->state);
        medium->latest_start =
            fmax(medium->latest_start, rl_grant_seconds(&entry->frame.order.grant));
    }
    rl_air_start_walk(&entry->frame.air, entry->frame.walk);
    begin_step(medium, entry, now);
}

/// Frames come in order, and their entries have left the cache by then. This fetches those after a
/// ticket's.
static void prefetch_entries(const RlMedium *medium, uint64_t ticket) {
    const Entry *next = &medium->ring[(ticket + 1) % medium->ring_size];
    const uint32_t slots = RL_MIN(medium->plan->slot_count, 4);
    rl_prefetch(&medium->ring[(ticket + 2) % medium->ring_size], sizeof(Entry));
    rl_prefetch(next->frame.walk, offsetof(RlWalk, record) + rl_record_size(slots));
    rl_prefetch(next->frame.slots, slots * sizeof(RlSlotSignals));
    rl_prefetch(next->nodes, RL_ALIGNMENT);
    rl_prefetch(next->offers, sizeof(RlOffer) * 3 * (slots + 1));
}

static Entry *find_entry(const RlMedium *medium, uint64_t ticket) {
    Entry *entry = &medium->ring[ticket % medium->ring_size];
    return entry->frame.walk && entry->frame.order.ticket == ticket ? entry : NULL;
}

/// Starts a frame in the place of an older one, or asks again for what a frame waits for.
static void run_frame(RlMedium *medium, RlOrder order, double now) {
    Entry *entry = &medium->ring[order.ticket % medium->ring_size];
    if (find_entry(medium, order.ticket)) {
        ask_for_answer(medium, entry, now);
        return;
    }
    if (rl_ticket_is_stale(order.ticket, entry->frame.order.ticket)) {
        rl_endpoint_drop(medium->table->endpoint, RL_DROP_STALE);
        return;
    }
    if (entry->readers > 0) // it will be asked for again
        return;
    entry->frame.order = order;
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
    const RlWalk *walk = entry->frame.walk;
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
        prefetch_entries(medium, request->ticket + i);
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
    RlWalk *walk = entry->frame.walk;
    RlPayload *payload = &entry->answer.payload;
    if (walk->step.kind == RL_STEP_SEND && payload->answer.succeeded) {
        RlSlotSignals *slot = &entry->frame.slots[walk->step.slot];
        const uint32_t index = walk->record.slots[walk->step.slot].count;
        slot->formats[index] = payload->header.format;
        slot->bytes[index] = payload->bytes;
        payload->bytes = NULL;
    }
    if (walk->step.kind == RL_STEP_DELIVER && payload->size > 0)
        memcpy(entry->frame.deliveries + (size_t)rl_lowest(walk->step.flows) * payload->size,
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
        if (entry->frame.walk && rl_set_has(medium->dead, entry->frame.walk->step.node)) {
            rl_inbound_reset(&entry->answer, answer_pool(medium, entry));
            begin_step(medium, entry, now);
        }
    }
}

double rl_medium_latest_start(const RlMedium *medium) {
    return medium->latest_start;
}

void rl_medium_take_fragment(RlMedium *medium, uint32_t node, const RlFragment *fragment,
                             double now) {
    RlEndpoint *endpoint = medium->table->endpoint;
    prefetch_entries(medium, fragment->ticket);
    Entry *entry = find_entry(medium, fragment->ticket);
    if (!entry || entry->frame.walk->step.node != node ||
        fragment->item != entry->nodes[node].steps) {
        const bool is_repeated = entry && fragment->item < entry->nodes[node].steps;
        rl_endpoint_drop(endpoint, is_repeated ? RL_DROP_REPEATED : RL_DROP_STALE);
        return;
    }
    if (!rl_inbound_accept(&entry->answer, fragment, answer_pool(medium, entry),
                           &endpoint->port.counters))
        return;
    if (!is_answer_to(medium, &entry->frame.walk->step, &entry->answer.payload)) {
        rl_endpoint_drop(endpoint, RL_DROP_MALFORMED);
        rl_inbound_reset(&entry->answer, answer_pool(medium, entry));
    } else if (!entry->answer.payload.lacks_earlier_steps) {
        take_answer(medium, entry, now);
    } else if (entry->readers == 0) {
        start_walk(medium, entry, now);
    } else { // the node will be asked again
        rl_inbound_reset(&entry->answer, answer_pool(medium, entry));
    }
}

static Entry *entry_of(const RlBatchItem *item) {
    return RL_CONTAINER_OF(item->frame, Entry, frame);
}

/// Returns whether all of it has gone.
static bool send_batch(RlMedium *medium, RlPayloadBatch *batch) {
    RlPeer *peer = &medium->table->sessions[batch->node].peer;
    for (; batch->sent < batch->count; batch->sent++) {
        RlBatchItem *item = &batch->items[batch->sent];
        const Entry *entry = entry_of(item);
        if (item->start == entry->starts &&
            !rl_offer_send(offer_of(medium, entry, batch->node, item->range.item), peer,
                           &item->range, &item->payload))
            return false;
    }
    return true;
}

void rl_medium_flush(RlMedium *medium) {
    for (uint32_t node = 0; node < medium->table->count; node++) {
        Receiver *receiver = &medium->receivers[node];
        rl_peer_flush(receiver->outbox.peer);
        while (receiver->backlog && send_batch(medium, receiver->backlog)) {
            RlPayloadBatch *batch = receiver->backlog;
            receiver->backlog = batch->next;
            batch->next = medium->spare_batches;
            medium->spare_batches = batch;
        }
        rl_peer_flush(receiver->outbox.peer);
    }
}

/// The next receiver in turn that a batch can be made for, or -1.
static int next_receiver(const RlMedium *medium) {
    for (uint32_t i = 1; i <= medium->table->count; i++) {
        const uint32_t node = (medium->served + i) % medium->table->count;
        if (!medium->receivers[node].backlog && rl_outbox_next(&medium->receivers[node].outbox))
            return (int)node;
    }
    return -1;
}

bool rl_medium_has_work(const RlMedium *medium) {
    return next_receiver(medium) >= 0;
}

static void fill_batch(RlMedium *medium, RlPayloadBatch *batch) {
    RlOutbox *outbox = &medium->receivers[batch->node].outbox;
    for (const RlByteRange *range; (range = rl_outbox_next(outbox)); rl_outbox_pop(outbox)) {
        prefetch_entries(medium, range->ticket);
        Entry *entry = find_entry(medium, range->ticket);
        if (!entry || !has_payload(medium, entry, batch->node, range->item))
            continue;
        RlBatchItem *item = rl_payload_batch_add(batch, &entry->frame, *range);
        if (!item)
            return;
        entry->readers++;
        item->start = entry->starts;
        if (range->item == RL_RECORD_ITEM)
            continue;
        RlNodeSet *metered = &entry->frame.slots[range->item].metered;
        item->is_metered =
            !rl_set_has(*metered, batch->node) && entry->frame.order.frame.point == batch->point;
        *metered |= 1U << batch->node;
    }
}

static RlPayloadBatch *take_spare_batch(RlMedium *medium) {
    RlPayloadBatch *batch = medium->spare_batches;
    if (!batch)
        return rl_payload_batch_create(medium->plan, medium->delivery_bytes);
    medium->spare_batches = batch->next;
    batch->next = NULL;
    return batch;
}

bool rl_medium_claim(RlMedium *medium, RlPayloadBatch **batch) {
    // Requests first: the senders work while the noise is drawn, and receivers know what comes.
    rl_medium_flush(medium);
    const int node = next_receiver(medium);
    if (node < 0)
        return false;
    medium->served = (uint32_t)node;
    if (!*batch)
        *batch = take_spare_batch(medium);
    rl_payload_batch_start(*batch, medium->served, medium->newest.frame.point,
                           medium->table->sessions[node].peer.their_credit);
    fill_batch(medium, *batch);
    return true;
}

static void add_meters(RlMedium *medium, const RlPayloadBatch *batch) {
    for (size_t link = 0; link < medium->plan->network.link_count; link++) {
        RlLinkMeter *sum = &medium->meters[link];
        const RlLinkMeter *part = &batch->meters[link];
        sum->symbols += part->symbols;
        sum->signal_energy += part->signal_energy;
        sum->noise_energy += part->noise_energy;
        sum->bits += part->bits;
        sum->erased_bits += part->erased_bits;
    }
}

void rl_medium_settle(RlMedium *medium, RlPayloadBatch **batch) {
    RlPayloadBatch *made = *batch;
    Receiver *receiver = &medium->receivers[made->node];
    for (size_t i = 0; i < made->count; i++)
        entry_of(&made->items[i])->readers--;
    if (made->point == medium->newest.frame.point)
        add_meters(medium, made);
    if (receiver->backlog || !send_batch(medium, made)) {
        RlPayloadBatch **last = &receiver->backlog;
        while (*last)
            last = &(*last)->next;
        *last = made;
        *batch = NULL;
    }
    rl_peer_flush(receiver->outbox.peer);
}

#include "node/ether.h"

#include <string.h>

#include "base/memory.h"
#include "net/inbound.h"
#include "net/outbox.h"

typedef struct {
    RlInbound own;    ///< from the node that the slot belongs to
    RlInbound fill;   ///< from the source, if that node is a silent relay
    RlOffer *offers;  ///< for each node
    uint32_t metered; ///< a bit for each node, so that a repeat is not counted
} Slot;

typedef struct {
    RlOrder order;
    Slot *slots;
} Entry;

typedef struct {
    RlEther *ether;
    uint32_t node;
    RlOutbox outbox;
    float *samples;
    RlObservation heard; ///< the last one made, which several fragments may need
    uint64_t heard_ticket;
    uint32_t heard_slot;
} Receiver;

struct RlEther {
    RlRoster *roster;
    const RlExperiment *experiment;
    const RlRandomKernels *random;
    Entry *ring;
    uint32_t ring_size;
    RlPool pools[RL_MAX_SLOTS];
    Receiver receivers[RL_MAX_NODES];
    RlBit *bits;
    RlLinkMeter *meters;
    RlOrder newest;
};

RlEther *rl_ether_create(RlRoster *roster) {
    const RlExperiment *experiment = roster->endpoint->experiment;
    const RlNetwork *network = &experiment->plan.network;
    const uint32_t longest = rl_scheme_longest_slot(&experiment->scheme);
    RlEther *ether = RL_NEW(RlEther, 1);
    *ether = (RlEther){.roster = roster,
                       .experiment = experiment,
                       .random = rl_random_kernels(rl_simd_level()),
                       .ring = RL_NEW(Entry, rl_ring_size(experiment)),
                       .ring_size = rl_ring_size(experiment),
                       .bits = RL_NEW(RlBit, longest),
                       .meters = RL_NEW(RlLinkMeter, network->link_count)};
    for (uint32_t slot = 0; slot < experiment->scheme.slot_count; slot++)
        ether->pools[slot].buffer_size =
            rl_signal_size(experiment->scheme.slot_capacity[slot],
                           rl_experiment_sends_samples(experiment, rl_slot_owner(network, slot)));
    for (uint32_t node = 1; node < roster->count; node++) {
        const size_t floats =
            rl_observation_capacity(&experiment->waveform, &network->nodes[node].receiver, longest);
        ether->receivers[node] = (Receiver){.ether = ether,
                                            .node = node,
                                            .outbox = {.peer = &roster->seats[node].peer,
                                                       .capacity = rl_outbox_capacity(experiment)},
                                            .samples = RL_NEW(float, floats),
                                            .heard_slot = RL_MAX_SLOTS};
    }
    return ether;
}

void rl_ether_destroy(RlEther *ether) {
    for (Entry *entry = ether->ring; entry < ether->ring + ether->ring_size; entry++) {
        for (uint32_t s = 0; entry->slots && s < ether->experiment->scheme.slot_count; s++) {
            rl_inbound_release(&entry->slots[s].own, &ether->pools[s]);
            rl_inbound_release(&entry->slots[s].fill, &ether->pools[s]);
            free(entry->slots[s].offers);
        }
        free(entry->slots);
    }
    for (uint32_t slot = 0; slot < RL_MAX_SLOTS; slot++)
        rl_pool_release(&ether->pools[slot]);
    for (uint32_t node = 0; node < RL_MAX_NODES; node++) {
        rl_outbox_release(&ether->receivers[node].outbox);
        free(ether->receivers[node].samples);
    }
    free(ether->ring);
    free(ether->bits);
    free(ether->meters);
    free(ether);
}

const RlLinkMeter *rl_ether_meter(const RlEther *ether, size_t link) {
    return &ether->meters[link];
}

static Entry *find_entry(const RlEther *ether, uint64_t ticket) {
    Entry *entry = &ether->ring[ticket % ether->ring_size];
    return entry->slots && entry->order.ticket == ticket ? entry : NULL;
}

/// The frame's entry, in place of an older one; or NULL if a newer frame has its place.
static Entry *open_entry(RlEther *ether, RlOrder order) {
    Entry *entry = &ether->ring[order.ticket % ether->ring_size];
    const uint32_t slot_count = ether->experiment->scheme.slot_count;
    if (entry->slots && entry->order.ticket == order.ticket)
        return entry;
    if (rl_ticket_is_stale(order.ticket, entry->order.ticket))
        return NULL;
    if (!entry->slots)
        entry->slots = RL_NEW(Slot, slot_count);
    for (uint32_t s = 0; s < slot_count; s++) {
        Slot *slot = &entry->slots[s];
        rl_inbound_reset(&slot->own, &ether->pools[s]);
        rl_inbound_reset(&slot->fill, &ether->pools[s]);
        if (!slot->offers)
            slot->offers = RL_NEW(RlOffer, ether->roster->count);
        memset(slot->offers, 0, ether->roster->count * sizeof(RlOffer));
        slot->metered = 0;
    }
    entry->order = order;
    ether->roster->endpoint->port.counters.frames++;
    if (!rl_ticket_is_stale(order.ticket, ether->newest.ticket)) {
        if (order.frame.point != ether->newest.frame.point)
            memset(ether->meters, 0,
                   ether->experiment->plan.network.link_count * sizeof(RlLinkMeter));
        ether->newest = order;
    }
    return entry;
}

/// What is on the air in a slot, as far as is known yet, and who sends it.
static RlInbound *on_air(const RlEther *ether, Slot *slot, uint32_t index, uint32_t *sender) {
    *sender = rl_slot_owner(&ether->experiment->plan.network, index);
    if (*sender == 0 || !slot->own.whole || slot->own.parcel.header.format.length > 0 ||
        !ether->experiment->scheme.source_fills)
        return &slot->own;
    *sender = 0;
    return &slot->fill;
}

/// Asks the slot's sender for what is missing, and returns whether nothing is.
static bool fetch_signal(RlEther *ether, Entry *entry, uint32_t index, double now) {
    uint32_t sender = 0;
    RlInbound *inbound = on_air(ether, &entry->slots[index], index, &sender);
    RlPeer *peer = &ether->roster->seats[sender].peer;
    const uint32_t untouched = rl_inbound_ask(inbound, peer, entry->order, index, now);
    if (untouched)
        rl_peer_ask(peer, entry->order, untouched);
    return inbound->whole;
}

void rl_ether_take_request(RlEther *ether, uint32_t node, const Wire__Request *request,
                           double now) {
    RlEndpoint *endpoint = ether->roster->endpoint;
    const bool is_relay = node < ether->roster->count - 1;
    if (node == 0 || !rl_request_is_valid(ether->experiment, ether->ring_size, request) ||
        (is_relay && request->slots >> node)) {
        rl_endpoint_drop(endpoint, RL_DROP_MALFORMED);
        return;
    }
    for (uint32_t slots = request->slots; slots; slots &= slots - 1) {
        const uint32_t index = (uint32_t)__builtin_ctz(slots);
        for (uint32_t i = 0; i < request->count; i++) {
            Entry *entry = open_entry(ether, rl_request_order(request, i));
            if (!entry)
                rl_endpoint_drop(endpoint, RL_DROP_STALE);
            else if (fetch_signal(ether, entry, index, now))
                rl_outbox_offer(&ether->receivers[node].outbox, &entry->slots[index].offers[node],
                                entry->order.ticket, index, request);
            else
                entry->slots[index].offers[node].wanted = true;
        }
    }
}

void rl_ether_take_fragment(RlEther *ether, uint32_t node, const Wire__Fragment *fragment,
                            double now) {
    const RlExperiment *experiment = ether->experiment;
    RlEndpoint *endpoint = ether->roster->endpoint;
    const uint32_t index = fragment->slot;
    const uint32_t owner = rl_slot_owner(&experiment->plan.network, index);
    Entry *entry = find_entry(ether, fragment->ticket);
    if (!entry || index >= experiment->scheme.slot_count || (node != owner && node != 0)) {
        rl_endpoint_drop(endpoint, entry ? RL_DROP_MALFORMED : RL_DROP_STALE);
        return;
    }
    Slot *slot = &entry->slots[index];
    RlInbound *inbound = node == owner ? &slot->own : &slot->fill;
    if (!rl_inbound_accept(inbound, fragment, &ether->pools[index], &endpoint->port.counters))
        return;
    const uint32_t length = inbound->parcel.header.format.length;
    if (!rl_slot_length_is_valid(experiment, index, length) ||
        inbound->parcel.size !=
            rl_signal_size(length, rl_experiment_sends_samples(experiment, node))) {
        rl_endpoint_drop(endpoint, RL_DROP_MALFORMED);
        rl_inbound_reset(inbound, &ether->pools[index]);
        return;
    }
    if (!fetch_signal(ether, entry, index, now))
        return;
    for (uint32_t receiver = 1; receiver < ether->roster->count; receiver++)
        if (slot->offers[receiver].wanted)
            rl_outbox_offer(&ether->receivers[receiver].outbox, &slot->offers[receiver],
                            fragment->ticket, index, NULL);
}

static void observe(Receiver *receiver, Entry *entry, uint32_t index, const RlParcel *sent,
                    uint32_t sender) {
    RlEther *ether = receiver->ether;
    const RlNetwork *network = &ether->experiment->plan.network;
    RlSignal signal = {.format = sent->header.format};
    if (rl_experiment_sends_samples(ether->experiment, sender))
        signal.samples = (float *)(void *)sent->bytes;
    else
        rl_bits_unpack(sent->bytes, signal.format.length, signal.bits = ether->bits);

    RlHop hop = {entry->order.frame, index, sender, receiver->node, NULL};
    const RlLinkSettings *link = network->between[sender][receiver->node];
    Slot *slot = &entry->slots[index];
    if (link && !(slot->metered >> receiver->node & 1) &&
        hop.frame.point == ether->newest.frame.point)
        hop.meter = &ether->meters[link - network->links];
    slot->metered |= 1U << receiver->node;
    const size_t floats =
        rl_observation_capacity(&ether->experiment->waveform,
                                &network->nodes[receiver->node].receiver, signal.format.length);
    _Static_assert(RL_RANDOM_GROUP * sizeof(float) <= RL_CARGO_SLACK, "the noise overruns a slot");
    float *in_place = rl_outbox_room_for_samples(&receiver->outbox, floats - RL_RANDOM_GROUP);
    receiver->heard.samples = in_place ? in_place : receiver->samples;
    rl_experiment_carry(ether->experiment, ether->random, hop, &signal, &receiver->heard);
    receiver->heard_ticket = entry->order.ticket;
    receiver->heard_slot = in_place ? RL_MAX_SLOTS : index;
}

static RlOffer *make_parcel(void *context, uint64_t ticket, uint32_t index, RlParcel *parcel) {
    Receiver *receiver = context;
    const RlEther *ether = receiver->ether;
    Entry *entry = find_entry(ether, ticket);
    uint32_t sender = 0;
    const RlInbound *inbound = entry ? on_air(ether, &entry->slots[index], index, &sender) : NULL;
    if (!inbound || !inbound->whole)
        return NULL;
    if (receiver->heard_ticket != ticket || receiver->heard_slot != index)
        observe(receiver, entry, index, &inbound->parcel, sender);
    const RlObservation *heard = &receiver->heard;
    const size_t floats = heard->antennas * rl_antenna_samples(&ether->experiment->waveform,
                                                               heard->format.length, heard->raw);
    *parcel = (RlParcel){.header = *heard,
                         .bytes = (uint8_t *)heard->samples,
                         .size = (uint32_t)(floats * sizeof(float))};
    if (receiver->node == ether->roster->count - 1)
        parcel->report = entry->slots[index].own.parcel.report;
    return &entry->slots[index].offers[receiver->node];
}

void rl_ether_flush(RlEther *ether) {
    // Requests first, so that the senders work while the noise is drawn.
    for (uint32_t node = 0; node < ether->roster->count; node++)
        rl_peer_flush(&ether->roster->seats[node].peer);
    for (uint32_t node = 1; node < ether->roster->count; node++) {
        rl_outbox_drain(&ether->receivers[node].outbox, make_parcel, &ether->receivers[node]);
        rl_peer_flush(&ether->roster->seats[node].peer);
    }
}

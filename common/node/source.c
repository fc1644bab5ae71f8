/// The source. It keeps no slot, since it can make any again. A request for a relay's slot tells it
/// that the relay was silent.
#include "base/memory.h"
#include "net/outbox.h"
#include "node/bulletin.h"
#include "node/feed.h"

typedef struct {
    RlOrder order;
    RlOffer offers[RL_MAX_SLOTS];
} Entry;

typedef struct {
    RlMember member;
    RlFeed *feed;
    RlFeed random_feed;
    Entry *ring;
    RlOutbox outbox;
    RlEncoder encoder;
    RlBit *message;
    RlSignal signal;
    uint8_t *packed;
    RlParcel parcel; ///< the last one made, which several fragments may need
    uint64_t parcel_ticket;
    uint32_t parcel_slot;
} Source;

static bool has_any_frame(const RlFeed *feed, uint64_t frame) {
    (void)feed;
    (void)frame;
    return true;
}

static void write_random(RlFeed *feed, RlMember *member, RlFrameId frame, RlBit *message) {
    (void)feed;
    rl_scheme_message(&member->endpoint.experiment->scheme, frame, message);
}

static void on_request(RlMember *member, RlOrder order, uint32_t slot, const Wire__Request *request,
                       double now) {
    (void)now;
    Source *source = (Source *)member;
    const RlExperiment *experiment = member->endpoint.experiment;
    Entry *entry = &source->ring[order.ticket % member->ring_size];
    if (rl_slot_owner(&experiment->plan.network, slot) > 0 && !experiment->scheme.source_fills) {
        rl_endpoint_drop(&member->endpoint, RL_DROP_MALFORMED);
        return;
    }
    if (rl_ticket_is_stale(order.ticket, entry->order.ticket) ||
        !source->feed->kind->has(source->feed, order.frame.number)) {
        rl_endpoint_drop(&member->endpoint, RL_DROP_STALE);
        return;
    }
    if (order.ticket != entry->order.ticket) {
        *entry = (Entry){.order = order};
        member->endpoint.port.counters.frames++;
    }
    rl_outbox_offer(&source->outbox, &entry->offers[slot], order.ticket, slot, request);
}

static RlOffer *make_parcel(void *context, uint64_t ticket, uint32_t slot, RlParcel *parcel) {
    Source *source = context;
    Entry *entry = &source->ring[ticket % source->member.ring_size];
    RlFeed *feed = source->feed;
    if (entry->order.ticket != ticket || !feed->kind->has(feed, entry->order.frame.number))
        return NULL;
    if (!source->parcel.bytes || source->parcel_ticket != ticket || source->parcel_slot != slot) {
        feed->kind->write(feed, &source->member, entry->order.frame, source->message);
        if (source->member.endpoint.is_over)
            return NULL;
        rl_encoder_load(&source->encoder, source->message);
        rl_encoder_emit(&source->encoder, slot, &source->signal);
        source->parcel = rl_parcel_of_signal(&source->signal, source->packed);
        source->parcel_ticket = ticket;
        source->parcel_slot = slot;
    }
    *parcel = source->parcel;
    return &entry->offers[slot];
}

static void on_flush(RlMember *member, double now) {
    Source *source = (Source *)member;
    if (source->feed->kind->attend)
        source->feed->kind->attend(source->feed, member, now);
    rl_outbox_drain(&source->outbox, make_parcel, source);
}

static void on_flow(RlMember *member, const Wire__Flow *message, double now) {
    RlFeed *feed = ((Source *)member)->feed;
    RlTrafficStatus flow;
    if (feed->kind->hear && rl_bulletin_read(member, message, &flow))
        feed->kind->hear(feed, &flow, now);
}

static void release(RlMember *member) {
    Source *source = (Source *)member;
    rl_outbox_release(&source->outbox);
    rl_encoder_release(&source->encoder);
    free(source->ring);
    free(source->message);
    free(source->signal.bits);
    free(source->packed);
}

RlEndpoint *rl_source_create_with(const RlEndpointSettings *settings, RlFeed *feed, double now) {
    static const RlRoleKind ROLE = {
        .on_request = on_request, .on_flush = on_flush, .release = release, .on_flow = on_flow};
    const RlExperiment *experiment = settings->experiment;
    const uint32_t longest = rl_scheme_longest_slot(&experiment->scheme);
    Source *source = RL_NEW(Source, 1);
    rl_member_start(&source->member, &ROLE, settings, now);
    source->feed = feed;
    source->ring = RL_NEW(Entry, source->member.ring_size);
    source->outbox =
        (RlOutbox){.peer = &source->member.peer, .capacity = rl_outbox_capacity(experiment)};
    source->encoder = rl_encoder_create(&experiment->scheme.distributed);
    source->message = RL_NEW(RlBit, experiment->plan.code->k);
    source->signal.bits = RL_NEW(RlBit, longest);
    source->packed = RL_NEW(uint8_t, rl_packed_size(longest));
    return &source->member.endpoint;
}

RlEndpoint *rl_source_create(const RlEndpointSettings *settings, double now) {
    static const RlFeedKind RANDOM = {.has = has_any_frame, .write = write_random};
    Source *source = (Source *)rl_source_create_with(settings, NULL, now);
    source->random_feed.kind = &RANDOM;
    source->feed = &source->random_feed;
    return &source->member.endpoint;
}

#include "node/sender.h"

static bool has(const RlFeed *feed, uint64_t frame) {
    const RlSender *sender = (const RlSender *)feed;
    const RlTrafficStatus *flow = &sender->inlet->status;
    return sender->is_known && frame >= flow->settled && frame < flow->offered;
}

static void write_message(RlFeed *feed, RlMember *member, RlFrameId frame, RlBit *message) {
    RlSender *sender = (RlSender *)feed;
    RlPayload payload;
    if (sender->inlet->kind->read(sender->inlet, frame.number, &payload, &member->endpoint.error))
        rl_frame_write(&sender->codec, frame.number, payload, message);
    else
        member->endpoint.is_over = true;
}

static void attend(RlFeed *feed, RlMember *member, double now) {
    RlSender *sender = (RlSender *)feed;
    RlInlet *inlet = sender->inlet;
    inlet->status.source = member->session;
    if (!inlet->kind->offer(inlet, &member->endpoint.error))
        member->endpoint.is_over = true;
    else if (inlet->status.destination != 0)
        rl_bulletin_update(&sender->bulletin, member, &inlet->status, now);
}

static void hear(RlFeed *feed, const RlTrafficStatus *theirs, double now) {
    RlSender *sender = (RlSender *)feed;
    RlInlet *inlet = sender->inlet;
    if (inlet->kind->hear)
        inlet->kind->hear(inlet, theirs, now);
    inlet->status.destination = theirs->destination;
    sender->is_known = theirs->source == inlet->status.source;
}

RlSender rl_sender_create(const RlScheme *scheme, RlInlet *inlet) {
    static const RlFeedKind KIND = {has, write_message, attend, hear};
    return (RlSender){.feed = {&KIND}, .inlet = inlet, .codec = rl_frame_codec_create(scheme)};
}

void rl_sender_release(RlSender *sender) {
    rl_frame_codec_release(&sender->codec);
    sender->inlet->kind->destroy(sender->inlet);
}

#include "node/sender.h"

static bool has(const RlMessageSource *source, uint64_t frame) {
    const RlSender *sender = (const RlSender *)source;
    const RlTrafficStatus *status = &sender->inlet->status;
    return sender->is_known && frame >= status->settled && frame < status->offered;
}

static void write_message(RlMessageSource *source, RlMember *member, RlFrameId frame,
                          RlBit *message) {
    RlSender *sender = (RlSender *)source;
    RlFrameData payload;
    if (sender->inlet->kind->read(sender->inlet, frame.number, &payload, &member->endpoint.error))
        rl_frame_write(&sender->codec, frame.number, payload, message);
    else
        member->endpoint.is_over = true;
}

static void attend(RlMessageSource *source, RlMember *member, double now) {
    RlSender *sender = (RlSender *)source;
    RlInlet *inlet = sender->inlet;
    inlet->status.source = member->session;
    if (!inlet->kind->offer(inlet, &member->endpoint.error))
        member->endpoint.is_over = true;
    else if (inlet->status.destination != 0)
        rl_traffic_status_send(&sender->status_sender, member, &inlet->status, now);
}

static void hear(RlMessageSource *source, const RlTrafficStatus *theirs, double now) {
    RlSender *sender = (RlSender *)source;
    RlInlet *inlet = sender->inlet;
    if (inlet->kind->hear)
        inlet->kind->hear(inlet, theirs, now);
    inlet->status.destination = theirs->destination;
    sender->is_known = theirs->source == inlet->status.source;
}

RlSender rl_sender_create(const RlPlan *plan, RlInlet *inlet) {
    static const RlMessageSourceKind KIND = {has, write_message, attend, hear};
    return (RlSender){.source = {&KIND}, .inlet = inlet, .codec = rl_frame_codec_create(plan)};
}

void rl_sender_release(RlSender *sender) {
    rl_frame_codec_release(&sender->codec);
    sender->inlet->kind->destroy(sender->inlet);
}

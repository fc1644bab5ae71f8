#include "node/sender.h"

static bool has(const RlMessageSource *source, const RlOrder *order) {
    const RlSender *sender = (const RlSender *)source;
    const RlTrafficStatus *status = &sender->inlet->status;
    const uint64_t number = order->grant.numbers[status->flow];
    return !rl_set_has(order->grant.flows, sender->codec.flow) ||
           (sender->is_known && number >= status->aired && number < status->offered);
}

static void write_message(RlMessageSource *source, RlMember *member, const RlOrder *order,
                          RlBit *messages) {
    RlSender *sender = (RlSender *)source;
    RlFrameCodec *codec = &sender->codec;
    const uint64_t number = order->grant.numbers[codec->flow];
    RlFrameData payload;
    if (!rl_set_has(order->grant.flows, codec->flow))
        return;
    if (sender->inlet->kind->read(sender->inlet, number, &payload, &member->endpoint.error))
        rl_frame_write(codec, number, payload,
                       messages + (size_t)codec->flow * codec->plan->code->k);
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
    if (theirs->flow != inlet->status.flow)
        return;
    if (inlet->kind->hear)
        inlet->kind->hear(inlet, theirs, now);
    inlet->status.destination = theirs->destination;
    sender->is_known = theirs->source == inlet->status.source;
    if (theirs->is_closed && !inlet->status.is_closed && sender->close_intake) {
        sender->close_intake(sender);
        inlet->status.is_closed = true;
    }
}

RlSender rl_sender_create(const RlPlan *plan, uint32_t flow, RlInlet *inlet) {
    static const RlMessageSourceKind KIND = {has, write_message, attend, hear};
    RlSender sender = {.source = {&KIND}, .inlet = inlet, .codec = rl_frame_codec_create(plan)};
    inlet->status.flow = sender.codec.flow = flow;
    return sender;
}

void rl_sender_release(RlSender *sender) {
    rl_frame_codec_release(&sender->codec);
    sender->inlet->kind->destroy(sender->inlet);
}

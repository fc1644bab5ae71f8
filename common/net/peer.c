#include "net/peer.h"

#include <string.h>

#include "base/memory.h"

enum {
    SESSION_FIELDS = 48,   ///< the most that a datagram's first five fields take
    KERNEL_OVERHEAD = 768, ///< what a socket buffer is charged for a datagram, beside its bytes
    SMALLEST_CREDIT = 4096,
    MOST_MESSAGES = 512, ///< in one datagram, so that it unpacks within the receiver's arena
    REQUEST_FIELDS = 160,
    HEADS = RL_FRAME_HEAD + RL_PAYLOAD_HEAD,
    SHORTEST_CUT = 128, ///< a shorter piece of a payload is not worth its fields
};

RlPeer rl_peer_create(RlPort *port, uint32_t own_credit) {
    return (RlPeer){.port = port,
                    .own_credit = RL_MAX(own_credit, SMALLEST_CREDIT),
                    .batch = rl_batch_writer_create(),
                    .fields = rl_resize(NULL, RL_LARGEST_DATAGRAM, 1),
                    .request = WIRE__REQUEST__INIT};
}

void rl_peer_release(RlPeer *peer) {
    free(peer->batch);
    free(peer->fields);
}

void rl_peer_open(RlPeer *peer, const RlAddress *address, uint64_t own_session,
                  uint64_t their_session, double now) {
    peer->is_open = true;
    peer->address = *address;
    peer->own_session = own_session;
    peer->their_session = their_session;
    peer->heard_at = now;
    peer->their_credit = SMALLEST_CREDIT;
    peer->acknowledged = ++peer->sent; // past whatever the draft held
    peer->received = peer->announced = 0;
    peer->asked_after = UINT64_MAX;
    peer->route_limit = rl_address_datagram_limit(address, peer->port->mtu);
    peer->fields_size = peer->draft_messages = peer->request.count = 0;
}

bool rl_peer_note(RlPeer *peer, const Wire__Datagram *datagram, double now) {
    if (datagram->sequence <= peer->received)
        return false;
    peer->received = datagram->sequence;
    peer->heard_at = now;
    peer->their_credit = RL_MAX(datagram->credit, SMALLEST_CREDIT);
    peer->acknowledged = RL_MAX(peer->acknowledged, RL_MIN(datagram->acknowledged, peer->sent));
    return true;
}

static size_t draft_size(const RlPeer *peer) {
    return peer->payload_size + rl_batch_size(peer->batch) + peer->fields_size;
}

bool rl_peer_has_credit(const RlPeer *peer) {
    return peer->is_open && peer->sent - peer->acknowledged + draft_size(peer) < peer->their_credit;
}

size_t rl_peer_limit(const RlPeer *peer) {
    return RL_MIN(peer->route_limit, peer->their_credit / 2) - HEADS - RL_FRAME_TAIL -
           SESSION_FIELDS;
}

/// Counts the draft as sent, and gives its fields but for the messages.
static Wire__Datagram close_draft(RlPeer *peer) {
    Wire__Datagram session = WIRE__DATAGRAM__INIT;
    session.from = peer->own_session;
    session.to = peer->their_session;
    session.sequence = peer->sent += draft_size(peer) + KERNEL_OVERHEAD;
    session.acknowledged = peer->announced = RL_MIN(peer->received, peer->asked_after);
    session.credit = peer->own_credit;
    session.batch = rl_batch_message(peer->batch);
    return session;
}

/// Packed messages that follow one another read as one, with the fields of all.
static void send_closed(RlPeer *peer, const Wire__Datagram *session) {
    uint8_t *body = rl_datagram_queue_room(peer->port->queue);
    rl_frame_mark_payload(body, peer->payload_size);
    size_t size = RL_PAYLOAD_HEAD + peer->payload_size;
    size += wire__datagram__pack(session, body + size);
    memcpy(body + size, peer->fields, peer->fields_size);
    rl_port_send_packed(peer->port, &peer->address, size + peer->fields_size,
                        peer->fields_size > 0);
    rl_batch_writer_clear(peer->batch);
    peer->payload_size = peer->fields_size = peer->draft_messages = 0;
}

static void send_draft(RlPeer *peer) {
    const Wire__Datagram session = close_draft(peer);
    send_closed(peer, &session);
}

/// Sends the draft unless it has room for `size` more bytes.
static void make_room(RlPeer *peer, size_t size) {
    if (draft_size(peer) > 0 &&
        (draft_size(peer) + size > rl_peer_limit(peer) || peer->draft_messages >= MOST_MESSAGES ||
         rl_batch_is_full(peer->batch)))
        send_draft(peer);
}

void rl_peer_add(RlPeer *peer, const Wire__Datagram *message, size_t size) {
    if (!peer->is_open)
        return;
    make_room(peer, size);
    peer->fields_size += wire__datagram__pack(message, peer->fields + peer->fields_size);
    peer->draft_messages++;
}

static size_t fragment_fields(const RlPeer *peer, size_t growth) {
    return growth + (rl_batch_size(peer->batch) == 0 ? RL_BATCH_FIELDS : 0);
}

static void add_bytes(RlPeer *peer, const uint8_t *bytes, size_t size) {
    memcpy(rl_datagram_queue_room(peer->port->queue) + RL_PAYLOAD_HEAD + peer->payload_size, bytes,
           size);
    peer->payload_size += size;
}

/// Fields take less than is set aside for them. The fragment that was cut gets the difference, so
/// that full datagrams have one size, and the system can send many as one. Returns that difference.
static uint32_t top_up_and_send(RlPeer *peer, const uint8_t *rest, size_t rest_size) {
    const Wire__Datagram session = close_draft(peer);
    const size_t used =
        peer->payload_size + peer->fields_size + wire__datagram__get_packed_size(&session);
    const uint32_t added = rl_batch_extend(
        peer->batch, RL_MIN(rest_size, rl_peer_limit(peer) + SESSION_FIELDS - used));
    add_bytes(peer, rest, added);
    send_closed(peer, &session);
    return added;
}

uint32_t rl_peer_add_fragment(RlPeer *peer, RlByteRange range, const RlPayload *payload) {
    const size_t limit = rl_peer_limit(peer);
    const size_t growth = rl_batch_growth(payload, range.offset);
    const size_t wanted = range.end - range.offset;
    // A payload that fits one datagram is never cut, so that a loss takes few payloads with it.
    // Any other fills the room that there is.
    const bool may_cut = RL_BATCH_FIELDS + growth + payload->size > limit;
    make_room(peer,
              fragment_fields(peer, growth) + (may_cut ? RL_MIN(wanted, SHORTEST_CUT) : wanted));
    const uint32_t length =
        (uint32_t)RL_MIN(wanted, limit - draft_size(peer) - fragment_fields(peer, growth));
    add_bytes(peer, payload->bytes + range.offset, length);
    range.end = range.offset + length;
    rl_batch_add(peer->batch, range, payload);
    return length == wanted
               ? length
               : length + top_up_and_send(peer, payload->bytes + range.end, wanted - length);
}

RlStep rl_request_step(const Wire__Request *request, uint32_t node) {
    const Wire__Step *step = request->step;
    if (request->subject != WIRE__SUBJECT__STEP || !step || step->kind > RL_STEP_DELIVER)
        return (RlStep){.kind = RL_STEP_NONE};
    return (RlStep){(RlStepKind)step->kind, node,       step->slot, step->transmission, step->flows,
                    step->as_sum,           step->heard};
}

static void add_request(RlPeer *peer, Wire__Request *request, const RlWanted *wanted) {
    Wire__Step step = WIRE__STEP__INIT;
    step.kind = wanted->step.kind;
    step.slot = wanted->step.slot;
    step.transmission = wanted->step.transmission;
    step.flows = wanted->step.flows;
    step.as_sum = wanted->step.as_sum;
    step.heard = wanted->step.heard;
    request->subject = wanted->subject;
    request->item = wanted->item;
    request->step = wanted->subject == WIRE__SUBJECT__STEP ? &step : NULL;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.n_requests = 1;
    message.requests = &request;
    rl_peer_add(peer, &message, REQUEST_FIELDS + 5 * request->n_holes);
    request->step = NULL;
}

static void finish_request(RlPeer *peer) {
    if (peer->request.count > 0)
        add_request(peer, &peer->request, &peer->wanted);
    peer->request.count = 0;
}

RlOrder rl_request_order(const Wire__Request *request, uint32_t index) {
    RlOrder order = {
        .ticket = request->ticket + index,
        .frame = {request->first + index * request->stride, request->attempt, request->point}};
    const Wire__Grant *grant = request->grant;
    if (grant)
        order.grant = (RlGrant){grant->flows,
                                {grant->flows & 1 ? grant->first_number + index : 0,
                                 grant->flows & 2 ? grant->second_number + index : 0},
                                grant->symbol_rate,
                                grant->clock + index * grant->clock_stride};
    return order;
}

/// The result points to `grant`, if the order has one.
static Wire__Request request_for(RlOrder order, Wire__Grant *grant) {
    Wire__Request request = WIRE__REQUEST__INIT;
    if (order.grant.flows) {
        wire__grant__init(request.grant = grant);
        grant->flows = order.grant.flows;
        grant->first_number = order.grant.numbers[0];
        grant->second_number = order.grant.numbers[1];
        grant->symbol_rate = order.grant.symbol_rate;
        grant->clock = order.grant.clock;
    }
    request.ticket = order.ticket;
    request.point = order.frame.point;
    request.first = order.frame.number;
    request.attempt = order.frame.attempt;
    request.count = 1;
    return request;
}

static bool are_equal(const RlWanted *a, const RlWanted *b) {
    return a->subject == b->subject && a->item == b->item && rl_steps_are_equal(&a->step, &b->step);
}

static bool is_same_order(const RlOrder *a, const RlOrder *b) {
    return a->ticket == b->ticket && a->frame.number == b->frame.number &&
           a->frame.point == b->frame.point && a->frame.attempt == b->frame.attempt &&
           a->grant.flows == b->grant.flows && a->grant.clock == b->grant.clock &&
           a->grant.numbers[0] == b->grant.numbers[0] && a->grant.numbers[1] == b->grant.numbers[1];
}

void rl_peer_ask(RlPeer *peer, RlOrder order, const RlWanted *wanted) {
    peer->asked_after = RL_MIN(peer->asked_after, peer->received);
    Wire__Request *request = &peer->request;
    if (request->count == 1) {
        request->stride = order.frame.number - request->first;
        peer->grant.clock_stride = order.grant.clock - peer->grant.clock;
    }
    const RlOrder next = rl_request_order(request, request->count);
    if (request->count > 0 && are_equal(wanted, &peer->wanted) && is_same_order(&order, &next)) {
        request->count++;
        return;
    }
    finish_request(peer);
    *request = request_for(order, &peer->grant);
    peer->wanted = *wanted;
}

void rl_peer_ask_parts(RlPeer *peer, RlOrder order, const RlWanted *wanted, uint32_t *holes,
                       size_t count) {
    if (!peer->is_open)
        return;
    Wire__Grant grant;
    Wire__Request request = request_for(order, &grant);
    peer->asked_after = RL_MIN(peer->asked_after, peer->received);
    request.holes = holes;
    request.n_holes = 2 * RL_MIN(count, (rl_peer_limit(peer) - REQUEST_FIELDS) / 10);
    add_request(peer, &request, wanted);
}

void rl_peer_flush(RlPeer *peer) {
    finish_request(peer);
    if (peer->is_open && draft_size(peer) > 0)
        send_draft(peer);
    peer->asked_after = UINT64_MAX;
    if (peer->is_open && peer->received - peer->announced >= peer->own_credit / 4)
        send_draft(peer);
}

/// A node, whatever its role. It does the steps that the channel asks of it, and keeps its answer
/// to the latest for as long as that may be asked for again.
#include "base/memory.h"
#include "engine/scoring.h"
#include "node/coordinator.h"
#include "node/message_source.h"
#include "node/node_worker.h"
#include "node/sink.h"
#include "node/traffic_status.h"
#include "plan/operation.h"

typedef struct {
    RlMember member;
    const RlPlan *plan;
    RlFrameTable table;
    RlOutbox outbox;
    RlMessageSource *source;    ///< NULL for random messages
    RlSink *sink;               ///< may be NULL
    RlCoordinator *coordinator; ///< NULL unless it is that
    RlBit *messages;            ///< k bits for each flow
    uint8_t *packed;
} Node;

static Node *node_of(RlMember *member) {
    return RL_CONTAINER_OF(member, Node, member);
}

static Node *node_at(const RlEndpoint *endpoint) {
    return node_of(RL_CONTAINER_OF(endpoint, RlMember, endpoint));
}

/// Leaves a job with only the messages that the node originates, and those of idle flows.
static void start_frame(Node *node, RlJob *job) {
    const RlPlan *plan = node->plan;
    const RlFlowSet own = plan->originates[node->member.node];
    const RlFlowSet idle = rl_idle_flows(plan, &job->order.grant);
    rl_random_messages(plan, job->order.frame, node->source ? idle : own | idle, node->messages);
    if (node->source)
        node->source->kind->write(node->source, &node->member, &job->order, node->messages);
    rl_knowledge_clear(&job->knowledge);
    RL_FOR_EACH (flow, own | idle)
        rl_knowledge_add(&job->knowledge, 1U << flow,
                         node->messages + (size_t)flow * plan->code->k);
    job->steps_done = 0;
}

static void offer_answer(Node *node, RlJob *job, const Wire__Request *request) {
    job->state = RL_JOB_ANSWERED;
    rl_outbox_offer(&node->outbox, &job->offer, job->order.ticket, job->item, request);
}

/// The frame's job; or NULL if it cannot have one now. The coordinator opens its own.
static RlJob *job_for(Node *node, RlOrder order) {
    RlJob *job = rl_frame_table_place(&node->table, order.ticket);
    const bool is_open = job->state != RL_JOB_CLOSED && job->order.ticket == order.ticket;
    if (job->state == RL_JOB_WORKING || (node->coordinator && !is_open))
        return NULL;
    if (rl_ticket_is_stale(order.ticket, job->order.ticket) ||
        (node->source && !node->source->kind->has(node->source, &order))) {
        rl_endpoint_drop(&node->member.endpoint, RL_DROP_STALE);
        return NULL;
    }
    return is_open ? job : rl_frame_table_open(&node->table, order);
}

/// Steps come in order, unless the channel or this node was started again. Every step is a function
/// of the frame, so doing them again from the first repairs that.
static void take_step(Node *node, RlJob *job, const RlStep *step, const Wire__Request *request,
                      bool is_newest, double now) {
    // A frame that starts again may take another course, if a relay has died or come back.
    const bool is_repeated =
        job->item == request->item &&
        (job->lacks_earlier_steps || rl_steps_are_equal(step, &job->task.step));
    if (job->state == RL_JOB_ANSWERED && is_repeated) {
        offer_answer(node, job, request);
    } else if (job->state == RL_JOB_FETCHING && is_repeated) {
        rl_frame_table_ask(&node->table, job, now);
    } else if (request->item != job->steps_done && !is_newest) {
        rl_endpoint_drop(&node->member.endpoint, RL_DROP_STALE);
    } else {
        job->item = request->item;
        job->offer = (RlOffer){0};
        if (job->item == 0)
            start_frame(node, job);
        job->lacks_earlier_steps = job->item != job->steps_done;
        if (job->lacks_earlier_steps)
            offer_answer(node, job, NULL);
        else if (!node->member.endpoint.is_over)
            rl_frame_table_begin(&node->table, job, step, now);
    }
}

static void on_request(RlMember *member, const Wire__Request *request, bool is_newest, double now) {
    Node *node = node_of(member);
    const RlStep step = rl_request_step(request, member->node);
    if (!rl_request_is_valid(member->endpoint.experiment, member->ring_size, request) ||
        !rl_step_is_valid(node->plan, &step)) {
        rl_endpoint_drop(&member->endpoint, RL_DROP_MALFORMED);
        return;
    }
    for (uint32_t i = 0; i < request->count; i++) {
        rl_frame_table_prefetch(&node->table, request->ticket + i);
        RlJob *job = job_for(node, rl_request_order(request, i));
        if (job)
            take_step(node, job, &step, request, is_newest, now);
    }
}

static void on_fragment(RlMember *member, const RlFragment *fragment) {
    rl_frame_table_accept(&node_of(member)->table, fragment);
}

static RlBit *delivery_of(const Node *node, const RlJob *job) {
    return job->task.delivered + (size_t)node->sink->codec.flow * node->plan->code->k;
}

/// The coordinator gets packed bits, and must find the same frames good.
static void keep_delivery(Node *node, const RlJob *job) {
    RlBit *message = delivery_of(node, job);
    for (uint32_t i = 0; i < node->plan->code->k; i++)
        message[i] = message[i] == 1;
    rl_sink_take(node->sink, &job->order.grant, message);
}

static void finish_step(Node *node, RlJob *job, double now) {
    RlTask *task = &job->task;
    node->member.load--;
    node->member.endpoint.port.counters.frames += job->steps_done++ == 0;
    if (rl_step_is_last(node->plan, &task->step)) {
        rl_coordinator_conclude(node->coordinator, job, now);
        return;
    }
    if (task->step.kind == RL_STEP_DELIVER && node->sink) {
        keep_delivery(node, job);
    } else if (task->step.kind == RL_STEP_DELIVER) {
        rl_random_messages(node->plan, task->frame, task->step.flows, node->messages);
        rl_score_flows(node->plan, task->frame, task->step.flows, node->messages, task->delivered,
                       task->answer.flows);
    }
    if (rl_step_ends_listening(node->plan, &task->step))
        rl_frame_table_drop_payloads(&node->table, job);
    offer_answer(node, job, NULL);
}

static void *create_worker(const RlEndpoint *endpoint) {
    const Node *node = node_at(endpoint);
    return rl_node_worker_create(node->plan, node->member.user);
}

static bool is_waiting(const RlEndpoint *endpoint) {
    return node_at(endpoint)->table.waiting.first != NULL;
}

static bool claim(RlEndpoint *endpoint, void *worker, double now) {
    return rl_node_worker_claim(worker, &node_at(endpoint)->table.waiting, now);
}

static bool settle(RlEndpoint *endpoint, void *worker, double now) {
    RlTaskQueue finished = rl_node_worker_take(worker, now);
    for (RlTask *task; (task = rl_task_pop(&finished));)
        finish_step(node_at(endpoint), RL_CONTAINER_OF(task, RlJob, task), now);
    return rl_node_worker_holds_tasks(worker);
}

/// Returns its offer, or NULL if the frame has gone on.
static RlOffer *make_answer(Node *node, uint64_t ticket, uint32_t item, RlPayload *payload) {
    RlJob *job = rl_frame_table_place(&node->table, ticket);
    if (job->order.ticket != ticket || job->state != RL_JOB_ANSWERED || job->item != item)
        return NULL;
    *payload = (RlPayload){
        .is_answer = true, .lacks_earlier_steps = job->lacks_earlier_steps, .bytes = node->packed};
    if (job->lacks_earlier_steps)
        return &job->offer;
    const RlSignal *signal = &job->signal;
    payload->answer = job->task.answer;
    payload->flow_count = job->task.step.kind == RL_STEP_DELIVER ? node->plan->flow_count : 0;
    payload->header.format = signal->format;
    payload->size =
        rl_signal_size(&node->plan->transmissions[job->task.step.transmission], signal->format);
    if (job->task.step.kind == RL_STEP_DELIVER && node->sink) {
        payload->size = rl_delivery_bytes(node->member.endpoint.experiment);
        rl_bits_pack(delivery_of(node, job), node->plan->code->k, node->packed);
    } else if (signal->samples) {
        payload->bytes = (uint8_t *)signal->samples;
    } else if (signal->bits) {
        rl_bits_pack(signal->bits, signal->format.length, node->packed);
    }
    return &job->offer;
}

static void send_answers(Node *node) {
    for (RlByteRange *range; (range = rl_outbox_next(&node->outbox));
         rl_outbox_pop(&node->outbox)) {
        RlPayload payload;
        RlOffer *offer = make_answer(node, range->ticket, range->item, &payload);
        if (offer && !rl_offer_send(offer, &node->member.peer, range, &payload))
            return;
    }
}

static void on_flush(RlMember *member, double now) {
    Node *node = node_of(member);
    if (node->source && node->source->kind->attend)
        node->source->kind->attend(node->source, member, now);
    if (node->coordinator)
        rl_coordinator_flush(node->coordinator, now);
    send_answers(node);
}

static void on_tick(RlMember *member, double now) {
    const Node *node = node_of(member);
    const double timeout = member->endpoint.experiment->deployment.channel.timeout;
    if (node->coordinator)
        rl_coordinator_tick(node->coordinator, now);
    else if (now - member->peer.heard_at > RL_MAX(timeout, RL_SILENCE_SECONDS))
        rl_member_give_up_on_channel(member);
}

static void take_traffic_status(Node *node, const Wire__TrafficStatus *message, double now) {
    RlTrafficStatus theirs;
    if (!rl_traffic_status_read(&node->member, message, &theirs))
        return;
    if (!message->is_coordinators && node->coordinator)
        rl_coordinator_hear(node->coordinator, &theirs, now);
    if (message->is_coordinators && node->source && node->source->kind->hear)
        node->source->kind->hear(node->source, &theirs, now);
    if (message->is_coordinators && node->sink && theirs.flow == node->sink->codec.flow)
        rl_sink_hear(node->sink, &theirs);
}

static void on_news(RlMember *member, const Wire__Datagram *datagram, double now) {
    Node *node = node_of(member);
    for (size_t i = 0; i < datagram->n_traffic; i++)
        take_traffic_status(node, datagram->traffic[i], now);
    if (node->coordinator)
        rl_coordinator_take_history(node->coordinator, datagram);
}

static void destroy(RlMember *member) {
    Node *node = node_of(member);
    rl_coordinator_destroy(node->coordinator);
    rl_frame_table_release(&node->table);
    rl_outbox_release(&node->outbox);
    free(node->messages);
    free(node->packed);
    free(node);
}

void rl_node_abort(RlEndpoint *endpoint, double now) {
    rl_coordinator_abort(node_at(endpoint)->coordinator, now);
}

RlEndpoint *rl_node_create(const RlEndpointSettings *settings, double now) {
    static const RlMemberHandlers HANDLERS = {on_request, on_fragment, on_news,
                                              on_tick,    on_flush,    destroy};
    static const RlWorkKind WORK = {
        create_worker, rl_node_worker_run, rl_node_worker_destroy, is_waiting, claim, settle};
    const RlExperiment *experiment = settings->experiment;
    Node *node = RL_NEW(Node, 1);
    rl_member_start(&node->member, &HANDLERS, settings, now);
    node->member.endpoint.work = &WORK;
    node->plan = &experiment->plan;
    node->table = rl_frame_table_create(&node->member);
    node->outbox =
        (RlOutbox){.peer = &node->member.peer, .capacity = rl_outbox_capacity(experiment)};
    node->source = settings->source;
    node->sink = settings->sink;
    node->messages = RL_NEW(RlBit, rl_plan_message_bits(node->plan));
    node->packed =
        RL_NEW(uint8_t, rl_packed_size(RL_MAX(rl_plan_longest(node->plan), node->plan->code->k)));
    if (settings->node == node->plan->network.coordinator)
        node->coordinator = rl_coordinator_create(
            &node->table, settings->results,
            settings->scheduler ? settings->scheduler : rl_simulation_create(settings->results),
            now);
    return &node->member.endpoint;
}

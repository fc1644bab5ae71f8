#include "node/desk.h"

#include "base/memory.h"

RlDesk rl_desk_create(RlMember *member) {
    const RlExperiment *experiment = member->endpoint.experiment;
    RlDesk desk = {.member = member, .ring = RL_NEW(RlJob, member->ring_size)};
    for (uint32_t i = 0; i < member->ring_size; i++)
        desk.ring[i].state = RL_JOB_DONE;
    for (uint32_t slot = 0; slot < experiment->scheme.slot_count; slot++)
        if (rl_experiment_hears(experiment, member->node, slot))
            desk.pools[slot].buffer_size =
                sizeof(float) *
                rl_observation_capacity(&experiment->waveform,
                                        &experiment->plan.network.nodes[member->node].receiver,
                                        experiment->scheme.slot_capacity[slot]);
    return desk;
}

static uint32_t slot_count(const RlDesk *desk) {
    return desk->member->endpoint.experiment->scheme.slot_count;
}

void rl_desk_release(RlDesk *desk) {
    for (RlJob *job = desk->ring; job < desk->ring + desk->member->ring_size; job++) {
        for (uint32_t slot = 0; job->slots && slot < slot_count(desk); slot++)
            rl_inbound_release(&job->slots[slot], &desk->pools[slot]);
        free(job->slots);
        free(job->heard);
        free(job->task.delivery.message);
        free(job->signal.bits);
        free(job->signal.samples);
    }
    for (uint32_t slot = 0; slot < slot_count(desk); slot++)
        rl_pool_release(&desk->pools[slot]);
    free(desk->ring);
}

void rl_desk_finish(RlDesk *desk, RlJob *job) {
    for (uint32_t slot = 0; slot < slot_count(desk); slot++)
        rl_inbound_reset(&job->slots[slot], &desk->pools[slot]);
    job->state = RL_JOB_DONE;
}

RlJob *rl_desk_open(RlDesk *desk, RlOrder order) {
    const RlExperiment *experiment = desk->member->endpoint.experiment;
    RlJob *job = rl_desk_place(desk, order.ticket);
    if (!job->slots) {
        job->slots = RL_NEW(RlInbound, slot_count(desk));
        job->task.heard = job->heard = RL_NEW(RlObservation, slot_count(desk));
        job->task.delivery.message = RL_NEW(RlBit, experiment->plan.code->k);
        if (desk->member->node < rl_destination(&experiment->plan.network))
            job->signal = rl_experiment_new_signal(experiment, desk->member->node);
        job->task.signal = &job->signal;
    }
    if (job->state != RL_JOB_DONE)
        rl_desk_finish(desk, job);
    job->order = order;
    job->task.frame = order.frame;
    job->iterations = 0;
    job->offer = (RlOffer){0};
    return job;
}

static void submit_if_whole(RlDesk *desk, RlJob *job) {
    for (uint32_t slot = 0; slot < job->task.slots; slot++)
        if (job->needed >> slot & 1 && !job->slots[slot].whole)
            return;
    job->state = RL_JOB_WORKING;
    rl_crew_submit(desk->member->crew, &job->task);
}

void rl_desk_fetch(RlDesk *desk, RlJob *job, uint32_t slots, double now) {
    const RlExperiment *experiment = desk->member->endpoint.experiment;
    const uint32_t node = desk->member->node;
    job->needed = 0;
    for (uint32_t slot = 0; slot < slots; slot++) {
        // The destination needs each relay's report, even without a link from it.
        const bool has_report = node == rl_destination(&experiment->plan.network) &&
                                rl_slot_owner(&experiment->plan.network, slot) > 0;
        job->needed |= (uint32_t)(has_report || rl_experiment_hears(experiment, node, slot))
                       << slot;
    }
    job->task.slots = slots;
    job->state = RL_JOB_FETCHING;
    submit_if_whole(desk, job);
    rl_desk_ask(desk, job, now);
}

void rl_desk_ask(RlDesk *desk, RlJob *job, double now) {
    uint32_t untouched = 0;
    for (uint32_t slot = 0; job->state == RL_JOB_FETCHING && slot < job->task.slots; slot++)
        if (job->needed >> slot & 1)
            untouched |=
                rl_inbound_ask(&job->slots[slot], &desk->member->peer, job->order, slot, now);
    if (untouched)
        rl_peer_ask(&desk->member->peer, job->order, untouched);
}

/// Whether the header describes the bytes, and something that this receiver can get.
static bool is_observation(const RlDesk *desk, uint32_t slot, const RlParcel *parcel) {
    const RlExperiment *experiment = desk->member->endpoint.experiment;
    const RlReceiver *receiver = &experiment->plan.network.nodes[desk->member->node].receiver;
    const RlObservation *header = &parcel->header;
    const uint32_t length = header->format.length;
    return rl_slot_length_is_valid(experiment, slot, length) &&
           (receiver->learns || !header->raw) && header->antennas <= receiver->antennas &&
           (header->antennas > 0 || length == 0) &&
           parcel->size == sizeof(float) * header->antennas *
                               rl_antenna_samples(&experiment->waveform, length, header->raw);
}

void rl_desk_accept(RlDesk *desk, const Wire__Fragment *fragment) {
    RlEndpoint *endpoint = &desk->member->endpoint;
    RlJob *job = rl_desk_place(desk, fragment->ticket);
    const uint32_t slot = fragment->slot;
    if (slot >= slot_count(desk) || job->order.ticket != fragment->ticket ||
        job->state != RL_JOB_FETCHING) {
        rl_endpoint_drop(endpoint, slot >= slot_count(desk)                ? RL_DROP_MALFORMED
                                   : job->order.ticket != fragment->ticket ? RL_DROP_STALE
                                                                           : RL_DROP_REPEATED);
        return;
    }
    RlInbound *inbound = &job->slots[slot];
    if (!rl_inbound_accept(inbound, fragment, &desk->pools[slot], &endpoint->port.counters))
        return;
    if (!is_observation(desk, slot, &inbound->parcel)) {
        rl_endpoint_drop(endpoint, RL_DROP_MALFORMED);
        rl_inbound_reset(inbound, &desk->pools[slot]);
        return;
    }
    job->heard[slot] = inbound->parcel.header;
    job->heard[slot].samples = (float *)(void *)inbound->parcel.bytes;
    submit_if_whole(desk, job);
}

#include "net/payload.h"

Wire__FlowResults *rl_flows_to_wire(const RlFlowResult *flows, uint32_t count, RlWireFlows *wire) {
    if (count == 0)
        return NULL;
    wire__flow_results__init(&wire->message);
    for (uint32_t flow = 0; flow < count; flow++) {
        wire->hashes[flow] = flows[flow].hash;
        wire->bit_errors[flow] = flows[flow].bit_errors;
        wire->message.accepted |= (uint32_t)flows[flow].accepted << flow;
    }
    wire->message.n_hashes = wire->message.n_bit_errors = count;
    wire->message.hashes = wire->hashes;
    wire->message.bit_errors = wire->bit_errors;
    return &wire->message;
}

bool rl_flows_from_wire(const Wire__FlowResults *message, RlFlowResult *flows) {
    if (!message)
        return true;
    if (message->n_hashes > RL_MAX_FLOWS || message->n_hashes != message->n_bit_errors)
        return false;
    for (uint32_t flow = 0; flow < message->n_hashes; flow++)
        flows[flow] = (RlFlowResult){message->hashes[flow], message->bit_errors[flow],
                                     rl_set_has(message->accepted, flow)};
    return true;
}

static Wire__Format *format_to_wire(RlSignalFormat format, Wire__Format *wire) {
    if (format.length == 0)
        return NULL;
    wire__format__init(wire);
    wire->length = format.length;
    wire->shaped = format.shaped;
    wire->gain = format.gain;
    wire->noise_variance = format.noise_variance;
    wire->decisions = format.decisions;
    wire->reliability = format.reliability;
    wire->gain_varies = format.gain_varies;
    return wire;
}

static bool format_from_wire(const Wire__Format *wire, RlSignalFormat *format) {
    if (wire && wire->decisions <= RL_SOFT_DECISIONS)
        *format = (RlSignalFormat){.length = wire->length,
                                   .shaped = wire->shaped,
                                   .gain = wire->gain,
                                   .noise_variance = wire->noise_variance,
                                   .decisions = (RlDecisions)wire->decisions,
                                   .reliability = wire->reliability,
                                   .gain_varies = wire->gain_varies};
    return !wire || wire->decisions <= RL_SOFT_DECISIONS;
}

Wire__Header *rl_payload_header(const RlPayload *payload, RlWireHeader *wire) {
    const RlObservation *own = &payload->header;
    Wire__Header *header = &wire->message;
    wire__header__init(header);
    header->format = format_to_wire(own->format, &wire->formats[0]);
    if (payload->is_answer) {
        wire__answer__init(header->answer = &wire->answer);
        wire->answer.lacks_earlier_steps = payload->lacks_earlier_steps;
        wire->answer.succeeded = payload->answer.succeeded;
        wire->answer.has_decoded_all = payload->answer.has_decoded_all;
        wire->answer.is_by_rule = payload->answer.is_by_rule;
        wire->answer.flows =
            rl_flows_to_wire(payload->answer.flows, payload->flow_count, &wire->flows);
        return header;
    }
    header->second = format_to_wire(own->second, &wire->formats[1]);
    header->transmission = payload->transmissions[0];
    header->second_transmission = payload->transmissions[1];
    header->antennas = own->antennas;
    header->raw = own->raw;
    header->binary = own->binary;
    header->fades_vary = own->fades_vary;
    header->sample_bits = own->sample_bits;
    return header;
}

size_t rl_payload_header_size(const RlPayload *payload) {
    enum { HEADER = 22, FORMAT = 28, FLOWS = 10, FLOW = 13 };
    const size_t formats =
        (size_t)(payload->header.format.length > 0) + (payload->header.second.length > 0);
    return HEADER + FORMAT * formats +
           (payload->flow_count > 0 ? FLOWS + (size_t)FLOW * payload->flow_count : 0);
}

static bool formats_are_equal(const RlSignalFormat *a, const RlSignalFormat *b) {
    return a->length == b->length && a->shaped == b->shaped && a->gain == b->gain &&
           a->noise_variance == b->noise_variance && a->decisions == b->decisions &&
           a->reliability == b->reliability && a->gain_varies == b->gain_varies;
}

/// Flows' results are each frame's own.
static bool answers_share_header(const RlPayload *a, const RlPayload *b) {
    return a->lacks_earlier_steps == b->lacks_earlier_steps &&
           a->answer.succeeded == b->answer.succeeded &&
           a->answer.has_decoded_all == b->answer.has_decoded_all &&
           a->answer.is_by_rule == b->answer.is_by_rule && a->flow_count + b->flow_count == 0;
}

static bool observations_share_header(const RlPayload *a, const RlPayload *b) {
    const RlObservation *x = &a->header, *y = &b->header;
    return a->transmissions[0] == b->transmissions[0] &&
           a->transmissions[1] == b->transmissions[1] && x->antennas == y->antennas &&
           x->raw == y->raw && x->binary == y->binary && x->fades_vary == y->fades_vary &&
           x->sample_bits == y->sample_bits && formats_are_equal(&x->second, &y->second);
}

bool rl_payloads_share_header(const RlPayload *a, const RlPayload *b) {
    return a->is_answer == b->is_answer &&
           (a->is_answer ? answers_share_header(a, b) : observations_share_header(a, b)) &&
           formats_are_equal(&a->header.format, &b->header.format);
}

size_t rl_payload_levels(const RlPayload *payload, float *levels) {
    const RlObservation *own = &payload->header;
    size_t count = 0;
    if (!own->raw && own->antennas > 0)
        levels[count++] = own->noise_variance;
    for (uint32_t a = 0; !own->raw && a < own->antennas; a++)
        levels[count++] = own->fades[a];
    if (own->sample_bits > 0)
        levels[count++] = own->step;
    return count;
}

size_t rl_header_level_count(const Wire__Header *header) {
    return (!header->raw && header->antennas > 0 ? 1 + (size_t)header->antennas : 0) +
           (header->sample_bits > 0);
}

static void take_levels(RlObservation *own, const float *levels) {
    if (!own->raw && own->antennas > 0)
        own->noise_variance = *levels++;
    for (uint32_t a = 0; !own->raw && a < own->antennas; a++)
        own->fades[a] = *levels++;
    if (own->sample_bits > 0)
        own->step = *levels;
}

bool rl_payload_describe(RlPayload *payload, const RlSideInformation *side) {
    const Wire__Header *header = side->header;
    if (header->antennas > RL_MAX_ANTENNAS ||
        (header->sample_bits != 0 && header->sample_bits != 8 && header->sample_bits != 16))
        return false;
    RlObservation *own = &payload->header;
    *own = (RlObservation){.antennas = header->antennas,
                           .raw = header->raw,
                           .binary = header->binary,
                           .fades_vary = header->fades_vary,
                           .sample_bits = header->sample_bits};
    take_levels(own, side->levels);
    payload->transmissions[0] = header->transmission;
    payload->transmissions[1] = header->second_transmission;
    if (!format_from_wire(header->format, &own->format) ||
        !format_from_wire(header->second, &own->second))
        return false;
    const Wire__Answer *answer = header->answer;
    payload->is_answer = answer != NULL;
    if (!answer)
        return true;
    payload->lacks_earlier_steps = answer->lacks_earlier_steps;
    payload->answer = (RlAnswer){.succeeded = answer->succeeded,
                                 .has_decoded_all = answer->has_decoded_all,
                                 .is_by_rule = answer->is_by_rule,
                                 .iterations = side->iterations,
                                 .bits = own->format.length,
                                 .claim = side->claim};
    return rl_flows_from_wire(answer->flows, payload->answer.flows);
}

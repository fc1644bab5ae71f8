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

size_t rl_payload_header(RlPayload *payload, RlWireHeader *wire) {
    enum { ANSWER_FIELDS = 86, FLOW_FIELDS = 13 };
    RlObservation *own = &payload->header;
    Wire__Header *header = &wire->message;
    wire__header__init(header);
    header->format = format_to_wire(own->format, &wire->formats[0]);
    if (payload->is_answer) {
        wire__answer__init(header->answer = &wire->answer);
        wire->answer.lacks_earlier_steps = payload->lacks_earlier_steps;
        wire->answer.succeeded = payload->answer.succeeded;
        wire->answer.has_decoded_all = payload->answer.has_decoded_all;
        wire->answer.is_by_rule = payload->answer.is_by_rule;
        wire->answer.iterations = payload->answer.iterations;
        wire->answer.claim = payload->answer.claim;
        wire->answer.flows =
            rl_flows_to_wire(payload->answer.flows, payload->flow_count, &wire->flows);
        return ANSWER_FIELDS + (size_t)FLOW_FIELDS * payload->flow_count;
    }
    header->second = format_to_wire(own->second, &wire->formats[1]);
    header->transmission = payload->transmissions[0];
    header->second_transmission = payload->transmissions[1];
    header->antennas = own->antennas;
    header->raw = own->raw;
    header->n_fades = own->raw ? 0 : own->antennas;
    header->fades = own->fades;
    header->link_noise = own->noise_variance;
    header->binary = own->binary;
    header->fades_vary = own->fades_vary;
    header->sample_bits = own->sample_bits;
    header->step = own->step;
    return RL_OBSERVATION_FIELDS - (RL_MAX_ANTENNAS - header->n_fades) * sizeof(float);
}

bool rl_payload_take_header(RlPayload *payload, const Wire__Header *header) {
    if (header->antennas > RL_MAX_ANTENNAS ||
        (header->sample_bits != 0 && header->sample_bits != 8 && header->sample_bits != 16) ||
        header->n_fades != (header->raw ? 0 : header->antennas))
        return false;
    RlObservation *own = &payload->header;
    *own = (RlObservation){.antennas = header->antennas,
                           .raw = header->raw,
                           .noise_variance = header->link_noise,
                           .binary = header->binary,
                           .fades_vary = header->fades_vary,
                           .sample_bits = header->sample_bits,
                           .step = header->step};
    for (size_t a = 0; a < header->n_fades; a++)
        own->fades[a] = header->fades[a];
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
                                 .iterations = answer->iterations,
                                 .bits = own->format.length,
                                 .claim = answer->claim};
    return rl_flows_from_wire(answer->flows, payload->answer.flows);
}

#include "node/record_message.h"

#include <string.h>

#include "base/memory.h"
#include "net/framing.h"
#include "net/payload.h"

uint32_t rl_record_pack(const RlPlan *plan, const RlRecord *record,
                        uint8_t bytes[RL_RECORD_BYTES]) {
    uint32_t transmissions[2 * RL_MAX_SLOTS];
    uint32_t bits[2 * RL_MAX_SLOTS];
    uint64_t claims[2 * RL_MAX_SLOTS];
    size_t count = 0;
    for (const RlSlotRecord *slot = record->slots; slot < record->slots + plan->slot_count;
         slot++) {
        for (const RlSent *sent = slot->sent; sent < slot->sent + slot->count; sent++, count++) {
            transmissions[count] = sent->transmission;
            bits[count] = sent->bits;
            claims[count] = sent->claim;
        }
    }
    const bool has_flows =
        plan->receives[plan->network.coordinator] != rl_set_below(plan->flow_count);
    RlWireFlows flows;
    Wire__Record message = WIRE__RECORD__INIT;
    message.cancelled = record->cancelled;
    message.symbols = record->symbols;
    message.iterations = record->iterations;
    message.decoded = record->decoded;
    message.flows = rl_flows_to_wire(record->flows, has_flows ? plan->flow_count : 0, &flows);
    message.n_transmissions = message.n_bits = message.n_claims = count;
    message.transmissions = transmissions;
    message.bits = bits;
    message.claims = claims;
    return (uint32_t)wire__record__pack(&message, bytes);
}

static bool take_record(const RlPlan *plan, const Wire__Record *message, RlRecord *record) {
    memset(record, 0, rl_record_size(plan->slot_count));
    record->slot_count = plan->slot_count;
    record->cancelled = message->cancelled;
    record->symbols = message->symbols;
    record->iterations = message->iterations;
    record->decoded = message->decoded;
    if (message->n_bits != message->n_transmissions || message->n_claims != message->n_bits)
        return false;
    for (size_t i = 0; i < message->n_transmissions; i++) {
        const uint32_t index = message->transmissions[i];
        if (index >= plan->transmission_count)
            return false;
        RlSlotRecord *slot = &record->slots[plan->transmissions[index].slot];
        if (slot->count == 2 || message->bits[i] > plan->transmissions[index].capacity)
            return false;
        slot->sent[slot->count++] = (RlSent){index, message->bits[i], message->claims[i]};
    }
    return rl_flows_from_wire(message->flows, record->flows);
}

bool rl_record_unpack(const RlPlan *plan, const uint8_t *bytes, size_t size, RlRecord *record) {
    _Alignas(16) uint8_t space[8 * RL_RECORD_BYTES];
    RlArena arena = {space, .limit = sizeof space};
    ProtobufCAllocator allocator = rl_arena_allocator(&arena);
    const Wire__Record *message = wire__record__unpack(&allocator, size, bytes);
    return message && take_record(plan, message, record);
}

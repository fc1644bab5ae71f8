/// Gives each transmission its bits, and refuses what only their numbers show to be wrong.
#include "base/memory.h"
#include "phy/interleaver.h"
#include "plan/graph.h"
#include "plan/operation.h"

static const char *name_of(const RlPlan *plan, uint32_t node) {
    return plan->network.nodes[node].name;
}

/// Whole symbols are boosted, and the amplitudes make the mean energy exactly 1.
static void shape(const RlPlan *plan, RlTransmission *transmission) {
    RlWaveform *waveform = &transmission->waveform;
    const uint32_t symbols = rl_waveform_symbols(waveform, transmission->bits);
    const double boosted = floor(plan->shaping.fraction * symbols + 0.5);
    const double boost = plan->shaping.boost;
    const double other_energy = symbols / (boosted * boost + (symbols - boosted));
    waveform->boosted_bits = (uint32_t)boosted * waveform->bits_per_symbol;
    waveform->boosted_amplitude = (float)sqrt(boost * other_energy);
    waveform->other_amplitude = (float)sqrt(other_energy);
}

static void interleave(const RlPlan *plan, RlTransmission *transmission, RlColumns *columns) {
    const uint32_t boosted = transmission->waveform.boosted_bits;
    RlColumns places = rl_columns_range(0, columns->count);
    const RlColumns shuffled = rl_interleave(columns, plan->seed, boosted);
    transmission->order = rl_interleave(&places, plan->seed, boosted);
    rl_columns_release(&places);
    rl_columns_release(columns);
    *columns = shuffled;
}

/// Cuts the transmission's stretch out of `whole`, which it takes over.
static bool take_stretch(RlPlan *plan, RlTransmission *transmission, RlPart whole, RlError *error) {
    const uint32_t count = transmission->whole_bits = whole.columns.count;
    transmission->first_bit = (uint32_t)floor(transmission->stretch[0] * count + 0.5);
    transmission->capacity = transmission->bits =
        (uint32_t)floor(transmission->stretch[1] * count + 0.5) - transmission->first_bit;
    if (transmission->bits == 0) {
        rl_columns_release(&whole.columns);
        return RL_FAIL_AT(error, transmission->place,
                          "this 'part' has none of the %u bits; make it longer", count);
    }
    RlPart part = whole;
    if (transmission->bits < count) {
        part.columns =
            rl_columns_slice(&whole.columns, transmission->first_bit, transmission->bits);
        rl_columns_release(&whole.columns);
    }
    if (!transmission->heard) {
        shape(plan, transmission);
        if (plan->interleaves)
            interleave(plan, transmission, &part.columns);
    }
    const int index = rl_distributed_add_part(&plan->distributed, part);
    transmission->part = (uint32_t)index;
    return index >= 0 ||
           RL_FAIL_AT(error, transmission->place,
                      "this is one more than the limit of %d different choices of bits",
                      RL_MAX_PARTS);
}

static bool check_inputs(const RlPlan *plan, const RlTransmission *transmission, RlError *error) {
    const RlTransmission *first = rl_first_input(plan, transmission);
    const bool shapes = transmission->operation->keeps_shaping && plan->shaping.boost != 1;
    RL_FOR_PLAN (input, plan) {
        if (!rl_is_input(plan, transmission, input))
            continue;
        if (input->part != first->part)
            rl_error_set_at(error, transmission->place,
                            "'%s' would combine different bits, from slots %u and %u; list in "
                            "'heard' only slots that carry the same",
                            name_of(plan, transmission->sender), first->slot, input->slot);
        if (shapes && input->is_shaped != first->is_shaped)
            rl_error_set_at(error, transmission->place,
                            "'%s' would combine slots %u and %u, of which only one has 'shaping'; "
                            "list one of them in 'heard'",
                            name_of(plan, transmission->sender), first->slot, input->slot);
    }
    if (shapes && first->is_shaped && transmission->stretch[1] - transmission->stretch[0] < 1)
        rl_error_set_at(error, transmission->place,
                        "a 'part' of a slot with 'shaping' would not have unit power; forward all "
                        "of it");
    return rl_ok(error);
}

static bool build_forwarding(RlPlan *plan, RlTransmission *transmission, RlError *error) {
    if (!check_inputs(plan, transmission, error))
        return false;
    const RlTransmission *input = rl_first_input(plan, transmission);
    const RlPart *heard = &plan->distributed.parts[input->part];
    transmission->waveform.boosted_bits = input->waveform.boosted_bits;
    transmission->waveform.boosted_amplitude = input->waveform.boosted_amplitude;
    transmission->waveform.other_amplitude = input->waveform.other_amplitude;
    const RlPart whole = {rl_columns_copy(&heard->columns), .extension = heard->extension};
    return take_stretch(plan, transmission, whole, error) &&
           (!transmission->operation->build ||
            transmission->operation->build(plan, transmission, error));
}

static bool build_from_message(RlPlan *plan, RlTransmission *transmission, RlError *error) {
    RlPart whole = {0};
    return transmission->operation->choose_bits(plan, transmission, &whole, error) &&
           take_stretch(plan, transmission, whole, error);
}

/// Message passing on a stretch of the word may not reach every information bit. Elimination then
/// has to give the rest of the word, and if it cannot, nothing can.
static void prepare_completion(RlDistributedCode *distributed, uint32_t index, RlError *error) {
    const RlCode *code = distributed->code;
    RlPart *part = &distributed->parts[index];
    if (part->extension || part->completion || part->free_bits || part->columns.count < code->k)
        return;
    RlGraph graph = rl_graph_of_parts(distributed, (RlPartSet)1 << index, true);
    if (!graph.words->has_information) {
        bool *unknown = RL_NEW(bool, code->n);
        for (uint32_t column = 0; column < code->n; column++)
            unknown[column] = !graph.reachable[column];
        part->completion =
            rl_cache_solver(distributed->cache, code->matrix, unknown, &part->free_bits, error);
        free(unknown);
    }
    rl_graph_release(&graph);
}

static void check_lengths(const RlPlan *plan, const RlTransmission *transmission, RlError *error) {
    if (transmission->bits > RL_MAX_SLOT_BITS)
        rl_error_set_at(error, transmission->place, "slot %u has %u bits; the limit is %d (2^21)",
                        transmission->slot, transmission->bits, RL_MAX_SLOT_BITS);
    const uint32_t symbols = rl_waveform_symbols(&transmission->waveform, transmission->bits);
    RL_FOR_SLOT (other, plan, transmission->slot)
        if (other->choice < transmission->choice &&
            rl_waveform_symbols(&other->waveform, other->bits) != symbols)
            rl_error_set_at(error, transmission->place,
                            "'together' needs equally many symbols from both, but '%s' sends %u "
                            "and '%s' %u",
                            name_of(plan, other->sender),
                            rl_waveform_symbols(&other->waveform, other->bits),
                            name_of(plan, transmission->sender), symbols);
}

/// Refuses a node that must have some flows by the start of a slot, and hears too little for that.
static void check_enough_bits(const RlPlan *plan, uint32_t node, uint32_t end, RlFlowSet flows,
                              RlPlace place, RlError *error) {
    RL_FOR_EACH (flow, flows & ~plan->originates[node]) {
        uint64_t bits = 0;
        for (uint32_t slot = 0; slot < end; slot++) {
            uint32_t most[2] = {0};
            RL_FOR_SLOT (heard, plan, slot)
                if (rl_listens_to(plan, heard, node) && rl_set_has(heard->flows, flow))
                    most[heard->choice] = RL_MAX(most[heard->choice], heard->capacity);
            bits += most[0] + most[1];
        }
        if (bits < plan->code->k)
            rl_error_set_at(error, place,
                            "'%s' hears at most %ju bits of '%s', and can never decode its k = %u; "
                            "send it a longer 'part'",
                            name_of(plan, node), (uintmax_t)bits, plan->flows[flow].name,
                            plan->code->k);
    }
}

static void check_decodings(const RlPlan *plan, RlError *error) {
    RL_FOR_PLAN (transmission, plan)
        if (!transmission->heard && !transmission->forwards_always)
            check_enough_bits(plan, transmission->sender, transmission->slot, transmission->flows,
                              transmission->place, error);
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        check_enough_bits(plan, plan->flows[flow].to, plan->slot_count, 1U << flow,
                          plan->names_flows ? plan->flows[flow].place : plan->place, error);
    for (const RlSlot *slot = plan->slots; slot < plan->slots + plan->slot_count; slot++)
        RL_FOR_EACH (node, slot->unless_decoded)
            if (plan->code->rank == 0 && plan->crc.bits == 0 &&
                !plan->network.nodes[node].erasures_only)
                rl_error_set_at(error, slot->place,
                                "'unless_decoded' must notice errors, and this code has no checks; "
                                "add a 'crc'");
}

/// Puts the links on the air's clock.
static void set_clock(RlPlan *plan) {
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        plan->frame_symbols +=
            rl_air_symbols(rl_slot_first(plan, slot), rl_slot_first(plan, slot)->bits);
    for (size_t i = 0; i < plan->network.link_count; i++) {
        RlLink *at_point = plan->network.links[i].at_point;
        for (uint32_t point = 0; point < plan->network.point_count; point++)
            at_point[point].frame_symbols = plan->frame_symbols;
        plan->memory = fmax(plan->memory, rl_link_memory(at_point) / (double)plan->frame_symbols);
    }
}

bool rl_plan_build(RlPlan *plan, RlCache *cache, RlError *error) {
    if (plan->crc.bits >= plan->code->k)
        return RL_FAIL_AT(error, plan->code_design.place,
                          "a 'crc' of %u bits leaves no data in a message of k = %u; use a longer "
                          "code",
                          plan->crc.bits, plan->code->k);
    plan->even_crc = plan->crc;
    plan->even_crc.start = 0;
    plan->distributed.code = plan->code;
    plan->distributed.cache = cache;
    for (size_t i = 0; i < plan->network.link_count; i++)
        plan->fades_vary |= plan->network.links[i].model->gains != NULL;
    RL_FOR_PLAN (transmission, plan) {
        if (!(transmission->heard ? build_forwarding : build_from_message)(plan, transmission,
                                                                           error))
            return false;
        check_lengths(plan, transmission, error);
        if (transmission->is_first && transmission->bits < transmission->whole_bits)
            prepare_completion(&plan->distributed, transmission->part, error);
    }
    set_clock(plan);
    if (plan->is_custom)
        check_decodings(plan, error);
    return rl_ok(error);
}

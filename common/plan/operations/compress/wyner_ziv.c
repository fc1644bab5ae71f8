#include "plan/operations/compress/wyner_ziv.h"

#include "base/memory.h"
#include "plan/operations/compress/graphs.h"
#include "plan/operations/compress/method.h"
#include "plan/operations/compress/side_information.h"

enum { CRC_BITS = 24 };

/// A slot must have room for so many bits beside the header.
enum { SHORTEST_DESCRIPTION = 16 };

static const RlDescriptionMethod *method_of(const RlCompressSettings *settings) {
    return settings->method == RL_NESTED ? &rl_describe_by_nested_code : &rl_describe_by_syndrome;
}

// The plan

void rl_wyner_ziv_check(const RlPlan *plan, RlTransmission *transmission, RlError *error) {
    RlCompressSettings *settings = transmission->settings;
    rl_require_binary_known_signals(plan, transmission, error);
    bool hears_perfectly = true;
    RL_FOR_PLAN (input, plan)
        if (rl_is_input(plan, transmission, input))
            hears_perfectly &=
                !input->heard &&
                rl_model_is_perfect(rl_link_to(plan, input, transmission->sender)->model);
    const RlNode *sender = &plan->network.nodes[transmission->sender];
    settings->hears_erasures = sender->erasures_only && !hears_perfectly;
    if (settings->hears_erasures && settings->levels != 3)
        rl_error_set_at(error, settings->levels_place,
                        "'%s' hears only erasure links, which give 3 levels: 0, 1 and erased; "
                        "leave 'levels' out",
                        sender->name);
}

static bool build_protection(RlPlan *plan, const RlTransmission *transmission, RlError *error) {
    RlCompressSettings *settings = transmission->settings;
    RlProtection *protection = &settings->protection;
    bool may_fail = false;
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        may_fail |= rl_listens_to(plan, transmission, node) &&
                    !rl_model_is_perfect(rl_link_to(plan, transmission, node)->model);
    protection->crc = rl_crc_create(may_fail ? CRC_BITS : 0);
    protection->interleaves = plan->interleaves;
    if (settings->relay_code.family)
        protection->code = rl_code_build(&settings->relay_code, plan->distributed.cache, error);
    else if (may_fail && !settings->is_unprotected)
        protection->code = rl_code_share(plan->code);
    if (protection->code && settings->relay_code.file.size > 0)
        plan->files_hash = 3 * plan->files_hash + protection->code->hash;
    return rl_ok(error);
}

/// The syndrome method's code, if the topology spells it out. With a check for each bit it would
/// save nothing.
static bool build_given_binning(RlCompressSettings *settings, RlPlace place, RlError *error) {
    const RlLdpc *given = &settings->given.binning;
    if (settings->method != RL_SYNDROME || given->lambda.count == 0)
        return true;
    RlDraws draws = rl_draws_for(settings->seed, "syndrome code");
    RlBlueprint blueprint = {.matrix = rl_ldpc_draw(given, settings->count, &draws)};
    settings->bins = blueprint.matrix->block_rows < settings->count;
    if (settings->bins)
        settings->binning_code = rl_code_create(&blueprint, place, error);
    rl_blueprint_release(&blueprint);
    return rl_ok(error);
}

/// The nested code's word may have more than its nominal 2 bits for each symbol, and has flips.
static size_t longest_description(const RlCompressSettings *settings) {
    const RlDescriptionMethod *method = method_of(settings);
    const RlRelayCodes *given = &settings->given;
    double bits = method->unbinned_bits(settings);
    if (settings->method == RL_NESTED) {
        const double word = given->ldgm.lambda.count > 0 ? rl_ldgm_rate(&given->ldgm) : 2;
        const double checks =
            given->binning.lambda.count > 0 ? rl_ldpc_redundancy(&given->binning) : 1;
        bits = settings->count * (RL_MAX(word, 2) * RL_MAX(checks, 1) + 0.25);
    }
    return (size_t)bits + method->header_bits(settings);
}

static bool fit_fixed_slot(RlTransmission *transmission, RlError *error) {
    RlCompressSettings *settings = transmission->settings;
    RlProtection *protection = &settings->protection;
    const uint32_t bits_per_symbol = transmission->waveform.bits_per_symbol;
    const uint32_t word_bits = rl_protection_word_bits(protection);
    const uint32_t fewest =
        word_bits * rl_protection_words(protection, method_of(settings)->header_bits(settings) +
                                                        SHORTEST_DESCRIPTION);
    transmission->bits = transmission->capacity = protection->slot_bits =
        settings->symbols * bits_per_symbol;
    protection->most_words = RL_MIN(protection->most_words, protection->slot_bits / word_bits);
    return protection->slot_bits >= fewest ||
           RL_FAIL_AT(error, settings->symbols_place,
                      "'symbols' is %u, and the shortest description takes %u; raise it%s",
                      settings->symbols, rl_waveform_symbols(&transmission->waveform, fewest),
                      protection->code ? ", or give a shorter 'relay_code'" : "");
}

bool rl_wyner_ziv_build(RlPlan *plan, RlTransmission *transmission, RlError *error) {
    RlCompressSettings *settings = transmission->settings;
    RlProtection *protection = &settings->protection;
    const RlDescriptionMethod *method = method_of(settings);
    settings->count = transmission->bits;
    settings->seed = plan->code->hash;
    if (!rl_check_relay_matrices(settings, (RlErasures){0}, settings->count, transmission->place,
                                 error) ||
        !build_protection(plan, transmission, error) ||
        !build_given_binning(settings, transmission->place, error))
        return false;
    protection->most_words = rl_protection_words(protection, longest_description(settings));
    if (settings->symbols > 0)
        return fit_fixed_slot(transmission, error);

    // Eb pays for the header only where it may cost a word.
    const uint64_t word_bits = rl_protection_word_bits(protection);
    const uint32_t header = protection->code ? method->header_bits(settings) : 0;
    const uint64_t longest = protection->most_words * word_bits;
    if (longest > RL_MAX_SLOT_BITS)
        return RL_FAIL_AT(error, transmission->place,
                          "slot %u has up to %ju bits; the limit is %d (2^21), so use a shorter "
                          "code, or fix its 'symbols'",
                          transmission->slot, (uintmax_t)longest, RL_MAX_SLOT_BITS);
    transmission->capacity = (uint32_t)longest;
    transmission->bits = (uint32_t)word_bits *
                         rl_protection_words(protection, method->unbinned_bits(settings) + header);
    return true;
}

// A frame

struct RlWynerZiv {
    const RlCompressSettings *settings;
    void *coder;
    RlProtector *protectors[RL_MAX_NODES]; ///< these and the next are NULL until they are needed
    RlLevelQuantiser *quantiser;
    /// The order in which the symbols are described. It is random, so that a description that is
    /// cut short covers the word evenly, and differs from slot to slot.
    uint32_t *order;
    float *llr; ///< in that order
};

RlWynerZiv *rl_wyner_ziv_create(const RlTransmission *transmission) {
    const RlCompressSettings *settings = transmission->settings;
    RlWynerZiv *codec = RL_NEW(RlWynerZiv, 1);
    *codec = (RlWynerZiv){settings, method_of(settings)->create(settings),
                          .order = RL_NEW(uint32_t, settings->count),
                          .llr = RL_NEW(float, settings->count)};
    for (uint32_t i = 0; i < settings->count; i++)
        codec->order[i] = i;
    RlDraws draws = rl_draws_for(settings->seed + transmission->slot, "order of a description");
    rl_draw_shuffle(&draws, codec->order, settings->count);
    return codec;
}

void rl_wyner_ziv_destroy(RlWynerZiv *codec) {
    if (!codec)
        return;
    method_of(codec->settings)->destroy(codec->coder);
    for (size_t node = 0; node < RL_MAX_NODES; node++)
        rl_protector_destroy(codec->protectors[node]);
    rl_level_quantiser_destroy(codec->quantiser);
    free(codec->order);
    free(codec->llr);
    free(codec);
}

static RlProtector *protector_of(RlWynerZiv *codec, uint32_t node) {
    if (!codec->protectors[node])
        codec->protectors[node] = rl_protector_create(&codec->settings->protection);
    return codec->protectors[node];
}

static RlStream dither_of(const RlWork *work) {
    return rl_frame_stream(rl_random_key(work->plan->seed, "dither"), work->frame,
                           work->transmission->slot, 0);
}

void rl_wyner_ziv_forward(RlWynerZiv *codec, const RlWork *work, RlSignal *signal) {
    const RlCompressSettings *settings = codec->settings;
    RlDescribing task = {.room = rl_protection_room(&settings->protection),
                         .dither = dither_of(work)};
    double reliability = 0;
    for (const RlInput *input = work->inputs; input < work->inputs + work->input_count; input++) {
        const float *llr = input->llr + work->transmission->first_bit;
        for (uint32_t i = 0; i < settings->count; i++)
            codec->llr[i] = (input == work->inputs ? 0 : codec->llr[i]) + llr[codec->order[i]];
        reliability += input->reliability;
        task.side_information =
            fmax(task.side_information,
                 rl_sure_side_information(work->plan, work->transmission, input->transmission,
                                          work->frame.point));
    }
    if (!codec->quantiser)
        codec->quantiser = rl_level_quantiser_create(settings->levels, settings->count);
    task.word = rl_quantise_word(codec->quantiser, codec->llr, reliability, task.side_information);

    RlProtector *protector = protector_of(codec, work->node);
    const size_t length =
        method_of(settings)->describe(codec->coder, &task, rl_protector_description(protector));
    if (length > 0)
        signal->format = rl_format_of_bits(rl_protector_encode(protector, length, signal->bits));
}

bool rl_wyner_ziv_restore(RlWynerZiv *codec, const RlWork *work, float *llr) {
    const RlCompressSettings *settings = codec->settings;
    const RlLinkModel *model = rl_link_to(work->plan, work->transmission, work->node)->model;
    RlProtector *protector = protector_of(codec, work->node);
    const size_t length = rl_protector_decode(protector, work->inputs->llr, work->inputs->length,
                                              work->decoder, model->erases_only);
    if (length == 0)
        return false;
    for (uint32_t i = 0; i < settings->count; i++)
        codec->llr[i] = llr[codec->order[i]];
    const RlDescription description = {rl_protector_description(protector), length,
                                       dither_of(work)};
    if (!method_of(settings)->restore(codec->coder, description, codec->llr))
        return false;
    for (uint32_t i = 0; i < settings->count; i++)
        llr[codec->order[i]] = codec->llr[i];
    return true;
}

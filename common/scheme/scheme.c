#include "scheme/scheme.h"

#include "base/memory.h"

static RlVariant scheme_variant(size_t index) {
    static const char *const DECODING_KEYS[] = {"fallback", "forward_if", "harq", NULL};
    const RlSchemeType *type = rl_scheme_types[index];
    if (!type)
        return (RlVariant){0};
    const bool decodes = type->behaviour && type->behaviour->relay_decodes;
    return (RlVariant){type->name, type->help, type->keys, decodes ? NULL : DECODING_KEYS};
}

const RlKeySpec rl_scheme_keys[] = {
    {"type", "The scheme.", RL_VARIANTS(scheme_variant), .required = true},
    {"fallback", "What fills the slot of a relay that does not send.",
     RL_CHOICE("source", "silence"), .by_default = "source"},
    {"forward_if", "Whether a relay sends only if its own parity checks hold.",
     RL_CHOICE("checks", "always"), .by_default = "checks"},
    {"harq", "Later slots are sent only while the destination has not decoded.", RL_FLAG,
     .by_default = "false"},
    {0},
};

static void read_shared_keys(const RlSection *section, RlScheme *scheme) {
    const RlSchemeType *type = scheme->type;
    if (type->behaviour && type->behaviour->relay_decodes) {
        scheme->source_fills = rl_get_choice(section, "fallback") == 0;
        scheme->forwards_always = rl_get_choice(section, "forward_if") == 1;
    } else {
        rl_section_refuse(section, "fallback", "no relay of this scheme can fail to decode");
        rl_section_refuse(section, "forward_if", "no relay of this scheme decodes");
    }
    if (type->takes_harq)
        scheme->harq = rl_get_flag(section, "harq");
    else
        rl_section_refuse(section, "harq", "HARQ needs a decoding scheme, such as decode-forward");
}

bool rl_scheme_read(const RlSection *section, const RlLinkOutline *links, size_t link_count,
                    RlScheme *scheme) {
    const RlSchemeType *type = scheme->type = rl_scheme_types[rl_get_choice(section, "type")];
    scheme->links = rl_duplicate(links, link_count, sizeof *links);
    scheme->link_count = link_count;
    scheme->place = section->place;
    scheme->resolved = section->resolved;
    scheme->settings = rl_allocate(1, type->settings_size);
    scheme->slot_count = type->behaviour ? 1 + RL_MAX(scheme->relays, 1) : 1;
    if (!rl_ok(section->error))
        return false;
    read_shared_keys(section, scheme);
    if (type->read)
        type->read(section, scheme);
    return rl_section_finish(section);
}

bool rl_scheme_build(RlScheme *scheme, const RlCode *code, RlError *error) {
    if (scheme->crc.bits >= code->k)
        return RL_FAIL_AT(error, scheme->code_design->place,
                          "a 'crc' of %u bits leaves no data in a message of k = %u; use a longer "
                          "code",
                          scheme->crc.bits, code->k);
    if (scheme->harq && code->rank == 0 && scheme->crc.bits == 0)
        return RL_FAIL_AT(error, scheme->place,
                          "'harq' must notice errors, and this code has no checks; add a 'crc'");
    scheme->distributed.code = code;
    scheme->distributed.cache = scheme->cache;
    if (!scheme->type->build(scheme, error))
        return false;
    for (uint32_t slot = 0; slot < scheme->slot_count; slot++) {
        RL_REQUIRE(scheme->slot_bits[slot] > 0 || slot < scheme->distributed.slot_count);
        if (scheme->slot_bits[slot] == 0)
            scheme->slot_bits[slot] = rl_slot_part(&scheme->distributed, slot)->columns.count;
        scheme->slot_capacity[slot] = RL_MAX(scheme->slot_capacity[slot], scheme->slot_bits[slot]);
        if (scheme->slot_bits[slot] > RL_MAX_SLOT_BITS)
            return RL_FAIL_AT(error, scheme->place, "slot %u has %u bits; the limit is %d (2^21)",
                              slot, scheme->slot_bits[slot], RL_MAX_SLOT_BITS);
    }
    return true;
}

void rl_scheme_release(RlScheme *scheme) {
    if (scheme->type && scheme->type->release)
        scheme->type->release(scheme->settings);
    free(scheme->settings);
    free(scheme->links);
    rl_distributed_release(&scheme->distributed);
}

uint32_t rl_scheme_longest_slot(const RlScheme *scheme) {
    uint32_t longest = 0;
    for (uint32_t slot = 0; slot < scheme->slot_count; slot++)
        longest = RL_MAX(longest, scheme->slot_capacity[slot]);
    return longest;
}

void rl_scheme_message(const RlScheme *scheme, RlFrameId frame, RlBit *message) {
    const uint32_t k = scheme->distributed.code->k;
    rl_random_bits((RlStream){rl_random_key(scheme->seed, "message"), frame.number, 0}, k, message);
    rl_crc_append(&scheme->crc, message, k);
}

uint64_t rl_scheme_claim(const RlScheme *scheme, const RlBit *message) {
    return rl_bits_hash(message, scheme->distributed.code->k, 0);
}

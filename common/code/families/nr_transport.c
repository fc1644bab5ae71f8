/// A whole transport block of 5G NR (3GPP TS 38.212, 7.2), without scrambling.
#include "base/bounds.h"
#include "base/memory.h"
#include "code/family.h"

static const RlKeySpec KEYS[] = {
    {"payload", "The bits of the transport block, A. It is k.", RL_INTEGER(1, RL_MAX_SLOT_BITS),
     .required = true},
    {"mcs", "The index that sets the modulation and the target rate.", RL_INTEGER(0, 28)},
    {"table", "Which table of TS 38.214 has `mcs`: 5.1.3.1-1, -2 (256-QAM) or -3 (low rates).",
     RL_INTEGER(1, 3), .by_default = "1"},
    {"rate", "In place of `mcs`: the target rate, with the topology's `modulation`.",
     RL_NUMBER_BETWEEN(0, 1)},
    {"n",
     "The bits that are sent; by default the fewest whole symbols at which the payload and its CRC "
     "keep to the rate.",
     RL_INTEGER(1, RL_MAX_SLOT_BITS)},
    {0},
};

typedef struct {
    uint32_t bits_per_symbol; ///< 0 where the index is reserved
    double rate;              ///< times 1024
} Mcs;

// clang-format off
static const Mcs MCS_TABLES[3][29] = {
    {{2, 120}, {2, 157}, {2, 193}, {2, 251}, {2, 308}, {2, 379}, {2, 449}, {2, 526}, {2, 602},
     {2, 679},
     {4, 340}, {4, 378}, {4, 434}, {4, 490}, {4, 553}, {4, 616}, {4, 658},
     {6, 438}, {6, 466}, {6, 517}, {6, 567}, {6, 616}, {6, 666}, {6, 719}, {6, 772}, {6, 822},
     {6, 873}, {6, 910}, {6, 948}},
    {{2, 120}, {2, 193}, {2, 308}, {2, 449}, {2, 602},
     {4, 378}, {4, 434}, {4, 490}, {4, 553}, {4, 616}, {4, 658},
     {6, 466}, {6, 517}, {6, 567}, {6, 616}, {6, 666}, {6, 719}, {6, 772}, {6, 822}, {6, 873},
     {8, 682.5}, {8, 711}, {8, 754}, {8, 797}, {8, 841}, {8, 885}, {8, 916.5}, {8, 948}},
    {{2, 30}, {2, 40}, {2, 50}, {2, 64}, {2, 78}, {2, 99}, {2, 120}, {2, 157}, {2, 193}, {2, 251},
     {2, 308}, {2, 379}, {2, 449}, {2, 526}, {2, 602},
     {4, 340}, {4, 378}, {4, 434}, {4, 490}, {4, 553}, {4, 616},
     {6, 438}, {6, 466}, {6, 517}, {6, 567}, {6, 616}, {6, 666}, {6, 719}, {6, 772}},
};
// clang-format on

/// Sets the design's modulation, and returns the target rate.
static double read_mcs(const RlSection *section, RlCodeDesign *design) {
    rl_section_refuse(section, "rate", "'mcs' sets the rate; leave one of them out");
    const uint32_t index = rl_get_count(section, "mcs");
    const uint32_t table = rl_get_count(section, "table");
    const Mcs mcs = MCS_TABLES[table - 1][index];
    if (mcs.bits_per_symbol == 0) {
        rl_error_set_at(section->error, rl_section_place(section, "mcs"),
                        "'mcs' %u of table %u is reserved for retransmissions; the last is %u",
                        index, table, index - 1);
        return 0;
    }
    design->bits_per_symbol = mcs.bits_per_symbol;
    design->sets_modulation = true;
    return mcs.rate / 1024;
}

/// Without `mcs` or `rate`, it is the rate that `n` gives to `bits`.
static double read_target_rate(const RlSection *section, RlCodeDesign *design, uint32_t bits) {
    if (rl_section_has(section, "mcs"))
        return read_mcs(section, design);
    rl_section_refuse(section, "table", "it is the table of 'mcs'");
    if (rl_section_has(section, "rate"))
        return rl_get_number(section, "rate");
    if (rl_section_has(section, "n"))
        return (double)bits / rl_get_count(section, "n");
    rl_error_set_at(section->error, section->place,
                    "a transport block needs 'mcs', such as 14; or 'rate' or 'n', which go with "
                    "the topology's 'modulation'");
    return 0;
}

static void check_layout(const RlSection *section, const RlNrLayout *layout,
                         uint32_t bits_per_symbol) {
    const uint32_t n = layout->n;
    const uint32_t encoded = layout->blocks * layout->block_bits;
    const RlPlace place = rl_section_place(section, rl_section_has(section, "n") ? "n" : "rate");
    if (n <= encoded)
        rl_error_set_at(section->error, place,
                        "%u bits would be sent, and the payload with its CRCs has %u; more must be "
                        "sent than that",
                        n, encoded);
    else if (n % bits_per_symbol != 0)
        rl_error_set_at(
            section->error, place, "'n' must be whole symbols of %u bits, such as %u or %u, not %u",
            bits_per_symbol, n - n % bits_per_symbol, (uint32_t)rl_round_up(n, bits_per_symbol), n);
    rl_check_matrix_ones(section, "payload",
                         (double)layout->blocks * layout->z * (double)layout->graph->count);
}

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    const uint32_t payload = rl_get_count(section, "payload");
    const uint32_t bits = payload + rl_nr_payload_crc_bits(payload);
    const double rate = read_target_rate(section, design, bits);
    if (!rl_ok(section->error))
        return;
    const uint32_t n =
        rl_section_has(section, "n")
            ? rl_get_count(section, "n")
            : rl_check_nr_length(section, "payload",
                                 rl_nr_length_for_rate(bits, rate, design->bits_per_symbol));
    const RlNrLayout layout =
        rl_nr_layout_of_transport(rl_nr_choose_graph(payload, rate), payload, n);
    check_layout(section, &layout, design->bits_per_symbol);
    if (rl_ok(section->error))
        rl_code_design_set_nr(design, layout);
}

const RlFamily rl_family_nr_transport = {
    .name = "nr-transport",
    .help =
        "A whole transport block of 5G NR: CRCs, code blocks, rate matching and bit interleaver.",
    .keys = KEYS,
    .read = read_keys,
};

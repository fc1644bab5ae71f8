/// One code block of 5G NR (3GPP TS 38.212): k bits go into the encoder, and n come out of rate
/// matching.
#include "base/bounds.h"
#include "code/family.h"

static const RlKeySpec KEYS[] = {
    {"k", "The information bits.", RL_INTEGER(1, 22 * RL_NR_LARGEST_Z), .required = true},
    {"n", "The bits that are sent.", RL_INTEGER(1, RL_MAX_SLOT_BITS)},
    {"rate", "In place of `n`: the fewest whole symbols that keep to this rate are sent.",
     RL_NUMBER_BETWEEN(0, 1)},
    {"graph", "The base graph; by default the standard's choice.", RL_INTEGER(1, 2)},
    {0},
};

static uint32_t read_length(const RlSection *section, uint32_t k, uint32_t bits_per_symbol) {
    if (rl_section_has(section, "rate")) {
        rl_section_refuse(section, "n", "'rate' gives the length; leave one of them out");
        return rl_check_nr_length(
            section, "rate",
            rl_nr_length_for_rate(k, rl_get_number(section, "rate"), bits_per_symbol));
    }
    rl_section_require(section, "n");
    return rl_get_count_or(section, "n", k + 1);
}

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    const uint32_t k = rl_get_count(section, "k");
    const uint32_t n = read_length(section, k, design->bits_per_symbol);
    // What is too long for graph 2 the standard would cut into several blocks.
    const uint32_t graph = rl_get_count_or(
        section, "graph", k > rl_nr_largest_block(2) ? 1 : rl_nr_choose_graph(k, (double)k / n));
    if (n <= k)
        rl_error_set_at(section->error, rl_section_place(section, "n"),
                        "'n' counts the bits that are sent, and must be above k = %u, not %u", k,
                        n);
    if (k > rl_nr_largest_block(graph))
        rl_error_set_at(section->error, rl_section_place(section, "graph"),
                        "'graph' 2 holds k = %u at most, not %u; use graph 1",
                        rl_nr_largest_block(graph), k);
    if (rl_ok(section->error))
        rl_code_design_set_nr(design, rl_nr_layout_of_block(graph, k, n));
}

const RlFamily rl_family_nr = {
    .name = "nr",
    .help = "One code block of 5G NR, with the standard's shortening and puncturing.",
    .keys = KEYS,
    .read = read_keys,
};

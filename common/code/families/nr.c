/// One code block of 5G NR (3GPP TS 38.212): k bits go into the encoder, and n come out of rate
/// matching, at redundancy version 0.
#include "base/bounds.h"
#include "base/memory.h"
#include "code/families/nr_graphs.h"
#include "code/family.h"

enum { LARGEST_Z = 384, UNSENT_COLUMNS = 2, CORE_ROWS = 4 };

typedef struct {
    uint32_t z, set;
} Lifting;

static const RlKeySpec KEYS[] = {
    {"k", "The information bits.", RL_INTEGER(1, 22 * LARGEST_Z), .required = true},
    {"n", "The bits that are sent.", RL_INTEGER(1, RL_MAX_SLOT_BITS), .required = true},
    {"graph", "The base graph; by default the standard's choice.", RL_INTEGER(1, 2)},
    {0},
};

static uint32_t largest_k(uint32_t graph) {
    return rl_nr_graphs[graph - 1].message_columns * LARGEST_Z;
}

/// The standard's rule, with k as the payload. What is too long for graph 2 it would cut into
/// several blocks; as one block that is graph 1's.
static uint32_t choose_graph(uint32_t k, uint32_t n) {
    const bool second = k <= 292 || (k <= 3824 && 100 * k <= 67 * n) || 4 * k <= n;
    return second && k <= largest_k(2) ? 2 : 1;
}

/// The smallest size a 2^j that holds k bits in the columns that the standard fills.
static Lifting choose_lifting(uint32_t graph, uint32_t k) {
    static const uint32_t FACTORS[RL_NR_SETS] = {2, 3, 5, 7, 9, 11, 13, 15};
    const uint32_t filled = graph == 1 ? 22 : k > 640 ? 10 : k > 560 ? 9 : k > 192 ? 8 : 6;
    Lifting best = {.z = UINT32_MAX};
    for (uint32_t set = 0; set < RL_NR_SETS; set++) {
        uint32_t z = FACTORS[set];
        while (filled * z < k)
            z *= 2;
        if (z < best.z)
            best = (Lifting){z, set};
    }
    return best;
}

/// Reads n bits round the circular buffer, which lacks the first two blocks and the filler bits.
/// Returns how many rows it takes to compute them.
static uint32_t match_rate(const RlNrGraph *graph, uint32_t z, uint32_t k, uint32_t n,
                           RlColumns *sent) {
    const uint32_t sent_message = k - RL_MIN(k, UNSENT_COLUMNS * z);
    while (sent->count < n) {
        rl_columns_add(sent, UNSENT_COLUMNS * z, RL_MIN(sent_message, n - sent->count));
        rl_columns_add(sent, graph->message_columns * z, RL_MIN(graph->rows * z, n - sent->count));
    }
    // A later row holds an unsent bit that no other row has, so it tells the decoder nothing.
    return RL_MIN(graph->rows, RL_MAX(CORE_ROWS, (n - sent_message + z - 1) / z));
}

static RlBlueprint lay_out(const RlNrGraph *graph, Lifting lifting, uint32_t k, uint32_t n) {
    RlBlueprint blueprint = {.information = rl_columns_range(0, k),
                             .known = rl_columns_range(k, graph->message_columns * lifting.z - k)};
    const uint32_t rows = match_rate(graph, lifting.z, k, n, &blueprint.sent);
    RlMatrixBuilder builder = {.z = lifting.z};
    for (const RlNrEntry *entry = graph->entries; entry < graph->entries + graph->count; entry++)
        if (entry->row < rows)
            rl_builder_add(&builder, entry->row, entry->column, entry->shifts[lifting.set]);
    blueprint.matrix = rl_builder_finish(&builder);
    return blueprint;
}

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    const uint32_t k = rl_get_count(section, "k");
    const uint32_t n = rl_get_count(section, "n");
    const uint32_t graph = rl_get_count_or(section, "graph", choose_graph(k, n));
    if (n <= k)
        rl_error_set_at(section->error, rl_section_place(section, "n"),
                        "'n' counts the bits that are sent, and must be above k = %u, not %u", k,
                        n);
    if (k > largest_k(graph))
        rl_error_set_at(section->error, rl_section_place(section, "graph"),
                        "'graph' 2 holds k = %u at most, not %u; use graph 1", largest_k(graph), k);
    if (rl_ok(section->error))
        design->ready = lay_out(&rl_nr_graphs[graph - 1], choose_lifting(graph, k), k, n);
}

const RlFamily rl_family_nr = {
    .name = "nr",
    .help = "One code block of 5G NR, with the standard's shortening and puncturing.",
    .keys = KEYS,
    .read = read_keys,
};

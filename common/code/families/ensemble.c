/// A code drawn from a pair of degree distributions.
#include "base/bounds.h"
#include "base/memory.h"
#include "code/degrees.h"
#include "code/family.h"

typedef struct {
    uint32_t n, checks;
    uint64_t seed;
} Settings;

static const RlKeySpec KEYS[] = {
    {"n", "The length.", RL_INTEGER(2, RL_MAX_SLOT_BITS), .required = true},
    {"lambda", "A map from a bit's degree to its share of the edges.", RL_DEGREES,
     .required = true},
    {"rho", "The same for the checks.", RL_DEGREES, .required = true},
    {RL_INCLUDE(rl_code_seed_keys)},
    {0},
};

static uint32_t largest_degree(const RlDegrees *degrees) {
    return degrees->shares[degrees->count - 1].degree;
}

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    Settings *settings = design->settings;
    const uint32_t n = rl_get_count(section, "n");
    design->lambda = rl_read_degrees(section, "lambda", 1);
    design->rho = rl_read_degrees(section, "rho", 2);
    *settings = (Settings){.n = n, .seed = rl_read_code_seed(section)};
    if (!rl_ok(section->error))
        return;
    const double edges = n / rl_degrees_nodes_per_edge(&design->lambda);
    const double checks = edges * rl_degrees_nodes_per_edge(&design->rho);
    settings->checks = (uint32_t)floor(RL_MIN(checks, n) + 0.5);
    if (settings->checks == n)
        rl_error_set_at(section->error, rl_section_place(section, "rho"),
                        "'lambda' and 'rho' give rate %.3g, which leaves no information bit; "
                        "'lambda' is for the bits, and 'rho' for the checks, of higher degree",
                        1 - checks / n);
    else if (settings->checks < largest_degree(&design->lambda) || n < largest_degree(&design->rho))
        rl_error_set_at(section->error, rl_section_place(section, "n"),
                        "n = %u gives %u checks, too few nodes for bits of degree %u and checks of "
                        "degree %u; raise 'n'",
                        n, settings->checks, largest_degree(&design->lambda),
                        largest_degree(&design->rho));
    rl_check_matrix_ones(section, "n", edges);
}

static bool build(const RlCodeDesign *design, RlBlueprint *blueprint, RlError *error) {
    const Settings *settings = design->settings;
    const RlDegreeSequence columns = rl_degree_sequence(&design->lambda, settings->n);
    const RlDegreeSequence rows = rl_degree_sequence(&design->rho, settings->checks);
    rl_sequence_fit(rows, rl_sequence_edges(columns));
    RlDraws draws = rl_draws_for(settings->seed, "ensemble");
    RlError failure = {0};
    blueprint->matrix = rl_matrix_from_degrees(columns, rows, &draws, &failure);
    if (!rl_ok(&failure))
        rl_error_set_at(error, design->place, "%s", failure.message);
    free(columns.degrees);
    free(rows.degrees);
    return blueprint->matrix ||
           RL_FAIL_AT(error, design->place,
                      "found no graph with these degrees on n = %u bits; raise 'n'", settings->n);
}

const RlFamily rl_family_ensemble = {
    .name = "ensemble",
    .help = "A code drawn from degree distributions.",
    .keys = KEYS,
    .settings_size = sizeof(Settings),
    .read = read_keys,
    .build = build,
};

/// Systematic repeat-accumulate codes: H = (A D), with columns of one weight in A, and D
/// dual-diagonal, so that encoding is one running sum.
#include "base/bounds.h"
#include "base/memory.h"
#include "code/accumulator.h"
#include "code/family.h"

enum { LARGEST_DV = 64 };

typedef struct {
    uint32_t k, n, dv;
    uint64_t seed;
} Settings;

static const RlKeySpec KEYS[] = {
    {"k", "The information bits.", RL_INTEGER(1, RL_MAX_SLOT_BITS), .required = true},
    {"n", "The length.", RL_INTEGER(1, RL_MAX_SLOT_BITS), .required = true},
    {"dv", "The checks on each information bit.", RL_INTEGER(1, LARGEST_DV), .by_default = "2"},
    {RL_INCLUDE(rl_code_seed_keys)},
    {0},
};

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    Settings *settings = design->settings;
    const uint32_t k = rl_get_count(section, "k");
    const uint32_t n = rl_get_count(section, "n");
    const uint32_t dv = rl_get_count(section, "dv");
    *settings = (Settings){k, n, dv, rl_read_code_seed(section)};
    if (n < k + dv)
        rl_error_set_at(
            section->error, rl_section_place(section, "n"),
            "'n' must be at least k + dv = %u, so that each bit finds %u checks, not %u", k + dv,
            dv, n);
    rl_check_matrix_ones(section, "dv", (double)k * dv + 2.0 * (n - k));
}

static bool build(const RlCodeDesign *design, RlBlueprint *blueprint, RlError *error) {
    const Settings *settings = design->settings;
    blueprint->information = rl_columns_range(0, settings->k);
    RlGraphPlan plan = {.z = 1, .block_columns = settings->k};
    rl_plan_accumulator(&plan, (RlAccumulator){.information = &blueprint->information,
                                               .degree = settings->dv,
                                               .rows = settings->n - settings->k,
                                               .stretches = 1});
    RlDraws draws = rl_draws_for(settings->seed, "repeat-accumulate");
    blueprint->matrix = rl_plan_grow(&plan, &draws) ? rl_plan_matrix(&plan, 1) : NULL;
    free(plan.edges);
    return blueprint->matrix ||
           RL_FAIL_AT(error, design->place, "found no graph with dv = %u; lower it, or raise 'n'",
                      settings->dv);
}

const RlFamily rl_family_repeat_accumulate = {
    .name = "repeat-accumulate",
    .help = "A regular matrix and an accumulator.",
    .keys = KEYS,
    .settings_size = sizeof(Settings),
    .read = read_keys,
    .build = build,
};

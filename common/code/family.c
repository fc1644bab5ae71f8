#include "code/family.h"

#include <string.h>
#include <xxhash.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "code/nr/rate_matcher.h"
#include "code/nr/segmentation.h"

extern const RlFamily rl_family_wimax;
extern const RlFamily rl_family_wifi;
extern const RlFamily rl_family_nr;
extern const RlFamily rl_family_nr_transport;
extern const RlFamily rl_family_file;
extern const RlFamily rl_family_protograph;
extern const RlFamily rl_family_ensemble;
extern const RlFamily rl_family_root_protograph;
extern const RlFamily rl_family_repeat_accumulate;
extern const RlFamily rl_family_coupled;
extern const RlFamily rl_family_uncoded;

static const RlFamily *const FAMILIES[] = {
    &rl_family_wimax,
    &rl_family_wifi,
    &rl_family_nr,
    &rl_family_nr_transport,
    &rl_family_file,
    &rl_family_protograph,
    &rl_family_ensemble,
    &rl_family_root_protograph,
    &rl_family_repeat_accumulate,
    &rl_family_coupled,
    &rl_family_uncoded,
};

static uint64_t hash_json(const json_t *json) {
    char *text = json_dumps(json, JSON_SORT_KEYS | JSON_COMPACT);
    RL_REQUIRE(text);
    const uint64_t hash = XXH64(text, strlen(text), 0);
    free(text);
    return hash;
}

static RlVariant family_variant(size_t index) {
    if (index == RL_COUNT(FAMILIES))
        return (RlVariant){0};
    const RlFamily *family = FAMILIES[index];
    return (RlVariant){.name = family->name, .help = family->help, .keys = family->keys};
}

const RlKeySpec rl_code_keys[] = {
    {"family", "The kind of code.", RL_VARIANTS(family_variant), .required = true},
    {0},
};

const RlKeySpec rl_code_seed_keys[] = {
    {"seed", "Decides the construction, which the run's `seed` does not.", RL_INTEGER(0, INT64_MAX),
     .by_default = "1"},
    {0},
};

bool rl_code_design_read(const RlSection *section, uint32_t bits_per_symbol, RlCodeDesign *design) {
    const RlFamily *family = FAMILIES[rl_get_choice(section, "family")];
    *design = (RlCodeDesign){.family = family,
                             .place = section->place,
                             .bits_per_symbol = bits_per_symbol,
                             .settings = rl_allocate(1, family->settings_size)};
    if (rl_ok(section->error))
        family->read(section, design);
    if (design->ready.matrix && !design->nr.graph)
        design->protograph = rl_blueprint_protograph(&design->ready);
    if (rl_ok(section->error))
        design->keys_hash = hash_json(section->resolved);
    return rl_section_finish(section);
}

void rl_code_design_release(RlCodeDesign *design) {
    rl_blueprint_release(&design->ready);
    free(design->settings);
    free(design->file.bytes);
    free(design->warning);
    rl_protograph_destroy(design->protograph);
    free(design->lambda.shares);
    free(design->rho.shares);
    *design = (RlCodeDesign){0};
}

void rl_code_design_set_nr(RlCodeDesign *design, RlNrLayout layout) {
    rl_blueprint_release(&design->ready);
    rl_protograph_destroy(design->protograph);
    design->nr = layout;
    design->ready = rl_nr_block_blueprint(&layout);
    design->protograph = NULL;
    if (layout.payload == 0) {
        design->ready.sent = rl_nr_match_rate(&layout, 0, design->bits_per_symbol);
        design->protograph = rl_blueprint_protograph(&design->ready);
    }
}

bool rl_code_design_add_versions(RlCodeDesign *design) {
    RlNrLayout layout = design->nr;
    if (!layout.graph)
        return false;
    layout.rows = layout.graph->rows;
    rl_code_design_set_nr(design, layout);
    return true;
}

typedef struct {
    const RlCodeDesign *design;
    RlError *error;
    RlCode *code;
} Construction;

static void run_construction(void *context) {
    Construction *construction = context;
    const RlCodeDesign *design = construction->design;
    RlBlueprint blueprint = rl_blueprint_copy(&design->ready);
    if (!design->family->build || design->family->build(design, &blueprint, construction->error))
        construction->code = rl_code_create(&blueprint, design->place, construction->error);
    else
        rl_blueprint_release(&blueprint);
}

static RlCode *construct(const RlCodeDesign *design, RlError *error) {
    Construction construction = {design, error, NULL};
    rl_catch_out_of_memory(run_construction, &construction, error);
    return construction.code;
}

RlCode *rl_code_build(const RlCodeDesign *design, RlCache *cache, RlError *error) {
    // The keys do not identify a matrix from a file, which each host has at another path.
    const uint64_t key =
        design->family->build ? design->keys_hash : rl_blueprint_hash(&design->ready);
    RlCode *code = rl_cache_find_code(cache, key);
    if (!code && (code = construct(design, error)))
        rl_cache_add_code(cache, key, code);
    if (!code || !design->nr.graph)
        return code;
    RlCode *whole = rl_nr_code_create(&design->nr, code, design->bits_per_symbol);
    rl_code_destroy(code);
    return whole;
}

uint64_t rl_read_code_seed(const RlSection *section) {
    return (uint64_t)rl_get_integer(section, "seed");
}

void rl_check_matrix_ones(const RlSection *section, const char *key, double ones) {
    if (ones > RL_MAX_MATRIX_ONES)
        rl_error_set_at(section->error, rl_section_place(section, key),
                        "the matrix would have %.0f ones, and the limit is %d (2^25); lower '%s'",
                        ones, RL_MAX_MATRIX_ONES, key);
}

uint32_t rl_check_nr_length(const RlSection *section, const char *key, double n) {
    if (n > RL_MAX_SLOT_BITS)
        rl_error_set_at(section->error, rl_section_place(section, key),
                        "at this rate %.7g bits would be sent, and a slot's limit is %d (2^21); "
                        "raise the rate, or shorten the message",
                        n, RL_MAX_SLOT_BITS);
    return (uint32_t)RL_MIN(n, RL_MAX_SLOT_BITS);
}

#include "code/family.h"

#include "base/bounds.h"
#include "base/memory.h"

extern const RlFamily rl_family_wimax;
extern const RlFamily rl_family_wifi;
extern const RlFamily rl_family_nr;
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
    &rl_family_file,
    &rl_family_protograph,
    &rl_family_ensemble,
    &rl_family_root_protograph,
    &rl_family_repeat_accumulate,
    &rl_family_coupled,
    &rl_family_uncoded,
};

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

bool rl_code_design_read(const RlSection *section, RlCodeDesign *design) {
    const RlFamily *family = FAMILIES[rl_get_choice(section, "family")];
    *design = (RlCodeDesign){.family = family,
                             .place = section->place,
                             .settings = rl_allocate(1, family->settings_size)};
    if (rl_ok(section->error))
        family->read(section, design);
    if (design->ready.matrix)
        design->protograph = rl_blueprint_protograph(&design->ready);
    return rl_section_finish(section);
}

void rl_code_design_release(RlCodeDesign *design) {
    rl_blueprint_release(&design->ready);
    free(design->settings);
    free(design->file.bytes);
    rl_protograph_destroy(design->protograph);
    free(design->lambda.shares);
    free(design->rho.shares);
    *design = (RlCodeDesign){0};
}

RlCode *rl_code_build(const RlCodeDesign *design, RlFindings *findings, RlError *error) {
    RlBlueprint blueprint = {0};
    if (!design->family->build) {
        blueprint = rl_blueprint_copy(&design->ready);
    } else if (rl_findings_has_next(findings)) {
        blueprint = rl_findings_recall_blueprint(findings);
    } else if (design->family->build(design, &blueprint, error)) {
        rl_findings_keep_blueprint(findings, &blueprint);
    } else {
        rl_blueprint_release(&blueprint);
        return NULL;
    }
    return rl_code_create(&blueprint, design->place, error);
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

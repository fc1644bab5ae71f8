/// Code families. Each is one file in families/, and one row in the table in family.c.
#pragma once

#include "base/file.h"
#include "code/cache.h"
#include "code/ensemble.h"
#include "config/section.h"

typedef struct RlFamily RlFamily;

/// A topology's `code` section, read but not yet built.
typedef struct {
    const RlFamily *family;
    RlPlace place;
    uint64_t keys_hash; ///< of the section, with its defaults
    void *settings;     ///< the family's own
    RlBlob file;        ///< a matrix file's contents, for daemons that cannot see it
    char *warning;      ///< about how that file was read; NULL if there is none
    RlBlueprint ready;  ///< from a family that has nothing to construct, and so no `build`

    uint32_t bits_per_symbol; ///< of the topology's modulation
    bool sets_modulation;     ///< the code chose it, as an MCS does
    RlNrLayout nr;            ///< of a 5G code, for which `ready` is one code block

    /// What the code is drawn from, so that theory need not build it. A family fills in those that
    /// it has, and the design owns them.
    RlProtograph *protograph;
    RlDegrees lambda, rho;
    /// For a spatially coupled code: the bits in one column of the protograph, the columns at each
    /// position of the chain, and whether that closes into a ring. Rows and columns both come in
    /// their order along the chain.
    uint32_t coupled_lift, position_columns;
    bool tail_biting;
} RlCodeDesign;

struct RlFamily {
    const char *name;
    const char *help;
    const RlKeySpec *keys; ///< beside `family`
    size_t settings_size;

    /// Reads and checks the keys into the zeroed settings. It should be quick.
    void (*read)(const RlSection *section, RlCodeDesign *design);

    /// Fills a zeroed blueprint, from the design alone. May be NULL.
    bool (*build)(const RlCodeDesign *design, RlBlueprint *blueprint, RlError *error);
};

extern const RlKeySpec rl_code_keys[];

/// `bits_per_symbol` is that of the topology's `modulation`. The caller releases the design, even
/// after a failure.
bool rl_code_design_read(const RlSection *section, uint32_t bits_per_symbol, RlCodeDesign *design);
void rl_code_design_release(RlCodeDesign *design);

/// Lengthens the word to all that any redundancy version sends. False if the code has no versions.
bool rl_code_design_add_versions(RlCodeDesign *design);

/// The code from `cache`, which may be NULL; or else a new one, which is added to it.
RlCode *rl_code_build(const RlCodeDesign *design, RlCache *cache, RlError *error);

/// For a family's table and its `read`: the `seed` that a constructed code depends on.
extern const RlKeySpec rl_code_seed_keys[];
uint64_t rl_read_code_seed(const RlSection *section);

/// For a family's `read`: refuses `key` if it gives the matrix too many ones.
void rl_check_matrix_ones(const RlSection *section, const char *key, double ones);

/// For the 5G families' `read`. The first refuses `key` if it makes `n` too long for a slot.
uint32_t rl_check_nr_length(const RlSection *section, const char *key, double n);
void rl_code_design_set_nr(RlCodeDesign *design, RlNrLayout layout);

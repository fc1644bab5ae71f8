/// Typed reading of one map in a topology, by the declarations of its keys (see keys.h).
///
/// Readers do not stop at a failure: they record the first in `error` and return something in
/// range, so a run of reads needs one look at the end. Each also writes the value that it settled
/// on, default or not, into `resolved`, which thereby becomes the topology with every setting.
#pragma once

#include <math.h>

#include "config/keys.h"

/// The first unknown key of a document. Which keys its section takes depends on settings that are
/// read later, so the readers go on without it, and rl_section_report_unknown() refuses it.
typedef struct {
    const RlValue *key, *map; ///< NULL while there is none
    const char *section_name;
    const char *offered[RL_MAX_KEYS + 1]; ///< the keys that would be accepted in its place
    const RlValue *root;
    const RlKeySpec *root_keys;
} RlUnknownKey;

typedef struct {
    RlValue *map;     ///< NULL if the file leaves the section out
    const char *name; ///< for messages
    RlPlace place;
    json_t *resolved; ///< borrowed from the parent's
    RlError *error;
    const RlKeySpec *keys; ///< the table that declares its keys
    const RlKeySpec *each; ///< or, if the user chooses the names, the type of every value
    RlUnknownKey *unknown; ///< shared with its children; NULL to refuse an unknown key at once
} RlSection;

/// A section over `value`, which must be a map, null or NULL.
RlSection rl_section_open(RlValue *value, const char *name, RlPlace place, json_t *resolved,
                          RlError *error);

/// Gives an opened section its table, and checks its keys.
bool rl_section_declare(RlSection *section, const RlKeySpec *table);

/// Refuses any key that is not declared, and suggests the nearest. It is done for every section
/// when it gets its table or, if that has variants, when the choice is read.
bool rl_section_check_keys(const RlSection *section);

/// A key's declaration. To ask for one that is not declared is a bug, and aborts.
const RlKeySpec *rl_section_spec(const RlSection *section, const char *key);

/// The same or, of a key with several types, the alternative that has this one.
const RlKeySpec *rl_section_spec_as(const RlSection *section, const char *key, RlKeyType type);

/// The section under `key`, with the table that is declared for it.
RlSection rl_section_child(const RlSection *parent, const char *key);

/// The section for one item of the list under `key`. Open the items in order.
RlSection rl_section_item(const RlSection *parent, const char *key, RlValue *item);

/// Refuses the section's unknown key, if any, in place of the failures that followed from it.
/// Returns whether all went well.
bool rl_section_report_unknown(const RlSection *section);

/// Keeps `key` out of the hints for this section, because it is of no use there.
void rl_section_withhold(const RlSection *section, const char *key);

/// Refuses `key`, which is in the section, if the document's top level takes it and lacks it.
void rl_section_refuse_indented(const RlSection *section, const RlValue *key);

/// Refuses any key that nothing has read. Returns whether all went well so far.
bool rl_section_finish(const RlSection *section);

/// Refuses `key`, if it is there, as having no effect; `reason` says why. No hint names it.
void rl_section_refuse(const RlSection *section, const char *key, const char *reason);

bool rl_section_has(const RlSection *section, const char *key);

/// Where the key's value stands or, without it, the section.
RlPlace rl_section_place(const RlSection *section, const char *key);

/// The value as it stands, or NULL. The caller reads it and then calls rl_section_resolve().
RlValue *rl_section_take(const RlSection *section, const char *key);
RlValue *rl_section_require(const RlSection *section, const char *key);

/// The same for a list. NULL also if it is null, or no list.
RlValue *rl_section_take_list(const RlSection *section, const char *key);

/// Writes a key's settled value, and takes the reference over.
void rl_section_resolve(const RlSection *section, const char *key, json_t *value);

// A key that is left out gives its declared default. Without one, and unless it is required, it
// gives 0, false or NULL, and stays out of `resolved`. The functions that end in `_or` take a
// default that depends on other keys.
double rl_get_number(const RlSection *section, const char *key);
double rl_get_number_or(const RlSection *section, const char *key, double fallback);
int64_t rl_get_integer(const RlSection *section, const char *key);
bool rl_get_flag(const RlSection *section, const char *key);
bool rl_get_flag_or(const RlSection *section, const char *key, bool fallback);

/// rl_get_integer() for sizes and counts. The last one also narrows the declared range.
uint32_t rl_get_count(const RlSection *section, const char *key);
uint32_t rl_get_count_or(const RlSection *section, const char *key, uint32_t fallback);
uint32_t rl_get_count_in(const RlSection *section, const char *key, uint32_t min, uint32_t max,
                         uint32_t fallback);

/// The index of a choice or variant, in any letter case. A variant's keys can be read from then on.
unsigned rl_get_choice(const RlSection *section, const char *key);
unsigned rl_get_choice_or(const RlSection *section, const char *key, unsigned fallback);

/// Text that the tree, the declaration or `fallback` owns.
const char *rl_get_text(const RlSection *section, const char *key);
const char *rl_get_text_or(const RlSection *section, const char *key, const char *fallback);

/// Whole numbers below some bound, none of them twice. They may be written as ranges: 2048-2559.
typedef struct {
    uint32_t *items; ///< the caller frees them; NULL if the key is left out
    uint32_t count;
} RlIndices;

RlIndices rl_get_indices(const RlSection *section, const char *key, uint32_t bound);

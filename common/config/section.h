/// Typed reading of one map in a topology.
///
/// Readers do not stop at a failure: they record the first in `error` and return something in
/// range, so a run of reads needs one look at the end. Each also writes the value that it settled
/// on, default or not, into `resolved`, which thereby becomes the topology with every setting.
#pragma once

#include <math.h>

#include "base/text.h"
#include "config/number.h"

enum { RL_MAX_SECTION_KEYS = 64 };

/// The first unknown key of a document. Which keys its section takes depends on settings that are
/// read later, so the readers go on without it, and rl_section_report_unknown() refuses it.
typedef struct {
    const RlValue *key, *map; ///< NULL while there is none
    const char *section_name;
    const char *offered[RL_MAX_SECTION_KEYS + 1]; ///< the keys that would be accepted in its place
    const RlValue *root;
    const char *const *root_keys;
} RlUnknownKey;

typedef struct {
    RlValue *map;     ///< NULL if the file leaves the section out
    const char *name; ///< for messages
    RlPlace place;
    json_t *resolved; ///< borrowed from the parent's
    RlError *error;
    RlUnknownKey *unknown; ///< shared with its children; NULL to refuse an unknown key at once
} RlSection;

/// As a reader's `fallback`: the key must be there.
#define RL_REQUIRED_NUMBER ((double)NAN)
#define RL_REQUIRED INT64_MIN

/// A section over `value`, which must be a map, null or NULL.
RlSection rl_section_open(RlValue *value, const char *name, RlPlace place, json_t *resolved,
                          RlError *error);

/// The section under `key`, which may be left out.
RlSection rl_section_child(const RlSection *parent, const char *key);

/// The section for one item of the list under `key`. Open the items in order.
RlSection rl_section_item(const RlSection *parent, const char *key, RlValue *item);

/// Refuses any key but these, and suggests the nearest. Call it before reading. `more` may be NULL.
bool rl_section_allow(const RlSection *section, const char *const *keys, const char *const *more);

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

double rl_read_number(const RlSection *section, const char *key, RlRange range, double fallback);
int64_t rl_read_integer(const RlSection *section, const char *key, int64_t min, int64_t max,
                        int64_t fallback);
bool rl_read_flag(const RlSection *section, const char *key, bool fallback);

/// rl_read_integer() for sizes and counts.
uint32_t rl_read_count(const RlSection *section, const char *key, uint32_t min, uint32_t max,
                       int64_t fallback);

/// The index of one of `names`, in any letter case.
unsigned rl_read_choice(const RlSection *section, const char *key, const char *const *names,
                        int64_t fallback);

/// Text that the tree or `fallback` owns. With a NULL fallback the key is required.
const char *rl_read_text(const RlSection *section, const char *key, const char *fallback);

/// Whole numbers below some bound, none of them twice.
typedef struct {
    uint32_t *items; ///< the caller frees them; NULL if the key is left out
    uint32_t count;
} RlIndices;

RlIndices rl_read_indices(const RlSection *section, const char *key, uint32_t bound);

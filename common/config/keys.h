/// Declarations of a topology's keys. Each reader has a static table of them beside it. The range,
/// choices and default that it applies, the check for unknown keys, the JSON Schema and the manual
/// page all come from that table:
///
///     static const RlKeySpec KEYS[] = {
///         {"laps", "The most passes along the chain.", RL_INTEGER(1, 1000), .by_default = "2"},
///         {"ends", "Whether the chain wraps round.", RL_CHOICE("open", "ring"), .required = true},
///         {0},
///     };
///     const uint32_t laps = rl_get_count(section, "laps");
///
/// Tables may be shared, and may refer to themselves.
#pragma once

#include "base/text.h"
#include "config/number.h"

typedef enum {
    RL_KEY_END, ///< of a table
    RL_KEY_NUMBER,
    RL_KEY_INTEGER,
    RL_KEY_FLAG,
    RL_KEY_CHOICE,
    RL_KEY_TEXT,
    RL_KEY_NULL,
    RL_KEY_MAP,
    RL_KEY_LIST,
    RL_KEY_EITHER,
    RL_KEY_INCLUDE,
} RlKeyType;

typedef struct RlKeySpec RlKeySpec;

/// One choice of a key such as `family`, which brings further keys into the same map.
typedef struct {
    const char *name; ///< NULL past the last variant
    const char *help;
    const RlKeySpec *keys;      ///< may be NULL
    const char *const *refused; ///< keys of the map that have no effect with it; may be NULL
} RlVariant;

struct RlKeySpec { // NOLINT(clang-analyzer-optin.performance.Padding): the tables are constant
    const char *name;
    const char *help; ///< a sentence or two, with `code` in backquotes
    RlKeyType type;
    bool required;
    const char *by_default; ///< as a topology would write it; NULL if it is not fixed

    RlRange range; ///< of a number
    /// The range of an integer. For a list or a map, the schema's limits on its entries, where 0 is
    /// none; the reader checks those itself.
    int64_t min, max;
    /// Ends with NULL. It may restrict an integer too. For text, it has the usual spellings of what
    /// the reader accepts.
    const char *const *choices;

    RlVariant (*variant)(size_t index);
    /// The keys of all variants count as known, so that the reader can say why one has no effect.
    bool knows_all_variants;

    const RlKeySpec *keys; ///< a table: a map's keys, the included keys, or the alternatives
    const RlKeySpec *item; ///< of a list, or of a map whose names the user chooses
    bool distinct;         ///< no item of the list comes twice
    bool numbered;         ///< the map's names are whole numbers
};

// The types. One of these follows a declaration's name and help.
#define RL_NUMBER(low, high) .type = RL_KEY_NUMBER, .range = {(low), (high), false, false}
#define RL_NUMBER_ABOVE(low, high) .type = RL_KEY_NUMBER, .range = {(low), (high), true, false}
#define RL_NUMBER_BETWEEN(low, high) .type = RL_KEY_NUMBER, .range = {(low), (high), true, true}
#define RL_INTEGER(low, high) .type = RL_KEY_INTEGER, .min = (low), .max = (high)
#define RL_FLAG .type = RL_KEY_FLAG
#define RL_TEXT .type = RL_KEY_TEXT
#define RL_NULL .type = RL_KEY_NULL
#define RL_CHOICE(...) RL_CHOICE_OF(RL_NAMES(__VA_ARGS__))
#define RL_CHOICE_OF(names) .type = RL_KEY_CHOICE, .choices = (names)

/// A choice that decides the map's other keys. The function gives each RlVariant by its index.
#define RL_VARIANTS(function) .type = RL_KEY_CHOICE, .variant = (function)

/// A map with the keys of a table.
#define RL_MAP(table) .type = RL_KEY_MAP, .keys = (table)

/// A list, or a map from any names, with values of one type: RL_LIST_OF(RL_MAP(LINK_KEYS)).
#define RL_LIST_OF(...) .type = RL_KEY_LIST, .item = (&(const RlKeySpec){__VA_ARGS__})
#define RL_MAP_OF(...) .type = RL_KEY_MAP, .item = (&(const RlKeySpec){__VA_ARGS__})

/// For rl_get_indices(). Text is a range, such as 2048-2559.
#define RL_INDICES                                                                                 \
    RL_EITHER({RL_LIST_OF(RL_EITHER({RL_INTEGER(0, INT32_MAX)}, {RL_TEXT})), .distinct = true},    \
              {RL_TEXT})

/// One of several types: RL_EITHER({RL_NUMBER(0, 4)}, {RL_CHOICE("auto")}). The reader looks at the
/// value, and then reads it as one of them.
#define RL_EITHER(...) .type = RL_KEY_EITHER, .keys = ((const RlKeySpec[]){__VA_ARGS__, {0}})

/// A row without name or help, which stands for all rows of another table.
#define RL_INCLUDE(table) .type = RL_KEY_INCLUDE, .keys = (table)

enum { RL_MAX_KEYS = 128 };

/// The rows of one or more tables.
typedef struct {
    const RlKeySpec *items[RL_MAX_KEYS];
    size_t count;
} RlKeyList;

/// Appends the rows of a table, which may be NULL, and of those that it includes. A name that the
/// list has already is passed over.
void rl_key_list_add(RlKeyList *list, const RlKeySpec *table);

/// NULL if the list lacks the name.
const RlKeySpec *rl_key_list_find(const RlKeyList *list, const char *name);

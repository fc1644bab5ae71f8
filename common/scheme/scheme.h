/// Schemes. A named scheme is one row in the table in table.c. All that it does is to
/// write the `slots` of a `custom` scheme, which are then read like any others.
#pragma once

#include "plan/plan.h"

typedef struct RlScheme RlScheme;

/// Slot 0 is the source's, and each relay has one after it. Without relays, the source sends
/// slot 1.
typedef struct {
    const char *name;
    const char *help;
    const RlKeySpec *keys; ///< its own; may be NULL
    bool has_one_slot;
    bool relays_decode; ///< it takes `fallback`, `forward_if` and `harq`
    /// What the relays send, unless `write` says. The scheme's keys are then that operation's.
    const RlOperation *operation;

    // Each function may be NULL.

    /// Refuses nodes and links that it cannot use.
    void (*check)(const RlSection *section, const RlNetwork *network);
    /// Adds keys to a slot's transmission.
    void (*write)(const RlSection *section, uint32_t slot, json_t *transmission);
    /// Before and after the plan is built. It has its code by then.
    bool (*prepare)(const RlScheme *scheme, RlPlan *plan, RlError *error);
    bool (*confirm)(const RlScheme *scheme, const RlPlan *plan, RlError *error);
} RlSchemeType;

struct RlScheme {
    const RlSchemeType *type;
    RlSection section;
    RlValue *written; ///< the `custom` section that a named scheme stands for; else NULL
    json_t *custom;   ///< that section, resolved; or the topology's own
};

/// The table; it ends with NULL.
extern const RlSchemeType *const rl_scheme_types[];
extern const RlSchemeType rl_scheme_custom;

extern const RlKeySpec rl_scheme_keys[];

/// Whether a topology's scheme is `custom`. It reads nothing.
bool rl_scheme_is_custom(const RlSection *topology);

/// Fills in and checks the slots of a plan that has its network, flows and waveform. The plan
/// borrows from the scheme. The caller releases it, even after a failure.
bool rl_scheme_read(const RlSection *section, RlScheme *scheme, RlPlan *plan);

/// Builds the plan, which must have its code.
bool rl_scheme_build(const RlScheme *scheme, RlPlan *plan, RlCache *cache, RlError *error);

/// The scheme of a built plan as `custom`, with each `part` in exact fractions. The caller owns it.
json_t *rl_scheme_expand(const RlScheme *scheme, const RlPlan *plan);

void rl_scheme_release(RlScheme *scheme);

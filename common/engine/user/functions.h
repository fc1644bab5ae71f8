/// A user's own functions in one run: relay rules, decoders and fades. All threads share them.
#pragma once

#include <stdatomic.h>

#include "plan/plan.h"
#include "relaylab.h"

typedef struct {
    RelaylabFunction function;
    const RlLinkSettings *link;
} RlUserFades;

typedef struct RlUserFunctions {
    const RlPlan *plan;
    RlPlan *plan_copy; ///< with fades, `plan` is this copy
    RelaylabFunction rules[RL_MAX_NODES], decoders[RL_MAX_NODES]; ///< zeroed where there is none
    RlUserFades *fades;
    size_t fade_count;

    /// A function has failed. From then on no step is handed back, so no count rests on it.
    atomic_bool has_failed;
    atomic_bool has_reason;
    RlError reason;
} RlUserFunctions;

/// Adds the functions of one entry, and refuses those that have no place in the built `plan`.
bool rl_user_add(RlUserFunctions *user, const RelaylabFunction *function, RlError *error);

/// Call it after the last. Fades that change within a slot need larger buffers than the plan may
/// have allowed for, so with any fades `user->plan` becomes a copy that does.
void rl_user_settle(RlUserFunctions *user);

void rl_user_release(RlUserFunctions *user);

/// The node that a user names, or -1.
int rl_user_find_node(const RlNetwork *network, const char *name, RlError *error);

/// Whether a node makes a transmission that a rule could decide.
bool rl_node_takes_rule(const RlPlan *plan, uint32_t node);

/// Any thread may call these. The first failure is kept.
void rl_user_fail(RlUserFunctions *user, const char *format, ...) RL_PRINTF(2);
void rl_user_take_failure(const RlUserFunctions *user, RlError *error);

static inline bool rl_user_has_failed(const RlUserFunctions *user) {
    return user && user->has_failed;
}

/// How many frames of so many values each make a batch.
uint32_t rl_user_batch_size(size_t values);

/// Which nodes and links had a user's function in a run. Its results list them under
/// `user_functions`, so that they are never resumed or merged with others.
#pragma once

#include "plan/network.h"

typedef struct {
    RlNodeSet nodes;
    RlNodeSet links[RL_MAX_NODES]; ///< the receivers, for each sender
} RlUserMarks;

/// Adds the list to a results document, unless it is empty.
void rl_user_marks_put(const RlUserMarks *marks, const RlNetwork *network, json_t *document);
RlUserMarks rl_user_marks_of(const json_t *document, const RlNetwork *network);

/// What the designs in topologies.h share.
#pragma once

#include "base/text.h"
#include "plan/operations/compress/ensembles.h"

/// Appends to an RlDesign's notes, as printf() would.
#define RL_NOTE(design, ...) rl_text_append((design)->notes, sizeof(design)->notes, __VA_ARGS__)

/// A `code` section, and an item of `links`. The caller owns the reference.
json_t *rl_ensemble_json(const RlLdpc *ldpc, uint32_t n);
json_t *rl_link_json(const char *from, const char *to, const char *model);

/// Refuses a length at which the graph has too little choice of where to put each node's edges.
bool rl_check_length(const RlLdpc *ldpc, uint32_t n, RlError *error);

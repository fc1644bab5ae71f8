/// The JSON Schema (draft 2020-12) of declared keys.
#pragma once

#include "config/keys.h"

/// The schema of a map with the keys of `table`, which the caller releases. Each table below it is
/// one entry of `$defs`, named by the shortest path that leads to it, such as `nodes.NAME` or
/// `links.N`. A second table at the same path gets the suffix `-2`, and so on.
json_t *rl_keys_schema(const RlKeySpec *table);

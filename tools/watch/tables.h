/// A snapshot's tables: a heading, and then a line for each row. What matters most is on the left,
/// and `columns` decides how much else there is.
#pragma once

#include <jansson.h>

#include "watch/lines.h"

RlLines rl_nodes_table(const json_t *snapshot, int columns);
RlLines rl_links_table(const json_t *snapshot, int columns);

/// The finished points, and then the current one, with a line for each of its flows.
RlLines rl_curve_table(const json_t *snapshot, int columns);

/// The node that is up and has the highest load, or NULL.
const json_t *rl_busiest_node(const json_t *snapshot);

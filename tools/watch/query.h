/// Sends a request to a channel, which answers with a JSON document.
#pragma once

#include <jansson.h>

#include "net/port.h"

typedef struct RlQuery RlQuery;

/// It borrows what `question` points to. NULL if no socket can be opened.
RlQuery *rl_query_open(const RlAddress *channel, const RlKey *key, Wire__Query question);
void rl_query_close(RlQuery *query);

/// Asks, or asks afresh: an answer that is still on its way is then ignored.
void rl_query_start(RlQuery *query);

/// Reads what has come, and repeats the question when that is due. It never waits. Returns the
/// answer, which the caller owns, once it is whole; else NULL.
json_t *rl_query_poll(RlQuery *query);

/// All of these in one, for at most `seconds`.
json_t *rl_query(const RlAddress *channel, const RlKey *key, Wire__Query question, double seconds);

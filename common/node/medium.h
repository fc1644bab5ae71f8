/// The channel's work on frames. It walks each through the plan: it asks the node whose step it is,
/// sends that node what its links make of the earlier signals, and keeps the signal that it answers
/// with.
#pragma once

#include "node/payload_batch.h"
#include "node/session_table.h"

typedef struct RlMedium RlMedium;

RlMedium *rl_medium_create(RlSessionTable *table);
void rl_medium_destroy(RlMedium *medium);

void rl_medium_take_request(RlMedium *medium, uint32_t node, const Wire__Request *request,
                            double now);
void rl_medium_take_fragment(RlMedium *medium, uint32_t node, const RlFragment *fragment,
                             double now);

/// With `tun`: lets the frames that wait for a silent relay go on without it.
void rl_medium_tick(RlMedium *medium, double now);

/// The latest time of the run at which a frame of traffic starts.
double rl_medium_latest_start(const RlMedium *medium);

/// Sends the requests, and what is made as far as the receivers' credit allows.
void rl_medium_flush(RlMedium *medium);

/// Whether a receiver has credit for a payload that is still to be made.
bool rl_medium_has_work(const RlMedium *medium);

/// Fills a batch with such payloads, if there are any. For a NULL batch it supplies one.
bool rl_medium_claim(RlMedium *medium, RlPayloadBatch **batch);

/// Sends a batch that has been made. If the credit runs out, it keeps the batch and leaves NULL.
void rl_medium_settle(RlMedium *medium, RlPayloadBatch **batch);

/// What a link, by its index in the network, has done at the current point.
const RlLinkMeter *rl_medium_meter(const RlMedium *medium, size_t link);

/// Live events between the channel and the coordinator. Both keep all of them, and each says how
/// many it has. Whoever has more sends the next ones, so either can be restarted.
#pragma once

#include "net/peer.h"
#include "study/experiment.h"

/// The longest text of an event that can go to this peer.
size_t rl_event_text_limit(const RlPeer *peer);

/// Sends some of the events that follow the peer's first `count`.
void rl_events_send(RlPeer *peer, const RlEvents *events, size_t count);

/// Appends those of a datagram that come next.
void rl_events_take(RlEvents *events, const RlExperiment *experiment,
                    const Wire__Datagram *datagram);

/// A point's tally on its way from the coordinator to the channel, for those who watch.
#pragma once

#include "net/peer.h"
#include "study/results.h"

/// Sends it, in as many pieces as it takes. No two tallies in a row may have one `serial`.
void rl_tally_send(RlPeer *peer, const RlResults *results, uint32_t point, uint32_t serial);

/// The pieces of the latest tally. Start it zeroed, and free `bytes`.
typedef struct {
    uint32_t serial, size;
    uint8_t *bytes;
} RlTallyPieces;

/// Writes the tally into the results once it is whole. One that lacks a piece is passed over.
void rl_tally_take_piece(RlTallyPieces *pieces, const Wire__TallyPiece *piece, RlResults *results);

/// The result points into `counts`.
Wire__TrafficCounts rl_traffic_counts_to_wire(RlTrafficCounts *counts);
RlTrafficCounts rl_traffic_counts_from_wire(const Wire__TrafficCounts *wire);

/// The channel's sessions: who may join, who is up, and when the run is over.
///
/// A welcome offers a session number that is a hash of the channel's secret, the node, the sender's
/// address and its own session. The channel keeps nothing until a datagram comes back under that
/// number. So a datagram that is replayed, from another run or another address, opens nothing.
#pragma once

#include "node/endpoint.h"
#include "node/protocol.h"
#include "node/tally_message.h"

typedef struct {
    RlPeer peer;
    uint64_t openings; ///< opened so far; it enters the hash, so that an old one cannot open again
    bool has_left;
    bool is_working;
    bool has_user_function;
    uint32_t pid, threads;
    double cpu_seconds;
    RlCounters counters;
} RlSession;

typedef struct {
    RlEndpoint *endpoint;
    RlSession sessions[RL_MAX_NODES];
    uint32_t count;
    uint64_t secret;
    RlFingerprint fingerprint;
    double refusal_logged_at;
    uint32_t announced; ///< the nodes that were up at the last broadcast
    Wire__Phase phase;
    double ended_at;
    RlResults results; ///< as the coordinator has told them, for watchers
    RlTallyPieces tally_pieces;

    // Of a run with traffic, as the coordinator last told it. The live events are in `results`.
    bool has_clock, is_flowing;
    double origin; ///< when the run was ready, on this machine's clock; 0 until then
    double lag;
    size_t events_kept; ///< by the coordinator
} RlSessionTable;

void rl_session_table_start(RlSessionTable *table, RlEndpoint *endpoint);
void rl_session_table_release(RlSessionTable *table);

void rl_session_table_greet(RlSessionTable *table, const RlAddress *from,
                            const Wire__Datagram *datagram, double now);

/// Returns the node whose session a datagram belongs to, having taken in what it says of that node;
/// or counts it as dropped and returns -1.
int rl_session_table_admit(RlSessionTable *table, const RlAddress *from,
                           const Wire__Datagram *datagram, double now);

bool rl_session_is_up(const RlSession *session, double now);

/// Of a run with traffic: the seconds since it was ready.
static inline double rl_run_seconds(const RlSessionTable *table, double now) {
    return table->origin != 0 ? now - table->origin : 0;
}

/// Until then, a channel that was started again does not know what its links are like.
static inline bool rl_has_every_event(const RlSessionTable *table) {
    return table->has_clock && table->results.history.live.count >= table->events_kept;
}

/// Tells every node who is up, and ends the endpoint when the run is over.
void rl_session_table_tick(RlSessionTable *table, double now);

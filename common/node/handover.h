/// How the launcher and a daemon that it supervises talk, over the daemon's standard streams. So it
/// works the same through ssh, needs no shared files, and shows no key in a process list.
///
/// In: a line with the version. Then, on request, a line of JSON, the bytes of the matrix file if
/// there is one, and the launcher's construction cache. The stream then stays open for the
/// launcher's heartbeat, a byte now and then, and the daemon exits when it closes. One of
/// RL_DRAIN_REQUEST ends the traffic. Out: a line of JSON for each event:
///     {"wants_handover": true}  that request
///     {"started": true}         it has read the handover
///     {"alive": true}           it has got a heartbeat
///     {"listening": HOST:PORT}  the channel only: where the others reach it
///     {"ready": true}           it has built the experiment
///     {"point": N, "tally": {}} the destination only, as a point of the results
///     {"history": {}}           likewise, with traffic: see rl_history_news()
///     {"frame": {}}             likewise, if asked: a line of the frame log
///     {"takes": HOST:PORT}      the source of datagrams only: where programs reach it
///     {"error": TEXT}           why it is about to exit
#pragma once

#include "base/file.h"
#include "net/key.h"
#include "study/results.h"

enum { RL_HEARTBEAT = '\n', RL_DRAIN_REQUEST = 'd' };

/// A daemon's threads take turns at its protocol logic, so many more would only wait.
enum { RL_MOST_DEFAULT_THREADS = 16 };

typedef struct {
    /// The channel's. Without a host, the channel listens on every interface, and a node takes the
    /// machine that its ssh session came from.
    const char *address;
    RlKey key;
    unsigned threads;
    uint16_t listen_port; ///< that an earlier source had in place of port 0; else 0
    const RlResults *results;
} RlHandover;

/// What to write to the daemon. The caller frees it.
RlBlob rl_handover_pack(const RlHandover *handover);

/// What the daemon got. It owns all of it.
typedef struct {
    json_t *json;
    const char *address;
    RlKey key;
    unsigned threads;
    uint16_t listen_port;
    bool logs_frames;
    RlExperiment *experiment; ///< read, but not built
} RlBriefing;

/// Reads standard input, and then has the process end when that closes or its parent dies.
bool rl_briefing_receive(RlBriefing *briefing, RlError *error);

/// Once the experiment is built: checks that it is the launcher's, and takes the results so far.
bool rl_briefing_take_results(const RlBriefing *briefing, RlResults *results, RlError *error);

/// Whether the launcher has asked for the traffic to end.
bool rl_launcher_wants_drain(void);

/// Writes an event, and takes the reference over.
void rl_event_send(json_t *event);

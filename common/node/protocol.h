/// What every daemon of a run works out alike from the experiment.
#pragma once

#include "net/peer.h"
#include "study/experiment.h"

enum { RL_PROTOCOL = 4, RL_MAX_FINGERPRINT = 32 };

/// A node or a channel that has been silent for this long is taken to be down.
#define RL_SILENCE_SECONDS 0.5

/// The most frames in flight. Memory sets it; credit, not this, protects the socket buffers.
uint32_t rl_window(const RlExperiment *experiment);

/// The frames that a daemon keeps, each in the place that its ticket gives. It is twice the window,
/// so that the frames left over from one point do not hold up the next.
static inline uint32_t rl_ring_size(const RlExperiment *experiment) {
    return 2 * rl_window(experiment);
}

/// So long before its time on the air, the daemons start on a frame of paced traffic.
#define RL_LEAD_SECONDS 0.01

/// The most frames of traffic that start within so much time, but no more than `most`, which is
/// also the answer if it is not paced.
uint32_t rl_frames_within(const RlExperiment *experiment, double seconds, uint32_t most);

/// The frames of one direction that the coordinator follows at a time.
uint32_t rl_frames_in_hand(const RlExperiment *experiment);

/// With traffic, a destination that is not the coordinator passes on what it decoded, to be scored.
/// This is the size of that for each of those flows. They come before the frame's record.
uint32_t rl_delivery_bytes(const RlExperiment *experiment);
RlFlowSet rl_remote_flows(const RlPlan *plan, const RlGrant *grant);

/// The nodes without which a run waits. With `tun`, any other counts as down while it is silent.
RlNodeSet rl_needed_nodes(const RlExperiment *experiment);

/// Whether `ticket` is of the same run as `held`, and older. Runs start at random tickets.
static inline bool rl_ticket_is_stale(uint64_t ticket, uint64_t held) {
    return held - ticket - 1 < (uint64_t)1 << 32;
}

/// The most ranges that wait for one peer.
size_t rl_outbox_capacity(const RlExperiment *experiment);

/// Whether a request names only points and numbers of frames that there can be.
bool rl_request_is_valid(const RlExperiment *experiment, uint32_t ring_size,
                         const Wire__Request *request);

/// Whether the walk could give its node this step.
bool rl_step_is_valid(const RlPlan *plan, const RlStep *step);

/// Whether a transmission that was made can have this format.
bool rl_format_is_valid(const RlTransmission *transmission, RlSignalFormat format);

/// Whether a node gives up its observations after a step, since it will hardly need them again.
bool rl_step_ends_listening(const RlPlan *plan, const RlStep *step);

/// The most bytes that a signal in a slot takes on the wire.
size_t rl_slot_signal_size(const RlPlan *plan, uint32_t slot);

/// The least memory that all daemons of a run need together.
size_t rl_daemons_least_bytes(const RlExperiment *experiment);

/// A hash for each top-level key that decides a count. The keys are the experiment's.
typedef struct {
    Wire__Setting settings[RL_MAX_FINGERPRINT];
    size_t count;
} RlFingerprint;

RlFingerprint rl_fingerprint(const RlExperiment *experiment);

/// The first key in which a greeting differs, or NULL.
const char *rl_fingerprint_difference(const RlFingerprint *own, const Wire__Greeting *greeting);

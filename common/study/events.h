/// Changes to the links and the nodes while traffic runs: a topology's `events`, and those of
/// `relaylab set`.
#pragma once

#include "study/arguments.h"
#include "study/network.h"

typedef enum {
    RL_LINK_GAIN,
    RL_LINK_DISTANCE,
    RL_LINK_LEVEL, ///< what its model's `level_key` names
    RL_LINK_DOWN,
    RL_NODE_X,
    RL_NODE_Y,
    RL_NODE_Z,
    RL_NODE_POWER,
    RL_NODE_DOWN,
    RL_SWEPT_VALUE,
    RL_PARAMETERS
} RlParameter;

typedef struct {
    RlParameter parameter;
    uint32_t index; ///< of the node or the link; of two directions, the first
    double value;   ///< 0 or 1 for a flag
} RlChange;

typedef struct {
    double at, until; ///< seconds after the run is ready; they are equal unless it is a ramp
    RlChange *changes;
    size_t count;
    char *text;  ///< JSON, in the form that a topology takes
    uint64_t id; ///< of the request that made a live one
} RlEvent;

/// In order of `at`. Start it zeroed.
typedef struct {
    RlEvent *items;
    size_t count;
} RlEvents;

void rl_events_release(RlEvents *events);

/// The keys of one item of `events`.
extern const RlKeySpec rl_event_keys[];

/// For a plan that has its slots.
RlEvents rl_events_read(const RlSection *topology, const RlAxis *axis, const RlPlan *plan);

/// Appends the event that a `text` describes. After a failure nothing has changed.
bool rl_events_add(RlEvents *events, const RlAxis *axis, const RlPlan *plan, const char *text,
                   uint64_t id, RlError *error);

/// The text of an event that makes some assignments, each KEY=VALUE. The caller frees it. NULL if
/// one of them is bad.
char *rl_event_text(const RlAxis *axis, const RlPlan *plan, RlWords assignments, double at,
                    RlError *error);

/// Of two lists, the last `most` events up to a time, in order.
json_t *rl_events_json(const RlEvents *scripted, const RlEvents *live, double until, size_t most);

/// What an item of that list does, such as "links.s-d.gain_db=-30, until 20 s". The caller frees
/// it.
char *rl_event_summary(const json_t *event);

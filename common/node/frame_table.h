/// The frames that a node has in hand. For each, it collects the observations that a step needs,
/// and gives the step to the workers when all are whole.
#pragma once

#include "engine/task.h"
#include "net/outbox.h"
#include "node/member.h"

typedef enum {
    RL_JOB_CLOSED,   ///< there is no frame, or the coordinator is done with it
    RL_JOB_WAITING,  ///< for its first step
    RL_JOB_FETCHING, ///< what a step needs
    RL_JOB_WORKING,  ///< the workers have it
    RL_JOB_ANSWERED,
} RlJobState;

/// One frame at one node.
typedef struct {
    RlOrder order;
    double opened_at; ///< by the coordinator
    RlJobState state;
    uint32_t steps_done;
    uint32_t item;            ///< the number of the current step among the node's own
    bool lacks_earlier_steps; ///< that is its answer
    RlTask task;
    RlKnowledge knowledge;
    RlSignal signal;
    void *signal_buffer;
    RlOffer offer;      ///< of the answer
    RlInbound *inbound; ///< for each slot, and then the record
    RlSlotRecord *slots;
} RlJob;

typedef struct {
    RlMember *member;
    const RlPlan *plan;
    RlJob *ring;
    RlTaskQueue waiting;            ///< for a worker
    RlPool pools[RL_MAX_SLOTS + 1]; ///< as a job's `inbound`
} RlFrameTable;

RlFrameTable rl_frame_table_create(RlMember *member);
void rl_frame_table_release(RlFrameTable *table);

/// The job in a ticket's place, which may be another frame's.
static inline RlJob *rl_frame_table_place(const RlFrameTable *table, uint64_t ticket) {
    return &table->ring[ticket % table->member->ring_size];
}

/// Frames come in order, and their jobs have left the cache by then. This fetches those after a
/// ticket's.
void rl_frame_table_prefetch(const RlFrameTable *table, uint64_t ticket);

/// Gives a frame its place, in which the workers must not be working.
RlJob *rl_frame_table_open(RlFrameTable *table, RlOrder order);

/// Sets a job to a step. The channel sends what that needs without being asked.
void rl_frame_table_begin(RlFrameTable *table, RlJob *job, const RlStep *step, double now);

/// Asks for whatever a job's step still lacks.
void rl_frame_table_ask(RlFrameTable *table, RlJob *job, double now);

void rl_frame_table_accept(RlFrameTable *table, const RlFragment *fragment);

/// The record that came with the last step. What other nodes delivered of real traffic goes into
/// the job's task. Returns false if it cannot be right.
bool rl_frame_table_record(const RlFrameTable *table, const RlJob *job, RlRecord *record);

/// Gives a job's observations back.
void rl_frame_table_drop_payloads(RlFrameTable *table, RlJob *job);

/// One node's work on one step of one frame.
#pragma once

#include "engine/knowledge.h"
#include "plan/air.h"

/// The words in one decoding: the sums that a plan sends, and one that was not heard.
enum { RL_MAX_JOINT_WORDS = RL_MAX_WORDS + 2 };

/// One word of a decoding.
typedef struct {
    RlFlowSet sum; ///< of which the node knows no part
    bool can_be_checked;
} RlTaskWord;

/// A word whose checks failed.
typedef struct {
    RlFlowSet sum;
    RlBit *message;
} RlGuess;

/// How far a task's decoding has come. It is the worker's own.
typedef struct {
    RlTaskWord words[RL_MAX_JOINT_WORDS]; ///< those in the decoder
    bool separates;      ///< it decodes two signals of a slot one by one, where their XOR would do
    bool has_best_guess; ///< no later decoding that fails can improve on it
    bool omits_descriptions; ///< the decoding at hand is the second try, without them
    RlFlowSet settled; ///< the flows that an operation has decoded in its own way, well or not
    uint64_t *tried;   ///< a hash of the inputs of each decoding in this step
    size_t tried_count, tried_capacity;
    RlGuess *guesses;
    size_t guess_count, guess_capacity;
} RlProgress;

typedef struct RlTask RlTask;

/// What the task's node got of a slot in `step.heard`. It must last until the next call.
typedef const RlObservation *RlObserve(RlTask *task, uint32_t slot);

/// The caller owns it and all that it points to, and leaves it alone until it is back. Start it
/// zeroed; it can then be used again and again.
struct RlTask {
    RlFrameId frame;
    RlStep step;
    const RlSlotRecord *slots; ///< what was sent in each of `step.heard`
    RlObserve *observe;
    const RlAir *air;       ///< NULL in a daemon, whose channel is elsewhere
    RlKnowledge *knowledge; ///< the node's; it starts a frame with the messages that it originates

    RlSignal *signal; ///< for a step that sends: see rl_signal_in()
    RlBit *delivered; ///< for a delivery: k bits for each of the plan's flows
    RlAnswer answer;  ///< of a delivered flow it has only `accepted`; see scoring.h

    RlProgress progress;
    RlTask *next; ///< for whoever holds the task
};

/// Frees what workers have added to it.
void rl_task_release(RlTask *task);

/// Tasks in the order in which they came. Start it zeroed.
typedef struct {
    RlTask *first, *last;
} RlTaskQueue;

static inline void rl_task_push(RlTaskQueue *queue, RlTask *task) {
    task->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = task;
    queue->last = task;
}

/// NULL if it is empty.
static inline RlTask *rl_task_pop(RlTaskQueue *queue) {
    RlTask *task = queue->first;
    if (task)
        queue->first = task->next;
    return task;
}

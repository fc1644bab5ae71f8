/// Datagrams as traffic. Their stream has two bytes of size, the lowest first, before each. They
/// share frames and span them, and a frame's `continued` finds the next one after a loss.
#pragma once

#include "traffic/ends.h"
#include "traffic/fair_queue.h"

enum { RL_SIZE_FIELD_BYTES = 2, RL_LONGEST_RECORD = RL_SIZE_FIELD_BYTES + UINT16_MAX };

/// The source's queue. It keeps each frame until that is aired, and takes a datagram in while it
/// holds less than `limit` bytes. The others wait in `backlog`, which it takes over, or without one
/// overflow. `capacity` is a frame's.
RlInlet *rl_queue_create(uint32_t capacity, uint32_t limit, RlFairQueue *backlog);

/// Queues a datagram, or counts it as overflow.
void rl_queue_push(RlInlet *inlet, const uint8_t *bytes, uint16_t size, double now);

/// Counts datagrams that overflowed before they got here.
void rl_queue_count_overflow(RlInlet *inlet, uint64_t datagrams);

/// Returns whether the datagram went out.
typedef bool RlDeliver(void *context, const uint8_t *bytes, size_t size);

/// Delivers each datagram of which it gets every part.
RlOutlet *rl_reassembly_create(RlDeliver *deliver, void *context);

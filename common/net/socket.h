/// A UDP socket that moves datagrams in batches, and never blocks. Threads may share it.
#pragma once

#include "net/datagram_queue.h"

/// Returns its descriptor, or -1.
int rl_socket_open(const RlAddress *address, RlError *error);

/// Where it is bound.
RlAddress rl_socket_address(int socket);

/// The bytes of datagrams that can safely be on their way to it at once.
uint32_t rl_socket_capacity(int socket);

/// Frames and sends a queue's datagrams from `first` up to `end`. Returns how many of them the
/// system had no room for, which are lost.
unsigned rl_socket_send(int socket, RlDatagramQueue *queue, size_t first, size_t end,
                        RlFramer *framer);

/// A batch has so many places of 64 KiB. The system may put a run of small datagrams into each.
enum { RL_INBOX_PLACES = 16, RL_LONGEST_RUN = 64 };
enum { RL_INBOX_DATAGRAMS = RL_INBOX_PLACES * RL_LONGEST_RUN };

/// One thread's latest batch of datagrams. Start it zeroed, and free its `buffer`.
typedef struct {
    uint8_t *buffer;
    unsigned count;
    RlAddress senders[RL_INBOX_DATAGRAMS];
    RlBytes datagrams[RL_INBOX_DATAGRAMS];
    bool had_large; ///< large ones are taken a few at a time, so that they stay in the cache
} RlInbox;

/// Replaces the batch. Returns whether the socket may have more.
bool rl_socket_receive(int socket, RlInbox *inbox);

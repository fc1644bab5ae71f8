#include "net/socket.h"

#include <errno.h>
#include <unistd.h>

#include "base/memory.h"
#include "net/event_loop.h"

enum {
    WANTED_BUFFER = 2 << 20,
    SEND_BATCH = 32,
    PLACE_BYTES = 1 << 16, ///< for each datagram of an inbox
    LARGE_BYTES = 1 << 14,
    LARGE_BATCH = 4,
};

int rl_socket_open(const RlAddress *address, RlError *error) {
    const int descriptor =
        socket(address->any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (descriptor >= 0)
        rl_address_allow_ipv4(address, descriptor);
    if (descriptor < 0 || bind(descriptor, &address->any, rl_address_size(address)) != 0) {
        const int failure = uv_translate_sys_error(errno);
        rl_error_set(error, RL_RUN_FAILED, "cannot listen on %s: %s", rl_address_text(address).text,
                     rl_event_loop_strerror(failure));
        if (descriptor >= 0)
            close(descriptor);
        return -1;
    }
    setsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, &(int){WANTED_BUFFER}, sizeof(int));
    setsockopt(descriptor, SOL_SOCKET, SO_SNDBUF, &(int){WANTED_BUFFER}, sizeof(int));
    return descriptor;
}

RlAddress rl_socket_address(int socket) {
    RlAddress address = {.v6 = {0}};
    getsockname(socket, &address.any, &(socklen_t){sizeof address});
    return address;
}

uint32_t rl_socket_capacity(int socket) {
    // The kernel caps the buffer in silence, and charges a datagram up to twice its size.
    int granted = 0;
    getsockopt(socket, SOL_SOCKET, SO_RCVBUF, &granted, &(socklen_t){sizeof granted});
    return (uint32_t)granted / 2;
}

static struct mmsghdr header_of(RlAddress *address, socklen_t size, struct iovec *piece) {
    return (struct mmsghdr){
        .msg_hdr = {.msg_name = address, .msg_namelen = size, .msg_iov = piece, .msg_iovlen = 1}};
}

unsigned rl_socket_send(int socket, RlDatagramQueue *queue, size_t first, size_t end,
                        RlFramer *framer) {
    unsigned unsent = 0;
    for (; first < end; first += SEND_BATCH) {
        const unsigned count = (unsigned)RL_MIN(end - first, SEND_BATCH);
        struct mmsghdr headers[SEND_BATCH];
        struct iovec pieces[SEND_BATCH];
        for (unsigned i = 0; i < count; i++) {
            const RlBytes datagram = rl_datagram_queue_close(queue, first + i, framer);
            RlAddress *to = &queue->items[first + i].to;
            pieces[i] = (struct iovec){datagram.bytes, datagram.size};
            headers[i] = header_of(to, rl_address_size(to), &pieces[i]);
        }
        for (unsigned done = 0; done < count;) {
            const int sent = sendmmsg(socket, headers + done, count - done, 0);
            unsent += sent <= 0;
            done += sent > 0 ? (unsigned)sent : 1;
        }
    }
    return unsent;
}

bool rl_socket_receive(int socket, RlInbox *inbox) {
    if (!inbox->buffer)
        inbox->buffer = rl_resize(NULL, RL_RECEIVE_BATCH, PLACE_BYTES);
    const unsigned most = inbox->had_large ? LARGE_BATCH : RL_RECEIVE_BATCH;
    struct mmsghdr headers[RL_RECEIVE_BATCH];
    struct iovec pieces[RL_RECEIVE_BATCH];
    RlAddress senders[RL_RECEIVE_BATCH];
    for (size_t i = 0; i < most; i++) {
        pieces[i] = (struct iovec){inbox->buffer + i * PLACE_BYTES, PLACE_BYTES};
        headers[i] = header_of(&senders[i], sizeof senders[i], &pieces[i]);
    }
    // An error, such as an ICMP reply, is like a loss.
    const int count = recvmmsg(socket, headers, most, 0, NULL);
    inbox->count = (unsigned)RL_MAX(count, 0);
    size_t largest = 0;
    for (size_t i = 0; i < inbox->count; i++) {
        inbox->senders[i] = rl_address_from(&senders[i].any);
        inbox->datagrams[i] = (RlBytes){pieces[i].iov_base, headers[i].msg_len};
        largest = RL_MAX(largest, headers[i].msg_len);
    }
    if (count > 0)
        inbox->had_large = largest > LARGE_BYTES;
    return inbox->count == most;
}

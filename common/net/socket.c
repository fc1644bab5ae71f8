#include "net/socket.h"

#include <string.h>

#include "base/memory.h"
#include "net/event_loop.h"

enum {
    WANTED_BUFFER = 2 << 20,
    RECEIVE_BYTES = 8 << 16, ///< libuv takes a datagram for each 64 KiB of it, in one system call
    BATCH = 32,
    LARGEST_BATCHED = 9000, ///< beyond this, a copy costs more than a system call
};

struct RlSocket {
    uv_udp_t handle;
    int descriptor;
    RlOnDatagram *on_datagram;
    void *context;
    unsigned waiting, unsent;
    struct mmsghdr headers[BATCH];
    struct iovec pieces[BATCH];
    RlAddress targets[BATCH];
    uint8_t outgoing[BATCH][LARGEST_BATCHED];
    char incoming[RECEIVE_BYTES];
};

static void lend_buffer(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer) {
    (void)suggested;
    *buffer = uv_buf_init(((RlSocket *)handle)->incoming, RECEIVE_BYTES);
}

static void on_receive(uv_udp_t *handle, ssize_t size, const uv_buf_t *buffer,
                       const struct sockaddr *from, unsigned flags) {
    // Without an address there was nothing to read. An error, such as an ICMP reply, is like a
    // loss.
    if (size < 0 || !from)
        return;
    const RlSocket *socket = (RlSocket *)handle;
    const RlAddress address = rl_address_from(from);
    socket->on_datagram(socket->context, &address, (const uint8_t *)buffer->base,
                        flags & UV_UDP_PARTIAL ? 0 : (size_t)size);
}

static void free_socket(uv_handle_t *handle) {
    free(handle);
}

void rl_socket_close(RlSocket *socket) {
    if (socket)
        uv_close((uv_handle_t *)&socket->handle, free_socket);
}

static void fail_to_listen(const RlAddress *address, int failure, RlError *error) {
    rl_error_set(error, RL_RUN_FAILED, "cannot listen on %s: %s", rl_address_text(address).text,
                 rl_event_loop_strerror(failure));
}

RlSocket *rl_socket_open(uv_loop_t *loop, const RlAddress *address, RlOnDatagram *on_datagram,
                         void *context, RlError *error) {
    RlSocket *socket = RL_NEW(RlSocket, 1);
    socket->on_datagram = on_datagram;
    socket->context = context;
    uv_handle_t *handle = (uv_handle_t *)&socket->handle;
    int failure = uv_udp_init_ex(loop, &socket->handle, address->any.sa_family | UV_UDP_RECVMMSG);
    if (failure) {
        fail_to_listen(address, failure, error);
        free(socket);
        return NULL;
    }
    uv_fileno(handle, &socket->descriptor);
    rl_address_allow_ipv4(address, socket->descriptor);
    failure = uv_udp_bind(&socket->handle, &address->any, 0);
    if (!failure)
        failure = uv_udp_recv_start(&socket->handle, lend_buffer, on_receive);
    if (failure) {
        fail_to_listen(address, failure, error);
        rl_socket_close(socket);
        return NULL;
    }
    uv_recv_buffer_size(handle, &(int){WANTED_BUFFER});
    uv_send_buffer_size(handle, &(int){WANTED_BUFFER});
    return socket;
}

RlAddress rl_socket_address(const RlSocket *socket) {
    RlAddress address = {.v6 = {0}};
    uv_udp_getsockname(&socket->handle, &address.any, &(int){sizeof address});
    return address;
}

uint32_t rl_socket_capacity(const RlSocket *socket) {
    // The kernel caps the buffer in silence, and charges a datagram up to twice its size.
    int granted = 0;
    getsockopt(socket->descriptor, SOL_SOCKET, SO_RCVBUF, &granted, &(socklen_t){sizeof granted});
    return (uint32_t)granted / 2;
}

static void send_waiting(RlSocket *socket) {
    for (unsigned done = 0; done < socket->waiting;) {
        const int sent =
            sendmmsg(socket->descriptor, socket->headers + done, socket->waiting - done, 0);
        socket->unsent += sent <= 0;
        done += sent > 0 ? (unsigned)sent : 1;
    }
    socket->waiting = 0;
}

void rl_socket_send(RlSocket *socket, const RlAddress *to, const uint8_t *bytes, size_t size) {
    if (size > LARGEST_BATCHED || socket->waiting == BATCH)
        send_waiting(socket);
    if (size > LARGEST_BATCHED) {
        socket->unsent +=
            sendto(socket->descriptor, bytes, size, 0, &to->any, rl_address_size(to)) < 0;
        return;
    }
    const unsigned i = socket->waiting++;
    socket->targets[i] = *to;
    socket->pieces[i] = (struct iovec){memcpy(socket->outgoing[i], bytes, size), size};
    socket->headers[i].msg_hdr = (struct msghdr){.msg_name = &socket->targets[i],
                                                 .msg_namelen = rl_address_size(to),
                                                 .msg_iov = &socket->pieces[i],
                                                 .msg_iovlen = 1};
}

unsigned rl_socket_flush(RlSocket *socket) {
    send_waiting(socket);
    const unsigned unsent = socket->unsent;
    socket->unsent = 0;
    return unsent;
}

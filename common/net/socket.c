#include "net/socket.h"

#include <errno.h>
#include <netinet/udp.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "net/event_loop.h"

enum {
    WANTED_BUFFER = 2 << 20,
    SEND_BATCH = 256,
    SMALLEST_SEGMENT = 400, ///< only full datagrams are worth a run
    PLACE_BYTES = 1 << 16,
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
    setsockopt(descriptor, SOL_UDP, UDP_GRO, &(int){1}, sizeof(int));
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

/// The size of the datagrams in a run: one buffer, which the system cuts up as late as it can.
typedef struct {
    _Alignas(struct cmsghdr) char bytes[CMSG_SPACE(sizeof(int))];
} Control;

static struct mmsghdr header_of(RlAddress *address, socklen_t size, struct iovec *piece) {
    return (struct mmsghdr){
        .msg_hdr = {.msg_name = address, .msg_namelen = size, .msg_iov = piece, .msg_iovlen = 1}};
}

/// All datagrams of a run go to one address and have one size, but the last may be shorter.
static bool continues_run(const struct msghdr *run, const RlAddress *to, size_t size) {
    const size_t segment = run->msg_iov[0].iov_len;
    return segment >= SMALLEST_SEGMENT && size <= segment &&
           run->msg_iov[run->msg_iovlen - 1].iov_len == segment &&
           run->msg_iovlen < RL_MIN(RL_LONGEST_RUN, RL_LARGEST_DATAGRAM / segment) &&
           rl_address_equal(run->msg_name, to);
}

static void extend_run(struct msghdr *run, Control *control) {
    if (run->msg_iovlen++ > 1)
        return;
    const uint16_t segment = (uint16_t)run->msg_iov[0].iov_len;
    *control = (Control){0};
    run->msg_control = control;
    run->msg_controllen = CMSG_SPACE(sizeof segment);
    struct cmsghdr *message = (struct cmsghdr *)(void *)control->bytes;
    message->cmsg_len = CMSG_LEN(sizeof segment);
    message->cmsg_level = SOL_UDP;
    message->cmsg_type = UDP_SEGMENT;
    memcpy(CMSG_DATA(message), &segment, sizeof segment);
}

/// A system that knows no runs would send one as a single datagram.
static bool knows_runs(int socket) {
    int segment = 0;
    return getsockopt(socket, SOL_UDP, UDP_SEGMENT, &segment, &(socklen_t){sizeof segment}) == 0;
}

/// Some routes refuse a run, but take its datagrams. Returns how many are lost.
static unsigned send_one_by_one(int socket, const struct msghdr *run) {
    unsigned unsent = 0;
    for (size_t i = 0; i < run->msg_iovlen; i++)
        unsent += sendto(socket, run->msg_iov[i].iov_base, run->msg_iov[i].iov_len, 0,
                         run->msg_name, run->msg_namelen) < 0;
    return unsent;
}

static unsigned send_batch(int socket, RlDatagramQueue *queue, size_t first, size_t count,
                           RlFramer *framer) {
    struct mmsghdr runs[SEND_BATCH];
    struct iovec pieces[SEND_BATCH];
    Control controls[SEND_BATCH];
    const bool makes_runs = count > 1 && knows_runs(socket);
    unsigned run_count = 0;
    for (size_t i = 0; i < count; i++) {
        const RlBytes datagram = rl_datagram_queue_close(queue, first + i, framer);
        RlAddress *to = &queue->items[first + i].to;
        pieces[i] = (struct iovec){datagram.bytes, datagram.size};
        if (makes_runs && i > 0 && continues_run(&runs[run_count - 1].msg_hdr, to, datagram.size))
            extend_run(&runs[run_count - 1].msg_hdr, &controls[run_count - 1]);
        else
            runs[run_count++] = header_of(to, rl_address_size(to), &pieces[i]);
    }
    unsigned unsent = 0;
    for (unsigned done = 0; done < run_count;) {
        const int sent = sendmmsg(socket, runs + done, run_count - done, 0);
        if (sent <= 0)
            unsent += send_one_by_one(socket, &runs[done].msg_hdr);
        done += sent > 0 ? (unsigned)sent : 1;
    }
    return unsent;
}

unsigned rl_socket_send(int socket, RlDatagramQueue *queue, size_t first, size_t end,
                        RlFramer *framer) {
    unsigned unsent = 0;
    for (; first < end; first += SEND_BATCH)
        unsent += send_batch(socket, queue, first, RL_MIN(end - first, SEND_BATCH), framer);
    return unsent;
}

/// Adds the datagrams of one place. Any beyond the inbox's room are lost.
static void take_run(RlInbox *inbox, const struct mmsghdr *run) {
    const struct cmsghdr *message = CMSG_FIRSTHDR(&run->msg_hdr);
    int given = 0;
    if (message && message->cmsg_level == SOL_UDP && message->cmsg_type == UDP_GRO)
        memcpy(&given, CMSG_DATA(message), sizeof given);
    const size_t segment = given > 0 ? (size_t)given : PLACE_BYTES;
    const RlAddress sender = rl_address_from(run->msg_hdr.msg_name);
    uint8_t *bytes = run->msg_hdr.msg_iov->iov_base;
    for (size_t at = 0; (at == 0 || at < run->msg_len) && inbox->count < RL_INBOX_DATAGRAMS;
         at += segment) {
        inbox->senders[inbox->count] = sender;
        inbox->datagrams[inbox->count++] =
            (RlBytes){bytes + at, RL_MIN(segment, run->msg_len - at)};
    }
}

bool rl_socket_receive(int socket, RlInbox *inbox) {
    if (!inbox->buffer)
        inbox->buffer = rl_resize(NULL, RL_INBOX_PLACES, PLACE_BYTES);
    const int most = inbox->had_large ? LARGE_BATCH : RL_INBOX_PLACES;
    struct mmsghdr runs[RL_INBOX_PLACES];
    struct iovec places[RL_INBOX_PLACES];
    RlAddress senders[RL_INBOX_PLACES];
    Control controls[RL_INBOX_PLACES];
    for (int i = 0; i < most; i++) {
        places[i] = (struct iovec){inbox->buffer + (size_t)i * PLACE_BYTES, PLACE_BYTES};
        runs[i] = header_of(&senders[i], sizeof senders[i], &places[i]);
        runs[i].msg_hdr.msg_control = &controls[i];
        runs[i].msg_hdr.msg_controllen = sizeof controls[i];
    }
    // An error, such as an ICMP reply, is like a loss.
    const int count = recvmmsg(socket, runs, (unsigned)most, 0, NULL);
    inbox->count = 0;
    inbox->had_large &= count <= 0;
    for (int i = 0; i < count; i++) {
        take_run(inbox, &runs[i]);
        inbox->had_large |= runs[i].msg_len > LARGE_BYTES;
    }
    return count == most;
}

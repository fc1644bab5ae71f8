#include "net/socket.h"

#include <poll.h>
#include <unistd.h>

#include "support/support.h"

enum { DATAGRAMS = 70 };

/// Runs that are longer than one buffer, end in a shorter datagram, or meet a longer one.
static size_t body_size(size_t index) {
    return index == 50 ? 700 : index == 55 ? 1400 : index == 56 ? 1 : 1300;
}

static size_t receiver_of(size_t index) {
    return index >= 60 && index < 64;
}

static int open_on_loopback(void) {
    const RlAddress any_port = {.v4 = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {0}}};
    const int socket = rl_socket_open(&any_port, &(RlError){0});
    assert_true(socket >= 0);
    return socket;
}

static void expect_datagrams(int socket, size_t receiver) {
    RlInbox *inbox = RL_NEW(RlInbox, 1);
    size_t taken = 0;
    for (size_t index = 0; index < DATAGRAMS; index++) {
        if (receiver_of(index) != receiver)
            continue;
        if (taken == inbox->count) {
            assert_int_equal(poll(&(struct pollfd){socket, POLLIN, 0}, 1, 10000), 1);
            rl_socket_receive(socket, inbox);
            taken = 0;
        }
        const RlBytes datagram = inbox->datagrams[taken++];
        assert_int_equal(datagram.size, RL_FRAME_HEAD + body_size(index));
        assert_memory_equal(datagram.bytes, "RLB", RL_FRAME_HEAD);
        assert_int_equal(datagram.bytes[datagram.size - 1], index);
    }
    assert_int_equal(taken, inbox->count);
    free(inbox->buffer);
    free(inbox);
}

static void send_and_receive(bool refuses_runs) {
    const int sender = open_on_loopback();
    const int receivers[] = {open_on_loopback(), open_on_loopback()};
    // Linux takes no run from a socket without checksums.
    assert_int_equal(setsockopt(sender, SOL_SOCKET, SO_NO_CHECK, &(int){refuses_runs}, sizeof(int)),
                     0);
    RlFramer framer = rl_framer_create(&(RlKey){0}, 1);
    RlDatagramQueue queue = {0};
    for (size_t index = 0; index < DATAGRAMS; index++) {
        const RlAddress to = rl_socket_address(receivers[receiver_of(index)]);
        memset(rl_datagram_queue_room(&queue), (int)index, body_size(index));
        rl_datagram_queue_push(&queue, &to, body_size(index), false);
    }
    assert_int_equal(rl_socket_send(sender, &queue, 0, queue.count, &framer), 0);
    for (size_t i = 0; i < RL_COUNT(receivers); i++) {
        expect_datagrams(receivers[i], i);
        close(receivers[i]);
    }
    close(sender);
    rl_datagram_queue_release(&queue);
    rl_framer_release(&framer);
}

TEST(datagrams_that_travel_in_runs_keep_their_bounds_order_and_receivers) {
    send_and_receive(false);
}

TEST(so_they_do_where_the_system_refuses_runs) {
    send_and_receive(true);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(datagrams_that_travel_in_runs_keep_their_bounds_order_and_receivers),
        cmocka_unit_test(so_they_do_where_the_system_refuses_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

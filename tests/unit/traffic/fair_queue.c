#include "traffic/fair_queue.h"
#include "support/support.h"
#include "traffic/delays.h"

/// A UDP packet of IPv4 or IPv6, whose last byte says which port it is from.
static void push(RlFairQueue *queue, int version, uint8_t port, uint16_t size, double now,
                 uint64_t *dropped) {
    uint8_t packet[1500] = {version == 4 ? 0x45 : 0x60};
    packet[version == 4 ? 9 : 6] = 17;
    packet[version == 4 ? 21 : 41] = packet[size - 1] = port;
    rl_fair_queue_push(queue, packet, size, now, dropped);
}

/// Its port, and its time.
static uint8_t pop(RlFairQueue *queue, double now, uint64_t *dropped, double *arrived_at) {
    RlDatagram *datagram = rl_fair_queue_pop(queue, now, dropped);
    assert_non_null(datagram);
    const uint8_t port = datagram->bytes[datagram->size - 1];
    *arrived_at = datagram->arrived_at;
    free(datagram);
    return port;
}

TEST(busy_connections_get_equal_bytes_and_keep_their_order) {
    static const uint16_t SIZES[] = {1500, 500, 100};
    for (int version = 4; version <= 6; version += 2) {
        RlFairQueue *queue = rl_fair_queue_create((RlFairQueueSettings){1 << 22, 0, true});
        uint64_t dropped = 0;
        for (uint8_t port = 0; port < 3; port++)
            for (int i = 0; i < 1000; i++)
                push(queue, version, port, SIZES[port], i, &dropped);
        unsigned counts[3] = {0};
        for (int i = 0; i < 950; i++) {
            double arrived_at;
            const uint8_t port = pop(queue, 1e9, &dropped, &arrived_at);
            assert_true(arrived_at == counts[port]++);
        }
        for (size_t port = 0; port < 3; port++)
            assert_in_range(counts[port] * SIZES[port], 73500, 76500);
        assert_int_equal(dropped, 0);
        rl_fair_queue_destroy(queue);
    }
}

TEST(a_sparse_connection_passes_a_full_queue_and_loses_nothing) {
    RlFairQueue *queue = rl_fair_queue_create((RlFairQueueSettings){15000, 0, true});
    uint64_t dropped = 0;
    double arrived_at;
    for (int round = 0; round < 100; round++) {
        for (int i = 0; i < 20; i++)
            push(queue, 4, 1, 1500, 0, &dropped);
        assert_int_equal(pop(queue, 0, &dropped, &arrived_at), 1);
        push(queue, 4, 2, 84, 0, &dropped);
        push(queue, 4, 1, 1500, 0, &dropped);
        push(queue, 4, 1, 1500, 0, &dropped);
        assert_int_equal(pop(queue, 0, &dropped, &arrived_at), 2);
    }
    assert_in_range(dropped, 2100 - 11, 2100 - 9);
    rl_fair_queue_destroy(queue);
}

TEST(what_has_waited_too_long_is_dropped_but_for_the_last_two) {
    RlFairQueue *queue = rl_fair_queue_create((RlFairQueueSettings){1 << 22, 3.5, false});
    uint64_t dropped = 0;
    double arrived_at;
    for (uint8_t i = 0; i < 20; i++)
        push(queue, 4, i, 100, i, &dropped);
    assert_int_equal(pop(queue, 10, &dropped, &arrived_at), 7);
    assert_int_equal(pop(queue, 99, &dropped, &arrived_at), 18);
    assert_int_equal(pop(queue, 99, &dropped, &arrived_at), 19);
    assert_null(rl_fair_queue_pop(queue, 99, &dropped));
    assert_int_equal(dropped, 17);
    rl_fair_queue_destroy(queue);
}

TEST(a_quantile_of_exponential_delays_is_within_two_percent_also_after_json) {
    enum { COUNT = 10000 };
    for (int decade = 0; decade < 3; decade++) {
        const double mean = 3e-3 * pow(10, decade);
        RlDelays delays = {0};
        for (int i = 0; i < COUNT; i++)
            rl_delays_add(&delays, -mean * log((i + 0.5) / COUNT));
        json_t *json = rl_delays_json(&delays);
        const RlDelays copy = rl_delays_from_json(json);
        json_decref(json);
        assert_memory_equal(&copy, &delays, sizeof copy);
        assert_true(fabs(rl_delays_quantile(&copy, 0.5) / (mean * log(2)) - 1) < 0.02);
        assert_true(fabs(rl_delays_quantile(&copy, 0.99) / (mean * log(100)) - 1) < 0.02);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(busy_connections_get_equal_bytes_and_keep_their_order),
        cmocka_unit_test(a_sparse_connection_passes_a_full_queue_and_loses_nothing),
        cmocka_unit_test(what_has_waited_too_long_is_dropped_but_for_the_last_two),
        cmocka_unit_test(a_quantile_of_exponential_delays_is_within_two_percent_also_after_json),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

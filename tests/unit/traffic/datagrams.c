#include "traffic/datagrams.h"
#include "support/support.h"

enum { SOURCE = 1, DESTINATION = 2, MOST = 400 };

/// Datagram i is the `sizes[i]` bytes from `data + i`.
typedef struct {
    RlInlet *queue;
    RlOutlet *reassembly;
    RlTrafficStatus receipt;
    uint8_t data[UINT16_MAX + MOST];
    uint16_t sizes[MOST];
    bool is_doomed[MOST];
    size_t sent, next;
} Pipe;

static bool expect_next(void *context, const uint8_t *bytes, size_t size) {
    Pipe *pipe = context;
    while (pipe->is_doomed[pipe->next])
        pipe->next++;
    assert_true(pipe->next < pipe->sent);
    assert_int_equal(size, pipe->sizes[pipe->next]);
    assert_memory_equal(bytes, pipe->data + pipe->next++, size);
    return true;
}

static void acknowledge(Pipe *pipe, double now) {
    pipe->queue->kind->hear(pipe->queue, &pipe->receipt, now);
    pipe->queue->status.destination = pipe->receipt.destination;
}

static Pipe *pipe_create(uint32_t capacity, uint32_t limit) {
    Pipe *pipe = RL_NEW(Pipe, 1);
    RlDraws draws = rl_draws_for(1, "data");
    for (size_t i = 0; i < sizeof pipe->data; i++)
        pipe->data[i] = (uint8_t)rl_draw_word(&draws);
    pipe->queue = rl_queue_create(capacity, limit, NULL);
    pipe->queue->status.source = SOURCE;
    pipe->reassembly = rl_reassembly_create(expect_next, pipe);
    pipe->receipt = (RlTrafficStatus){.source = SOURCE, .destination = DESTINATION};
    return pipe;
}

static void pipe_destroy(Pipe *pipe) {
    pipe->queue->kind->destroy(pipe->queue);
    pipe->reassembly->kind->destroy(pipe->reassembly);
    free(pipe);
}

static void push(Pipe *pipe, uint16_t size, double now) {
    pipe->sizes[pipe->sent] = size;
    rl_queue_push(pipe->queue, pipe->data + pipe->sent++, size, now);
}

static uint64_t offered(Pipe *pipe) {
    assert_true(pipe->queue->kind->offer(pipe->queue, NULL));
    return pipe->queue->status.offered;
}

static RlFrameData next_frame(Pipe *pipe) {
    RlFrameData payload;
    assert_true(pipe->queue->kind->read(pipe->queue, pipe->receipt.settled++, &payload, NULL));
    return payload;
}

static void arrive(Pipe *pipe, const RlFrameData *payload) {
    assert_true(
        pipe->reassembly->kind->write(pipe->reassembly, payload, &pipe->receipt.counts, NULL));
}

/// Marks the datagrams that have a byte in this range of the stream.
static void doom(Pipe *pipe, size_t from, size_t to) {
    for (size_t i = 0, start = 0; i < pipe->sent; start += 2U + pipe->sizes[i++])
        pipe->is_doomed[i] |= start < to && from < start + 2 + pipe->sizes[i];
}

static void check_losses(uint32_t capacity, RlDraws *draws) {
    Pipe *pipe = pipe_create(capacity, 1 << 18);
    acknowledge(pipe, 0);
    for (size_t at = 0; pipe->sent < MOST || pipe->receipt.settled < offered(pipe);) {
        if (pipe->sent < MOST && rl_draw_below(draws, 3) == 0)
            push(pipe, (uint16_t)rl_draw_below(draws, 2 * capacity + 3), 0);
        if (pipe->receipt.settled == offered(pipe))
            continue;
        const RlFrameData payload = next_frame(pipe);
        const bool is_lost = rl_draw_below(draws, 6) == 0;
        if (is_lost)
            doom(pipe, at, at + payload.length);
        at += payload.length;
        arrive(pipe, is_lost ? NULL : &payload);
        acknowledge(pipe, 0);
    }
    size_t doomed = 0;
    for (size_t i = 0; i < MOST; i++)
        doomed += pipe->is_doomed[i];
    assert_in_range(doomed, 40, MOST - 40);
    assert_int_equal(pipe->receipt.counts.received.datagrams_out, MOST - doomed);
    assert_int_equal(pipe->queue->status.counts.sent.lost, doomed);
    assert_int_equal(pipe->queue->status.counts.sent.waiting, 0);
    pipe_destroy(pipe);
}

TEST(a_lost_frame_takes_just_the_datagrams_that_have_a_byte_in_it) {
    RlDraws draws = rl_draws_for(1, "losses");
    for (uint32_t capacity = 1; capacity < 600; capacity += 1 + capacity / 4)
        check_losses(capacity, &draws);
}

TEST(a_lone_datagram_leaves_at_once_and_those_behind_it_share_a_frame) {
    Pipe *pipe = pipe_create(100, 1000);
    acknowledge(pipe, 0);
    push(pipe, 5, 1);
    assert_int_equal(offered(pipe), 1);
    push(pipe, 6, 2);
    push(pipe, 7, 2);
    assert_int_equal(offered(pipe), 1);
    assert_int_equal(next_frame(pipe).length, 2 + 5);
    acknowledge(pipe, 3);
    assert_int_equal(offered(pipe), 2);
    assert_int_equal(next_frame(pipe).length, 2 + 6 + 2 + 7);
    acknowledge(pipe, 7);
    assert_int_equal(pipe->queue->status.counts.sent.mean_delay_microseconds,
                     (2 + 5 + 5) * 1000000 / 3);
    pipe_destroy(pipe);
}

TEST(a_queue_just_short_of_its_limit_takes_the_longest_datagram_and_no_more) {
    for (uint32_t capacity = 1; capacity < 200000; capacity += 1 + capacity / 2) {
        Pipe *pipe = pipe_create(capacity, 1000);
        acknowledge(pipe, 0);
        push(pipe, 0, 0);
        offered(pipe);
        push(pipe, 995, 0);
        push(pipe, UINT16_MAX, 0);
        push(pipe, 0, 0);
        while (pipe->receipt.settled < offered(pipe)) {
            const RlFrameData payload = next_frame(pipe);
            arrive(pipe, &payload);
            acknowledge(pipe, 0);
        }
        assert_int_equal(pipe->receipt.counts.received.datagrams_out, 3);
        assert_int_equal(pipe->queue->status.counts.sent.overflow, 1);
        assert_int_equal(pipe->queue->status.counts.sent.lost, 1);
        pipe_destroy(pipe);
    }
}

TEST(a_new_destination_gets_nothing_that_has_been_on_the_air) {
    Pipe *pipe = pipe_create(10, 1000);
    acknowledge(pipe, 0);
    for (int i = 0; i < 5; i++)
        push(pipe, 8, 0);
    next_frame(pipe);
    next_frame(pipe);
    pipe->receipt = (RlTrafficStatus){.destination = DESTINATION + 1};
    acknowledge(pipe, 0);
    assert_int_equal(pipe->queue->status.settled, 2);
    assert_int_equal(pipe->queue->status.counts.sent.lost, 2);
    pipe_destroy(pipe);
}

TEST(a_new_source_counts_what_the_last_one_kept_as_lost) {
    Pipe *pipe = pipe_create(10, 1000);
    push(pipe, 8, 0);
    pipe->receipt.source = SOURCE + 1;
    pipe->receipt.settled = 50;
    pipe->receipt.counts = (RlTrafficCounts){.sent.datagrams_in = 30, .received.datagrams_out = 26};
    acknowledge(pipe, 0);
    acknowledge(pipe, 0);
    assert_int_equal(pipe->queue->status.settled, 0);
    assert_int_equal(pipe->queue->status.counts.sent.datagrams_in, 31);
    assert_int_equal(pipe->queue->status.counts.sent.lost, 4);
    pipe_destroy(pipe);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lost_frame_takes_just_the_datagrams_that_have_a_byte_in_it),
        cmocka_unit_test(a_lone_datagram_leaves_at_once_and_those_behind_it_share_a_frame),
        cmocka_unit_test(a_queue_just_short_of_its_limit_takes_the_longest_datagram_and_no_more),
        cmocka_unit_test(a_new_destination_gets_nothing_that_has_been_on_the_air),
        cmocka_unit_test(a_new_source_counts_what_the_last_one_kept_as_lost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

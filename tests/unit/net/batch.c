#include "net/batch.h"

#include "support/support.h"

enum { FRAMES = 50, SIZE = 8 };

static const uint64_t FIRST_TICKET = UINT64_MAX - 20; // the tickets wrap round
static uint8_t data[FRAMES * SIZE];

static RlPayload observation(uint32_t frame) {
    return (RlPayload){.header = {.format = rl_format_of_bits(SIZE / 2),
                                  .antennas = 2,
                                  .fades = {(float)frame, 0.5F},
                                  .noise_variance = 1 + (float)frame,
                                  .sample_bits = 8,
                                  .step = 2 + (float)frame},
                       .transmissions = {frame % 2},
                       .size = SIZE};
}

/// The datagram points into the writer.
static Wire__Datagram write_observations(RlBatchWriter *writer) {
    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        const RlPayload payload = observation(frame);
        rl_batch_add(writer, (RlByteRange){FIRST_TICKET + frame, 3, 0, SIZE}, &payload);
    }
    Wire__Datagram datagram = WIRE__DATAGRAM__INIT;
    datagram.batch = rl_batch_message(writer);
    datagram.payload = (ProtobufCBinaryData){sizeof data, data};
    return datagram;
}

TEST(frames_of_one_kind_share_a_header_and_keep_their_own_levels) {
    RlBatchWriter *writer = rl_batch_writer_create();
    const Wire__Datagram datagram = write_observations(writer);
    assert_int_equal(datagram.batch->n_headers, 2);
    RlBatchReader reader = {.datagram = &datagram};
    uint32_t frame = 0;
    for (RlFragment fragment; rl_batch_read(&reader, &fragment); frame++) {
        RlPayload read = {0};
        assert_true(rl_payload_describe(&read, &fragment.side));
        assert_int_equal(fragment.ticket, FIRST_TICKET + frame);
        assert_ptr_equal(fragment.data, data + (size_t)frame * SIZE);
        assert_int_equal(read.transmissions[0], frame % 2);
        assert_near(read.header.fades[0], frame, 0);
        assert_near(read.header.fades[1], 0.5, 0);
        assert_near(read.header.noise_variance, 1 + frame, 0);
        assert_near(read.header.step, 2 + frame, 0);
    }
    assert_int_equal(frame, FRAMES);
    free(writer);
}

TEST(a_batch_with_any_column_cut_short_is_malformed) {
    RlBatchWriter *writer = rl_batch_writer_create();
    Wire__Datagram datagram = write_observations(writer);
    Wire__Batch *batch = datagram.batch;
    size_t *const lengths[] = {&batch->n_ticket_offsets, &batch->n_sizes,
                               &batch->n_offsets,        &batch->n_lengths,
                               &batch->n_headers,        &batch->n_header_indices,
                               &batch->n_levels,         &datagram.payload.len};
    for (size_t i = 0; i < RL_COUNT(lengths); i++) {
        --*lengths[i];
        RlBatchReader reader = {.datagram = &datagram};
        for (RlFragment fragment; rl_batch_read(&reader, &fragment);)
            continue;
        assert_true(reader.is_malformed);
        ++*lengths[i];
    }
    free(writer);
}

static RlPayload largest_payload(bool is_answer) {
    const RlSignalFormat format = {RL_MAX_SLOT_BITS, true, 2, 3, RL_SOFT_DECISIONS, 4, true};
    RlPayload payload = {.header.format = format, .is_answer = is_answer, .size = UINT32_MAX};
    if (is_answer) {
        payload.lacks_earlier_steps = true;
        payload.flow_count = RL_MAX_FLOWS;
        payload.answer = (RlAnswer){true, true, true, .iterations = UINT32_MAX, .claim = 1};
        for (size_t flow = 0; flow < RL_MAX_FLOWS; flow++)
            payload.answer.flows[flow] = (RlFlowResult){1, UINT32_MAX, true};
        return payload;
    }
    payload.header.second = format;
    payload.header.antennas = RL_MAX_ANTENNAS;
    payload.header.binary = payload.header.fades_vary = true;
    payload.header.sample_bits = 16;
    payload.transmissions[0] = payload.transmissions[1] = RL_MAX_TRANSMISSIONS - 1;
    return payload;
}

TEST(a_batch_never_packs_to_more_than_it_says) {
    for (int is_answer = 0; is_answer < 2; is_answer++) {
        RlBatchWriter *writer = rl_batch_writer_create();
        RlPayload payload = largest_payload(is_answer);
        for (uint64_t i = 1; !rl_batch_is_full(writer); i++) {
            const size_t before = RL_MAX(rl_batch_size(writer), RL_BATCH_FIELDS);
            payload.header.format.gain++;
            rl_batch_add(writer, (RlByteRange){i << 62, UINT32_MAX, 0, 60000}, &payload);
            Wire__Datagram datagram = WIRE__DATAGRAM__INIT;
            datagram.batch = rl_batch_message(writer);
            assert_true(wire__datagram__get_packed_size(&datagram) <= rl_batch_size(writer));
            assert_true(rl_batch_size(writer) <= before + rl_batch_growth(&payload, 0));
        }
        free(writer);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_of_one_kind_share_a_header_and_keep_their_own_levels),
        cmocka_unit_test(a_batch_with_any_column_cut_short_is_malformed),
        cmocka_unit_test(a_batch_never_packs_to_more_than_it_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

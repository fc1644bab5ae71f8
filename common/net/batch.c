#include "net/batch.h"

#include "base/memory.h"

enum {
    MOST_FRAGMENTS = 512,
    MOST_HEADERS = 64,
    COMPARED_HEADERS = 8, ///< an amplifier's gain makes each header new, so the search is short
    FRAGMENT_FIELDS = 28, ///< the most that one takes of the first five columns
    ANSWER_FIELDS = 13,   ///< its iterations and its claim
};

struct RlBatchWriter {
    Wire__Batch message;
    size_t size;
    int64_t ticket_offsets[MOST_FRAGMENTS];
    uint32_t items[MOST_FRAGMENTS], sizes[MOST_FRAGMENTS];
    uint32_t offsets[MOST_FRAGMENTS], lengths[MOST_FRAGMENTS];
    uint32_t header_indices[MOST_FRAGMENTS], iterations[MOST_FRAGMENTS];
    uint64_t claims[MOST_FRAGMENTS];
    Wire__Header *header_list[MOST_HEADERS];
    struct {
        RlPayload first; ///< that has it
        RlWireHeader wire;
    } headers[MOST_HEADERS];
    float levels[MOST_FRAGMENTS * RL_MAX_LEVELS];
};

RlBatchWriter *rl_batch_writer_create(void) {
    RlBatchWriter *writer = rl_resize(NULL, 1, sizeof *writer); // most of it is never touched
    rl_batch_writer_clear(writer);
    return writer;
}

void rl_batch_writer_clear(RlBatchWriter *writer) {
    wire__batch__init(&writer->message);
    writer->size = 0;
}

size_t rl_batch_size(const RlBatchWriter *writer) {
    return writer->size;
}

bool rl_batch_is_full(const RlBatchWriter *writer) {
    return writer->message.n_items == MOST_FRAGMENTS || writer->message.n_headers == MOST_HEADERS;
}

/// The index of its header, and its own numbers.
static size_t number_bytes(const RlPayload *payload) {
    return 1 +
           (payload->is_answer ? ANSWER_FIELDS : (2 + payload->header.antennas) * sizeof(float));
}

size_t rl_batch_growth(const RlPayload *payload, uint32_t offset) {
    return FRAGMENT_FIELDS +
           (offset == 0 ? number_bytes(payload) + rl_payload_header_size(payload) : 0);
}

static uint32_t header_index(RlBatchWriter *writer, const RlPayload *payload) {
    const size_t count = writer->message.n_headers;
    for (size_t i = count; i > 0 && i + COMPARED_HEADERS > count; i--)
        if (rl_payloads_share_header(&writer->headers[i - 1].first, payload))
            return (uint32_t)i - 1;
    writer->headers[count].first = *payload;
    writer->header_list[count] = rl_payload_header(payload, &writer->headers[count].wire);
    writer->size += rl_payload_header_size(payload);
    return (uint32_t)writer->message.n_headers++;
}

static void add_side_information(RlBatchWriter *writer, const RlPayload *payload) {
    Wire__Batch *message = &writer->message;
    writer->header_indices[message->n_header_indices++] = header_index(writer, payload);
    writer->size += number_bytes(payload);
    if (payload->is_answer) {
        writer->iterations[message->n_iterations++] = payload->answer.iterations;
        writer->claims[message->n_claims++] = payload->answer.claim;
    } else {
        message->n_levels += rl_payload_levels(payload, writer->levels + message->n_levels);
    }
}

void rl_batch_add(RlBatchWriter *writer, RlByteRange range, const RlPayload *payload) {
    const size_t i = writer->message.n_items++;
    if (i == 0) {
        writer->message.ticket = range.ticket;
        writer->size = RL_BATCH_FIELDS;
    }
    writer->ticket_offsets[i] = (int64_t)(range.ticket - writer->message.ticket);
    writer->items[i] = range.item;
    writer->sizes[i] = payload->size;
    writer->offsets[i] = range.offset;
    writer->lengths[i] = range.end - range.offset;
    writer->size += FRAGMENT_FIELDS;
    if (range.offset == 0)
        add_side_information(writer, payload);
}

uint32_t rl_batch_extend(RlBatchWriter *writer, size_t most) {
    uint32_t *length = &writer->lengths[writer->message.n_items - 1];
    uint32_t longer_varint = 1 << 7;
    while (longer_varint <= *length)
        longer_varint <<= 7;
    const uint32_t added = (uint32_t)RL_MIN(most, longer_varint - 1 - *length);
    *length += added;
    return added;
}

Wire__Batch *rl_batch_message(RlBatchWriter *writer) {
    Wire__Batch *message = &writer->message;
    message->n_ticket_offsets = message->n_sizes = message->n_offsets = message->n_lengths =
        message->n_items;
    message->ticket_offsets = writer->ticket_offsets;
    message->items = writer->items;
    message->sizes = writer->sizes;
    message->offsets = writer->offsets;
    message->lengths = writer->lengths;
    message->headers = writer->header_list;
    message->header_indices = writer->header_indices;
    message->levels = writer->levels;
    message->iterations = writer->iterations;
    message->claims = writer->claims;
    return message->n_items > 0 ? message : NULL;
}

static bool read_side_information(RlBatchReader *reader, RlSideInformation *side) {
    const Wire__Batch *batch = reader->datagram->batch;
    if (reader->headers == batch->n_header_indices ||
        batch->header_indices[reader->headers] >= batch->n_headers)
        return false;
    side->header = batch->headers[batch->header_indices[reader->headers++]];
    if (side->header->answer) {
        if (reader->answers == RL_MIN(batch->n_iterations, batch->n_claims))
            return false;
        side->iterations = batch->iterations[reader->answers];
        side->claim = batch->claims[reader->answers++];
    }
    const size_t levels = rl_header_level_count(side->header);
    if (levels > batch->n_levels - reader->levels)
        return false;
    side->levels = levels > 0 ? batch->levels + reader->levels : NULL;
    reader->levels += levels;
    return true;
}

static bool read_fragment(RlBatchReader *reader, RlFragment *fragment) {
    const Wire__Batch *batch = reader->datagram->batch;
    const ProtobufCBinaryData *payload = &reader->datagram->payload;
    const size_t i = reader->fragments++;
    if (i >= batch->n_ticket_offsets || i >= batch->n_sizes || i >= batch->n_offsets ||
        i >= batch->n_lengths || batch->lengths[i] > payload->len - reader->bytes)
        return false;
    *fragment = (RlFragment){.ticket = batch->ticket + (uint64_t)batch->ticket_offsets[i],
                             .item = batch->items[i],
                             .size = batch->sizes[i],
                             .offset = batch->offsets[i],
                             .length = batch->lengths[i],
                             .data = payload->data + reader->bytes};
    reader->bytes += fragment->length;
    return fragment->offset > 0 || read_side_information(reader, &fragment->side);
}

bool rl_batch_read(RlBatchReader *reader, RlFragment *fragment) {
    const Wire__Batch *batch = reader->datagram->batch;
    if (!batch || reader->fragments == batch->n_items || reader->is_malformed)
        return false;
    reader->is_malformed = !read_fragment(reader, fragment);
    return !reader->is_malformed;
}

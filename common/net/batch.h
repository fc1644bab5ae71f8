/// The fragments of one datagram, as a wire.Batch: payloads of one kind share a header, and what
/// differs from frame to frame goes into columns of numbers.
#pragma once

#include "net/payload.h"

/// A piece of one payload.
typedef struct {
    uint64_t ticket;
    uint32_t item;
    uint32_t size; ///< of the whole payload
    uint32_t offset, length;
    const uint8_t *data;
    RlSideInformation side; ///< with offset 0
} RlFragment;

typedef struct RlBatchWriter RlBatchWriter;

RlBatchWriter *rl_batch_writer_create(void);
void rl_batch_writer_clear(RlBatchWriter *writer);

/// The most bytes that the batch packs to, without its fragments' data. 0 if it is empty.
size_t rl_batch_size(const RlBatchWriter *writer);
bool rl_batch_is_full(const RlBatchWriter *writer);

/// The most that a fragment from this offset adds to the size of a batch, and to an empty one's.
size_t rl_batch_growth(const RlPayload *payload, uint32_t offset);
enum { RL_BATCH_FIELDS = 42 };

void rl_batch_add(RlBatchWriter *writer, RlByteRange range, const RlPayload *payload);

/// Makes the last fragment longer by up to `most`, as far as the batch packs to no more for that.
/// Returns by how much.
uint32_t rl_batch_extend(RlBatchWriter *writer, size_t most);

/// It is good until the writer changes. NULL if the batch is empty.
Wire__Batch *rl_batch_message(RlBatchWriter *writer);

/// Start it zeroed, but for the datagram.
typedef struct {
    const Wire__Datagram *datagram;
    size_t fragments, bytes, headers, levels, answers; ///< read so far
    bool is_malformed;
} RlBatchReader;

/// Gives the next fragment, which points into the datagram. Returns false after the last, or at
/// one that cannot be right.
bool rl_batch_read(RlBatchReader *reader, RlFragment *fragment);

#include "traffic/datagrams.h"

#include <string.h>

#include "base/memory.h"

typedef struct {
    RlOutlet outlet;
    RlDeliver *deliver;
    void *context;
    size_t held; ///< 0 between datagrams, and after a loss
    uint8_t record[RL_LONGEST_RECORD];
} Reassembly;

/// Of the record or, until its size is known, of that.
static size_t missing(const Reassembly *self) {
    if (self->held < RL_SIZE_FIELD_BYTES)
        return RL_SIZE_FIELD_BYTES - self->held;
    return RL_SIZE_FIELD_BYTES + (size_t)(self->record[0] | self->record[1] << 8) - self->held;
}

/// Takes bytes up to the end of the record, and returns how many.
static size_t fill(Reassembly *self, const uint8_t *bytes, size_t size) {
    size_t taken = 0;
    while (taken < size && missing(self) > 0) {
        const size_t part = RL_MIN(size - taken, missing(self));
        memcpy(self->record + self->held, bytes + taken, part);
        self->held += part;
        taken += part;
    }
    return taken;
}

static void deliver_if_whole(Reassembly *self, RlReceivedCounts *counts) {
    if (missing(self) > 0)
        return;
    const size_t size = self->held - RL_SIZE_FIELD_BYTES;
    if (self->deliver(self->context, self->record + RL_SIZE_FIELD_BYTES, size)) {
        counts->bytes_out += size;
        counts->datagrams_out++;
    }
    self->held = 0;
}

static bool write_frame(RlOutlet *outlet, const RlFrameData *payload, RlTrafficCounts *counts,
                        RlError *error) {
    (void)error;
    Reassembly *self = (Reassembly *)outlet;
    if (!payload || self->held == 0 ||
        fill(self, payload->bytes, payload->continued) < payload->continued)
        self->held = 0;
    deliver_if_whole(self, &counts->received);
    if (!payload || payload->continued == payload->length)
        return true;
    self->held = 0;
    for (size_t at = payload->continued; at < payload->length;) {
        at += fill(self, payload->bytes + at, payload->length - at);
        deliver_if_whole(self, &counts->received);
    }
    return true;
}

static void destroy(RlOutlet *outlet) {
    free(outlet);
}

RlOutlet *rl_reassembly_create(RlDeliver *deliver, void *context) {
    static const RlOutletKind KIND = {write_frame, destroy};
    Reassembly *self = RL_NEW(Reassembly, 1);
    self->outlet.kind = &KIND;
    self->deliver = deliver;
    self->context = context;
    return &self->outlet;
}

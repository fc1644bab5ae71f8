#include "traffic/playout.h"

#include <string.h>

#include "base/memory.h"

RlPlayout rl_playout_create(RlOutlet *outlet, uint32_t capacity, uint32_t size) {
    return (RlPlayout){.outlet = outlet,
                       .capacity = capacity,
                       .size = size,
                       .entries = RL_NEW(RlPlayoutEntry, size),
                       .bytes = rl_allocate(size, capacity)};
}

void rl_playout_release(RlPlayout *playout) {
    free(playout->entries);
    free(playout->bytes);
}

void rl_playout_put(RlPlayout *playout, uint64_t number, RlFrameData data) {
    if (number - playout->next >= playout->size)
        return;
    const size_t place = number % playout->size;
    playout->entries[place] = (RlPlayoutEntry){number + 1, data.length, data.continued};
    memcpy(playout->bytes + place * playout->capacity, data.bytes, data.length);
}

bool rl_playout_advance(RlPlayout *playout, RlTrafficCounts *counts, RlError *error) {
    const size_t place = playout->next++ % playout->size;
    const RlPlayoutEntry *entry = &playout->entries[place];
    const RlFrameData data = {playout->bytes + place * playout->capacity, entry->length,
                              entry->continued};
    return playout->outlet->kind->write(playout->outlet, entry->end == playout->next ? &data : NULL,
                                        counts, error);
}

void rl_playout_restart(RlPlayout *playout, uint64_t next) {
    memset(playout->entries, 0, playout->size * sizeof *playout->entries);
    playout->next = next;
    playout->outlet->kind->write(playout->outlet, NULL, &(RlTrafficCounts){0}, &(RlError){0});
}

#include "arrays.h"

#include "base/memory.h"
#include "base/memory_limit.h"
#include "base/text.h"

RlArray *rl_frames_add(RelaylabFrames *frames, RelaylabArray about, RlArrayShape shape) {
    static const size_t ITEM_BYTES[] = {[RELAYLAB_UINT8] = 1,
                                        [RELAYLAB_INT32] = 4,
                                        [RELAYLAB_FLOAT] = 4,
                                        [RELAYLAB_COMPLEX_FLOAT] = 8};
    RlArray *array = *RL_APPEND(frames->arrays, frames->array_count) = RL_NEW(RlArray, 1);
    *array = (RlArray){about,
                       {frames->count},
                       RL_MAX(shape.senders, 1),
                       RL_MAX(shape.antennas, 1),
                       RL_MAX(shape.columns, 1) * ITEM_BYTES[about.type]};
    size_t dimensions = 1;
    if (shape.senders > 1)
        array->shape[dimensions++] = shape.senders;
    if (shape.antennas > 1)
        array->shape[dimensions++] = shape.antennas;
    if (shape.columns > 0)
        array->shape[dimensions++] = shape.columns;
    array->public.owner = rl_text_copy(about.owner);
    array->public.dimensions = dimensions;
    array->public.shape = array->shape;
    return array;
}

static size_t frame_bytes(const RlArray *array) {
    return array->senders * array->antennas * array->row_bytes;
}

bool rl_frames_allocate(RelaylabFrames *frames, RlError *error) {
    double bytes = 0;
    for (size_t i = 0; i < frames->array_count; i++)
        bytes += (double)frames->count * (double)frame_bytes(frames->arrays[i]);
    bool fits = bytes <= (double)rl_memory_limit();
    for (size_t i = 0; i < frames->array_count && fits; i++) {
        RlArray *array = frames->arrays[i];
        array->public.data = calloc(RL_MAX(frames->count, 1), frame_bytes(array));
        fits = array->public.data != NULL;
    }
    return fits ||
           RL_FAIL(error, RL_BAD_INPUT,
                   "%zu frames need %.2f GB of memory, which there is not; take fewer at a time",
                   frames->count, bytes / 1e9);
}

const RelaylabArray *relaylab_frames_array(const RelaylabFrames *frames, size_t index) {
    return frames && index < frames->array_count ? &frames->arrays[index]->public : NULL;
}

void relaylab_frames_close(RelaylabFrames *frames) {
    for (size_t i = 0; frames && i < frames->array_count; i++) {
        free((void *)frames->arrays[i]->public.owner);
        free(frames->arrays[i]->public.data);
        free(frames->arrays[i]);
    }
    if (frames)
        free(frames->arrays);
    free(frames);
}

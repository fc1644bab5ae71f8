#include "traffic/frame.h"

#include <string.h>

#include "base/memory.h"

enum { CRC_BITS = 32, SMALLEST_FRAME_BITS = 8 * 3 + CRC_BITS };

/// The bits before the topology's CRC.
static uint32_t own_bits(const RlPlan *plan) {
    return plan->code->k - plan->crc.bits;
}

static uint32_t field_size(const RlPlan *plan) {
    const uint32_t bytes = own_bits(plan) / 8;
    return bytes < 1U << 8 ? 1 : bytes < 1U << 16 ? 2 : 3;
}

uint32_t rl_frame_capacity(const RlPlan *plan) {
    const uint32_t bits = own_bits(plan);
    return bits < SMALLEST_FRAME_BITS ? 0 : (bits - CRC_BITS) / 8 - 2 * field_size(plan);
}

bool rl_frame_fits(const RlPlan *plan, RlPlace place, RlError *error) {
    return rl_frame_capacity(plan) > 0 ||
           RL_FAIL_AT(error, place,
                      "'traffic' needs k of at least %u for a length, a byte and a CRC in each "
                      "frame, and this code has k = %u; use a longer code",
                      SMALLEST_FRAME_BITS + plan->crc.bits, plan->code->k);
}

RlFrameCodec rl_frame_codec_create(const RlPlan *plan) {
    const uint32_t k = plan->code->k;
    return (RlFrameCodec){.plan = plan,
                          .crc = rl_crc_create(CRC_BITS),
                          .field_size = field_size(plan),
                          .capacity = rl_frame_capacity(plan),
                          .bytes = RL_NEW(uint8_t, rl_packed_size(k)),
                          .bits = RL_NEW(RlBit, k)};
}

void rl_frame_codec_release(RlFrameCodec *codec) {
    free(codec->bytes);
    free(codec->bits);
}

void rl_frame_write(RlFrameCodec *codec, uint64_t frame, RlFrameData payload, RlBit *message) {
    const RlPlan *plan = codec->plan;
    const uint32_t bits = own_bits(plan);
    const size_t field = codec->field_size;
    RL_REQUIRE(payload.length <= codec->capacity);
    memset(codec->bytes, 0, rl_packed_size(bits));
    memcpy(codec->bytes, &payload.length, field);
    memcpy(codec->bytes + field, &payload.continued, field);
    memcpy(codec->bytes + 2 * field, payload.bytes, payload.length);
    rl_bits_unpack(codec->bytes, bits, codec->bits);
    rl_crc_append(&codec->crc, codec->bits, bits);
    rl_plan_message(plan, codec->flow, (RlFrameId){.number = frame}, message);
    rl_bits_xor(message, codec->bits, bits);
    rl_crc_append(&plan->crc, message, plan->code->k);
}

bool rl_frame_parse(RlFrameCodec *codec, uint64_t frame, const RlBit *message,
                    RlFrameData *payload) {
    const RlPlan *plan = codec->plan;
    const uint32_t k = plan->code->k;
    const uint32_t bits = own_bits(plan);
    const size_t field = codec->field_size;
    if (memchr(message, RL_ERASED, k) || !rl_crc_holds(&plan->crc, message, k))
        return false;
    rl_plan_message(plan, codec->flow, (RlFrameId){.number = frame}, codec->bits);
    rl_bits_xor(codec->bits, message, bits);
    rl_bits_pack(codec->bits, bits, codec->bytes);
    *payload = (RlFrameData){.bytes = codec->bytes + 2 * field};
    memcpy(&payload->length, codec->bytes, field);
    memcpy(&payload->continued, codec->bytes + field, field);
    return rl_crc_holds(&codec->crc, codec->bits, bits) && payload->length <= codec->capacity &&
           payload->continued <= payload->length;
}

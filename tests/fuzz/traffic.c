/// No decoded message harms the destination, even one whose CRC happens to hold.
///
/// Each piece of the input is a frame's bytes before its CRC. It goes to the parser as it stands,
/// and again with the CRC that lets it through to the reassembly.
#include <string.h>

#include "base/memory.h"
#include "fuzz.h"
#include "traffic/datagrams.h"

enum { PIECE_BYTES = 12, K = 8 * PIECE_BYTES + 32 };

static bool take_datagram(void *context, const uint8_t *bytes, size_t size) {
    RL_REQUIRE(size <= UINT16_MAX);
    memcpy(context, bytes, size);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    RlCode code = {.k = K};
    const RlPlan plan = {.code = &code};
    RlFrameCodec codec = rl_frame_codec_create(&plan);
    uint8_t datagram[UINT16_MAX];
    RlOutlet *outlet = rl_reassembly_create(take_datagram, datagram);
    RlTrafficCounts counts = {0};
    for (uint64_t frame = 0; frame < size / PIECE_BYTES; frame++) {
        RlBit bits[K] = {0};
        RlBit message[K];
        RlFrameData payload;
        rl_bits_unpack(data + frame * PIECE_BYTES, K - 32, bits);
        rl_frame_parse(&codec, frame, bits, &payload);
        rl_crc_append(&codec.crc, bits, K);
        rl_plan_message(&plan, 0, (RlFrameId){.number = frame}, message);
        rl_bits_xor(message, bits, K);
        const bool is_good = rl_frame_parse(&codec, frame, message, &payload);
        const uint8_t *fields = data + frame * PIECE_BYTES;
        RL_REQUIRE(is_good == (fields[0] <= PIECE_BYTES - 2 && fields[1] <= fields[0]));
        RL_REQUIRE(outlet->kind->write(outlet, is_good ? &payload : NULL, &counts, &(RlError){0}));
    }
    RL_REQUIRE(counts.received.bytes_out + 2 * counts.received.datagrams_out <= size);
    outlet->kind->destroy(outlet);
    rl_frame_codec_release(&codec);
    return 0;
}

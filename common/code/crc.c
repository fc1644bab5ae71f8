#include "code/crc.h"

#include "base/memory.h"

static uint32_t shift_in(const RlCrc *crc, uint32_t state, RlBit bit) {
    return state >> 1 ^ ((state ^ bit) & 1 ? crc->polynomial : 0);
}

RlCrc rl_crc_of_polynomial(uint32_t bits, uint32_t polynomial) {
    RlCrc crc = {.bits = bits};
    for (uint32_t power = 0; power < bits; power++)
        crc.polynomial |= (polynomial >> power & 1) << (bits - 1 - power);
    for (uint32_t byte = 0; byte < RL_COUNT(crc.table[0]); byte++) {
        uint32_t state = byte;
        for (size_t zeros = 0; zeros < RL_COUNT(crc.table); zeros++) {
            for (int i = 0; i < 8; i++)
                state = shift_in(&crc, state, 0);
            crc.table[zeros][byte] = state;
        }
    }
    return crc;
}

RlCrc rl_crc_create(uint32_t bits) {
    RlCrc crc = rl_crc_of_polynomial(bits, bits == 16   ? 0x1021
                                           : bits == 24 ? 0x864cfb
                                                        : 0x04c11db7);
    crc.start = (uint32_t)(((uint64_t)1 << bits) - 1);
    return crc;
}

static uint32_t shift_in_word(const RlCrc *crc, uint32_t state, uint64_t word) {
    word ^= state;
    state = 0;
    for (unsigned byte = 0; byte < 8; byte++)
        state ^= crc->table[7 - byte][word >> 8 * byte & 0xff];
    return state;
}

uint32_t rl_crc_update(const RlCrc *crc, uint32_t state, const RlBit *bits, size_t length) {
    uint64_t packed[32];
    while (length >= 64) {
        const size_t words = RL_MIN(length / 64, RL_COUNT(packed));
        rl_bits_pack(bits, 64 * words, (uint8_t *)packed);
        for (size_t i = 0; i < words; i++)
            state = shift_in_word(crc, state, packed[i]);
        bits += 64 * words;
        length -= 64 * words;
    }
    for (size_t i = 0; i < length; i++)
        state = shift_in(crc, state, bits[i]);
    return state;
}

void rl_crc_append(const RlCrc *crc, RlBit *message, size_t length) {
    if (crc->bits == 0)
        return;
    const uint32_t state = rl_crc_update(crc, crc->start, message, length - crc->bits);
    for (uint32_t i = 0; i < crc->bits; i++)
        message[length - crc->bits + i] = state >> i & 1;
}

bool rl_crc_holds(const RlCrc *crc, const RlBit *message, size_t length) {
    return crc->bits == 0 || rl_crc_update(crc, crc->start, message, length) == 0;
}

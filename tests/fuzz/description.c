/// No description harms its receiver, even one whose CRC happens to hold.
///
/// The input's first byte chooses the settings, and the rest is the description.
#include "base/memory.h"
#include "fuzz.h"
#include "plan/operations/compress/method.h"

enum { COUNT = 40 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0)
        return 0;
    const bool nested = data[0] % 4 == 3;
    const RlCompressSettings settings = {.method = nested ? RL_NESTED : RL_SYNDROME,
                                         .levels = nested ? 3 : 2 + data[0] % 4,
                                         .bins = data[0] & 4,
                                         .symbols = data[0] & 8,
                                         .iterations = 5,
                                         .count = COUNT};
    const RlDescriptionMethod *method =
        nested ? &rl_describe_by_nested_code : &rl_describe_by_syndrome;
    const size_t length = 8 * (size - 1);
    RlBit *bits = RL_NEW(RlBit, length);
    rl_bits_unpack(data + 1, length, bits);
    float llr[COUNT];
    for (int i = 0; i < COUNT; i++)
        llr[i] = (float)(i % 7 - 3);

    void *coder = method->create(&settings);
    if (method->restore(coder, (RlDescription){.bits = bits, .length = length}, llr))
        for (int i = 0; i < COUNT; i++)
            RL_REQUIRE(fabsf(llr[i]) <= rl_worth_llr(1 << RL_WORTH_BITS));
    method->destroy(coder);
    free(bits);
    return 0;
}

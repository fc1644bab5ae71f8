#include "lab.h"

static const RelaylabCode *code_of(RelaylabLab *lab, RlError *error) {
    return rl_lab_build(lab, error) ? rl_codecs_code(lab->codecs, error) : NULL;
}

RelaylabStatus relaylab_code(RelaylabLab *lab, const RelaylabCode **code) {
    RlCall call = rl_lab_begin(lab);
    if (RL_NEEDS(&call.error, code))
        *code = code_of(lab, &call.error);
    return rl_call_end(&call);
}

RelaylabStatus relaylab_encode(RelaylabLab *lab, size_t count, const uint8_t *messages,
                               uint8_t *words) {
    RlCall call = rl_lab_begin(lab);
    if (code_of(lab, &call.error) && count > 0 && RL_NEEDS(&call.error, messages) &&
        RL_NEEDS(&call.error, words))
        rl_codecs_encode(lab->codecs, count, messages, words, &call.error);
    return rl_call_end(&call);
}

RelaylabStatus relaylab_decode(RelaylabLab *lab, size_t count, const float *llrs,
                               const RelaylabDecoding *decoding) {
    RlCall call = rl_lab_begin(lab);
    RelaylabDecoding own = {0};
    if (code_of(lab, &call.error) && count > 0 && RL_NEEDS(&call.error, llrs) &&
        RL_NEEDS(&call.error, decoding) && rl_take_struct(&own, sizeof own, decoding, &call.error))
        rl_codecs_decode(lab->codecs, count, llrs, &own, &call.error);
    return rl_call_end(&call);
}

/// Compress-forward: a relay describes what it heard, in about as few bits as its receiver's own
/// hearing leaves necessary. compress/lossless.h has the classic case of erasure links, and
/// compress/wyner_ziv.h every other.
#include "base/memory.h"
#include "plan/operations/compress/codec.h"
#include "plan/operations/compress/lossless.h"
#include "plan/operations/compress/wyner_ziv.h"

static const RlKeySpec KEYS[] = {
    {RL_INCLUDE(rl_compress_keys)},
    {RL_INCLUDE(rl_forwarding_keys)},
    {0},
};

const RlCompressSettings *rl_compress_settings_of(const RlPlan *plan) {
    RL_FOR_PLAN (transmission, plan)
        if (transmission->operation == &rl_send_compressed && transmission->has_own_decoder)
            return transmission->settings;
    return NULL;
}

static void read_keys(const RlSection *section, RlPlan *plan, RlTransmission *transmission) {
    const RlNetwork *network = &plan->network;
    bool on_erasure_links = true;
    RL_FOR_EACH (flow, transmission->flows)
        for (size_t i = 0; i < network->link_count; i++)
            on_erasure_links &= network->links[i].from != plan->flows[flow].from ||
                                rl_model_is_erasure(network->links[i].model);
    rl_compress_settings_read(section, on_erasure_links, transmission->waveform.bits_per_symbol,
                              transmission->settings);
}

static void check(const RlPlan *plan, RlTransmission *transmission, RlError *error) {
    transmission->has_own_decoder = rl_lossless_takes(plan, transmission);
    if (!transmission->has_own_decoder)
        rl_wyner_ziv_check(plan, transmission, error);
}

static void release(void *settings) {
    rl_compress_settings_release(settings);
}

static bool build(RlPlan *plan, RlTransmission *transmission, RlError *error) {
    return transmission->has_own_decoder ? rl_lossless_build(plan, transmission, error)
                                         : rl_wyner_ziv_build(plan, transmission, error);
}

/// It has one of the two codecs.
typedef struct {
    RlWynerZiv *wyner_ziv;
    RlCompressCodec *lossless;
    uint32_t point; ///< whose erasure rates the second suits
} Workspace;

static void destroy_workspace(void *memory) {
    Workspace *workspace = memory;
    rl_wyner_ziv_destroy(workspace->wyner_ziv);
    rl_compress_codec_destroy(workspace->lossless);
    free(workspace);
}

static Workspace *workspace_of(const RlWork *work) {
    if (!*work->workspace)
        *work->workspace = RL_NEW(Workspace, 1);
    return *work->workspace;
}

static RlCompressCodec *lossless_codec(const RlWork *work, bool for_destination) {
    Workspace *workspace = workspace_of(work);
    if (!workspace->lossless || workspace->point != work->frame.point) {
        rl_compress_codec_destroy(workspace->lossless);
        workspace->point = work->frame.point;
        workspace->lossless = rl_compress_codec_create(
            work->transmission->settings, work->plan->code, workspace->point, for_destination);
    }
    return workspace->lossless;
}

static RlWynerZiv *wyner_ziv_codec(const RlWork *work) {
    Workspace *workspace = workspace_of(work);
    if (!workspace->wyner_ziv)
        workspace->wyner_ziv = rl_wyner_ziv_create(work->transmission);
    return workspace->wyner_ziv;
}

static void forward(const RlWork *work, RlSignal *signal) {
    if (work->transmission->has_own_decoder)
        rl_compress_codec_compress(lossless_codec(work, false), work, signal);
    else
        rl_wyner_ziv_forward(wyner_ziv_codec(work), work, signal);
}

static bool restore(const RlWork *work, float *llr) {
    return rl_wyner_ziv_restore(wyner_ziv_codec(work), work, llr);
}

static void decode(const RlWork *work, RlDecoded *decoded) {
    rl_compress_codec_decode(lossless_codec(work, true), work, decoded);
}

const RlOperation rl_send_compressed = {
    .name = "compressed",
    .help = "A description of its quantised LLRs, binned against the receiver's own.",
    .action = "compressed",
    .keys = KEYS,
    .settings_size = sizeof(RlCompressSettings),
    .varying_length = true,
    .inactivates = true,
    .read = read_keys,
    .check = check,
    .release = release,
    .forward = forward,
    .build = build,
    .restore = restore,
    .decode = decode,
    .destroy_workspace = destroy_workspace,
};

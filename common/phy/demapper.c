#include "phy/demapper.h"

#include <string.h>

#include "base/memory.h"
#include "phy/combiner.h"
#include "phy/forwarding.h"
#include "phy/qam.h"

/// Values that are demapped together.
enum { CHUNK = 256 };

static void add_qam_llrs(const RlCombiner *combiner, bool max_log, RlShapedPart part, float *llr) {
    const RlQamKernels *kernels = rl_qam_kernels(rl_simd_level());
    const uint32_t bits_per_symbol = combiner->waveform->bits_per_symbol;
    for (uint32_t done = 0; done < part.count; done += CHUNK) {
        const RlShapedPart chunk = rl_part_within(part, part.first + done, CHUNK);
        float matched[CHUNK] = {0};
        float reliability[CHUNK] = {0};
        rl_combiner_add(combiner, chunk, matched, reliability);
        const uint32_t first = chunk.first / 2 * bits_per_symbol;
        const uint32_t bits =
            RL_MIN(chunk.count / 2 * bits_per_symbol, combiner->heard->format.length - first);
        kernels->add_llrs(bits_per_symbol, max_log, matched, reliability, bits, llr + first);
    }
}

/// Through a relay that sends its decisions, unshaped.
static void add_forwarded_llrs(const RlCombiner *combiner, float *llr) {
    const RlSignalFormat format = combiner->heard->format;
    for (uint32_t first = 0; first < format.length; first += CHUNK) {
        const RlShapedPart chunk = {first, RL_MIN(CHUNK, format.length - first), 1};
        float direct[CHUNK] = {0};
        float reliability[CHUNK] = {0};
        rl_combiner_add(combiner, chunk, direct, reliability);
        if (combiner->varies)
            rl_forwarded_llrs_each(format, reliability, chunk.count, direct);
        else
            rl_forwarded_llrs(format, combiner->reliability, chunk.count, direct);
        for (size_t i = 0; i < chunk.count; i++)
            llr[first + i] += direct[i];
    }
}

static double demap(const RlReceiver *receiver, const RlWaveform *waveform,
                    const RlObservation *heard, bool overwrite, float *llr) {
    static const RlWaveform BITS = {
        .bits_per_symbol = 1, .boosted_amplitude = 1, .other_amplitude = 1};
    const RlSignalFormat format = heard->format;
    waveform = heard->binary ? &BITS : waveform;
    RlCombiner combiner;
    rl_combiner_start(&combiner, receiver, waveform, heard);
    const bool gaussian = !combiner.varies && !heard->binary && !rl_waveform_is_qam(waveform);
    if (overwrite && (format.decisions != RL_NO_DECISIONS || rl_waveform_is_qam(waveform)))
        memset(llr, 0, format.length * sizeof *llr);
    if (format.decisions != RL_NO_DECISIONS) {
        add_forwarded_llrs(&combiner, llr);
        return gaussian ? rl_forwarded_reliability(format, combiner.reliability) : INFINITY;
    }
    for (unsigned z = 0; z < 2; z++) {
        const RlShapedPart part = rl_shaped_part(waveform, format, z);
        if (rl_waveform_is_qam(waveform))
            add_qam_llrs(&combiner, receiver->max_log, part, llr);
        else if (overwrite)
            rl_combiner_write(&combiner, part, llr + part.first);
        else
            rl_combiner_add(&combiner, part, llr + part.first, NULL);
    }
    return gaussian ? combiner.reliability : INFINITY;
}

double rl_receiver_add_llrs(const RlReceiver *receiver, const RlWaveform *waveform,
                            const RlObservation *heard, float *llr) {
    return demap(receiver, waveform, heard, false, llr);
}

double rl_receiver_llrs(const RlReceiver *receiver, const RlWaveform *waveform,
                        const RlObservation *heard, float *llr) {
    return demap(receiver, waveform, heard, true, llr);
}

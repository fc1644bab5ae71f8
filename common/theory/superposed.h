/// What the sum of two signals of BPSK or QPSK tells of the bits of either, or of their XOR.
#pragma once

#include <stdint.h>

#include "phy/complex.h"

typedef struct {
    double snr[2]; ///< of each alone, for each real value, summed over the antennas
    uint32_t bits_per_symbol[2];
    RlComplex correlation; ///< the inner product of the two links' fades, each scaled to length 1
} RlSuperposed;

typedef enum { RL_FIRST_SIGNAL = 1, RL_SECOND_SIGNAL, RL_XOR_OF_SIGNALS } RlWantedSignal;

/// The Es/N0 at which one BPSK signal tells as much as a joint demapper finds here, knowing neither
/// signal. For the XOR, both have one modulation.
double rl_superposed_snr(RlSuperposed sum, RlWantedSignal wanted);

/// The SNR of one signal of Gaussian symbols behind the best linear filter, in the same unit.
double rl_superposed_sinr(RlSuperposed sum, unsigned wanted);

/// The SNR where both signals have the same bits.
double rl_aligned_snr(RlSuperposed sum);

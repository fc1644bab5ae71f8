/// The degree distributions of a compressing relay, and their EXIT analysis. As in the paper, the
/// analysis treats every message as if it came from an erasure channel of the same information.
#pragma once

#include <jansson.h>

#include "code/ensemble.h"

/// The erasure rates of the source's two links.
typedef struct {
    double relay, direct;
} RlErasures;

/// The quantiser: each symbol's two bits are sums of the quantised word's bits.
typedef struct {
    RlDegrees lambda; ///< of the sums
    uint32_t degree;  ///< of every bit of the quantised word
} RlLdgm;

/// A parity-check code: `lambda` for its bits and `rho` for its checks.
typedef struct {
    RlDegrees lambda, rho;
} RlLdpc;

void rl_ldpc_release(RlLdpc *ldpc);

/// A distribution from shares that add up to 1. It has six decimals, so that it prints exactly, and
/// leaves out degrees without a share. The caller frees it.
RlDegrees rl_degrees_rounded(const uint32_t *degrees, const double *shares, size_t count);

/// As a topology writes it. The caller owns the reference.
json_t *rl_degrees_json(const RlDegrees *degrees);
json_t *rl_ldpc_json(const RlLdpc *ldpc);
json_t *rl_ldgm_json(const RlLdgm *ldgm);

/// The checks for each bit of the code.
double rl_ldpc_redundancy(const RlLdpc *ldpc);

/// The bits of the quantised word for each symbol.
double rl_ldgm_rate(const RlLdgm *ldgm);

/// x^exponent, with the same bits on every machine.
double rl_power(double x, uint32_t exponent);

/// The sum of share * x^(degree - 1), and the mean of x^degree over the nodes.
double rl_degrees_over_edges(const RlDegrees *degrees, double x);
double rl_degrees_over_nodes(const RlDegrees *degrees, double x);

/// In bits.
double rl_binary_entropy(double p);

/// H(relay's symbol | destination's symbol), in bits.
double rl_relay_equivocation(RlErasures erasures);

/// What the destination's symbol says about one of the two bits that stand for the relay's: by
/// itself, and given the other bit. The paper's Ic0 and Ic1.
typedef struct {
    double alone, given_other;
} RlSideInformation;

RlSideInformation rl_side_information(RlErasures erasures);

/// The information that the sums return, for `to_sums` on the edges into them (eq. 12 and 13).
double rl_ldgm_answer(const RlLdgm *ldgm, RlSideInformation side, double to_sums);

/// The information that the quantiser's graph gives a bit of the quantised word, once iteration
/// has settled with `prior` from the binning code (eq. 10 and 14).
double rl_ldgm_extrinsic(const RlLdgm *ldgm, RlSideInformation side, double prior);

/// The information from the bits to the binning checks, for `from_checks` the other way (eq. 15).
double rl_binning_answer(const RlLdgm *ldgm, RlSideInformation side, const RlDegrees *lambda,
                         double from_checks);

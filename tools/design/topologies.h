/// From a request to a whole topology, with the figures that its design predicts.
#pragma once

#include "design/ldpc.h"
#include "plan/operations/compress/settings.h"
#include "study/experiment.h"

/// Start it zeroed. The caller owns the topology's reference.
typedef struct {
    json_t *topology;
    char notes[1024]; ///< lines, each with its line feed
} RlDesign;

typedef struct {
    bool gaussian;
    double level;          ///< the erasure rate, or the Es/N0 in dB
    uint32_t check_degree; ///< 0 for the best
    uint32_t max_degree;
    uint32_t n;
} RlLdpcRequest;

bool rl_design_direct_link(RlLdpcRequest request, RlDesign *design, RlError *error);

typedef struct {
    RlCompressMethod method;
    RlErasures erasures;
    double rate; ///< 0 for the highest that decodes reliably
    uint32_t n;
} RlCompressRequest;

bool rl_design_compress_forward(RlCompressRequest request, RlDesign *design, RlError *error);

/// The experiment's topology with the best shaping. With `fraction` 0 that is searched too.
bool rl_design_shaping(RlExperiment *experiment, double fraction, RlDesign *design, RlError *error);

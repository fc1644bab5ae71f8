/// The energy shaping with the lowest threshold.
#pragma once

#include "study/experiment.h"

typedef struct {
    double fraction, boost;  ///< `boost` is 1 if shaping does not help
    double ebn0_db, esn0_db; ///< the threshold with them, by protograph EXIT analysis
    double limit_ebn0_db;    ///< capacity with them
    double uniform_ebn0_db;  ///< the threshold without shaping
} RlBestShaping;

/// Searches `boost`, and also `fraction` if that is given as 0. The experiment's own shaping is
/// ignored. It fails, with a message for the user, unless the code has a protograph and the
/// topology sweeps an SNR without fading. It builds the experiment if it must.
bool rl_best_shaping(RlExperiment *experiment, double fraction, RlBestShaping *best,
                     RlError *error);

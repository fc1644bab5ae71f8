/// The diversity order of a plan: the slope of a flow's FER at high SNR under quasi-static fading.
/// It is the least total order (m times the antennas) of links whose fading out loses the message.
#pragma once

#include "study/experiment.h"

/// For a built experiment in which a flow has less diversity than its links offer: `{message,
/// diversity, full_diversity, faded_links}`, which the caller owns. Otherwise NULL, as it is if a
/// fade changes within a frame. `full_diversity` is null if some path does not fade. With many
/// links the search is cut short, so the order may be lower yet.
json_t *rl_diversity_warning(const RlExperiment *experiment);

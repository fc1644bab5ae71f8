/// One frame, computed alone and described in full. docs/studies.md gives the fields.
#pragma once

#include "study/experiment.h"

/// The caller owns the document.
json_t *rl_replay_json(const RlExperiment *experiment, RlFrameId frame, bool with_llrs);

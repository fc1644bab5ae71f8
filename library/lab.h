/// A loaded topology, as the library's files share it.
#pragma once

#include <pthread.h>

#include "call.h"
#include "codec.h"
#include "node/handover.h"
#include "study/cases.h"

struct RelaylabLab {
    RlCases study;
    RlLogSink sink;
    char *node;          ///< in whose place a launcher has started this process; else NULL
    RlBriefing briefing; ///< from that launcher; its experiment is the study's

    pthread_mutex_t lock; ///< for the experiments until they are built, and for the rest
    bool is_built;
    RlError build_error;
    RlCodecs *codecs; ///< made with the code
};

/// rl_call_begin() for a lab, which it refuses if it is NULL.
RlCall rl_lab_begin(const RelaylabLab *lab);

/// Builds every case, unless that is done. From then on the experiments are read-only.
bool rl_lab_build(RelaylabLab *lab, RlError *error);

/// The built experiment of a lab that has one case; `what` needs that.
RlExperiment *rl_lab_only_case(RelaylabLab *lab, const char *what, RlError *error);

/// Tells the launcher, if there is one, why this process is about to give up.
void rl_lab_tell_launcher(const RelaylabLab *lab, const RlError *error);

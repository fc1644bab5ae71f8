/// The threads that do a relay's or the destination's work, so that its event loop stays free to
/// answer in the middle of a long frame. One thread submits and takes.
#pragma once

#include "study/experiment.h"

typedef struct RlCrew RlCrew;

/// `notify` is called, on a worker's thread, when there are tasks to take. With no threads, the
/// work is done in rl_crew_take(), as tests want it.
RlCrew *rl_crew_create(const RlExperiment *experiment, uint32_t node, unsigned threads,
                       void (*notify)(void *context), void *context);

/// Waits for each thread's current step. Unfinished tasks are never touched again.
void rl_crew_destroy(RlCrew *crew);

/// The task starts at the next rl_crew_dispatch(), which wakes the threads once for many.
void rl_crew_submit(RlCrew *crew, RlTask *task);
void rl_crew_dispatch(RlCrew *crew);

/// The finished tasks, as a list.
RlTask *rl_crew_take(RlCrew *crew);

/// The tasks that were submitted and are not yet taken.
size_t rl_crew_load(const RlCrew *crew);
unsigned rl_crew_threads(const RlCrew *crew);

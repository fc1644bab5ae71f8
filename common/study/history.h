/// The course of a run with traffic: its clock, its timeline and its live events.
#pragma once

#include "study/tally.h"

/// Below this, lateness is the jitter of any machine.
#define RL_LATE_SECONDS 0.05

/// Sums from the start of the run.
typedef struct {
    uint64_t frames, frame_errors, bytes_out, lost;
} RlTotals;

/// Start it zeroed.
typedef struct {
    double seconds;      ///< since the run was first ready
    double late_seconds; ///< the most that the daemons fell behind the air's clock
    uint64_t lost_late;  ///< the datagrams that overflowed while they were behind
    bool is_flowing;     ///< the coordinator and every source know of each other
    bool has_ended;      ///< by `traffic.seconds`, or after it was drained
    RlTotals *rows;      ///< at the end of each second; the last one is still under way
    size_t row_count;
    RlEvents live;
} RlHistory;

void rl_history_release(RlHistory *history);

/// Moves the clock on, and notes the tally in the timeline.
void rl_history_advance(RlHistory *history, const RlTraffic *traffic, const RlTally *tally,
                        double seconds);

/// Adds the figures of the whole run to the JSON of its traffic's counts.
void rl_history_put_figures(const RlHistory *history, const RlTraffic *traffic, json_t *json);

json_t *rl_timeline_json(const RlHistory *history);

/// How much of a history has been passed on. Start it zeroed.
typedef struct {
    size_t rows, events;
} RlHistoryCursor;

/// What is new since the cursor, with at most so many rows and events. It moves the cursor.
json_t *rl_history_news(const RlHistory *history, RlHistoryCursor *cursor, size_t most);
bool rl_history_has_more(const RlHistory *history, RlHistoryCursor cursor);
void rl_history_take_news(RlHistory *history, const RlExperiment *experiment, const json_t *news);

#include "study/progress.h"

#include <inttypes.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/memory.h"

RlDurationText rl_duration_text(double seconds) {
    RlDurationText result;
    const long whole = (long)RL_MIN(seconds + 0.5, 1e9);
    if (whole < 60)
        snprintf(result.text, sizeof result.text, "%ld s", whole);
    else if (whole < 3600)
        snprintf(result.text, sizeof result.text, "%ld min %ld s", whole / 60, whole % 60);
    else
        snprintf(result.text, sizeof result.text, "%ld h %ld min", whole / 3600, whole / 60 % 60);
    return result;
}

double rl_seconds_left(const RlTally *tally, const RlStop *stop) {
    return rl_tally_frames_left(tally, stop) * tally->seconds / (double)RL_MAX(tally->frames, 1);
}

static void describe_progress(const RlResults *results, char *line, size_t size) {
    enum { BAR = 16 };
    const RlExperiment *experiment = results->experiment;
    const RlTally *tally = &results->tallies[results->point];
    const double frames = (double)tally->frames;
    const double share = frames / (frames + rl_tally_frames_left(tally, &results->stop));
    if (experiment->study.axis.target.rate > 0)
        rl_text_append(line, size, "trying %g [", experiment->study.axis.values[results->point]);
    else
        rl_text_append(line, size, "point %u/%u [", results->point + 1,
                       experiment->study.axis.count);
    for (int cell = 0; cell < BAR; cell++)
        rl_text_append(line, size, cell < (int)(share * BAR) ? "#" : ".");
    rl_text_append(line, size, "] %s left, %" PRIu64 " errors in %" PRIu64 " frames",
                   tally->frames ? rl_duration_text(rl_seconds_left(tally, &results->stop)).text
                                 : "time unknown",
                   tally->frame_errors, tally->frames);
}

void rl_progress_draw(const RlResults *results) {
    const RlTrafficKind traffic = results->experiment->study.traffic.kind;
    const RlTally *tally = &results->tallies[results->point];
    char line[256] = "";
    if (traffic == RL_NO_TRAFFIC)
        describe_progress(results, line, sizeof line);
    else
        rl_text_append(line, sizeof line, "%s",
                       rl_traffic_text(traffic, tally->traffic, tally->seconds).text);
    struct winsize size = {0};
    const int width =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
    fprintf(stderr, "\r%.*s\033[K", width - 1, line);
}

void rl_progress_clear(void) {
    fputs("\r\033[K", stderr);
}

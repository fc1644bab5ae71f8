#include "study/reporter.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "config/json.h"
#include "program/log.h"
#include "program/output.h"
#include "study/document.h"
#include "study/gains.h"
#include "study/progress.h"
#include "study/resume.h"
#include "study/table.h"
#include "study/target.h"
#include "study/verdicts.h"

/// Checkpoints are a second apart, or as much more as keeps them to about 3% of the run's time. The
/// last one's duration tells that, unless the results have grown since: so their size counts too.
static const double SAVE_SECONDS = 1;
static const double WAIT_OVER_SAVE_TIME = 30;
static const double WAIT_SECONDS_PER_POINT = 3e-4;

static void load_checkpoint(const RlFolder *folder, RlCaseResults cases, RlError *error) {
    json_t *saved = rl_document_read(folder->path, error);
    rl_document_check_counts(saved, folder->path, error);
    if (saved && rl_ok(error))
        rl_resume(cases.results, cases.count, saved, folder->path, error);
    json_decref(saved);
}

bool rl_reporter_open_cases(RlReporter *reporter, RlShow show, const char *out, bool resume,
                            RlCaseResults cases, RlError *error) {
    const char *terminal = getenv("TERM");
    *reporter = (RlReporter){.show = show,
                             .name = cases.name,
                             .has_bar = show != RL_SHOW_EMBEDDED && isatty(STDERR_FILENO) &&
                                        !(terminal && strcmp(terminal, "dumb") == 0)};
    if (resume && !out)
        return RL_FAIL(error, RL_BAD_INPUT,
                       "--resume needs --out DIR, the folder of the run to go on with");
    if (!rl_folder_open(&reporter->folder, out, resume, error))
        return false;
    if (rl_folder_has_checkpoint(&reporter->folder))
        load_checkpoint(&reporter->folder, cases, error);
    if (!rl_ok(error)) {
        rl_folder_close(&reporter->folder);
        return false;
    }
    // Neither a closed output nor a limit on file sizes must end the program before it has saved.
    if (show != RL_SHOW_EMBEDDED) {
        signal(SIGPIPE, SIG_IGN);
        signal(SIGXFSZ, SIG_IGN);
    }
    reporter->documents = json_array();
    for (size_t i = 0; i < RL_MAX(cases.count, 1); i++)
        json_array_append_new(reporter->documents,
                              cases.count ? rl_results_json(&cases.results[i]) : json_null());
    return true;
}

bool rl_reporter_open(RlReporter *reporter, RlShow show, const char *out, RlError *error) {
    return rl_reporter_open_cases(reporter, show, out, false, (RlCaseResults){0}, error);
}

bool rl_reporter_resume(RlReporter *reporter, RlShow show, const char *out, RlResults *results,
                        RlError *error) {
    return rl_reporter_open_cases(reporter, show, out, true, (RlCaseResults){NULL, results, 1},
                                  error);
}

void rl_reporter_hide_bar(RlReporter *reporter) {
    if (reporter->bar_drawn)
        rl_progress_clear();
    reporter->bar_drawn = false;
}

/// Prints the points that are new and done or, with `all`, have any frames.
static void print_rows(RlReporter *reporter, const RlResults *results, bool all) {
    const RlExperiment *experiment = results->experiment;
    if (reporter->show != RL_SHOW_TABLE)
        return;
    if (!reporter->started) {
        fputs(reporter->current > 0 ? "\n" : "", stdout);
        rl_table_print_title(experiment);
        rl_table_print_header(experiment);
    }
    reporter->started = true;
    // A search jumps about, so its rows wait for its end, to come in order.
    const uint32_t end = all                                      ? experiment->study.axis.count
                         : experiment->study.axis.target.rate > 0 ? 0
                                                                  : results->point;
    for (uint32_t point = 0; point < end; point++) {
        if (reporter->printed[point] || results->tallies[point].frames == 0 ||
            !(all || rl_results_point_is_done(results, point)))
            continue;
        rl_reporter_hide_bar(reporter);
        rl_table_print_row(experiment, point, &results->tallies[point]);
        reporter->printed[point] = true;
    }
    fflush(stdout);
}

static bool checkpoint_is_due(const RlReporter *reporter) {
    size_t points = 0;
    for (size_t i = 0; i < json_array_size(reporter->documents); i++)
        points +=
            json_array_size(json_object_get(json_array_get(reporter->documents, i), "points"));
    const double wait = RL_MAX(WAIT_OVER_SAVE_TIME * reporter->save_seconds,
                               WAIT_SECONDS_PER_POINT * (double)points);
    return reporter->saved_at == 0 || rl_now() - reporter->saved_at >= RL_MAX(SAVE_SECONDS, wait);
}

bool rl_reporter_update(RlReporter *reporter, const RlResults *results, RlError *error) {
    print_rows(reporter, results, false);
    if (reporter->has_bar && !rl_results_complete(results)) {
        rl_progress_draw(results);
        reporter->bar_drawn = true;
    }
    if (!reporter->folder.path || !checkpoint_is_due(reporter))
        return true;
    const double started = rl_now();
    json_array_set_new(reporter->documents, reporter->current, rl_results_json(results));
    json_t *document = rl_document_of_cases(reporter->name, reporter->documents);
    const bool saved = rl_folder_save(&reporter->folder, document, error);
    json_decref(document);
    reporter->saved_at = rl_now();
    reporter->save_seconds = reporter->saved_at - started;
    return saved;
}

static void show_required(const RlReporter *reporter, const RlResults *results) {
    const RlExperiment *experiment = results->experiment;
    const RlAxis *axis = &experiment->study.axis;
    RlRate required;
    if (!rl_target_required(experiment, results->tallies, &required))
        rl_log("target",
               "%s: the rate does not cross %g for %s from %g to %g, as far as these frames show; "
               "widen the sweep, or raise 'stop'",
               experiment->name, axis->target.rate, rl_axis_key(axis), axis->values[0],
               axis->values[axis->count - 1]);
    else if (reporter->show == RL_SHOW_TABLE)
        rl_table_print_required(experiment, required);
}

static void warn_if_late(const RlResults *results) {
    const RlHistory *history = &results->history;
    char losses[128] = "";
    if (history->lost_late > 0)
        rl_text_append(losses, sizeof losses,
                       "; %.0f datagrams were lost to that, and not to the channel",
                       (double)history->lost_late);
    if (history->late_seconds > RL_LATE_SECONDS)
        rl_log("traffic",
               "late: the daemons could not keep up with 'symbol_rate', and fell up to %.2f s "
               "behind%s",
               history->late_seconds, losses);
}

void rl_reporter_end_case(RlReporter *reporter, const RlResults *results) {
    rl_reporter_hide_bar(reporter);
    print_rows(reporter, results, true);
    if (results->experiment->study.axis.target.rate > 0 && rl_results_complete(results))
        show_required(reporter, results);
    if (results->experiment->study.traffic.kind != RL_NO_TRAFFIC && reporter->show == RL_SHOW_TABLE)
        rl_table_print_traffic(results->experiment, results->tallies);
    warn_if_late(results);
    json_array_set_new(reporter->documents, reporter->current++, rl_results_json(results));
    reporter->started = false;
    memset(reporter->printed, 0, sizeof reporter->printed);
}

json_t *rl_reporter_finish(RlReporter *reporter, RlError *error) {
    json_t *document = rl_document_of_cases(reporter->name, reporter->documents);
    if (reporter->show == RL_SHOW_TABLE && rl_ok(error))
        rl_gains_print(reporter->documents);
    json_decref(reporter->documents);
    rl_folder_save(&reporter->folder, document, error);
    rl_folder_close(&reporter->folder);
    if (reporter->show == RL_SHOW_JSON)
        rl_json_print(document);
    if (reporter->show != RL_SHOW_EMBEDDED && (fflush(stdout) != 0 || ferror(stdout)))
        rl_error_set(error, RL_RUN_FAILED, "cannot print the results: %s", strerror(errno));
    return document;
}

void rl_reporter_close(RlReporter *reporter, const RlResults *results, RlError *error) {
    const RlExperiment *experiment = results->experiment;
    rl_reporter_end_case(reporter, results);
    json_t *document = rl_reporter_finish(reporter, error);
    RlVerdicts verdicts = {0};
    if (rl_run_is_judged(experiment, error) && reporter->show != RL_SHOW_NOTHING &&
        reporter->show != RL_SHOW_EMBEDDED)
        rl_expectations_judge(&experiment->study.expectations, &experiment->study.axis, document,
                              NULL, &verdicts);
    rl_verdicts_report(&verdicts, error);
    free(verdicts.items);
    json_decref(document);
}

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

#include "base/clock.h"
#include "base/memory.h"
#include "cli/commands.h"
#include "cli/junit.h"
#include "cli/runner.h"
#include "config/json.h"
#include "watch/fields.h"

typedef struct {
    bool prints_tap;
    json_t *topologies;
    size_t passed, failed;
    RlStatus worst;
} Report;

/// A JSON string that is safe in TAP and in XML. It takes `text` over.
static json_t *printable(char *text) {
    rl_text_make_printable(text);
    json_t *string = rl_json_string(text);
    free(text);
    return string;
}

/// In TAP a bare # would start a directive, such as SKIP.
static void print_escaped(const char *text) {
    for (; *text; text++)
        printf(*text == '#' || *text == '\\' ? "\\%c" : "%c", *text);
}

static void print_tap(size_t number, const char *file, const json_t *test) {
    static const char *const DETAILS[] = {"message", "expected", "measured", "at"};
    const bool holds = rl_flag_in(test, "ok");
    const json_t *measured = json_object_get(test, "measured");
    printf("%s %zu - ", holds ? "ok" : "not ok", number);
    print_escaped(file);
    fputs(": ", stdout);
    print_escaped(rl_document_text(test, "name"));
    if (json_is_number(measured))
        printf(" (measured %g)", json_number_value(measured));
    puts(holds ? "" : "\n  ---");
    for (size_t i = 0; i < RL_COUNT(DETAILS) && !holds; i++) {
        const json_t *detail = json_object_get(test, DETAILS[i]);
        char *text = detail ? rl_json_text(detail, false) : NULL;
        if (text)
            printf("  %s: %s", DETAILS[i], text);
        free(text);
    }
    fputs(holds ? "" : "  ...\n", stdout);
}

static json_t *verdict_json(const RlVerdict *verdict) {
    const RlPlace place = verdict->bound->place;
    const bool is_known = isfinite(verdict->measured);
    return json_pack(
        "{so sb so ss so so}", "name",
        printable(rl_text_format("%s is %s", verdict->subject, verdict->expected)), "ok",
        verdict->holds, "message",
        printable(rl_text_format(is_known ? "expected %s to be %s, and measured %g"
                                          : "expected %s to be %s, and measured nothing",
                                 verdict->subject, verdict->expected, verdict->measured)),
        "expected", verdict->expected, "measured",
        is_known ? json_real(verdict->measured) : json_null(), "at",
        printable(
            rl_text_format(place.line ? "%s:%u:%u" : "%s", place.file, place.line, place.column)));
}

/// One for each bound at each point; without any, one that the topology runs.
static json_t *tests_of(const RlFileRun *run, const RlError *failure) {
    json_t *tests = json_array();
    for (size_t i = 0; i < run->verdicts.count; i++)
        json_array_append_new(tests, verdict_json(&run->verdicts.items[i]));
    if (run->verdicts.count == 0 || !rl_ok(failure))
        json_array_append_new(
            tests,
            json_pack("{ss sb so}", "name", "runs to its end", "ok", rl_ok(failure), "message",
                      rl_json_string(rl_ok(failure) ? "it expects nothing" : failure->message)));
    return tests;
}

static RlStatus worse(RlStatus a, RlStatus b) {
    static const RlStatus WORST_FIRST[] = {RL_INTERRUPTED, RL_BAD_INPUT, RL_RUN_FAILED,
                                           RL_EXPECT_FAILED};
    for (size_t i = 0; i < RL_COUNT(WORST_FIRST); i++)
        if (a == WORST_FIRST[i] || b == WORST_FIRST[i])
            return WORST_FIRST[i];
    return RL_OK;
}

static void test_file(Report *report, const char *path, RlSettings settings, RlRunOptions options) {
    const double start = rl_now();
    RlError failure = {0};
    RlFileRun run = rl_run_file(path, settings, options, &failure);
    json_t *tests = tests_of(&run, &failure);
    rl_run_release(&run);
    rl_error_report(&failure);
    json_t *file = printable(rl_text_copy(path));
    json_array_append_new(report->topologies,
                          json_pack("{so sf so}", "file", file, "seconds",
                                    round(1000 * (rl_now() - start)) / 1000, "tests", tests));
    for (size_t i = 0; i < json_array_size(tests); i++) {
        const json_t *test = json_array_get(tests, i);
        ++*(rl_flag_in(test, "ok") ? &report->passed : &report->failed);
        if (report->prints_tap)
            print_tap(report->passed + report->failed, json_string_value(file), test);
    }
    fflush(stdout);
    report->worst =
        worse(worse(report->worst, failure.status), report->failed ? RL_EXPECT_FAILED : RL_OK);
}

/// Returns the report's document.
static json_t *test_files(const RlArguments *arguments, RlRunOptions options, RlError *error) {
    Report report = {.prints_tap = !arguments->json, .topologies = json_array()};
    if (report.prints_tap)
        puts("TAP version 13");
    for (size_t i = 0; i < arguments->operands.count && report.worst != RL_INTERRUPTED; i++)
        test_file(&report, arguments->operands.items[i], arguments->settings, options);
    const size_t count = report.passed + report.failed;
    if (report.prints_tap)
        printf(report.worst == RL_INTERRUPTED ? "Bail out! Interrupted.\n" : "1..%zu\n", count);
    if (report.worst != RL_OK)
        rl_error_set(error, report.worst, "%zu of %zu tests failed", report.failed, count);
    return json_pack("{sI sI so}", "passed", (json_int_t)report.passed, "failed",
                     (json_int_t)report.failed, "topologies", report.topologies);
}

/// With the report's name forgotten, `--junit *.yaml` would name a topology.
static bool is_something_else(const char *path) {
    struct stat status;
    char start[6] = "";
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    const bool has_text = file && fgets(start, sizeof start, file);
    if (file)
        fclose(file);
    return has_text && start[0] != '<';
}

static void test_and_report(const RlArguments *arguments, RlRunOptions options, const char *junit,
                            RlError *error) {
    if (junit && is_something_else(junit)) {
        rl_error_set(error, RL_BAD_INPUT,
                     "%s: this is no JUnit report, and stays as it is; --junit takes the name of "
                     "the report to write",
                     junit);
        return;
    }
    // It is opened first, so that a wrong path is reported before the runs.
    FILE *xml = junit ? fopen(junit, "we") : NULL;
    if (junit && !xml) {
        rl_error_set(error, RL_BAD_INPUT, "%s: cannot write it: %s", junit, strerror(errno));
        return;
    }
    RlError outcome = {0};
    json_t *report = test_files(arguments, options, &outcome);
    if (arguments->json)
        rl_json_print(report);
    if (xml)
        rl_junit_write(xml, report);
    if (xml && (ferror(xml) | fclose(xml)) != 0)
        rl_error_set(error, RL_RUN_FAILED, "%s: cannot write it: %s", junit, strerror(errno));
    else
        *error = outcome;
    json_decref(report);
}

void rl_command_test(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    RlRunOptions wanted = {.show = RL_SHOW_NOTHING};
    const char *junit = NULL;
    const RlOption options[] = {
        {"junit", "FILE", "write a JUnit XML report too", .text = &junit},
        {"in-process", NULL, "start no daemons: the same results, sooner",
         .flag = &wanted.in_process},
        {"threads", "N", "threads in process, or in each daemon (default: by the cores)",
         .count = &wanted.launch.threads, .most = RL_MAX_THREADS},
        {"exec", "COMMAND", "run it once traffic can flow, and end the run after it",
         .text = &wanted.launch.exec},
        {"ssh", "COMMAND", "how to reach a node's host (default: ssh)", .text = &wanted.launch.ssh},
        RL_TOPOLOGY_OPTIONS(arguments),
        RL_JSON_OPTION(arguments),
        {0},
    };
    const RlUsage usage = {"relaylab test",
                           "TOPOLOGY...",
                           "Runs each topology and judges its 'expect'. It prints TAP.",
                           1,
                           SIZE_MAX,
                           options};
    if (rl_options_read(&usage, argc, argv, &arguments.operands, error))
        test_and_report(&arguments, wanted, junit, error);
    rl_arguments_release(&arguments);
}

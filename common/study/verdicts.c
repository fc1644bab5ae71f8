#include "study/verdicts.h"

#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "program/log.h"
#include "program/output.h"

static RlVerdict judge(const RlBound *bound, const char *key, const json_t *point,
                       const char *case_name) {
    const json_t *holder =
        bound->flow ? json_object_get(json_object_get(point, "flows"), bound->flow) : point;
    const json_t *number = json_object_get(holder, bound->field);
    if (json_is_object(number))
        number = json_object_get(number, bound->relay ? bound->relay : "value");
    RlVerdict verdict = {.bound = bound,
                         .measured = json_is_number(number) ? json_number_value(number) : NAN};
    verdict.holds = verdict.measured >= bound->min && verdict.measured <= bound->max;
    if (bound->is_of_traffic)
        rl_text_append(verdict.subject, sizeof verdict.subject, "traffic.");
    if (bound->flow)
        rl_text_append(verdict.subject, sizeof verdict.subject, "flows.%s.", bound->flow);
    rl_text_append(verdict.subject, sizeof verdict.subject, "%s%s%s", bound->field,
                   bound->relay ? "." : "", bound->relay ? bound->relay : "");
    if (key)
        rl_text_append(verdict.subject, sizeof verdict.subject, " at %s %g", key,
                       rl_number_in(point, key));
    if (case_name)
        rl_text_append(verdict.subject, sizeof verdict.subject, " in the case '%.100s'", case_name);
    if (!isinf(bound->min))
        rl_text_append(verdict.expected, sizeof verdict.expected, "at least %g%s", bound->min,
                       isinf(bound->max) ? "" : " and ");
    if (!isinf(bound->max))
        rl_text_append(verdict.expected, sizeof verdict.expected, "at most %g", bound->max);
    return verdict;
}

void rl_expectations_judge(const RlExpectations *expectations, const RlAxis *axis,
                           const json_t *document, const char *case_name, RlVerdicts *verdicts) {
    const json_t *points = json_object_get(document, "points");
    if (json_object_get(document, "shard"))
        return;
    // Traffic that never sent a frame has no point, and must not pass for that.
    const json_t *traffic = json_object_get(document, "traffic");
    for (size_t index = 0; index < RL_MAX(json_array_size(points), traffic != NULL); index++) {
        const json_t *point = json_array_get(points, index);
        for (size_t b = 0; b < expectations->count; b++) {
            const RlBound *bound = &expectations->bounds[b];
            const bool is_of_point = !bound->is_of_traffic && strcmp(bound->field, "required") != 0;
            if (!is_of_point && index == 0)
                *RL_APPEND(verdicts->items, verdicts->count) =
                    judge(bound, NULL, bound->is_of_traffic ? traffic : document, case_name);
            else if (is_of_point && (bound->point < 0 || (size_t)bound->point == index))
                *RL_APPEND(verdicts->items, verdicts->count) =
                    judge(bound, point ? rl_axis_key(axis) : NULL, point, case_name);
        }
    }
}

void rl_verdicts_add_command(RlVerdicts *verdicts, int status, const char *case_name) {
    static const RlBound SUCCESS = {.field = "the command's exit status",
                                    .min = -INFINITY,
                                    .max = 0,
                                    .place = {.file = "--exec"}};
    json_t *outcome = json_pack("{si}", SUCCESS.field, status);
    *RL_APPEND(verdicts->items, verdicts->count) = judge(&SUCCESS, NULL, outcome, case_name);
    json_decref(outcome);
}

void rl_verdicts_report(const RlVerdicts *verdicts, RlError *error) {
    size_t failed = 0;
    for (size_t i = 0; i < verdicts->count; i++) {
        const RlVerdict *verdict = &verdicts->items[i];
        if (verdict->holds)
            continue;
        RlError line = {0};
        rl_error_set_at(&line, verdict->bound->place,
                        isnan(verdict->measured)
                            ? "expected %s to be %s, but the run has no such figure"
                            : "expected %s to be %s, but measured %g",
                        verdict->subject, verdict->expected, verdict->measured);
        rl_error_report(&line);
        failed++;
    }
    if (error->status == RL_INTERRUPTED && verdicts->count > 0)
        rl_log("expect", "%zu of %zu expectations held until the interruption",
               verdicts->count - failed, verdicts->count);
    if (failed > 0)
        rl_error_set(error, RL_EXPECT_FAILED, "%zu of %zu expectations failed", failed,
                     verdicts->count);
}

#include "study/cases_run.h"

#include "base/memory.h"

json_t *rl_cases_run(const RlCases *study, RlCasesRun run, RlError *error) {
    const RlCaseResults cases = {study->name, RL_NEW(RlResults, study->count), study->count};
    for (size_t i = 0; i < cases.count; i++) {
        cases.results[i] = rl_results_create(study->cases[i]);
        run.prepare(run.context, i, &cases.results[i], error);
        rl_results_advance(&cases.results[i]);
    }
    json_t *document = NULL;
    RlReporter reporter;
    if (rl_ok(error) &&
        rl_reporter_open_cases(&reporter, run.show, run.out, run.resume, cases, error)) {
        for (size_t i = 0; i < cases.count && rl_ok(error); i++) {
            if (!rl_results_complete(&cases.results[i]))
                run.run(run.context, &cases.results[i], &reporter, error);
            rl_reporter_end_case(&reporter, &cases.results[i]);
            rl_results_release(&cases.results[i]); // its document holds all, in far less memory
        }
        document = rl_reporter_finish(&reporter, error);
    }
    for (size_t i = 0; i < cases.count; i++)
        rl_results_release(&cases.results[i]);
    free(cases.results);
    return document;
}

#include "program/output.h"

#include "base/memory.h"
#include "config/json.h"

void rl_json_print(const json_t *json) {
    rl_json_write(stdout, json, true);
}

int rl_error_report(const RlError *error) {
    if (!rl_ok(error) && error->message[0])
        fprintf(stderr, "%s\n", error->message);
    return (int)error->status;
}

static void report_and_exit(const RlError *error) {
    _Exit(rl_error_report(error));
}

void rl_exit_if_out_of_memory(void) {
    rl_set_out_of_memory_handler(report_and_exit);
}

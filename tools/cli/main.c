#include <errno.h>
#include <string.h>

#include "base/memory.h"
#include "base/simd.h"
#include "base/text.h"
#include "cli/commands.h"

static const struct {
    const char *name;
    RlCommand *run;
    const char *summary;
} COMMANDS[] = {
    {"run", rl_command_run, "measure a topology's error rates, through the four daemons"},
    {"check", rl_command_check, "validate a topology, and show its slots, rate and SNRs"},
    {"test", rl_command_test, "run topologies, and judge their expectations"},
    {"stats", rl_command_stats, "watch a run, live"},
    {"set", rl_command_set, "change the links and nodes of a run with traffic, live"},
    {"theory", rl_command_theory, "compute outage, thresholds and limits for a topology"},
    {"design", rl_command_design, "optimise a code or a shaping, and print its topology"},
    {"code", rl_command_code, "describe the code of a topology or a matrix file"},
    {"replay", rl_command_replay, "compute one frame alone, and show what became of it"},
    {"report", rl_command_report, "draw results as an SVG figure, an HTML page or a CSV table"},
    {"submit", rl_command_submit, "run a topology in shards on a Slurm cluster"},
    {"merge", rl_command_merge, "add up the results of shards"},
    {"example", rl_command_example, "list the shipped topologies, or print one"},
    {"schema", rl_command_schema, "print the keys of a topology as a JSON Schema"},
};

static void print_help(FILE *out) {
    fputs("Usage: relaylab COMMAND [ARGUMENT]...\n\n"
          "A relay-channel laboratory: real LDPC code words over emulated links.\n\n"
          "Commands:\n",
          out);
    for (size_t i = 0; i < RL_COUNT(COMMANDS); i++)
        fprintf(out, "  %-9s%s\n", COMMANDS[i].name, COMMANDS[i].summary);
    fputs("\n'relaylab COMMAND --help' lists a command's options. To start:\n\n"
          "  relaylab example decode-forward > df.yaml\n"
          "  relaylab run df.yaml\n\n"
          "Exit status: 0 done, 1 an expectation failed, 2 bad usage or input, 3 the run failed,\n"
          "130 interrupted.\n",
          out);
}

static void dispatch(int argc, char **argv, RlError *error) {
    const char *names[RL_COUNT(COMMANDS) + 1] = {0};
    for (size_t i = 0; i < RL_COUNT(COMMANDS); i++) {
        names[i] = COMMANDS[i].name;
        if (strcmp(argv[0], names[i]) == 0) {
            COMMANDS[i].run(argc, argv, error);
            return;
        }
    }
    const char *meant = rl_text_closest(argv[0], names);
    rl_error_set(error, RL_BAD_INPUT, "relaylab: unknown command '%s'; %s%s%s", argv[0],
                 meant ? "did you mean '" : "see relaylab --help", meant ? meant : "",
                 meant ? "'?" : "");
}

int main(int argc, char **argv) {
    rl_exit_if_out_of_memory();
    RlError error = {0};
    if (argc < 2) {
        print_help(stderr);
        return RL_BAD_INPUT;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 ||
        strcmp(argv[1], "help") == 0)
        print_help(stdout);
    else if (strcmp(argv[1], "--version") != 0)
        dispatch(argc - 1, argv + 1, &error);
    else if (rl_simd_check_environment(&error))
        rl_print_version("relaylab");
    if (fflush(stdout) != 0 || ferror(stdout))
        rl_error_set(&error, RL_RUN_FAILED, "cannot write the output: %s", strerror(errno));
    return rl_error_report(&error);
}

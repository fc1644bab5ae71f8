#include <string.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "design/print.h"
#include "design/topologies.h"
#include "study/arguments.h"

/// An option's number, or `fallback` if the option is not given. Messages start with `command`.
static double number_of(const char *command, const char *option, const char *text, RlRange range,
                        double fallback, RlError *error) {
    if (!text)
        return fallback;
    RlValue *value = rl_value_create(RL_VALUE_SCALAR, (RlPlace){.file = command}, text);
    const double number = rl_value_number(value, option, range, error);
    rl_value_destroy(value);
    return number;
}

static uint32_t count_of(const char *command, const char *option, const char *text, uint32_t min,
                         uint32_t max, uint32_t fallback, RlError *error) {
    if (!text)
        return fallback;
    RlValue *value = rl_value_create(RL_VALUE_SCALAR, (RlPlace){.file = command}, text);
    const int64_t count = rl_value_integer(value, option, min, max, error);
    rl_value_destroy(value);
    return (uint32_t)count;
}

static void design_ldpc(int argc, char **argv, RlArguments *arguments, RlDesign *design,
                        RlError *error) {
    static const char NAME[] = "relaylab design ldpc";
    const char *erasure = NULL, *esn0_db = NULL, *check_degree = NULL, *max_degree = NULL;
    const char *n = NULL;
    const RlOption options[] = {
        {"erasure", "E", "design for an erasure link", .text = &erasure},
        {"esn0-db", "X", "design for BPSK on an AWGN link", .text = &esn0_db},
        {"check-degree", "DC", "the degree of every check (the best)", .text = &check_degree},
        {"max-degree", "D", "the highest degree of a bit (30)", .text = &max_degree},
        {"n", "N", "the code's length (10000)", .text = &n},
        RL_JSON_OPTION(*arguments),
        {0}};
    const RlUsage usage = {NAME, "(--erasure E | --esn0-db X)",
                           "Finds the LDPC ensemble of highest rate that decodes on a link.",
                           .options = options};
    if (!rl_options_read(&usage, argc, argv, &arguments->operands, error))
        return;
    if (!erasure == !esn0_db)
        rl_error_set(error, RL_BAD_INPUT, "%s needs either --erasure E or --esn0-db X", NAME);
    RlLdpcRequest request = {.gaussian = esn0_db != NULL};
    request.level = esn0_db ? number_of(NAME, "--esn0-db", esn0_db, RL_FROM_TO(-20, 10), 0, error)
                            : number_of(NAME, "--erasure", erasure, RL_BETWEEN(0, 1), 0, error);
    request.check_degree = count_of(NAME, "--check-degree", check_degree, 3, 4096, 0, error);
    request.max_degree = count_of(NAME, "--max-degree", max_degree, 2, 1000, 30, error);
    request.n = count_of(NAME, "--n", n, 2, RL_MAX_SLOT_BITS, 10000, error);
    if (rl_ok(error))
        rl_design_direct_link(request, design, error);
}

static RlCompressMethod method_of(const char *command, const char *text, RlError *error) {
    for (unsigned method = 0; rl_compress_methods[method]; method++)
        if (!text || strcmp(text, rl_compress_methods[method]) == 0)
            return (RlCompressMethod)method;
    rl_error_set(error, RL_BAD_INPUT, "%s: --method must be nested or syndrome, not '%s'", command,
                 text);
    return RL_NESTED;
}

static void design_compress_forward(int argc, char **argv, RlArguments *arguments, RlDesign *design,
                                    RlError *error) {
    static const char NAME[] = "relaylab design compress-forward";
    const char *erasure = NULL, *relay = NULL, *n = NULL, *rate = NULL, *method = NULL;
    const RlOption options[] = {
        {"erasure", "E", "of the source's two links, from 0.1 to 0.7", .text = &erasure},
        {"relay-erasure", "E", "of its link to the relay, if that differs", .text = &relay},
        {"n", "N", "the source code's length (100000)", .text = &n},
        {"rate", "R", "the source code's rate (the highest that suits N)", .text = &rate},
        {"method", "NAME", "nested or syndrome (nested)", .text = &method},
        RL_JSON_OPTION(*arguments),
        {0}};
    const RlUsage usage = {NAME, "--erasure E",
                           "Designs the source's code and the relay's, with margins that suit N.",
                           .options = options};
    if (!rl_options_read(&usage, argc, argv, &arguments->operands, error))
        return;
    if (!erasure)
        rl_error_set(error, RL_BAD_INPUT, "%s needs --erasure E", NAME);
    const RlRange tried = RL_FROM_TO(0.1, 0.7);
    RlCompressRequest request = {.method = method_of(NAME, method, error)};
    request.erasures.direct = number_of(NAME, "--erasure", erasure, tried, 0, error);
    request.erasures.relay =
        number_of(NAME, "--relay-erasure", relay, tried, request.erasures.direct, error);
    request.rate = number_of(NAME, "--rate", rate, RL_FROM_TO(0.05, 1), 0, error);
    request.n = count_of(NAME, "--n", n, 500, 1000000, 100000, error);
    if (rl_ok(error))
        rl_design_compress_forward(request, design, error);
}

static void design_shaping(int argc, char **argv, RlArguments *arguments, RlDesign *design,
                           RlError *error) {
    static const char NAME[] = "relaylab design shaping";
    const char *fraction = NULL;
    const RlOption options[] = {
        {"fraction", "F", "the share of slot 0 that is boosted (the best)", .text = &fraction},
        RL_TOPOLOGY_OPTIONS(*arguments),
        RL_JSON_OPTION(*arguments),
        {0}};
    const RlUsage usage = {NAME, "TOPOLOGY", "Finds the energy shaping with the lowest threshold.",
                           1,    1,          options};
    if (!rl_options_read(&usage, argc, argv, &arguments->operands, error))
        return;
    const double share = number_of(NAME, "--fraction", fraction, RL_BETWEEN(0, 1), 0, error);
    if (!rl_ok(error))
        return;
    RlExperiment *experiment =
        rl_experiment_read(arguments->operands.items[0], arguments->settings, error);
    if (experiment)
        rl_design_shaping(experiment, share, design, error);
    rl_experiment_destroy(experiment);
}

static const struct {
    const char *name;
    void (*run)(int argc, char **argv, RlArguments *arguments, RlDesign *design, RlError *error);
} SUBJECTS[] = {
    {"ldpc", design_ldpc},
    {"compress-forward", design_compress_forward},
    {"shaping", design_shaping},
};

/// For a command line whose first word is no subject: it may still ask for help.
static void explain(int argc, char **argv, RlArguments *arguments, RlError *error) {
    const RlUsage usage = {
        "relaylab design",
        "ldpc|compress-forward|shaping",
        "Optimises a code or a shaping, and prints a topology that runs, with the\npredicted "
        "figures as comments.\n'relaylab design SUBJECT --help' lists a "
        "subject's options.",
        1,
        1,
        &(RlOption){0}};
    if (rl_options_read(&usage, RL_MIN(argc, 2), argv, &arguments->operands, error))
        rl_error_set(error, RL_BAD_INPUT, "%s: unknown subject '%s'; choose %s", usage.name,
                     argv[1], usage.operands);
}

void rl_command_design(int argc, char **argv, RlError *error) {
    size_t subject = 0;
    while (subject < RL_COUNT(SUBJECTS) &&
           (argc < 2 || strcmp(argv[1], SUBJECTS[subject].name) != 0))
        subject++;
    RlArguments arguments = {0};
    RlDesign design = {0};
    if (subject < RL_COUNT(SUBJECTS))
        SUBJECTS[subject].run(argc - 1, argv + 1, &arguments, &design, error);
    else
        explain(argc, argv, &arguments, error);
    if (design.topology)
        rl_print_topology(design.topology, design.notes, arguments.json);
    json_decref(design.topology);
    rl_arguments_release(&arguments);
}

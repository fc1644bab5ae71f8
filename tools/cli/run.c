#include <ctype.h>

#include "cli/commands.h"
#include "cli/runner.h"

static bool read_shard(const char *text, RlShard *shard, RlError *error) {
    char *end = NULL;
    const unsigned long index = strtoul(text, &end, 10);
    const unsigned long count =
        *end == '/' && isdigit((unsigned char)end[1]) ? strtoul(end + 1, &end, 10) : 0;
    *shard = (RlShard){(uint32_t)index, (uint32_t)count};
    if (*end || index < 1 || index > count || count > RL_MAX_SHARDS)
        return RL_FAIL(error, RL_BAD_INPUT,
                       "relaylab run: --shard takes I/N, such as 1/4, with I from 1 to N and N up "
                       "to %d, not '%s'",
                       RL_MAX_SHARDS, text);
    return true;
}

void rl_command_run(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    RlRunOptions wanted = {0};
    const char *shard = NULL;
    const RlOption options[] = {
        {"out", "DIR", "keep results.json, results.csv and the logs there", .text = &wanted.out},
        {"resume", NULL, "go on from the results in DIR, if there are any", .flag = &wanted.resume},
        {"in-process", NULL, "start no daemons: the same results, sooner",
         .flag = &wanted.in_process},
        {"threads", "N", "threads in process, or in each daemon (default: by the cores)",
         .count = &wanted.launch.threads, .most = RL_MAX_THREADS},
        {"shard", "I/N", "run every Nth frame from the Ith on, for 'relaylab merge'",
         .text = &shard},
        {"node", "NAME=COMMAND", "start your own program in place of that node; repeatable",
         .words = &wanted.launch.nodes},
        {"exec", "COMMAND", "run it once traffic can flow, and end the run after it",
         .text = &wanted.launch.exec},
        {"trace", "FILE", "write a line of JSON for each frame", .text = &wanted.trace},
        {"ssh", "COMMAND", "how to reach a node's host (default: ssh)", .text = &wanted.launch.ssh},
        {"key-file", "FILE", "authenticate with this key, and not a fresh one",
         .text = &wanted.launch.key_file},
        RL_TOPOLOGY_OPTIONS(arguments),
        RL_JSON_OPTION(arguments),
        {0},
    };
    const RlUsage usage = {"relaylab run",
                           "TOPOLOGY",
                           "Measures the error rates at each point of a topology's sweep.",
                           1,
                           1,
                           options};
    if (rl_options_read(&usage, argc, argv, &arguments.operands, error) &&
        (!shard || read_shard(shard, &wanted.shard, error))) {
        wanted.show = arguments.json ? RL_SHOW_JSON : RL_SHOW_TABLE;
        RlFileRun run = rl_run_file(arguments.operands.items[0], arguments.settings, wanted, error);
        rl_verdicts_report(&run.verdicts, error);
        rl_run_release(&run);
    }
    free(wanted.launch.nodes.items);
    rl_arguments_release(&arguments);
}

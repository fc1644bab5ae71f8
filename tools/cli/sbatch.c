#include "cli/sbatch.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"

enum { FOR_SHARDS = 1, FOR_MERGE = 2 };

typedef struct {
    const char *name;
    size_t shortest; ///< sbatch takes any abbreviation that is not ambiguous
    char letter;
    bool has_value;
    unsigned jobs;
} Option;

/// The options that do not go to both jobs.
static const Option OPTIONS[] = {
    {"array", 2, 'a', true, FOR_SHARDS},
    // The merge starts after the shards, and on their cluster.
    {"dependency", 3, 'd', true, FOR_SHARDS},
    {"hold", 2, 'H', false, FOR_SHARDS},
    {"clusters", 8, 'M', true, FOR_SHARDS},
    // Its table is read from merge.log.
    {"output", 2, 'o', true, FOR_SHARDS},
    {"error", 2, 'e', true, FOR_SHARDS},
    {"open-mode", 2, '\0', true, FOR_SHARDS},
    {"wait", 4, 'W', false, FOR_MERGE},
    // It hides the job's number.
    {"quiet", 3, 'Q', false, 0},
};

/// The short options without a value. Another can follow in the same word, as in -Qv.
static const char FLAG_LETTERS[] = "hHOQsvVW";

static void append(RlSbatchArguments *arguments, char *word) {
    *RL_APPEND(arguments->words, arguments->count) = word;
}

static void release(RlSbatchArguments *arguments) {
    for (size_t i = 0; i < arguments->count; i++)
        free(arguments->words[i]);
    free(arguments->words);
}

/// The row for "--name", "--name=value", "-n" or "-nvalue", or NULL; and any value in that word.
static const Option *find_option(const char *word, const char **value) {
    *value = NULL;
    if (word[0] != '-' || !word[1])
        return NULL;
    const bool is_long = word[1] == '-';
    const size_t length = is_long ? strcspn(word + 2, "=") : 0;
    if (word[2 + length])
        *value = word + 2 + length + is_long;
    for (const Option *option = OPTIONS; option < OPTIONS + RL_COUNT(OPTIONS); option++)
        if (is_long ? length >= option->shortest && strncmp(word + 2, option->name, length) == 0
                    : word[1] == option->letter)
            return option;
    return NULL;
}

/// The words, with each short flag in a word of its own.
static RlSbatchArguments separate_flags(char *const *words) {
    RlSbatchArguments separate = {0};
    for (; *words; words++) {
        const bool is_option = (*words)[0] == '-';
        const char *rest = *words + is_option;
        for (; is_option && rest[0] && rest[1] && strchr(FLAG_LETTERS, rest[0]); rest++)
            append(&separate, rl_text_format("-%c", rest[0]));
        append(&separate, rl_text_format("%s%s", is_option ? "-" : "", rest));
    }
    return separate;
}

/// Checks indexes such as 1-9:2,12%4, where a step follows the colon and a limit the percent sign.
static void check_array(const char *indexes, unsigned shards, RlError *error) {
    for (const char *next = indexes; isdigit((unsigned char)*next);) {
        char *end = NULL;
        const unsigned long index = strtoul(next, &end, 10);
        if (index < 1 || index > shards)
            rl_error_set(error, RL_BAD_INPUT,
                         "--array=%.100s has the task %lu, but the shards are 1 to %u; write it "
                         "like --array=1-%u%%10",
                         indexes, index, shards, shards);
        next = end + (*end == ':' ? strcspn(end, ",%") : 0);
        next += *next == ',' || *next == '-';
    }
}

bool rl_sbatch_options_read(RlSbatchOptions *options, char *const *words, unsigned shards,
                            RlError *error) {
    RlSbatchArguments given = separate_flags(words);
    for (size_t first = 0, end = 0; first < given.count; first = end) {
        const char *value = NULL;
        const Option *option = find_option(given.words[end++], &value);
        const bool lacks_value = option && option->has_value && !value;
        if (lacks_value && end == given.count)
            rl_error_set(error, RL_BAD_INPUT, "sbatch's %s needs a value", given.words[first]);
        else if (lacks_value)
            value = given.words[end++];
        if (option && option->letter == 'a' && value)
            check_array(value, shards, error);
        if (option && option->letter == 'M' && value) {
            free(options->clusters);
            options->clusters = rl_text_copy(value);
        }
        const unsigned jobs = option ? option->jobs : FOR_SHARDS | FOR_MERGE;
        for (size_t i = first; i < end; i++) {
            if (jobs & FOR_SHARDS)
                append(&options->shards, rl_text_copy(given.words[i]));
            if (jobs & FOR_MERGE)
                append(&options->merge, rl_text_copy(given.words[i]));
        }
    }
    release(&given);
    return rl_ok(error);
}

void rl_sbatch_options_release(RlSbatchOptions *options) {
    release(&options->shards);
    release(&options->merge);
    free(options->clusters);
}

/// Reads "ID;CLUSTER" or, since a site's wrapper may drop --parsable, "Submitted batch job ID on
/// cluster CLUSTER". The cluster is optional.
static bool read_job(const char *line, RlSlurmJob *job) {
    static const char SUBMITTED[] = "Submitted batch job ";
    const bool is_sentence = strncmp(line, SUBMITTED, strlen(SUBMITTED)) == 0;
    char *end = NULL;
    const long id = strtol(line + (is_sentence ? strlen(SUBMITTED) : 0), &end, 10);
    if (id <= 0 || !(is_sentence || strchr(";\r\n", *end)))
        return false;
    job->id = id;
    if (sscanf(end, is_sentence ? " on cluster %127s" : ";%127s", job->cluster) != 1)
        job->cluster[0] = '\0';
    return true;
}

/// Takes the descriptor over.
static void read_answer(int descriptor, RlSlurmJob *job) {
    FILE *answer = fdopen(descriptor, "r");
    RL_REQUIRE(answer);
    char *line = NULL;
    for (size_t size = 0; getline(&line, &size, answer) > 0;) {
        job->is_invalid_array |= strstr(line, "Invalid job array specification") != NULL;
        if (job->id || !read_job(line, job))
            fputs(line, stderr);
    }
    free(line);
    fclose(answer);
}

/// Runs it to its end. Returns 0, or the errno that kept it from starting.
static int run(char *const *argv, RlSlurmJob *job) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return errno;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
    pid_t child = 0;
    const int failure = posix_spawnp(&child, argv[0], &actions, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    read_answer(ends[0], job);
    int status = 0;
    if (!failure && waitpid(child, &status, 0) == child)
        job->status = WIFEXITED(status) ? WEXITSTATUS(status) : RL_RUN_FAILED;
    return failure;
}

RlSlurmJob rl_sbatch(const char *folder, const char *name, const char *const *own,
                     const RlSbatchArguments *user, RlError *error) {
    RlSbatchArguments command = {0};
    append(&command, rl_text_copy("sbatch"));
    append(&command, rl_text_copy("--parsable"));
    append(&command, rl_text_format("--job-name=relaylab-%s", name));
    append(&command, rl_text_format("--chdir=%s", folder));
    for (; *own; own++)
        append(&command, rl_text_copy(*own));
    for (size_t i = 0; i < user->count; i++)
        append(&command, rl_text_copy(user->words[i]));
    append(&command, rl_text_format("%s/%s.sh", folder, name));
    append(&command, NULL);
    unsetenv("SBATCH_ARRAY_INX"); // it would make an array of any job, and no option undoes that
    RlSlurmJob job = {0};
    const int failure = run(command.words, &job);
    if (failure)
        rl_error_set(error, RL_RUN_FAILED,
                     "cannot start sbatch: %s; submit from a machine that has Slurm's client",
                     strerror(failure));
    release(&command);
    return job;
}

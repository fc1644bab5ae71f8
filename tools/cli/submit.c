/// Hands a topology to Slurm, as an array of shards and a job that merges them.
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "cli/commands.h"
#include "cli/frozen_topology.h"
#include "cli/runner.h"
#include "cli/sbatch.h"
#include "config/json.h"
#include "launcher/command.h"
#include "program/log.h"
#include "study/document.h"

typedef struct {
    const char *out;
    unsigned shards;
    bool wait, json;
    RlSbatchOptions sbatch;
    char *topology;                           ///< frozen
    char folder[PATH_MAX], program[PATH_MAX]; ///< absolute
} Submission;

static bool has_every_shard(const Submission *submission, const RlFolder *folder) {
    for (unsigned shard = 1; shard <= submission->shards; shard++) {
        char name[64];
        snprintf(name, sizeof name, "shard-%u-of-%u/results.json", shard, submission->shards);
        if (faccessat(folder->lock, name, F_OK, 0) != 0)
            return false;
    }
    return true;
}

/// Takes the text over. With `once`, a file that is there already must have that same text.
static bool save(const Submission *submission, const char *name, char *text, bool once,
                 RlError *error) {
    char *path = rl_text_format("%s/%s", submission->folder, name);
    RlBlob before = {0};
    if (once && access(path, F_OK) == 0 &&
        rl_file_read(path, RL_MAX_TOPOLOGY_BYTES, (RlPlace){0}, &before, error) &&
        strcmp(before.bytes, text) != 0)
        rl_error_set(error, RL_BAD_INPUT,
                     "'%s' holds another submission or a file of yours: its %s differs; choose "
                     "another folder",
                     submission->out, name);
    if (rl_ok(error))
        rl_file_replace(path, text, strlen(text), error);
    free(before.bytes);
    free(path);
    free(text);
    return rl_ok(error);
}

static bool write_jobs(const Submission *submission, const RlCases *study, bool has_new_stop,
                       RlError *error) {
    char *folder = rl_shell_quote(submission->folder);
    char *program = rl_shell_quote(submission->program);
    char *name = rl_shell_quote(study->cases[0]->name);
    const bool picked = !study->name && study->cases[0]->case_label;
    // Scripts are replaced only where an earlier submission wrote them.
    char *earlier = rl_text_format("%s/topology.json", submission->folder);
    const bool is_new = access(earlier, F_OK) != 0;
    free(earlier);
    char *shard = rl_text_format(
        "#!/bin/sh\n"
        "# One shard. A task that Slurm requeues goes on from its checkpoint.\n"
        "cd %s || exit 3\n"
        "cpus=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\n"
        "exec %s run topology.json%s%s --in-process --threads \"$((cpus < %d ? cpus : %d))\" \\\n"
        "    --shard \"$SLURM_ARRAY_TASK_ID/%u\" --out \"shard-$SLURM_ARRAY_TASK_ID-of-%u\" "
        "--resume\n",
        folder, program, picked ? " --case " : "", picked ? name : "", RL_MAX_THREADS,
        RL_MAX_THREADS, submission->shards, submission->shards);
    if (!is_new && !has_new_stop) // another submission's scripts must stay as they are
        save(submission, "topology.json", rl_text_copy(submission->topology), true, error);
    save(submission, "shard.sh", shard, is_new, error);
    char *merge = rl_text_format("#!/bin/sh\n"
                                 "# Adds up the shards, however they ended.\n"
                                 "cd %s || exit 3\n"
                                 "exec %s merge shard-*-of-%u/results.json --out .\n",
                                 folder, program, submission->shards);
    save(submission, "merge.sh", merge, is_new, error);
    save(submission, "topology.json", rl_text_copy(submission->topology), false, error);
    free(name);
    free(program);
    free(folder);
    return rl_ok(error);
}

/// Merged results may be replaced if they are incomplete, or if `stop` is new and every shard is
/// there.
static bool may_replace(json_t *earlier, const Submission *submission, bool has_new_stop,
                        const RlFolder *folder) {
    return json_object_get(rl_document_case(earlier, 0), "merged") &&
           faccessat(folder->lock, "topology.json", F_OK, 0) == 0 &&
           (!json_is_true(json_object_get(earlier, "complete")) ||
            (has_new_stop && has_every_shard(submission, folder)));
}

static bool prepare_folder(Submission *submission, const RlCases *study, RlError *error) {
    RlFolder folder;
    submission->topology = rl_frozen_topology(study, error);
    if (!submission->topology || !rl_folder_open(&folder, submission->out, true, error))
        return false;
    if (!realpath(submission->out, submission->folder) ||
        !realpath("/proc/self/exe", submission->program))
        rl_error_set(error, RL_RUN_FAILED,
                     "cannot find the full path of '%s' or of this program: %s", submission->out,
                     strerror(errno));
    char *frozen = rl_text_format("%s/topology.json", submission->folder);
    const bool has_new_stop = rl_frozen_topology_moves_stop(submission->topology, frozen);
    free(frozen);
    json_t *earlier =
        rl_folder_has_checkpoint(&folder) ? rl_document_read(folder.path, error) : NULL;
    if (earlier && !may_replace(earlier, submission, has_new_stop, &folder))
        rl_error_set(error, RL_BAD_INPUT,
                     "'%s' already holds results, which stay as they are; choose another folder, "
                     "or extend a submission with the same --shards and a larger 'stop'",
                     submission->out);
    if (rl_ok(error) && write_jobs(submission, study, has_new_stop, error) && earlier) {
        unlinkat(folder.lock, "results.csv", 0);
        unlinkat(folder.lock, "results.json", 0);
    }
    json_decref(earlier);
    rl_folder_close(&folder);
    return rl_ok(error);
}

/// The merge job has printed its table to its log, and left the results in the folder.
static void show_merged(const Submission *submission, int merge_status, RlError *error) {
    char *path = rl_text_format("%s/merge.log", submission->folder);
    RlError absent = {0};
    RlBlob log = {0};
    if (rl_file_read(path, 1 << 26, (RlPlace){0}, &log, &absent))
        fputs(log.bytes, submission->json ? stderr : stdout);
    json_t *document = rl_document_read(submission->folder, &(RlError){0});
    if (document && submission->json)
        rl_json_print(document);
    if (!json_is_true(json_object_get(document, "complete")))
        rl_error_set(error, RL_RUN_FAILED,
                     "some shards did not finish; see the logs in '%s', and submit again to go on",
                     submission->out);
    else if (merge_status != 0)
        rl_error_set(error, RL_EXPECT_FAILED, "the merged results fail an expectation");
    json_decref(document);
    free(log.bytes);
    free(path);
}

static RlSlurmJob submit_shards(const Submission *submission, RlError *error) {
    char array[64];
    snprintf(array, sizeof array, "--array=1-%u", submission->shards);
    const RlSlurmJob job =
        rl_sbatch(submission->folder, "shard",
                  RL_NAMES(array, "--requeue", "--output=shard-%a.log", "--open-mode=append"),
                  &submission->sbatch.shards, error);
    if (!job.id && job.is_invalid_array)
        rl_error_set(error, RL_RUN_FAILED,
                     "sbatch did not take the array of %u shards: --shards must be below the "
                     "cluster's MaxArraySize (1001 by default; see scontrol show config), and any "
                     "--array valid",
                     submission->shards);
    else if (!job.id)
        rl_error_set(error, RL_RUN_FAILED, "sbatch did not take the shard job");
    return job;
}

static RlSlurmJob submit_merge(const Submission *submission, const RlSlurmJob *array,
                               RlError *error) {
    char dependency[64];
    snprintf(dependency, sizeof dependency, "--dependency=afterany:%ld", array->id);
    const char *where = array->cluster[0] ? array->cluster : submission->sbatch.clusters;
    char *cluster = where ? rl_text_format("--clusters=%s", where) : NULL;
    const char *own[6] = {dependency, "--output=merge.log", "--open-mode=truncate"};
    size_t count = 3;
    if (cluster)
        own[count++] = cluster;
    if (submission->wait)
        own[count] = "--wait";
    const RlSlurmJob job =
        rl_sbatch(submission->folder, "merge", own, &submission->sbatch.merge, error);
    if (!job.id)
        rl_error_set(
            error, RL_RUN_FAILED,
            "sbatch did not take the merge job, but job %ld runs the shards: cancel it, or "
            "run '%s/merge.sh' with sh when it has ended",
            array->id, submission->out);
    free(cluster);
    return job;
}

static void submit(const Submission *submission, RlError *error) {
    const RlSlurmJob array = submit_shards(submission, error);
    if (!rl_ok(error))
        return;
    rl_log("submit", "job %ld runs the %u shards", array.id, submission->shards);
    const RlSlurmJob merge = submit_merge(submission, &array, error);
    if (!rl_ok(error))
        return;
    if (submission->wait) {
        show_merged(submission, merge.status, error);
    } else if (submission->json) {
        json_t *jobs = json_pack("{sI sI si so}", "array_job", (json_int_t)array.id, "merge_job",
                                 (json_int_t)merge.id, "shards", submission->shards, "out",
                                 rl_json_string(submission->folder));
        rl_json_print(jobs);
        json_decref(jobs);
    } else {
        printf("Job %ld will merge the shards of job %ld into %s/results.json\n", merge.id,
               array.id, submission->out);
    }
}

void rl_command_submit(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    Submission submission = {0};
    const RlOption options[] = {
        {"shards", "N", "how many jobs share the frames", .count = &submission.shards,
         .most = RL_MAX_SHARDS},
        {"out", "DIR", "for the jobs and their results; every node must see it",
         .text = &submission.out},
        {"wait", NULL, "wait for the merged results, and show them", .flag = &submission.wait},
        RL_TOPOLOGY_OPTIONS(arguments),
        RL_JSON_OPTION(arguments),
        {0}};
    const RlUsage usage = {
        "relaylab submit",
        "TOPOLOGY --shards N --out DIR",
        "Runs a topology on Slurm, as an array of shards and a job that merges them.\n"
        "Arguments after -- go to sbatch. Submit again to finish shards that failed, or\n"
        "to go on to a larger 'stop'.",
        1,
        1,
        options};
    int own = 1;
    while (own < argc && strcmp(argv[own], "--") != 0)
        own++;
    char *const *for_sbatch = argv + RL_MIN(own + 1, argc);
    RlCases study = {0};
    const bool goes_on = rl_options_read(&usage, own, argv, &arguments.operands, error);
    submission.json = arguments.json;
    if (goes_on && (!submission.shards || !submission.out))
        rl_error_set(error, RL_BAD_INPUT, "relaylab submit needs %s; see relaylab submit --help",
                     submission.out ? "--shards N" : "--out DIR");
    else if (goes_on &&
             rl_sbatch_options_read(&submission.sbatch, for_sbatch, submission.shards, error) &&
             rl_cases_read(&study, arguments.operands.items[0], arguments.settings, error) &&
             rl_cases_can_be_sharded(&study, error) && rl_cases_build(&study, error) &&
             prepare_folder(&submission, &study, error))
        submit(&submission, error);
    free(submission.topology);
    rl_sbatch_options_release(&submission.sbatch);
    rl_cases_release(&study);
    rl_arguments_release(&arguments);
}

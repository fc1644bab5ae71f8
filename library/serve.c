/// A node among the daemons, inside a user's program.
#include <string.h>

#include "base/memory.h"
#include "lab.h"
#include "setup.h"
#include "user.h"

static bool choose_node(const RelaylabLab *lab, const RlUser *user, RlSetup *setup,
                        RlError *error) {
    const RlNode *nodes = setup->experiment->plan.network.nodes;
    if (user->functions.fade_count > 0)
        return RL_FAIL(error, RL_BAD_INPUT,
                       "fades of your own work only in process, since a node has no link");
    if (rl_set_size(user->marks.nodes) != 1)
        return RL_FAIL(error, RL_BAD_INPUT, "serving takes a relay rule or a decoder of one node");
    setup->node = rl_lowest(user->marks.nodes);
    return !lab->node || strcmp(lab->node, nodes[setup->node].name) == 0 ||
           RL_FAIL(error, RL_BAD_INPUT, "this was started in the place of '%s', and serves '%s'",
                   lab->node, nodes[setup->node].name);
}

static bool take_options(const RelaylabLab *lab, const RlDaemon *daemon,
                         const RelaylabRunOptions *options, RlSetup *setup, RlError *error) {
    const RlExperiment *experiment = setup->experiment;
    const unsigned threads = options->threads ? options->threads : lab->briefing.threads;
    setup->threads = RL_MAX(1, RL_MIN(threads, RL_MAX_THREADS));
    setup->out = options->out;
    setup->resumes = options->resume;
    if (lab->node) {
        setup->is_supervised = true;
        setup->briefing = lab->briefing;
        setup->key = lab->briefing.key;
        return rl_setup_choose_address(daemon, lab->briefing.address, setup, error);
    }
    if (options->out && setup->node != experiment->plan.network.coordinator)
        return RL_FAIL(error, RL_BAD_INPUT, "only '%s' keeps the results, and so takes 'out'",
                       experiment->plan.network.nodes[experiment->plan.network.coordinator].name);
    if (options->resume && (!options->out || experiment->study.traffic.kind != RL_NO_TRAFFIC))
        return RL_FAIL(error, RL_BAD_INPUT, "'resume' needs 'out', and a topology without traffic");
    return rl_key_load(options->key_file, &setup->key, error) &&
           rl_setup_choose_address(daemon, options->channel, setup, error);
}

static json_t *serve(RelaylabLab *lab, const RelaylabRunOptions *options, RlError *error) {
    const RlDaemon daemon = {.program = "serve", .create = rl_node_create};
    RlUser user = {.progress = options->progress, .context = options->context};
    RlSetup setup = {.experiment = rl_lab_only_case(lab, "serving", error),
                     .user = &user.functions,
                     .watcher = {rl_user_watch, &user}};
    json_t *document = NULL;
    if (setup.experiment && rl_user_open(&user, setup.experiment, options->functions, error) &&
        choose_node(lab, &user, &setup, error) &&
        take_options(lab, &daemon, options, &setup, error))
        document = rl_daemon_embed(&daemon, &setup, error);
    rl_user_release(&user.functions);
    rl_lab_tell_launcher(lab, error);
    return document;
}

RelaylabStatus relaylab_serve(RelaylabLab *lab, const RelaylabRunOptions *options, char **json) {
    RlCall call = rl_lab_begin(lab);
    RelaylabRunOptions own = {0};
    rl_take_struct(&own, sizeof own, options, &call.error);
    rl_give_json(rl_ok(&call.error) ? serve(lab, &own, &call.error) : NULL, json);
    return rl_call_end(&call);
}

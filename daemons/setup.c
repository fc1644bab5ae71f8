#include "setup.h"

#include <string.h>
#include <uv.h>

#include "base/host_port.h"
#include "base/memory.h"

typedef struct {
    const char *node, *address, *key_file;
} Choices;

static bool read_options(const RlDaemon *daemon, int argc, char **argv, RlSetup *setup,
                         Choices *choices, RlError *error) {
    const RlOption for_channel[] = {
        {"listen", "HOST:PORT", "where (default: channel.address, or 127.0.0.1:7437)",
         .text = &choices->address},
    };
    const RlOption for_nodes[] = {
        {"node", "NAME", "which node this is, if several have the role", .text = &choices->node},
        {"channel", "HOST:PORT", "its address (default: channel.address, or 127.0.0.1:7437)",
         .text = &choices->address},
        // The rest is for a destination.
        {"out", "DIR", "keep results.json and results.csv there", .text = &setup->out},
        {"resume", NULL, "go on from the results in DIR, if there are any",
         .flag = &setup->resumes},
        RL_JSON_OPTION(setup->arguments),
    };
    const RlOption for_all[] = {
        {"threads", "N", "threads that work on frames (default: one for each core, up to 16)",
         .count = &setup->threads, .most = RL_MAX_THREADS},
        {"key-file", "FILE", "authenticate every datagram with this file of 32 bytes or more",
         .text = &choices->key_file},
        RL_TOPOLOGY_OPTIONS(setup->arguments),
        {"supervised", .flag = &setup->is_supervised},
    };
    const size_t by_role = daemon->role == RL_DESTINATION ? RL_COUNT(for_nodes) : 2;
    const size_t own = daemon->is_channel ? RL_COUNT(for_channel) : by_role;
    RlOption options[RL_COUNT(for_nodes) + RL_COUNT(for_all) + 1] = {0};
    memcpy(options, daemon->is_channel ? for_channel : for_nodes, own * sizeof(RlOption));
    memcpy(options + own, for_all, sizeof for_all);
    const RlUsage usage = {daemon->program, "TOPOLOGY", daemon->about, 1, 1, options};
    return rl_options_read(&usage, argc, argv, &setup->arguments.operands, error);
}

static bool choose_node(const RlDaemon *daemon, const char *name, RlSetup *setup, RlError *error) {
    const RlNetwork *network = &setup->experiment->plan.network;
    const char *names[RL_MAX_NODES + 1] = {0};
    size_t count = 0;
    int chosen = name ? rl_network_find(network, name) : -1;
    for (uint32_t node = 0; node < network->node_count; node++) {
        if (network->nodes[node].role == daemon->role) {
            names[count++] = network->nodes[node].name;
            chosen = name ? chosen : (int)node;
        }
    }
    const char *role = rl_role_names[daemon->role];
    char list[512];
    rl_text_list(list, sizeof list, names);
    if (count == 0)
        return RL_FAIL(error, RL_BAD_INPUT, "%s: the topology has no %s", daemon->program, role);
    if (!name && count > 1)
        return RL_FAIL(error, RL_BAD_INPUT,
                       "%s: the topology has several; say which with --node: %s", daemon->program,
                       list);
    if (chosen < 0 || network->nodes[chosen].role != daemon->role)
        return RL_FAIL(error, RL_BAD_INPUT, "%s: the topology has no %s '%s'; --node takes %s",
                       daemon->program, role, name, list);
    setup->node = (uint32_t)chosen;
    return true;
}

bool rl_setup_choose_address(const RlDaemon *daemon, const char *text, RlSetup *setup,
                             RlError *error) {
    char *own = NULL;
    RlHostPort parsed;
    text = text ? text : setup->experiment->deployment.channel.address;
    if (!text)
        text = own = rl_host_port_text("127.0.0.1", RL_DEFAULT_PORT);
    else if (!daemon->is_channel && rl_host_port_parse(text, &parsed) && !parsed.host[0])
        text = own = setup->is_supervised ? rl_ssh_address(false, parsed.port)
                                          : rl_host_port_text("127.0.0.1", parsed.port);
    const bool found = daemon->is_channel && setup->key.is_set
                           ? rl_address_resolve_listener(text, &setup->channel, error)
                           : rl_address_resolve(text, &setup->channel, error);
    if (found && daemon->is_channel && !setup->key.is_set &&
        !rl_address_is_loopback(&setup->channel))
        rl_error_set(
            error, RL_BAD_INPUT,
            "%s: without a key it listens on loopback only, and %s is not; give every daemon "
            "the same --key-file",
            daemon->program, text);
    else if (found && !daemon->is_channel && rl_address_port(&setup->channel) == 0)
        rl_error_set(error, RL_BAD_INPUT, "%s: the channel's address %s needs its port, not 0",
                     daemon->program, text);
    free(own);
    return rl_ok(error);
}

bool rl_setup_read(const RlDaemon *daemon, int argc, char **argv, RlSetup *setup, RlError *error) {
    Choices choices = {0};
    if (!read_options(daemon, argc, argv, setup, &choices, error))
        return false;
    if (setup->is_supervised) {
        if (!rl_briefing_receive(&setup->briefing, error))
            return false;
        setup->experiment = setup->briefing.experiment;
        setup->key = setup->briefing.key;
        setup->threads = setup->briefing.threads;
        choices.address = setup->briefing.address;
    } else if (rl_key_load(choices.key_file, &setup->key, error)) {
        setup->experiment = rl_experiment_read(setup->arguments.operands.items[0],
                                               setup->arguments.settings, error);
    }
    if (setup->experiment && setup->resumes &&
        setup->experiment->study.traffic.kind != RL_NO_TRAFFIC)
        return RL_FAIL_AT(error, setup->experiment->study.traffic.place,
                          "'traffic' has no checkpoint; leave out --resume");
    if (setup->threads == 0)
        setup->threads = RL_MIN(uv_available_parallelism(), RL_MOST_DEFAULT_THREADS);
    return setup->experiment &&
           (daemon->is_channel || choose_node(daemon, choices.node, setup, error)) &&
           rl_setup_choose_address(daemon, choices.address, setup, error);
}

void rl_setup_release(RlSetup *setup) {
    rl_experiment_destroy(setup->experiment);
    json_decref(setup->briefing.json);
    rl_arguments_release(&setup->arguments);
}

char *rl_ssh_address(bool ours, uint16_t port) {
    // "client address, client port, server address, server port"
    const char *connection = getenv("SSH_CONNECTION");
    char client[64];
    char server[64];
    if (!connection || sscanf(connection, "%63s %*s %63s", client, server) != 2)
        return rl_host_port_text("127.0.0.1", port);
    return rl_host_port_text(ours ? server : client, port);
}

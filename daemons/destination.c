#include "daemon.h"

int main(int argc, char **argv) {
    const RlDaemon daemon = {
        .program = "relaylab-destination",
        .about = "Drives a run: asks for frames, decodes them, and prints the results.",
        .create = rl_node_create,
        .role = RL_DESTINATION,
    };
    return rl_daemon_main(&daemon, argc, argv);
}

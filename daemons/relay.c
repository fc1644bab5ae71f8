#include "daemon.h"

int main(int argc, char **argv) {
    const RlDaemon daemon = {
        .program = "relaylab-relay",
        .about = "Hears the earlier slots of each frame, and sends its own.",
        .create = rl_node_create,
        .role = RL_RELAY,
    };
    return rl_daemon_main(&daemon, argc, argv);
}

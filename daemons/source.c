#include "daemon.h"

int main(int argc, char **argv) {
    const RlDaemon daemon = {
        .program = "relaylab-source",
        .about = "Encodes and sends the frames that the destination asks for.",
        .create = rl_node_create,
        .role = RL_SOURCE,
    };
    return rl_daemon_main(&daemon, argc, argv);
}

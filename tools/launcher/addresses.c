#include "launcher/addresses.h"

#include <string.h>

#include "base/memory.h"
#include "net/address.h"

RlAddresses rl_addresses_plan(const RlExperiment *experiment) {
    RlAddresses addresses = {.experiment = experiment,
                             .has_remote_daemon =
                                 experiment->deployment.channel.placement.host != NULL};
    for (uint32_t node = 0; node < experiment->plan.network.node_count; node++)
        addresses.has_remote_daemon |= experiment->plan.network.nodes[node].placement.host != NULL;
    if (experiment->deployment.channel.address)
        rl_host_port_parse(experiment->deployment.channel.address, &addresses.wanted);
    return addresses;
}

bool rl_addresses_need_key(const RlAddresses *addresses) {
    RlAddress address;
    const char *text = addresses->experiment->deployment.channel.address;
    return addresses->has_remote_daemon ||
           (text && !(rl_address_resolve(text, &address, &(RlError){0}) &&
                      rl_address_is_loopback(&address)));
}

char *rl_addresses_to_listen_on(const RlAddresses *addresses) {
    const uint16_t port =
        addresses->reported.port ? addresses->reported.port : addresses->wanted.port;
    const char *host = addresses->wanted.host;
    if (!addresses->has_remote_daemon)
        return rl_host_port_text(
            addresses->experiment->deployment.channel.address ? host : "127.0.0.1", port);
    // A machine often knows its own name as a loopback address, which the others could not reach.
    const bool is_exact = rl_host_is_numeric(host) || strcmp(host, "localhost") == 0;
    return rl_host_port_text(is_exact ? host : "", port);
}

char *rl_addresses_to_reach(const RlAddresses *addresses, bool from_another_host) {
    const char *host = addresses->wanted.host;
    if (!host[0] || strcmp(host, "0.0.0.0") == 0 || strcmp(host, "::") == 0) {
        const bool is_remote = addresses->experiment->deployment.channel.placement.host != NULL;
        host = is_remote ? addresses->reported.host : from_another_host ? "" : "127.0.0.1";
    }
    return rl_host_port_text(host, addresses->reported.port);
}

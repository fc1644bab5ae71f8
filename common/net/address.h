/// IPv4 and IPv6 socket addresses.
#pragma once

#include <netinet/in.h>
#include <stddef.h>

#include "base/error.h"

enum { RL_DEFAULT_PORT = 7437, RL_LARGEST_DATAGRAM = 65000 };

typedef union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} RlAddress;

/// Looks HOST:PORT up, and prefers IPv4 if the name has both. An empty host is every interface.
/// An unknown name is bad input. A look-up that may succeed later is a failed run.
bool rl_address_resolve(const char *text, RlAddress *address, RlError *error);

/// The same, for an address to listen on. Debian resolves a machine's own name to 127.0.1.1, which
/// no other machine can reach, so such a name stands for every interface.
bool rl_address_resolve_listener(const char *text, RlAddress *address, RlError *error);

/// Lets an IPv6 socket take IPv4 too, whatever net.ipv6.bindv6only says. Call it before bind().
void rl_address_allow_ipv4(const RlAddress *address, int socket);

RlAddress rl_address_from(const struct sockaddr *address);

/// Every interface, and any free port, in the same family.
RlAddress rl_address_wildcard(const RlAddress *like);

/// What to bind in order to talk to `peer`: any free port, on loopback alone if the peer is there.
RlAddress rl_address_facing(const RlAddress *peer);

bool rl_address_equal(const RlAddress *a, const RlAddress *b);
bool rl_address_is_loopback(const RlAddress *address);
bool rl_address_is_wildcard(const RlAddress *address);
socklen_t rl_address_size(const RlAddress *address);
uint16_t rl_address_port(const RlAddress *address);

typedef struct {
    char text[96];
} RlAddressText;
RlAddressText rl_address_text(const RlAddress *address);

/// The most that one datagram to there may hold without being cut into IP fragments: by `mtu` or,
/// if that is 0, by the route.
size_t rl_address_datagram_limit(const RlAddress *address, uint32_t mtu);

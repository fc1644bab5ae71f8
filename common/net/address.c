#include "net/address.h"

#include <errno.h>
#include <limits.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/host_port.h"
#include "base/memory.h"

enum { IP_AND_UDP_HEADERS = 48, SMALLEST_IPV6_MTU = 1280, ETHERNET_MTU = 1500 };

static bool has_ipv6(void) {
    const int probe = socket(AF_INET6, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (probe >= 0)
        close(probe);
    return probe >= 0;
}

static bool parse(const char *text, RlHostPort *parsed, RlError *error) {
    return rl_host_port_parse(text, parsed) ||
           RL_FAIL(error, RL_BAD_INPUT,
                   "'%s' is no address; write HOST:PORT, such as lab1:%d or [fd00::1]:%d", text,
                   RL_DEFAULT_PORT, RL_DEFAULT_PORT);
}

static bool look_up(const char *name, uint16_t port, RlAddress *address, RlError *error) {
    const char *host = name[0] ? name : has_ipv6() ? "::" : "0.0.0.0";
    struct addrinfo *found = NULL;
    const int failure =
        getaddrinfo(host, NULL, &(struct addrinfo){.ai_socktype = SOCK_DGRAM}, &found);
    if (failure == EAI_AGAIN || failure == EAI_FAIL || failure == EAI_MEMORY ||
        failure == EAI_SYSTEM)
        return RL_FAIL(error, RL_RUN_FAILED, "cannot look up the host '%s' now: %s", host,
                       failure == EAI_SYSTEM ? strerror(errno) : gai_strerror(failure));
    if (failure || !found)
        return RL_FAIL(error, RL_BAD_INPUT, "cannot find the host '%s': %s", host,
                       gai_strerror(failure));
    const struct addrinfo *chosen = found;
    while (chosen && chosen->ai_family != AF_INET)
        chosen = chosen->ai_next;
    *address = rl_address_from((chosen ? chosen : found)->ai_addr);
    *(address->any.sa_family == AF_INET ? &address->v4.sin_port : &address->v6.sin6_port) =
        htons(port);
    freeaddrinfo(found);
    return true;
}

bool rl_address_resolve(const char *text, RlAddress *address, RlError *error) {
    RlHostPort parsed;
    return parse(text, &parsed, error) && look_up(parsed.host, parsed.port, address, error);
}

/// Whether a host that resolved to loopback is this machine's name, and not a name of loopback.
static bool is_own_name(const char *host, const RlAddress *loopback) {
    if (rl_host_is_numeric(host) || strcasestr(host, "localhost"))
        return false;
    if (loopback->any.sa_family == AF_INET &&
        ntohl(loopback->v4.sin_addr.s_addr) != INADDR_LOOPBACK)
        return true;
    char own[HOST_NAME_MAX + 1] = "";
    gethostname(own, sizeof own);
    const size_t length = strcspn(host, "."); // with or without the domain
    return length == strcspn(own, ".") && strncasecmp(host, own, length) == 0;
}

bool rl_address_resolve_listener(const char *text, RlAddress *address, RlError *error) {
    RlHostPort parsed;
    if (!parse(text, &parsed, error) || !look_up(parsed.host, parsed.port, address, error))
        return false;
    if (rl_address_is_loopback(address) && is_own_name(parsed.host, address))
        return look_up("", parsed.port, address, error);
    return true;
}

void rl_address_allow_ipv4(const RlAddress *address, int socket) {
    if (address->any.sa_family == AF_INET6)
        setsockopt(socket, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
}

RlAddress rl_address_from(const struct sockaddr *address) {
    RlAddress copy = {.v6 = {0}};
    memcpy(&copy, address, address->sa_family == AF_INET ? sizeof copy.v4 : sizeof copy.v6);
    return copy;
}

RlAddress rl_address_wildcard(const RlAddress *like) {
    return (RlAddress){.v6 = {.sin6_family = like->any.sa_family}};
}

RlAddress rl_address_facing(const RlAddress *peer) {
    RlAddress own = rl_address_wildcard(peer);
    if (rl_address_is_loopback(peer) && own.any.sa_family == AF_INET)
        own.v4.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    else if (rl_address_is_loopback(peer))
        own.v6.sin6_addr = peer->v6.sin6_addr;
    return own;
}

/// The IPv4 address, also where a dual-stack socket shows it inside an IPv6 one.
static RlAddress unmapped(const RlAddress *address) {
    if (address->any.sa_family != AF_INET6 || !IN6_IS_ADDR_V4MAPPED(&address->v6.sin6_addr))
        return *address;
    RlAddress plain = {.v4 = {.sin_family = AF_INET, .sin_port = address->v6.sin6_port}};
    memcpy(&plain.v4.sin_addr, address->v6.sin6_addr.s6_addr + 12, sizeof plain.v4.sin_addr);
    return plain;
}

bool rl_address_equal(const RlAddress *a, const RlAddress *b) {
    if (a->any.sa_family != b->any.sa_family || rl_address_port(a) != rl_address_port(b))
        return false;
    return a->any.sa_family == AF_INET ? a->v4.sin_addr.s_addr == b->v4.sin_addr.s_addr
                                       : IN6_ARE_ADDR_EQUAL(&a->v6.sin6_addr, &b->v6.sin6_addr);
}

bool rl_address_is_loopback(const RlAddress *address) {
    const RlAddress plain = unmapped(address);
    return plain.any.sa_family == AF_INET ? ntohl(plain.v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET
                                          : IN6_IS_ADDR_LOOPBACK(&plain.v6.sin6_addr);
}

bool rl_address_is_wildcard(const RlAddress *address) {
    return address->any.sa_family == AF_INET ? address->v4.sin_addr.s_addr == INADDR_ANY
                                             : IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr);
}

socklen_t rl_address_size(const RlAddress *address) {
    return address->any.sa_family == AF_INET ? sizeof address->v4 : sizeof address->v6;
}

uint16_t rl_address_port(const RlAddress *address) {
    return ntohs(address->any.sa_family == AF_INET ? address->v4.sin_port : address->v6.sin6_port);
}

RlAddressText rl_address_text(const RlAddress *address) {
    const RlAddress plain = unmapped(address);
    char host[80] = "";
    getnameinfo(&plain.any, rl_address_size(&plain), host, sizeof host, NULL, 0, NI_NUMERICHOST);
    RlAddressText result;
    char *text = rl_host_port_text(host, rl_address_port(&plain));
    snprintf(result.text, sizeof result.text, "%s", text);
    free(text);
    return result;
}

/// Connecting a datagram socket looks the route up, and sends nothing.
static uint32_t route_mtu(const RlAddress *address) {
    const RlAddress plain = unmapped(address);
    const bool v4 = plain.any.sa_family == AF_INET;
    const int probe = socket(plain.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    int mtu = 0;
    socklen_t size = sizeof mtu;
    if (probe < 0)
        return SMALLEST_IPV6_MTU;
    if (connect(probe, &plain.any, rl_address_size(&plain)) != 0 ||
        getsockopt(probe, v4 ? IPPROTO_IP : IPPROTO_IPV6, v4 ? IP_MTU : IPV6_MTU, &mtu, &size) != 0)
        mtu = SMALLEST_IPV6_MTU;
    close(probe);
    // A route knows only its first hop, and jumbo frames seldom go further.
    return (uint32_t)RL_MAX(576, RL_MIN(mtu, ETHERNET_MTU));
}

size_t rl_address_datagram_limit(const RlAddress *address, uint32_t mtu) {
    if (mtu == 0 && rl_address_is_loopback(address))
        return RL_LARGEST_DATAGRAM;
    return RL_MIN((mtu ? mtu : route_mtu(address)) - IP_AND_UDP_HEADERS, RL_LARGEST_DATAGRAM);
}

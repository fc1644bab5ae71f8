#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    char host[256]; ///< a name or a numeric address, without brackets; empty for every interface
    uint16_t port;
} RlHostPort;

/// Reads `name:port`, `1.2.3.4:port`, `[::1]:port` or `:port`.
bool rl_host_port_parse(const char *text, RlHostPort *parsed);

/// The reverse. The caller frees it.
char *rl_host_port_text(const char *host, uint16_t port);

/// Whether the host is an IPv4 or IPv6 address, and not a name.
bool rl_host_is_numeric(const char *host);

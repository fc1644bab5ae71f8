#include "base/host_port.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

bool rl_host_port_parse(const char *text, RlHostPort *parsed) {
    const char *colon = strrchr(text, ':');
    if (!colon || !colon[1] || strspn(colon + 1, "0123456789") != strlen(colon + 1))
        return false;
    const unsigned long port = strtoul(colon + 1, NULL, 10);
    const bool bracketed = text[0] == '[' && colon - text > 2 && colon[-1] == ']';
    const char *host = text + bracketed;
    const size_t length = (size_t)(colon - host) - bracketed;
    if (port > UINT16_MAX || length >= sizeof parsed->host ||
        strcspn(host, bracketed ? "[] " : "[] :") < length)
        return false;
    memcpy(parsed->host, host, length);
    parsed->host[length] = '\0';
    parsed->port = (uint16_t)port;
    return true;
}

char *rl_host_port_text(const char *host, uint16_t port) {
    return rl_text_format(strchr(host, ':') ? "[%s]:%u" : "%s:%u", host, port);
}

bool rl_host_is_numeric(const char *host) {
    return strchr(host, ':') || inet_aton(host, &(struct in_addr){0});
}

#include "traffic/settings.h"

#include "base/file.h"
#include "base/host_port.h"
#include "base/memory.h"

const RlKeySpec rl_traffic_keys[] = {
    {"file", "The file that the source reads.", RL_TEXT},
    {"output", "Where the destination writes it.", RL_TEXT},
    {"listen", "The HOST:PORT at which the source takes UDP datagrams.", RL_TEXT},
    {"deliver", "The HOST:PORT to which the destination sends them.", RL_TEXT},
    {"retries", "How often a frame that fails is sent again.", RL_INTEGER(0, 1000),
     .by_default = "8"},
    {"symbol_rate", "Paces the channel to so many symbols a second.", RL_NUMBER(1, 1e12)},
    {"queue", "The bytes of datagrams that may wait at the source.", RL_INTEGER(1, 64 << 20),
     .by_default = "4194304"},
    {0},
};

/// Each of a pair of keys is required once the other is there.
static const char *required_text(const RlSection *section, const char *key) {
    return rl_section_require(section, key) ? rl_get_text(section, key) : "";
}

static RlTrafficEnd read_path(const RlSection *section, const char *key) {
    const RlPlace place = rl_section_place(section, key);
    // A path in an argument has no line, and is relative to the working folder.
    char *path = rl_path_beside(place.line > 0 ? place.file : "", required_text(section, key));
    json_t *text = json_string(path);
    if (text)
        rl_section_resolve(section, key, text);
    else
        rl_error_set_at(section->error, place, "the path of '%s' must be valid UTF-8", key);
    free(path);
    return (RlTrafficEnd){json_string_value(text), place};
}

static RlTrafficEnd read_address(const RlSection *section, const char *key, bool needs_host) {
    const RlTrafficEnd end = {required_text(section, key), rl_section_place(section, key)};
    RlHostPort parsed;
    if (!rl_host_port_parse(end.text, &parsed) || parsed.port == 0 ||
        (needs_host && !parsed.host[0]))
        rl_error_set_at(
            section->error, end.place,
            "'%s' must be HOST:PORT, such as 127.0.0.1:5000 or \"[::1]:5000\", not '%s'", key,
            end.text);
    return end;
}

RlTraffic rl_traffic_read(const RlSection *section) {
    RlTraffic traffic = {.place = section->place};
    const bool has_file = rl_section_has(section, "file") || rl_section_has(section, "output");
    if (has_file == (rl_section_has(section, "listen") || rl_section_has(section, "deliver"))) {
        rl_error_set_at(section->error, section->place,
                        "'traffic' takes either 'file' and 'output', or 'listen' and 'deliver'");
    } else if (has_file) {
        traffic.kind = RL_FILE_TRAFFIC;
        traffic.in = read_path(section, "file");
        traffic.out = read_path(section, "output");
        rl_section_refuse(section, "queue", "only datagrams wait in a queue");
    } else {
        traffic.kind = RL_DATAGRAM_TRAFFIC;
        traffic.in = read_address(section, "listen", false);
        traffic.out = read_address(section, "deliver", true);
        traffic.queue_bytes = rl_get_count(section, "queue");
    }
    traffic.retries = rl_get_count(section, "retries");
    traffic.symbol_rate = rl_get_number(section, "symbol_rate");
    return traffic;
}

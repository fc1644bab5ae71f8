#include "traffic/settings.h"

#include <arpa/inet.h>
#include <limits.h>
#include <net/if.h>
#include <string.h>

#include "base/file.h"
#include "base/host_port.h"
#include "base/memory.h"
#include "config/duration.h"

enum { QUEUE_BYTES = 4 << 20, LONGEST_QUEUE_SECONDS = 3600, SMALLEST_IPV6_MTU = 1280 };

static const RlKeySpec DEVICE_KEYS[] = {
    {"address", "IPv4 or IPv6, with its prefix length, such as `10.88.0.1/24`; or a list.",
     RL_EITHER({RL_TEXT}, {RL_LIST_OF(RL_TEXT), .min = 1, .max = RL_MAX_TUN_ADDRESSES}),
     .required = true},
    {"name", "The device's name; by default the first free one of `relaylab0`, `relaylab1`...",
     RL_TEXT},
    {"mtu", "The size of the largest packet.", RL_INTEGER(68, UINT16_MAX), .by_default = "1500"},
    {"netns", "Its network namespace, which is made and removed again if it does not exist.",
     RL_TEXT},
    {0},
};

const RlKeySpec rl_traffic_keys[] = {
    {"file", "The file that the source reads.", RL_TEXT},
    {"output", "Where the destination writes it.", RL_TEXT},
    {"listen", "The HOST:PORT at which the source takes UDP datagrams. Port 0 is any free one.",
     RL_TEXT},
    {"deliver", "The HOST:PORT to which the destination sends them.", RL_TEXT},
    {"tun", "A map from each of two nodes to its TUN device. IP packets then go both ways.",
     RL_MAP_OF(RL_MAP(DEVICE_KEYS)), .min = 2, .max = 2},
    {"retries", "How often a frame that fails is sent again.", RL_INTEGER(0, 1000),
     .by_default = "8"},
    {"symbol_rate", "The same as the topology's own `symbol_rate`.", RL_NUMBER(1, 1e12)},
    {"queue",
     "The bytes of datagrams that may wait at the source, or a time such as `100ms`. By default it "
     "is 4194304 for `listen`, and `100ms` for `tun`.",
     RL_EITHER({RL_INTEGER(1, 64 << 20)}, {RL_TEXT})},
    {"seconds", "A run with datagrams ends by itself after so long.", RL_NUMBER_ABOVE(0, 1e9)},
    {0},
};

bool rl_traffic_has_tun(const RlSection *topology) {
    const RlEntry *traffic = rl_value_find(topology->map, "traffic");
    return traffic && rl_value_find(traffic->value, "tun");
}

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

static RlTrafficEnd read_address(const RlSection *section, const char *key, bool is_listener) {
    const RlTrafficEnd end = {required_text(section, key), rl_section_place(section, key)};
    RlHostPort parsed;
    if (!rl_host_port_parse(end.text, &parsed) ||
        (!is_listener && (parsed.port == 0 || !parsed.host[0])))
        rl_error_set_at(
            section->error, end.place,
            "'%s' must be HOST:PORT, such as 127.0.0.1:5000 or \"[::1]:5000\", not '%s'", key,
            end.text);
    return end;
}

/// AF_INET or AF_INET6 for an address with its prefix length; else 0.
static int family_of(const char *text) {
    const char *slash = strchr(text, '/');
    if (!slash || !slash[1] || strspn(slash + 1, "0123456789") != strlen(slash + 1) ||
        (slash[1] == '0' && slash[2]))
        return 0;
    char *host = rl_text_format("%.*s", (int)(slash - text), text);
    const int family = strchr(host, ':') ? AF_INET6 : AF_INET;
    const bool is_address = inet_pton(family, host, &(struct in6_addr){0}) == 1;
    free(host);
    return is_address && strtoul(slash + 1, NULL, 10) <= (family == AF_INET ? 32 : 128) ? family
                                                                                        : 0;
}

static void read_device_addresses(const RlSection *section, RlTunDevice *device) {
    const RlValue *value = rl_section_require(section, "address");
    if (!value)
        return;
    const bool is_list = value->kind == RL_VALUE_LIST;
    if (is_list && (value->count == 0 || value->count > RL_MAX_TUN_ADDRESSES)) {
        rl_error_set_at(section->error, value->place, "'address' must list 1 to %d addresses",
                        RL_MAX_TUN_ADDRESSES);
        return;
    }
    json_t *list = json_array();
    for (size_t i = 0; i < (is_list ? value->count : 1); i++) {
        const RlValue *item = is_list ? value->entries[i].value : value;
        const int family = family_of(item->text);
        if (!family)
            rl_error_set_at(section->error, item->place,
                            "'address' must be IPv4 or IPv6 with its prefix length, such as "
                            "10.88.0.1/24 or fd88::1/64, not %s",
                            rl_value_label(item).text);
        if (family == AF_INET6 && device->mtu < SMALLEST_IPV6_MTU)
            rl_error_set_at(section->error, rl_section_place(section, "mtu"),
                            "IPv6 needs an 'mtu' of at least %d", SMALLEST_IPV6_MTU);
        device->addresses[device->address_count++] = item->text;
        json_array_append_new(list, json_string(item->text));
    }
    rl_section_resolve(section, "address", json_incref(is_list ? list : json_array_get(list, 0)));
    json_decref(list);
}

/// Devices and namespaces both appear as files.
static const char *read_name(const RlSection *section, const char *key, size_t most_bytes) {
    const char *name = rl_get_text(section, key);
    if (name && (strlen(name) > most_bytes || strpbrk(name, "/:% \t\r\n") ||
                 strcmp(name, ".") == 0 || strcmp(name, "..") == 0))
        rl_error_set_at(section->error, rl_section_place(section, key),
                        "'%s' must be a name of up to %zu bytes, without spaces, '/', ':' or '%%'",
                        key, most_bytes);
    return name;
}

static void read_devices(const RlSection *parent, const RlPlan *plan, RlTraffic *traffic) {
    const RlSection tun = rl_section_child(parent, "tun");
    const RlFlow *flows = plan->flows;
    if (plan->flow_count != 2 || flows[0].from != flows[1].to || flows[0].to != flows[1].from) {
        rl_error_set_at(tun.error, tun.place,
                        "with a custom scheme, 'tun' needs two opposite 'flows', such as a: {from: "
                        "s, to: d} and b: {from: d, to: s}");
        return;
    }
    for (size_t i = 0; tun.map && i < tun.map->count && rl_ok(tun.error); i++) {
        const RlValue *name = tun.map->entries[i].key;
        const uint32_t node = rl_network_read_node(&plan->network, name, "tun", tun.error);
        const RlSection section = rl_section_child(&tun, name->text);
        RlTunDevice device = {.place = name->place, .mtu = rl_get_count(&section, "mtu")};
        read_device_addresses(&section, &device);
        device.name = read_name(&section, "name", IFNAMSIZ - 1);
        device.netns = read_name(&section, "netns", NAME_MAX);
        if (node == flows[0].from || node == flows[1].from)
            traffic->devices[node == flows[1].from] = device;
    }
    if (!tun.map || tun.map->count != 2 || !traffic->devices[0].mtu || !traffic->devices[1].mtu)
        rl_error_set_at(tun.error, tun.place,
                        "'tun' needs a device for each of the two ends, '%s' and '%s'",
                        plan->network.nodes[flows->from].name, plan->network.nodes[flows->to].name);
}

static void read_queue(const RlSection *section, RlTraffic *traffic) {
    const RlValue *value = rl_section_take(section, "queue");
    const char *text = value ? value->text : traffic->kind == RL_TUN_TRAFFIC ? "100ms" : "";
    traffic->queue_bytes = QUEUE_BYTES;
    if (!rl_duration_parse(text, &traffic->queue_seconds)) {
        if (value && !rl_number_parse(text, &(double){0}))
            rl_error_set_at(section->error, value->place,
                            "'queue' must be a number of bytes, or a time such as 100ms, not %s",
                            rl_value_label(value).text);
        traffic->queue_bytes = rl_get_count_or(section, "queue", QUEUE_BYTES);
    } else if (traffic->queue_seconds <= 0 || traffic->queue_seconds > LONGEST_QUEUE_SECONDS) {
        rl_error_set_at(section->error, rl_section_place(section, "queue"),
                        "as a time, 'queue' must be above 0 and up to %ds, not '%s'",
                        LONGEST_QUEUE_SECONDS, text);
    } else {
        rl_section_resolve(section, "queue", json_string(text));
    }
}

RlTraffic rl_traffic_read(const RlSection *section, const RlPlan *plan) {
    RlTraffic traffic = {.place = section->place};
    const bool has_file = rl_section_has(section, "file") || rl_section_has(section, "output");
    const bool has_udp = rl_section_has(section, "listen") || rl_section_has(section, "deliver");
    if (has_file + has_udp + rl_section_has(section, "tun") != 1) {
        rl_error_set_at(
            section->error, section->place,
            "'traffic' takes either 'file' and 'output', or 'listen' and 'deliver', or 'tun'");
    } else if (has_file) {
        traffic.kind = RL_FILE_TRAFFIC;
        traffic.in = read_path(section, "file");
        traffic.out = read_path(section, "output");
        rl_section_refuse(section, "queue", "only datagrams wait in a queue");
        rl_section_refuse(section, "seconds", "the run ends with its file");
    } else if (has_udp) {
        traffic.kind = RL_UDP_TRAFFIC;
        traffic.in = read_address(section, "listen", true);
        traffic.out = read_address(section, "deliver", false);
    } else {
        traffic.kind = RL_TUN_TRAFFIC;
        read_devices(section, plan, &traffic);
    }
    if (traffic.kind != RL_TUN_TRAFFIC && plan->flow_count > 1)
        rl_error_set_at(section->error, section->place,
                        "this 'traffic' needs one flow; 'tun' carries two opposite ones");
    if (rl_carries_datagrams(traffic.kind))
        read_queue(section, &traffic);
    traffic.retries = rl_get_count(section, "retries");
    traffic.symbol_rate = rl_get_number(section, "symbol_rate");
    traffic.seconds = rl_get_number(section, "seconds");
    return traffic;
}

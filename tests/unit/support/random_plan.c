#include "support/random_plan.h"

enum { HUB = 0, MOST_NODES = 5, MOST_FLOWS = 3, TEXT_BYTES = 1 << 14 };

static const char *const NAMES[MOST_NODES] = {"hub", "n1", "n2", "n3", "n4"};

typedef struct {
    RlDraws draws;
    char text[TEXT_BYTES];
    unsigned nodes, flows, slots;
    unsigned from[MOST_FLOWS], to[MOST_FLOWS];
    unsigned first_slot[MOST_FLOWS]; ///< in which the hub hears the flow
    bool is_plain[MOST_FLOWS];       ///< that slot has the whole word, and nothing else
    bool is_shared[MOST_FLOWS];      ///< it is `together`
    bool linked[MOST_NODES][MOST_NODES];
} Writer;

#define WRITE(writer, ...) rl_text_append((writer)->text, TEXT_BYTES, __VA_ARGS__)
#define ONE_OF(writer, ...) one_of(writer, RL_NAMES(__VA_ARGS__))

static unsigned below(Writer *writer, unsigned bound) {
    return rl_draw_below(&writer->draws, bound);
}

static const char *one_of(Writer *writer, const char *const *names) {
    unsigned count = 0;
    while (names[count])
        count++;
    return names[below(writer, count)];
}

static void write_link(Writer *writer, unsigned a, unsigned b) {
    writer->linked[a][b] = writer->linked[b][a] = true;
    const bool both_ways = below(writer, 2);
    WRITE(writer, "{from: %s, to: %s, model: qsf, both_ways: %s}, ", NAMES[a], NAMES[b],
          both_ways ? "true" : "false");
    if (!both_ways)
        WRITE(writer, "{from: %s, to: %s, model: qsf, m: 2}, ", NAMES[b], NAMES[a]);
}

static void write_flows_and_nodes(Writer *writer) {
    writer->nodes = 3 + below(writer, MOST_NODES - 2);
    writer->flows = 1 + below(writer, MOST_FLOWS);
    WRITE(writer, "{code: %s, ",
          ONE_OF(writer, "{family: repeat-accumulate, k: 48, n: 144, dv: 3}",
                 "{family: protograph, base: [[3, 3]], n: 192}", "{family: nr, k: 60, n: 160}"));
    WRITE(writer, "crc: %s, ", ONE_OF(writer, "0", "16"));
    WRITE(writer, "modulation: %s, ", ONE_OF(writer, "bpsk", "qpsk"));
    WRITE(writer, "decoder: {iterations: 8}, sweep: {ebn0_db: [6, 90]}, channel: {timeout: 600}, "
                  "stop: {frames: 6, frame_errors: 0}, flows: {");
    for (unsigned flow = 0; flow < writer->flows; flow++) {
        writer->from[flow] = below(writer, writer->nodes);
        writer->to[flow] =
            (writer->from[flow] + 1 + below(writer, writer->nodes - 1)) % writer->nodes;
        WRITE(writer, "f%u: {from: %s, to: %s}, ", flow, NAMES[writer->from[flow]],
              NAMES[writer->to[flow]]);
    }
    WRITE(writer, "}, nodes: {");
    const unsigned destination = below(writer, writer->nodes);
    for (unsigned node = 0; node < writer->nodes; node++) {
        WRITE(writer, "%s: {role: %s", NAMES[node],
              node == destination ? "destination"
                                  : ONE_OF(writer, "source", "relay", "destination"));
        WRITE(writer, "%s}, ", ONE_OF(writer, "", "", ", antennas: 2", ", power: 2"));
    }
    WRITE(writer, "}, ");
}

static void write_network(Writer *writer) {
    write_flows_and_nodes(writer);
    WRITE(writer, "links: [");
    for (unsigned a = 0; a < writer->nodes; a++)
        for (unsigned b = a + 1; b < writer->nodes; b++)
            if (a == HUB || below(writer, 2))
                write_link(writer, a, b);
    WRITE(writer, "], scheme: {type: custom, slots: [");
}

/// The hub gets each flow: whole, in two parts, or together with the next.
static void write_first_hops(Writer *writer) {
    for (unsigned flow = 0; flow < writer->flows; flow++) {
        const char *origin = NAMES[writer->from[flow]];
        const unsigned next = flow + 1;
        const unsigned way = below(writer, 4);
        writer->first_slot[flow] = writer->slots++;
        if (way < 2 && next < writer->flows && writer->from[flow] != writer->from[next] &&
            writer->from[flow] != HUB && writer->from[next] != HUB) {
            WRITE(writer, "{together: [{from: %s, of: f%u}, {from: %s, of: f%u}]}, ", origin, flow,
                  NAMES[writer->from[next]], next);
            writer->first_slot[next] = writer->first_slot[flow];
            writer->is_shared[flow] = writer->is_shared[next] = true;
            flow++;
        } else if (way == 2) {
            WRITE(writer,
                  "{from: %s, of: f%u, part: [0, 3/4]}, {from: %s, of: f%u, part: [3/4, 1]}, ",
                  origin, flow, origin, flow);
            writer->slots++;
        } else {
            WRITE(writer, "{from: %s, of: f%u}, ", origin, flow);
            writer->is_plain[flow] = true;
        }
    }
}

static void write_condition(Writer *writer) {
    WRITE(writer, "if: {link: hub-%s, ", NAMES[1 + below(writer, writer->nodes - 1)]);
    WRITE(writer, "%s}", ONE_OF(writer, "min_db: 0", "max_db: 3", "min_db: -3, max_db: 6"));
}

/// One way for the hub to pass a flow on, without the closing brace.
static void write_relaying(Writer *writer, unsigned flow) {
    const unsigned way = below(writer, 4);
    for (unsigned own = 0; way < 2 && own < writer->flows; own++) {
        if (writer->from[own] == writer->to[flow]) {
            WRITE(writer, "{from: hub, of: [f%u, f%u]", flow, own);
            return;
        }
    }
    WRITE(writer, "{from: hub, of: f%u", flow);
    if (way % 2 && writer->from[flow] != HUB && writer->is_plain[flow])
        WRITE(writer, ", heard: %u, send: %s", writer->first_slot[flow],
              ONE_OF(writer, "amplified", "amplified, amplifier: fixed", "hard", "soft"));
    else if (way == 1 && writer->is_shared[flow])
        WRITE(writer, ", send: hard, heard: %u", writer->first_slot[flow]);
    else
        WRITE(writer, "%s", ONE_OF(writer, "", ", send: information", ", forward_if: always"));
}

static void write_second_hop(Writer *writer, unsigned flow) {
    write_relaying(writer, flow);
    if (below(writer, 3) == 0)
        WRITE(writer, ", unless_decoded: %s", NAMES[writer->to[flow]]);
    if (below(writer, 2)) {
        WRITE(writer, ", ");
        write_condition(writer);
        WRITE(writer, ", else: ");
        write_relaying(writer, flow);
        WRITE(writer, "}");
    }
    WRITE(writer, "}, ");
}

static void write_pick(Writer *writer, unsigned flow) {
    const unsigned from = writer->from[flow], to = writer->to[flow];
    WRITE(writer, "{from: [hub");
    for (unsigned node = 1; node < writer->nodes; node++)
        if (writer->linked[from][node] && writer->linked[node][to] && !writer->is_shared[flow])
            WRITE(writer, ", %s", NAMES[node]);
    WRITE(writer, "], of: f%u, pick: %s", flow, ONE_OF(writer, "max-min", "first-hop", "last-hop"));
}

/// A slot that no flow needs on clean links.
static void write_extra(Writer *writer) {
    const unsigned flow = below(writer, writer->flows);
    const unsigned other = (flow + 1) % writer->flows;
    const unsigned way = below(writer, 4);
    if (way == 0 && writer->from[flow] != HUB) {
        WRITE(writer, "{together: [{from: %s, of: f%u}, {from: hub, of: f%u}]}, ",
              NAMES[writer->from[flow]], flow, below(writer, 2) ? flow : other);
        return;
    }
    if (way == 1)
        write_pick(writer, flow);
    else if (way == 2 && other != flow)
        WRITE(writer, "{from: hub, of: [f%u, f%u]", flow, other);
    else
        WRITE(writer, "{from: %s, of: f%u", NAMES[writer->from[flow]], flow);
    WRITE(writer, "%s",
          ONE_OF(writer, "", ", send: information", ", send: split-extend",
                 ", send: bilayer, layer: 2", ", send: bilayer, parity: 40"));
    WRITE(writer, "%s",
          ONE_OF(writer, "", ", part: [1/3, 1]", ", power: 0.5", ", modulation: qpsk"));
    if (below(writer, 3) == 0)
        WRITE(writer, ", unless_decoded: %s", NAMES[writer->to[flow]]);
    WRITE(writer, "}, ");
}

char *random_plan(uint64_t seed, const char *last_slot) {
    Writer writer = {.draws = rl_draws_for(seed, "plan")};
    write_network(&writer);
    write_first_hops(&writer);
    for (unsigned flow = 0; flow < writer.flows; flow++)
        if (writer.to[flow] != HUB)
            write_second_hop(&writer, flow);
    for (unsigned extras = below(&writer, 4); extras > 0; extras--)
        write_extra(&writer);
    WRITE(&writer, "\n %s]}}", last_slot ? last_slot : "");
    return rl_text_copy(writer.text);
}

static void write_any_transmission(Writer *writer, unsigned depth) { // NOLINT(misc-no-recursion)
    const unsigned flow = below(writer, writer->flows);
    const unsigned sender = below(writer, 2) ? writer->from[flow] : below(writer, writer->nodes);
    if (below(writer, 6) == 0)
        WRITE(writer, "{from: [hub, %s], ", NAMES[1 + below(writer, writer->nodes - 1)]);
    else
        WRITE(writer, "{from: %s, ", NAMES[sender]);
    if (writer->flows > 1 && below(writer, 4) == 0)
        WRITE(writer, "of: [f%u, f%u]", flow, (flow + 1) % writer->flows);
    else
        WRITE(writer, "of: f%u", flow);
    if (sender != writer->from[flow] || below(writer, 8) == 0)
        WRITE(writer, ", send: %s",
              ONE_OF(writer, "codeword", "codeword", "information", "bilayer", "split-extend",
                     "amplified", "hard", "soft", "compressed"));
    if (below(writer, 6) == 0)
        WRITE(writer, ", %s",
              ONE_OF(writer, "part: [0, 1/2]", "part: [1/2, 1]", "modulation: qpsk", "heard: 0"));
    if (below(writer, 5) == 0) {
        WRITE(writer, ", ");
        write_condition(writer);
    }
    if (depth < 2 && below(writer, 5) == 0) {
        WRITE(writer, ", else: ");
        write_any_transmission(writer, depth + 1);
    }
    if (depth == 0 && below(writer, 6) == 0)
        WRITE(writer, ", unless_decoded: %s", NAMES[below(writer, writer->nodes)]);
    WRITE(writer, "}");
}

char *arbitrary_plan(uint64_t seed) {
    Writer writer = {.draws = rl_draws_for(seed, "plan")};
    write_network(&writer);
    if (below(&writer, 4))
        write_first_hops(&writer);
    for (unsigned slots = 1 + below(&writer, 3); slots > 0; slots--) {
        const bool together = below(&writer, 4) == 0;
        WRITE(&writer, together ? "{together: [" : " ");
        for (unsigned i = 0; i <= together; i++) {
            write_any_transmission(&writer, together);
            WRITE(&writer, ", ");
        }
        WRITE(&writer, together ? "]}, " : " ");
    }
    WRITE(&writer, "]}}");
    return rl_text_copy(writer.text);
}

/// No assignments of `relaylab set` harm the channel, and an event that they make reads back. Each
/// line of the input is one. The same bytes also go through the fair queue, as IP packets.
#include <string.h>

#include "base/memory.h"
#include "fuzz.h"
#include "study/conditions.h"
#include "traffic/fair_queue.h"

enum { MOST_LINES = 16 };

static const char TOPOLOGY[] =
    "{scheme: {type: decode-forward}, code: {family: uncoded, k: 64}, crc: 0, sweep: {ebn0_db: 3},"
    " nodes: {s: {role: source, position: [0, 0]}, r: {role: relay, position: [1, 0]}, d: {role: "
    "destination}},"
    " links: [{from: s, to: r, model: qsf}, {from: r, to: d, model: awgn, both_ways: true}, {from: "
    "s, to: d, model: bec, erasure: 0.5}],"
    " traffic: {file: in, output: out}}";

static void apply(const RlExperiment *experiment, const char *text) {
    const RlNetwork *network = &experiment->plan.network;
    RlEvents live = {0};
    RL_REQUIRE(
        rl_events_add(&live, &experiment->study.axis, &experiment->plan, text, 1, &(RlError){0}));
    RL_REQUIRE(strcmp(live.items->text, text) == 0);
    RlConditions *conditions = rl_conditions_create(experiment, &live);
    rl_conditions_seek(conditions, 2);
    for (size_t i = 0; i < network->link_count; i++)
        RL_REQUIRE(isfinite(rl_conditions_level(conditions, &network->links[i])));
    rl_conditions_destroy(conditions);
    rl_events_release(&live);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    RlError error = {0};
    RlExperiment *experiment =
        rl_experiment_parse("fuzz", TOPOLOGY, strlen(TOPOLOGY), (RlWords){0}, &error);
    RL_REQUIRE(experiment);
    RlFairQueue *queue = rl_fair_queue_create((RlFairQueueSettings){100, 0, true});
    char *input = RL_NEW(char, size + 1);
    memcpy(input, data, size);
    const char *lines[MOST_LINES];
    size_t count = 0;
    for (char *rest = input; rest && count < MOST_LINES; count++) {
        rl_fair_queue_push(queue, data + (rest - input), (uint16_t)(size - (size_t)(rest - input)),
                           0, &(uint64_t){0});
        lines[count] = strsep(&rest, "\n");
    }
    char *text = rl_event_text(&experiment->study.axis, &experiment->plan, (RlWords){lines, count},
                               1, &error);
    RL_REQUIRE((text != NULL) == rl_ok(&error));
    if (text)
        apply(experiment, text);
    free(text);
    free(input);
    rl_fair_queue_destroy(queue);
    rl_experiment_destroy(experiment);
    return 0;
}

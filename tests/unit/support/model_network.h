/// A whole run's endpoints on a model of a bad network, with a clock of its own.
#pragma once

#include "node/endpoint.h"
#include "support/support.h"

typedef struct {
    double loss, repeats;
    double delay;    ///< the longest, in seconds; each datagram's is random, which reorders them
    double restarts; ///< the chance, at each step, that any daemon but the coordinator restarts
    double pauses;   ///< and that a daemon stops for a second
    double stalls;   ///< the chance that a worker is held up for a step, with its work in hand
    uint32_t mtu;
    uint32_t capacity; ///< of each socket; what does not fit twice that is lost
    bool keyed;
} Weather;

typedef struct ModelNetwork ModelNetwork;

/// Two relays and a short code, over two points. `scheme` follows "type: ".
RlExperiment *model_experiment(const char *scheme, unsigned k, unsigned frames);

ModelNetwork *model_network_create(const RlExperiment *experiment, Weather weather, uint64_t seed);
void model_network_destroy(ModelNetwork *network);

/// Has `rewrite` change each datagram in place, and return its new size.
typedef size_t ModelRewrite(void *context, uint8_t *bytes, size_t size, size_t capacity);
void model_network_rewrite(ModelNetwork *network, ModelRewrite *rewrite, void *context);

/// Delivers a datagram from a stranger's address to every endpoint.
void model_network_inject(ModelNetwork *network, const uint8_t *bytes, size_t size);

/// Moves the clock on by a third of a tick. Returns whether the coordinator is over.
bool model_network_step(ModelNetwork *network);

const RlResults *model_network_results(const ModelNetwork *network);

/// A node's endpoint, or after the last the channel's.
const RlEndpoint *model_network_endpoint(const ModelNetwork *network, uint32_t index);

/// The datagrams that a full socket buffer has lost.
uint64_t model_network_overflows(const ModelNetwork *network);

/// One frame after another, without any protocol.
RlResults model_run_alone(const RlExperiment *experiment);

/// Runs to the end, and asserts that every tally is the expected one.
void model_network_finish_and_compare(ModelNetwork *network, const RlResults *expected);

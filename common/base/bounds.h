/// The sizes beyond which input is refused. docs/topology.md lists them for users.
#pragma once

enum {
    RL_MAX_TOPOLOGY_BYTES = 1 << 20,
    RL_MAX_TRACE_BYTES = 1 << 28,
    RL_MAX_NESTING = 32,
    RL_MAX_SLOT_BITS = 1 << 21,
    RL_MAX_MATRIX_ONES = 1 << 25,
    RL_MAX_RELAYS = 16,
    RL_MAX_ANTENNAS = 16,
    RL_MAX_POINTS = 1000,
    RL_MAX_CASES = 1000,
    RL_MAX_NAME_BYTES = 64,
    RL_MAX_DB = 200,
    RL_MAX_NODES = 32,
    RL_MAX_FLOWS = 8,
    RL_MAX_SLOTS = 64,
    RL_MAX_TRANSMISSIONS = 512, ///< in a plan, with one for each candidate of a `pick`
    RL_MAX_PARTS = 64,          ///< different choices of bits that a plan sends
    RL_MAX_WORDS = 24,          ///< different flows, and XORs of flows, that a plan sends
};

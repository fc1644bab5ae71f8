/// A quasi-cyclic Tanner graph whose edges come and go, and the search for the cycles that an edge
/// closes. Each node has a fixed number of sockets.
#pragma once

#include "code/matrix.h"

#define RL_NO_SOCKET UINT32_MAX

typedef struct {
    uint32_t mate;  ///< the socket at the edge's other end, or RL_NO_SOCKET
    uint32_t node;  ///< that end's block row or block column
    uint32_t shift; ///< lane i here meets lane (i + shift) mod z there
} RlEdgeEnd;

/// What the last search that reached a node found there.
typedef struct {
    uint64_t rank; ///< lower for a later search, and within one for fewer bits on the way
    float paths;
} RlVisit;

/// The block rows, or the block columns.
typedef struct {
    uint32_t *start; ///< node i has the sockets from start[i] up to start[i + 1]
    uint32_t *owner; ///< the node of each socket
    RlEdgeEnd *sockets;
    RlVisit *visits; ///< for each lane of each node
} RlTannerSide;

/// How near two checks are. Joining both to one bit closes cycles of 2 * `bits` + 2 edges.
typedef struct {
    uint32_t bits; ///< on a shortest path between them
    float paths;   ///< their number; one counts for less the more checks its bits have
} RlNearness;

#define RL_FAR ((RlNearness){UINT32_MAX, 0})

typedef struct {
    uint32_t node, lane;
} RlReached;

typedef struct {
    uint32_t z;
    bool prefetches; ///< for a graph without circulants that outgrows the cache
    RlTannerSide rows, columns;
    RlReached *checks, *bits; ///< what the last search reached, nearest first
    uint32_t check_count;
    uint32_t searches;
    uint64_t steps; ///< along edges, by all searches: a measure of effort that is the same on every
                    ///< machine
} RlTanner;

/// How far a search goes: `steps` along edges, and on until it has found every check within
/// `sure_bits`, but never past `most_steps`.
typedef struct {
    uint32_t steps, sure_bits, most_steps;
} RlReach;

/// Without edges. Takes over the two `start` arrays.
RlTanner rl_tanner_create(uint32_t z, uint32_t *row_start, uint32_t rows, uint32_t *column_start,
                          uint32_t columns);
void rl_tanner_release(RlTanner *graph);

/// Joins lane 0 of a column's socket to one lane of a row's, and the other lanes in step.
void rl_tanner_join(RlTanner *graph, uint32_t column_socket, uint32_t row_socket, uint32_t lane);
void rl_tanner_cut(RlTanner *graph, uint32_t column_socket);

/// Lists the checks near the one that lane 0 of a joined socket meets, on paths that avoid that
/// bit.
void rl_tanner_search(RlTanner *graph, uint32_t column_socket, RlReach reach);

/// How near the last search found a check that it listed.
static inline RlNearness rl_tanner_found(const RlTanner *graph, size_t check) {
    return (RlNearness){(uint32_t)graph->rows.visits[check].rank, graph->rows.visits[check].paths};
}

/// How near the last search found the check that lane 0 of a joined socket meets.
RlNearness rl_tanner_nearness(const RlTanner *graph, uint32_t column_socket);

/// How near an edge's check is to the bit's other checks: the shortest cycles through the edge.
RlNearness rl_tanner_cycles(RlTanner *graph, uint32_t column_socket, RlReach reach);

static inline bool rl_is_nearer(RlNearness a, RlNearness b) {
    return a.bits != b.bits ? a.bits < b.bits : a.paths > b.paths;
}

/// Takes more paths into account.
static inline void rl_nearness_add(RlNearness *nearness, RlNearness more) {
    const float kept = nearness->paths * (float)(nearness->bits <= more.bits);
    const float added = more.paths * (float)(more.bits <= nearness->bits);
    *nearness = (RlNearness){more.bits < nearness->bits ? more.bits : nearness->bits, kept + added};
}

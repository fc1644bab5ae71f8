/// Multi-edge type ensembles (Richardson and Urbanke). Degree distributions, their split
/// extensions and protographs are all special cases, so one density evolution serves them all.
#pragma once

#include "code/ensemble.h"

/// A node's edges of one type.
typedef struct {
    uint32_t type, count;
} RlSockets;

/// All the nodes that look alike.
typedef struct {
    double share; ///< their number, in any unit
    RlSockets *sockets;
    size_t socket_count;

    // For bits only:
    size_t segment;  ///< of the layout, which says how they are sent
    uint32_t column; ///< of the protograph, if there is one
    bool information;
} RlNodeKind;

typedef enum { RL_BITS, RL_CHECKS, RL_SIDES } RlSide;

/// Start it zeroed.
typedef struct {
    uint32_t types;
    RlNodeKind *kinds[RL_SIDES];
    size_t counts[RL_SIDES];
} RlMultiEdge;

/// Adds nodes to their kind, which it creates if it must. It copies the sockets, but for empty
/// ones.
void rl_multi_edge_add(RlMultiEdge *ensemble, RlSide side, RlNodeKind nodes);
void rl_multi_edge_release(RlMultiEdge *ensemble);

/// The ensemble of two degree distributions, each check split into `parts` (1 for none) of nearly
/// equal size. The source's bits are in `segment`, and those that join the parts in `extension`.
/// Shares are for each of the source's bits.
RlMultiEdge rl_multi_edge_of_degrees(const RlDegrees *lambda, const RlDegrees *rho, uint32_t parts,
                                     size_t segment, size_t extension);

/// The bits that such a split adds for each of the source's.
double rl_split_bits(const RlDegrees *lambda, const RlDegrees *rho, uint32_t parts);

/// Gives every entry of a protograph a type, and adds the checks. The ensemble has bits with their
/// columns, but no sockets yet.
void rl_multi_edge_join(RlMultiEdge *ensemble, const RlProtograph *protograph);

/// The sockets of all kinds, which is what an iteration costs.
size_t rl_multi_edge_size(const RlMultiEdge *ensemble);

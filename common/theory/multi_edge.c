#include "theory/multi_edge.h"

#include <string.h>

#include "base/memory.h"

static bool alike(const RlNodeKind *a, const RlNodeKind *b) {
    return a->column == b->column && a->segment == b->segment && a->information == b->information &&
           a->socket_count == b->socket_count &&
           (a->socket_count == 0 ||
            memcmp(a->sockets, b->sockets, a->socket_count * sizeof(RlSockets)) == 0);
}

static void add_sockets(RlMultiEdge *ensemble, RlNodeKind *kind, RlSockets sockets) {
    if (sockets.count == 0)
        return;
    *RL_APPEND(kind->sockets, kind->socket_count) = sockets;
    ensemble->types = RL_MAX(ensemble->types, sockets.type + 1);
}

void rl_multi_edge_add(RlMultiEdge *ensemble, RlSide side, RlNodeKind nodes) {
    RlNodeKind fresh = nodes;
    fresh.sockets = NULL;
    fresh.socket_count = 0;
    for (size_t i = 0; i < nodes.socket_count; i++)
        add_sockets(ensemble, &fresh, nodes.sockets[i]);
    for (size_t i = ensemble->counts[side]; i-- > 0;) {
        if (alike(&ensemble->kinds[side][i], &fresh)) {
            ensemble->kinds[side][i].share += fresh.share;
            free(fresh.sockets);
            return;
        }
    }
    *RL_APPEND(ensemble->kinds[side], ensemble->counts[side]) = fresh;
}

void rl_multi_edge_release(RlMultiEdge *ensemble) {
    for (RlSide side = RL_BITS; side < RL_SIDES; side++) {
        for (size_t i = 0; i < ensemble->counts[side]; i++)
            free(ensemble->kinds[side][i].sockets);
        free(ensemble->kinds[side]);
    }
}

static double nodes_per_bit(const RlDegreeShare *degree, const RlDegrees *lambda) {
    return degree->share / degree->degree / rl_degrees_nodes_per_edge(lambda);
}

/// No part is empty.
static uint32_t parts_of(uint32_t degree, uint32_t parts) {
    return RL_MIN(parts, degree);
}

double rl_split_bits(const RlDegrees *lambda, const RlDegrees *rho, uint32_t parts) {
    double bits = 0;
    for (const RlDegreeShare *check = rho->shares; check < rho->shares + rho->count; check++)
        bits += nodes_per_bit(check, lambda) * (parts_of(check->degree, parts) - 1);
    return bits;
}

RlMultiEdge rl_multi_edge_of_degrees(const RlDegrees *lambda, const RlDegrees *rho, uint32_t parts,
                                     size_t segment, size_t extension) {
    enum { OWN, JOINING };
    RlMultiEdge ensemble = {0};
    for (const RlDegreeShare *bit = lambda->shares; bit < lambda->shares + lambda->count; bit++)
        rl_multi_edge_add(&ensemble, RL_BITS,
                          (RlNodeKind){nodes_per_bit(bit, lambda), &(RlSockets){OWN, bit->degree},
                                       1, .segment = segment, .information = true});
    const double joints = rl_split_bits(lambda, rho, parts);
    if (joints > 0)
        rl_multi_edge_add(&ensemble, RL_BITS,
                          (RlNodeKind){joints, &(RlSockets){JOINING, 2}, 1, .segment = extension});
    for (const RlDegreeShare *check = rho->shares; check < rho->shares + rho->count; check++) {
        const uint32_t count = parts_of(check->degree, parts);
        // Parts 0 and 1 are the ends of the chain: they have one joint, and are the larger ones.
        for (uint32_t part = 0; part < count; part++) {
            RlSockets sockets[] = {{OWN, check->degree / count + (part < check->degree % count)},
                                   {JOINING, part < 2 ? count > 1 : 2}};
            rl_multi_edge_add(
                &ensemble, RL_CHECKS,
                (RlNodeKind){nodes_per_bit(check, lambda), sockets, .socket_count = 2});
        }
    }
    return ensemble;
}

void rl_multi_edge_join(RlMultiEdge *ensemble, const RlProtograph *protograph) {
    for (uint32_t row = 0; row < protograph->rows; row++) {
        RlNodeKind *check = RL_APPEND(ensemble->kinds[RL_CHECKS], ensemble->counts[RL_CHECKS]);
        check->share = 1;
        for (uint32_t column = 0; column < protograph->columns; column++) {
            const RlSockets sockets = {ensemble->types, *rl_protograph_at(protograph, row, column)};
            add_sockets(ensemble, check, sockets);
            for (size_t i = 0; sockets.count > 0 && i < ensemble->counts[RL_BITS]; i++)
                if (ensemble->kinds[RL_BITS][i].column == column)
                    add_sockets(ensemble, &ensemble->kinds[RL_BITS][i], sockets);
        }
    }
}

size_t rl_multi_edge_size(const RlMultiEdge *ensemble) {
    size_t size = 0;
    for (RlSide side = RL_BITS; side < RL_SIDES; side++)
        for (size_t i = 0; i < ensemble->counts[side]; i++)
            size += ensemble->kinds[side][i].socket_count;
    return size;
}

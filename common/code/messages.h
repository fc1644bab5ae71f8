/// Converts what the construction cache holds to and from the messages of proto/cache.proto.
#pragma once

#include "cache.pb-c.h"
#include "code/code.h"

/// An empty message. Like all that come from here, protobuf_c_message_free_unpacked() frees it.
void *rl_message_create(const ProtobufCMessageDescriptor *type) __attribute__((returns_nonnull));

Cache__Code *rl_code_message(const RlCode *code);
Cache__Matrix *rl_matrix_message(const RlMatrix *matrix);
Cache__Solver *rl_solver_message(const RlSolver *solver);
Cache__Split *rl_split_message(const uint16_t *parts, size_t blocks);

/// Each returns a new object, or NULL if the message is missing or describes none.
RlCode *rl_code_from_message(const Cache__Code *message);
RlMatrix *rl_matrix_from_message(const Cache__Matrix *message);
RlSolver *rl_solver_from_message(const Cache__Solver *message);
uint16_t *rl_split_from_message(const Cache__Split *message, size_t blocks);

/// Failures that a user can act on. A function that can fail returns false or NULL and fills an
/// `RlError`. Broken invariants abort; bad input never does.
#pragma once

#include <stdbool.h>

#define RL_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/// The values are the programs' exit statuses.
typedef enum {
    RL_OK = 0,
    RL_EXPECT_FAILED = 1,
    RL_BAD_INPUT = 2,
    RL_RUN_FAILED = 3,
    RL_INTERRUPTED = 130,
} RlStatus;

/// Starts zeroed. It keeps the first failure, so that a reader can go on and look once at the end.
typedef struct {
    RlStatus status;
    char message[1024];
} RlError;

/// A place in a user's file, counted from 1. Line 0 stands for the whole file.
typedef struct {
    const char *file;
    unsigned line;
    unsigned column;
} RlPlace;

/// Records a failure, unless one is recorded already.
void rl_error_set(RlError *error, RlStatus status, const char *format, ...) RL_PRINTF(3);

/// Records bad input as `FILE:LINE:COLUMN: message`, unless a failure is recorded already.
void rl_error_set_at(RlError *error, RlPlace place, const char *format, ...) RL_PRINTF(3);

static inline bool rl_false(void) {
    return false;
}

/// The same two as expressions that are false, for `return RL_FAIL(...)`.
#define RL_FAIL(...) (rl_error_set(__VA_ARGS__), rl_false())
#define RL_FAIL_AT(...) (rl_error_set_at(__VA_ARGS__), rl_false())

static inline bool rl_ok(const RlError *error) {
    return error->status == RL_OK;
}

_Noreturn void rl_abort(const char *file, int line, const char *condition);

/// An invariant that holds in every build.
#define RL_REQUIRE(condition) ((condition) ? (void)0 : rl_abort(__FILE__, __LINE__, #condition))

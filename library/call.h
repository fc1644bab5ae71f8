/// What every function of relaylab.h does on its way in and out.
#pragma once

#include <jansson.h>
#include <locale.h>

#include "program/log.h"
#include "relaylab.h"

typedef struct {
    RlError error;
    locale_t callers_locale;
    RlLogSink callers_sink;
} RlCall;

/// Until its end, this thread reads and writes numbers with a point, and logs only to `sink`.
RlCall rl_call_begin(RlLogSink sink);

/// Keeps the failure for relaylab_error().
RelaylabStatus rl_call_end(const RlCall *call);

/// Refuses an argument that is NULL.
#define RL_NEEDS(error, argument)                                                                  \
    ((argument) || RL_FAIL(error, RL_BAD_INPUT, "%s: '%s' is NULL", __func__, #argument))

/// Copies a caller's struct, of an earlier or a later release, over a zeroed one of `size` bytes.
/// `given` may be NULL.
bool rl_take_struct(void *own, size_t size, const void *given, RlError *error);

/// Gives the caller a document's text, or NULL for none, and drops the reference. `text` may be
/// NULL.
void rl_give_json(json_t *document, char **text);

#include "call.h"

#include <string.h>

#include "base/memory.h"
#include "config/json.h"

static _Thread_local RlError last_error;

const char *relaylab_version(void) {
    return RL_VERSION;
}

const char *relaylab_error(void) {
    return last_error.message;
}

void relaylab_free(char *json) {
    free(json);
}

static void drop_line(void *context, const char *tag, const char *message) {
    (void)context;
    (void)tag;
    (void)message;
}

RlCall rl_call_begin(RlLogSink sink) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    RL_REQUIRE(plain);
    return (RlCall){.callers_locale = uselocale(plain),
                    .callers_sink = rl_log_to(sink.take ? sink : (RlLogSink){.take = drop_line})};
}

RelaylabStatus rl_call_end(const RlCall *call) {
    rl_log_to(call->callers_sink);
    freelocale(uselocale(call->callers_locale));
    last_error = call->error;
    return (RelaylabStatus)call->error.status;
}

bool rl_take_struct(void *own, size_t size, const void *given, RlError *error) {
    enum { LARGEST = 4096 };
    const size_t theirs = given ? *(const size_t *)given : 0;
    if (!given)
        return true;
    if (theirs < sizeof(size_t) || theirs > LARGEST || theirs % sizeof(int) != 0)
        return RL_FAIL(error, RL_BAD_INPUT, "a struct's 'size' is %zu; set it to its sizeof",
                       theirs);
    for (size_t at = size; at < theirs; at++)
        if (((const char *)given)[at])
            return RL_FAIL(error, RL_BAD_INPUT,
                           "a struct sets a member that version %s of the library does not have",
                           RL_VERSION);
    memcpy(own, given, RL_MIN(size, theirs));
    return true;
}

void rl_give_json(json_t *document, char **text) {
    if (text)
        *text = document ? rl_json_text(document, false) : NULL;
    json_decref(document);
}

#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/printable.h"

void rl_error_set(RlError *error, RlStatus status, const char *format, ...) {
    if (!rl_ok(error))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    rl_text_make_printable(error->message);
    error->status = status;
}

void rl_error_set_at(RlError *error, RlPlace place, const char *format, ...) {
    char cause[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (place.line > 0)
        rl_error_set(error, RL_BAD_INPUT, "%s:%u:%u: %s", place.file, place.line, place.column,
                     cause);
    else if (place.file)
        rl_error_set(error, RL_BAD_INPUT, "%s: %s", place.file, cause);
    else
        rl_error_set(error, RL_BAD_INPUT, "%s", cause);
}

void rl_abort(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: internal error: %s does not hold\n", file, line, condition);
    abort();
}

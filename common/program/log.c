#include "program/log.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"

static _Thread_local RlLogSink current;

RlLogSink rl_log_to(RlLogSink sink) {
    const RlLogSink before = current;
    current = sink;
    return before;
}

void rl_log(const char *tag, const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    rl_text_make_printable(line);
    if (current.take)
        current.take(current.context, tag, line);
    else
        fprintf(stderr, "[%s] %s\n", tag, line);
}

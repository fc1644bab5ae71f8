#include "program/log.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"

void rl_log(const char *tag, const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    rl_text_make_printable(line);
    fprintf(stderr, "[%s] %s\n", tag, line);
}

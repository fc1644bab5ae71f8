#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

enum { LONGEST_NAME = 40 };

char *rl_text_copy(const char *text) {
    return rl_duplicate(text, strlen(text) + 1, 1);
}

char *rl_text_format(const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    RL_REQUIRE(length >= 0);
    return text;
}

void rl_text_append(char *buffer, size_t size, const char *format, ...) {
    const size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/// Edit distance, in which swapping two neighbours is one edit.
static int edit_distance(const char *a, int a_length, const char *b, int b_length) {
    int cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (int i = 0; i <= a_length; i++) {
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            int best = RL_MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = RL_MIN(best, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                best = RL_MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[a_length][b_length];
}

int rl_text_typos(const char *typed, const char *meant) {
    const size_t typed_length = strlen(typed);
    const size_t meant_length = strlen(meant);
    if (typed_length > LONGEST_NAME || meant_length > LONGEST_NAME)
        return -1;
    const int typos = edit_distance(typed, (int)typed_length, meant, (int)meant_length);
    const bool shortened = typed_length >= 4 && strncmp(typed, meant, typed_length) == 0;
    return shortened || typos <= ((int)meant_length + 1) / 3 ? typos : -1;
}

const char *rl_text_closest(const char *typed, const char *const *names) {
    const char *closest = NULL;
    int fewest = 0;
    for (; *names; names++) {
        const int typos = rl_text_typos(typed, *names);
        if (typos >= 0 && (!closest || typos < fewest)) {
            closest = *names;
            fewest = typos;
        }
    }
    return closest;
}

const char *rl_text_list(char *buffer, size_t size, const char *const *names) {
    buffer[0] = '\0';
    for (size_t i = 0; names[i]; i++)
        rl_text_append(buffer, size, "%s%s", i == 0 ? "" : names[i + 1] ? ", " : " or ", names[i]);
    return buffer;
}

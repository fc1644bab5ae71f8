#include "program/options.h"

#include <getopt.h>
#include <string.h>

#include "base/memory.h"
#include "base/simd.h"
#include "base/text.h"

enum { MAX_OPTIONS = 32 };

/// What getopt_long() returns.
enum { OPERAND = 1, HELP = 'h', VERSION = 256, FROM_TABLE };

void rl_print_version(const char *program) {
    printf("%s %s (%s)\n", program, RL_VERSION, rl_simd_name(rl_simd_level()));
}

static void print_help(const RlUsage *usage) {
    printf("Usage: %s %s [OPTION]...\n\n%s\n\nOptions:\n", usage->name, usage->operands,
           usage->about);
    for (const RlOption *option = usage->options; option->name; option++) {
        char left[64];
        snprintf(left, sizeof left, "--%s %s", option->name, option->value ? option->value : "");
        if (option->help)
            printf("  %-24s%s\n", left, option->help);
    }
    printf("  %-24s%s\n", "--help", "print this help");
    printf("  %-24s%s\n", "--version", "print the version and the instruction set in use");
}

/// Reports a word that getopt_long() has refused, or has taken as an abbreviation.
static void refuse_option(const RlUsage *usage, const char *word, RlError *error) {
    const char *names[MAX_OPTIONS + 1] = {0};
    char typed[64];
    const char *start = word + strspn(word, "-");
    snprintf(typed, sizeof typed, "%.*s", (int)strcspn(start, "="), start);
    for (size_t i = 0; usage->options[i].name; i++) {
        const RlOption *option = &usage->options[i];
        names[i] = option->name;
        if (start != word + 2 || strcmp(typed, option->name) != 0)
            continue;
        if (option->flag)
            rl_error_set(error, RL_BAD_INPUT, "%s: --%s takes no value", usage->name, typed);
        else
            rl_error_set(error, RL_BAD_INPUT, "%s: --%s needs its %s", usage->name, typed,
                         option->value);
    }
    const char *meant = rl_text_closest(typed, names);
    if (meant)
        rl_error_set(error, RL_BAD_INPUT, "%s: unknown option '%s'; did you mean --%s?",
                     usage->name, word, meant);
    else
        rl_error_set(error, RL_BAD_INPUT, "%s: unknown option '%s'; see %s --help", usage->name,
                     word, usage->name);
}

/// Abbreviations are refused, since a later option could change what one means in a user's script.
static bool is_spelt_out(const char *word, const char *name) {
    if (word[1] != '-')
        return strcmp(word, "-h") == 0;
    return name && strcspn(word + 2, "=") == strlen(name);
}

static void store(const RlUsage *usage, const RlOption *option, const char *value, RlError *error) {
    if (option->flag) {
        *option->flag = true;
    } else if (option->text) {
        *option->text = value;
    } else if (option->words) {
        *RL_APPEND(option->words->items, option->words->count) = value;
    } else {
        char *end = NULL;
        const long count = strtol(value, &end, 10);
        if (*end || count < 1 || count > (long)option->most)
            rl_error_set(error, RL_BAD_INPUT, "%s: --%s takes a number from 1 to %u, not '%s'",
                         usage->name, option->name, option->most, value);
        *option->count = (unsigned)count;
    }
}

static bool check_operands(const RlUsage *usage, const RlWords *operands, RlError *error) {
    if (operands->count < usage->fewest_operands)
        return RL_FAIL(error, RL_BAD_INPUT, "%s needs %s; see %s --help", usage->name,
                       usage->operands, usage->name);
    if (operands->count > usage->most_operands)
        return RL_FAIL(error, RL_BAD_INPUT, "%s: '%s' is one argument too many; see %s --help",
                       usage->name, operands->items[usage->most_operands], usage->name);
    return rl_ok(error);
}

bool rl_options_read(const RlUsage *usage, int argc, char **argv, RlWords *operands,
                     RlError *error) {
    struct option table[MAX_OPTIONS + 3] = {{"help", no_argument, NULL, HELP},
                                            {"version", no_argument, NULL, VERSION}};
    for (size_t i = 0; usage->options[i].name; i++) {
        const RlOption *option = &usage->options[i];
        RL_REQUIRE(i < MAX_OPTIONS);
        table[2 + i] = (struct option){option->name, option->flag ? no_argument : required_argument,
                                       NULL, FROM_TABLE};
    }
    rl_simd_check_environment(error);
    optind = 0; // starts afresh
    while (rl_ok(error)) {
        const char *word = argv[RL_MAX(optind, 1)];
        int index = 0;
        // The "-" keeps the words in their order, and the ":" leaves the messages to us.
        const int found = getopt_long(argc, argv, "-:h", table, &index);
        if (found == -1)
            break;
        if (found == OPERAND) {
            *RL_APPEND(operands->items, operands->count) = word;
        } else if (found == '?' || found == ':' || !is_spelt_out(word, table[index].name)) {
            refuse_option(usage, word, error);
        } else if (found == FROM_TABLE) {
            store(usage, &usage->options[index - 2], optarg, error);
        } else if (found == HELP) {
            print_help(usage);
            return false;
        } else {
            rl_print_version(usage->name);
            return false;
        }
    }
    for (int i = optind; i < argc && rl_ok(error); i++)
        *RL_APPEND(operands->items, operands->count) = argv[i];
    return check_operands(usage, operands, error);
}

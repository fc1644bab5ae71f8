/// Command lines, read by a table that also gives the help text.
#pragma once

#include <stddef.h>
#include <stdio.h>

#include "base/error.h"

/// Words from the command line, which owns them. The holder frees `items`.
typedef struct {
    const char **items;
    size_t count;
} RlWords;

/// Exactly one of the targets is set. A table ends with an option that has no name.
typedef struct {
    const char *name;  ///< without the dashes
    const char *value; ///< what to call its value in the help; NULL for a flag
    const char *help;  ///< NULL to leave it out of the help
    bool *flag;
    const char **text;
    RlWords *words; ///< for an option that may be repeated
    unsigned *count;
    unsigned most; ///< the largest `count`; the smallest is 1
} RlOption;

typedef struct {
    const char *name;     ///< as typed: "relaylab run"
    const char *operands; ///< for the usage line
    const char *about;
    size_t fewest_operands, most_operands;
    const RlOption *options;
} RlUsage;

/// Reads `argv` from index 1; all after `--` are operands. It returns false if the program has
/// nothing more to do: after a failure, and after it has answered --help or --version.
bool rl_options_read(const RlUsage *usage, int argc, char **argv, RlWords *operands,
                     RlError *error);

/// The version, and the instruction set in use.
void rl_print_version(const char *program);

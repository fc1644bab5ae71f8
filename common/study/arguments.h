/// What every program that reads a topology takes on its command line.
#pragma once

#include <stdlib.h>

#include "program/options.h"

/// The command line's changes to a topology.
typedef struct {
    RlWords assignments;
    const char *case_name; ///< NULL for every case
} RlSettings;

typedef struct {
    RlWords operands;
    RlSettings settings;
    bool json;
} RlArguments;

/// Rows for a table of options.
#define RL_TOPOLOGY_OPTIONS(arguments)                                                             \
    {"set", "KEY=VALUE", "change a setting, such as stop.frames=1000; repeatable",                 \
     .words = &(arguments).settings.assignments},                                                  \
    {                                                                                              \
        "case", "NAME", "take only this one of the topology's cases",                              \
            .text = &(arguments).settings.case_name                                                \
    }
#define RL_JSON_OPTION(arguments)                                                                  \
    { "json", NULL, "print one JSON document, and nothing else", .flag = &(arguments).json }

enum { RL_MAX_THREADS = 1024 };

static inline void rl_arguments_release(RlArguments *arguments) {
    free(arguments->operands.items);
    free(arguments->settings.assignments.items);
}

/// Coded cooperation: the source sends the first part of the word, and a relay the rest.
#include <string.h>

#include "base/memory.h"
#include "scheme/graph.h"
#include "scheme/scheme.h"

typedef struct {
    double share; ///< of the word, in the second part
    RlPlace place;
} Settings;

static const RlKeySpec KEYS[] = {
    {"cooperation", "The last part's share.", RL_NUMBER_BETWEEN(0, 1), .by_default = "0.5"},
    {0},
};

static void read_keys(const RlSection *section, RlScheme *scheme) {
    *(Settings *)scheme->settings =
        (Settings){rl_get_number(section, "cooperation"), rl_section_place(section, "cooperation")};
}

/// Message passing on the first part may not reach every information bit. Elimination then has to
/// give the rest of the word, and if it cannot, nothing can.
static bool prepare_completion(RlDistributedCode *distributed, const Settings *settings,
                               RlError *error) {
    const RlCode *code = distributed->code;
    RlGraph graph = rl_graph_create(distributed, 1, true);
    uint32_t free_bits = 0;
    if (!graph.has_information) {
        bool *unknown = RL_NEW(bool, code->n);
        for (uint32_t column = 0; column < code->n; column++)
            unknown[column] = !graph.reachable[column];
        distributed->completion =
            rl_cache_solver(distributed->cache, code->matrix, unknown, &free_bits, error);
        free(unknown);
    }
    rl_graph_release(&graph);
    if (free_bits > 0)
        rl_error_set_at(
            error, settings->place,
            "with 'cooperation' %g the first %u bits do not determine the word: %u of "
            "the k = %u bits stay free, so no relay could compute the rest; lower it, or "
            "use a code whose first part holds an information set",
            settings->share, distributed->parts[0].columns.count, free_bits, code->k);
    return rl_ok(error);
}

static bool build(RlScheme *scheme, RlError *error) {
    const Settings *settings = scheme->settings;
    RlDistributedCode *distributed = &scheme->distributed;
    const RlCode *code = distributed->code;
    const uint32_t second = (uint32_t)floor(settings->share * code->sent.count + 0.5);
    const uint32_t first = code->sent.count - second;
    if (code->sent.count <= code->k)
        return RL_FAIL_AT(error, scheme->place,
                          "coded cooperation shares out a word's redundancy, and this code sends "
                          "only %u bits for k = %u; use a code of lower rate",
                          code->sent.count, code->k);
    if (second == 0 || first < code->k)
        return RL_FAIL_AT(
            error, settings->place,
            "with 'cooperation' %g the parts have %u and %u bits, but the first must "
            "determine the word's k = %u, and the second not be empty; use a share up "
            "to %.4g",
            settings->share, first, second, code->k, 1 - (double)code->k / code->sent.count);
    rl_distributed_add_columns(distributed, rl_columns_slice(&code->sent, 0, first));
    rl_distributed_add_columns(distributed, rl_columns_slice(&code->sent, first, second));
    rl_distributed_repeat(distributed, scheme->slot_count);
    return prepare_completion(distributed, settings, error);
}

const RlSchemeType rl_scheme_coded_cooperation = {
    .name = "coded-cooperation",
    .help = "The source sends the first part of the code word, and a relay the last.",
    .keys = KEYS,
    .behaviour = &rl_decoding_relay,
    .takes_harq = true,
    .settings_size = sizeof(Settings),
    .read = read_keys,
    .build = build,
};

#include <stdlib.h>

#include "cli/commands.h"
#include "config/json.h"
#include "config/schema.h"
#include "study/experiment.h"

static json_t *topology_schema(void) {
    json_t *keys = rl_keys_schema(rl_topology_keys);
    // The cases of a study may supply what the file itself lacks.
    json_t *schema = json_pack(
        "{ss ss s{s[{s[s]}{s[s]}]} s{sO}}", "title", "relaylab topology", "description",
        "The keys, choices and ranges of a topology. `relaylab check` also judges whether they fit "
        "together.",
        "if", "anyOf", "required", "cases", "required", "grid", "else", "required",
        json_object_get(keys, "required"));
    json_object_del(keys, "required");
    json_object_update_new(schema, keys);
    return schema;
}

void rl_command_schema(int argc, char **argv, RlError *error) {
    bool json = false;
    const RlOption options[] = {{"json", NULL, "has no effect: the schema is JSON", .flag = &json},
                                {0}};
    const RlUsage usage = {.name = "relaylab schema",
                           .operands = "",
                           .about = "Prints every key of a topology, as a JSON Schema for editors.",
                           .options = options};
    RlWords operands = {0};
    if (rl_options_read(&usage, argc, argv, &operands, error)) {
        json_t *schema = topology_schema();
        rl_json_print(schema);
        json_decref(schema);
    }
    free(operands.items);
}

#include "study/user_marks.h"

#include "engine/user/functions.h"

static json_t *link_json(const RlNetwork *network, const RlLinkSettings *link) {
    char *name = rl_link_name(network, link);
    json_t *json = json_string(name);
    free(name);
    return json;
}

void rl_user_marks_put(const RlUserMarks *marks, const RlNetwork *network, json_t *document) {
    json_t *names = json_array();
    RL_FOR_EACH (node, marks->nodes)
        json_array_append_new(names, json_string(network->nodes[node].name));
    for (uint32_t from = 0; from < network->node_count; from++)
        RL_FOR_EACH (to, marks->links[from])
            json_array_append_new(names, link_json(network, network->between[from][to]));
    if (json_array_size(names) > 0)
        json_object_set(document, "user_functions", names);
    json_decref(names);
}

/// Takes the name over.
static RlNodeSet is_listed(const json_t *document, json_t *name) {
    const json_t *names = json_object_get(document, "user_functions");
    bool found = false;
    for (size_t i = 0; i < json_array_size(names); i++)
        found |= json_equal(json_array_get(names, i), name) != 0;
    json_decref(name);
    return found;
}

RlUserMarks rl_user_marks_of(const json_t *document, const RlNetwork *network) {
    RlUserMarks marks = {0};
    for (uint32_t node = 0; node < network->node_count; node++)
        marks.nodes |= is_listed(document, json_string(network->nodes[node].name)) << node;
    for (const RlLinkSettings *link = network->links; link < network->links + network->link_count;
         link++)
        marks.links[link->from] |= is_listed(document, link_json(network, link)) << link->to;
    return marks;
}

#include "config/keys.h"

#include <string.h>

void rl_key_list_add(RlKeyList *list, const RlKeySpec *table) {
    for (const RlKeySpec *spec = table; spec && spec->type != RL_KEY_END; spec++) {
        if (spec->type == RL_KEY_INCLUDE) {
            rl_key_list_add(list, spec->keys);
        } else if (!rl_key_list_find(list, spec->name)) {
            RL_REQUIRE(list->count < RL_MAX_KEYS);
            list->items[list->count++] = spec;
        }
    }
}

const RlKeySpec *rl_key_list_find(const RlKeyList *list, const char *name) {
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i]->name, name) == 0)
            return list->items[i];
    return NULL;
}

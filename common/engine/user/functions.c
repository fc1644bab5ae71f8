#include "engine/user/functions.h"

#include <stdarg.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "engine/user/word.h"
#include "plan/operation.h"

bool rl_node_takes_rule(const RlPlan *plan, uint32_t node) {
    RL_FOR_PLAN (transmission, plan)
        if (transmission->sender == node && transmission->is_relayed)
            return true;
    return false;
}

int rl_user_find_node(const RlNetwork *network, const char *name, RlError *error) {
    const int node = rl_network_find(network, name);
    const char *names[RL_MAX_NODES + 1] = {0};
    for (uint32_t i = 0; i < network->node_count; i++)
        names[i] = network->nodes[i].name;
    char list[512];
    if (node < 0)
        rl_error_set(error, RL_BAD_INPUT, "the topology has no node '%s'; use %s", name,
                     rl_text_list(list, sizeof list, names));
    return node;
}

static void check_rule(const RlPlan *plan, uint32_t node, RlError *error) {
    const char *name = plan->network.nodes[node].name;
    if (!rl_node_takes_rule(plan, node))
        rl_error_set(error, RL_BAD_INPUT,
                     "'%s' passes nothing on in any slot, so it takes no relay rule", name);
    RL_FOR_PLAN (transmission, plan) {
        if (transmission->sender != node || !transmission->heard)
            continue;
        if (transmission->operation->decode || rl_waveform_is_qam(&transmission->waveform))
            rl_error_set(error, RL_BAD_INPUT,
                         "'%s' sends '%s'%s in slot %u, which a relay rule cannot decide", name,
                         transmission->operation->name,
                         transmission->operation->decode ? "" : " QAM", transmission->slot);
        else if (!rl_word_has_all_of(plan, transmission))
            rl_error_set(error, RL_BAD_INPUT,
                         "'%s' forwards bits in slot %u that are not in the code's word, which is "
                         "all that a relay rule hears",
                         name, transmission->slot);
    }
}

static void check_decoder(const RlPlan *plan, uint32_t node, RlError *error) {
    const char *name = plan->network.nodes[node].name;
    if (!rl_set_has(plan->decoders, node))
        rl_error_set(error, RL_BAD_INPUT, "'%s' never decodes, so it takes no decoder", name);
    RL_FOR_PLAN (transmission, plan)
        if (transmission->operation->decode && rl_listens_to(plan, transmission, node))
            rl_error_set(error, RL_BAD_INPUT,
                         "'%s' hears '%s' in slot %u, which needs its own decoder", name,
                         transmission->operation->name, transmission->slot);
}

static void add_to_node(RlUserFunctions *user, const RelaylabFunction *function, RlError *error) {
    const int node = rl_user_find_node(&user->plan->network, function->name, error);
    if (node < 0)
        return;
    if ((function->relay && user->rules[node].relay) ||
        (function->decoder && user->decoders[node].decoder))
        rl_error_set(error, RL_BAD_INPUT, "'%s' has two functions of one kind", function->name);
    if (function->relay) {
        check_rule(user->plan, (uint32_t)node, error);
        user->rules[node] = *function;
    }
    if (function->decoder) {
        check_decoder(user->plan, (uint32_t)node, error);
        user->decoders[node] = *function;
    }
}

/// Of a link that serves both ways, the direction that is listed.
static const RlLinkSettings *find_link(const RlNetwork *network, const char *wanted,
                                       RlError *error) {
    const RlLinkSettings *found = NULL;
    char **names = RL_NEW(char *, network->link_count + 1);
    for (size_t i = 0; i < network->link_count; i++) {
        const RlLinkSettings *link = &network->links[i];
        names[i] = rl_link_name(network, link);
        if (!found && strcmp(names[i], wanted) == 0)
            found = link->is_reverse ? network->between[link->to][link->from] : link;
    }
    char list[512];
    if (!found)
        rl_error_set(error, RL_BAD_INPUT, "the topology has no link '%s'; use %s", wanted,
                     rl_text_list(list, sizeof list, (const char *const *)names));
    for (size_t i = 0; i < network->link_count; i++)
        free(names[i]);
    free(names);
    return found;
}

static void add_to_link(RlUserFunctions *user, const RelaylabFunction *function, RlError *error) {
    const RlLinkSettings *link = find_link(&user->plan->network, function->name, error);
    if (!link)
        return;
    if (!rl_model_is_noisy(link->model))
        rl_error_set(error, RL_BAD_INPUT,
                     "the link '%s' is '%s', which has no SNR to fade; make it awgn or qsf",
                     function->name, link->model->name);
    for (size_t i = 0; i < user->fade_count; i++)
        if (user->fades[i].link == link)
            rl_error_set(error, RL_BAD_INPUT, "the link '%s' has two functions for its fades",
                         function->name);
    *RL_APPEND(user->fades, user->fade_count) = (RlUserFades){*function, link};
}

bool rl_user_add(RlUserFunctions *user, const RelaylabFunction *function, RlError *error) {
    if (!function->name || !(function->relay || function->decoder || function->fades))
        return RL_FAIL(error, RL_BAD_INPUT,
                       "a RelaylabFunction needs a name, and a relay, a decoder or fades");
    if (function->relay || function->decoder)
        add_to_node(user, function, error);
    if (function->fades)
        add_to_link(user, function, error);
    return rl_ok(error);
}

void rl_user_settle(RlUserFunctions *user) {
    const RlPlan *plan = user->plan;
    if (user->fade_count == 0 || plan->fades_vary)
        return;
    RlPlan *copy = rl_duplicate(plan, 1, sizeof *plan);
    copy->fades_vary = true;
    copy->transmissions =
        rl_duplicate(plan->transmissions, plan->transmission_count, sizeof(RlTransmission));
    RL_FOR_PLAN (transmission, copy)
        transmission->gain_may_vary = transmission->operation->amplifies;
    for (RlPart *part = copy->distributed.parts; part < copy->distributed.parts + RL_MAX_PARTS;
         part++)
        if (part->extension)
            part->extension =
                copy->distributed.extensions + (part->extension - plan->distributed.extensions);
    user->plan = user->plan_copy = copy;
}

void rl_user_release(RlUserFunctions *user) {
    if (user->plan_copy)
        free(user->plan_copy->transmissions);
    free(user->plan_copy);
    free(user->fades);
}

void rl_user_fail(RlUserFunctions *user, const char *format, ...) {
    if (atomic_exchange(&user->has_failed, true))
        return;
    char reason[sizeof user->reason.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    rl_error_set(&user->reason, RL_RUN_FAILED, "%s", reason);
    user->has_reason = true;
}

void rl_user_take_failure(const RlUserFunctions *user, RlError *error) {
    if (user->has_reason && rl_ok(error))
        *error = user->reason;
}

uint32_t rl_user_batch_size(size_t values) {
    enum { MOST_FRAMES = 512, MOST_VALUES = 1 << 19 };
    return (uint32_t)RL_MAX(1, RL_MIN(MOST_FRAMES, MOST_VALUES / values));
}

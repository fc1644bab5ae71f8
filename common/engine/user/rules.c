#include "engine/user/rules.h"

#include <string.h>

#include "base/memory.h"
#include "engine/user/rule_input.h"
#include "engine/user/word.h"

typedef struct {
    const RlTransmission *transmission; ///< NULL until it is first used
    bool is_in_word;                    ///< all of its bits are
    uint32_t capacity, count;
    RlTask **tasks;
    uint64_t *frames;
    const char *flows[RL_MAX_FLOWS];
    float *llrs, *flow_llrs;
    double *esn0_db;
    void *answer;
    uint8_t *sends;
} Batch;

struct RlRules {
    RlUserFunctions *user;
    RlTaskQueue *decided;
    RlRuleInput given;
    Batch *batches;       ///< for each transmission
    RlSolver *completion; ///< gives a word's columns that are not sent; made when it is needed
    uint8_t *scratch;
};

RlRules *rl_rules_create(RlUserFunctions *user, RlReception *reception, RlTaskQueue *decided) {
    RlRules *rules = RL_NEW(RlRules, 1);
    *rules = (RlRules){.user = user,
                       .decided = decided,
                       .given = rl_rule_input_create(user->plan, reception),
                       .batches = RL_NEW(Batch, user->plan->transmission_count)};
    return rules;
}

void rl_rules_destroy(RlRules *rules) {
    if (!rules)
        return;
    for (uint32_t i = 0; i < rules->user->plan->transmission_count; i++) {
        const Batch *batch = &rules->batches[i];
        free(batch->tasks);
        free(batch->frames);
        free(batch->llrs);
        free(batch->flow_llrs);
        free(batch->esn0_db);
        free(batch->answer);
        free(batch->sends);
    }
    rl_rule_input_release(&rules->given);
    rl_solver_destroy(rules->completion);
    free(rules->scratch);
    free(rules->batches);
    free(rules);
}

bool rl_rules_decide(const RlRules *rules, const RlStep *step) {
    return rules && step->kind == RL_STEP_SEND && rules->user->rules[step->node].relay &&
           rules->user->plan->transmissions[step->transmission].is_relayed;
}

static void make_completion(RlRules *rules) {
    const RlCode *code = rules->user->plan->code;
    bool *unknown = memset(RL_NEW(bool, code->n), true, code->n);
    rl_columns_mark(&rules->given.word, unknown, false);
    rl_columns_mark(&code->known, unknown, false);
    RlError error = {0};
    rules->completion = rl_cache_solver(NULL, code->matrix, unknown, &(uint32_t){0}, &error);
    if (rules->completion)
        rules->scratch = RL_NEW(uint8_t, rl_solver_scratch_size(rules->completion));
    else
        rl_user_fail(rules->user, "a relay rule's word does not give the bits that are not sent");
    free(unknown);
}

static void open_batch(RlRules *rules, Batch *batch, const RlTransmission *transmission) {
    const RlPlan *plan = rules->user->plan;
    const size_t n = rules->given.word.count;
    const size_t flows = rl_set_size(transmission->flows);
    const size_t widest = RL_MAX(n, transmission->bits);
    const uint32_t capacity = rl_user_batch_size(widest);
    *batch = (Batch){.transmission = transmission,
                     .is_in_word = rl_word_has_all_of(plan, transmission),
                     .capacity = capacity,
                     .tasks = RL_NEW(RlTask *, capacity),
                     .frames = RL_NEW(uint64_t, capacity),
                     .llrs = RL_NEW(float, capacity *n),
                     .flow_llrs = flows > 1 ? RL_NEW(float, capacity *flows *n) : NULL,
                     .esn0_db = RL_NEW(double, capacity * rules->given.link_count),
                     .answer = rl_allocate(capacity * widest, sizeof(float)),
                     .sends = RL_NEW(uint8_t, capacity)};
    const char **name = batch->flows;
    RL_FOR_EACH (flow, transmission->flows)
        *name++ = plan->flows[flow].name;
    if (!batch->is_in_word && !rules->completion)
        make_completion(rules);
}

static const RlColumns *places_of(const RlRules *rules, const Batch *batch) {
    return &rules->given.places[batch->transmission - rules->user->plan->transmissions];
}

static void send_bits(RlRules *rules, const Batch *batch, const RlBit *row, bool is_word,
                      RlTask *task) {
    const RlTransmission *transmission = batch->transmission;
    RlEncoder *encoder = rules->given.reception->encoder;
    RlSignal *signal = task->signal;
    if (!is_word) {
        memcpy(signal->bits, row, transmission->bits);
    } else if (batch->is_in_word) {
        rl_columns_gather(places_of(rules, batch), row, signal->bits);
    } else {
        memset(encoder->word, 0, rules->user->plan->code->n);
        rl_columns_scatter(&rules->given.word, row, encoder->word);
        rl_solver_solve(rules->completion, encoder->word, rules->scratch);
        rl_encoder_emit(encoder, transmission->part, signal->bits);
    }
    if (transmission->heard)
        return;
    signal->format = rl_format_of_bits(transmission->bits);
    signal->format.shaped = transmission->is_shaped;
    task->answer.claim = rl_rule_claim(signal->bits, transmission->bits);
    task->answer.has_decoded_all = true;
}

static void send_samples(const RlRules *rules, const Batch *batch, const float *row, bool is_word,
                         float *samples) {
    const RlColumns *places = places_of(rules, batch);
    const uint32_t length = batch->transmission->bits;
    if (!is_word)
        memcpy(samples, row, length * sizeof *row);
    for (size_t r = 0, at = 0; is_word && r < places->run_count; at += places->runs[r++].length)
        memcpy(samples + at, row + places->runs[r].first, places->runs[r].length * sizeof *row);
    double energy = 0;
    for (uint32_t i = 0; i < length; i++)
        energy += (double)samples[i] * samples[i];
    const double gain = energy > 0 ? sqrt(length / energy) : 0;
    for (uint32_t i = 0; i < length; i++)
        samples[i] = (float)(gain * samples[i]);
}

static void take_row(RlRules *rules, const Batch *batch, size_t index, size_t width) {
    RlTask *task = batch->tasks[index];
    const char *node = rules->user->plan->network.nodes[task->step.node].name;
    const bool is_word = width == rules->given.word.count;
    const RlBit *bits = (const RlBit *)batch->answer + index * width;
    const float *samples = (const float *)batch->answer + index * width;
    task->answer.is_by_rule = true;
    if (!batch->sends[index])
        task->signal->format = (RlSignalFormat){0};
    else if (task->signal->samples ? !rl_are_finite(samples, width) : !rl_are_bits(bits, width))
        rl_user_fail(rules->user, "the relay rule of '%s' gave a %s in frame %ju", node,
                     task->signal->samples ? "sample that is not a finite number"
                                           : "bit that is neither 0 nor 1",
                     (uintmax_t)task->frame.number);
    else if (task->signal->samples)
        send_samples(rules, batch, samples, is_word, task->signal->samples);
    else
        send_bits(rules, batch, bits, is_word, task);
    task->answer.bits = task->signal->format.length;
    task->answer.succeeded = task->answer.bits > 0;
}

static void call_rule(RlRules *rules, Batch *batch) {
    RlUserFunctions *user = rules->user;
    const RlTransmission *transmission = batch->transmission;
    const RelaylabFunction *function = &user->rules[transmission->sender];
    const char *node = user->plan->network.nodes[transmission->sender].name;
    const bool sends_samples = transmission->operation->sends_samples;
    const size_t n = rules->given.word.count;
    RelaylabRelayBatch asked = {.node = node,
                                .slot = transmission->slot,
                                .count = batch->count,
                                .frames = batch->frames,
                                .n = n,
                                .llrs = batch->llrs,
                                .flow_count = rl_set_size(transmission->flows),
                                .flows = batch->flows,
                                .flow_llrs = batch->flow_llrs ? batch->flow_llrs : batch->llrs,
                                .link_count = rules->given.link_count,
                                .links = (const char *const *)rules->given.link_names,
                                .esn0_db = batch->esn0_db,
                                .length = transmission->bits,
                                .bits = sends_samples ? NULL : batch->answer,
                                .samples = sends_samples ? batch->answer : NULL,
                                .width = n,
                                .sends = memset(batch->sends, 1, batch->count)};
    if (!user->has_failed && function->relay(function->context, &asked) != 0)
        rl_user_fail(user, "the relay rule of '%s' failed", node);
    if (asked.width != n && asked.width != transmission->bits)
        rl_user_fail(user,
                     "the relay rule of '%s' set a width of %zu; a word has %zu bits, and its "
                     "transmission %u",
                     node, asked.width, n, transmission->bits);
    for (uint32_t i = 0; i < batch->count && !user->has_failed; i++) {
        take_row(rules, batch, i, asked.width);
        if (!user->has_failed)
            rl_task_push(rules->decided, batch->tasks[i]);
    }
    batch->count = 0;
}

void rl_rules_submit(RlRules *rules, RlTask *task) {
    Batch *batch = &rules->batches[task->step.transmission];
    if (!batch->transmission)
        open_batch(rules, batch, &rules->user->plan->transmissions[task->step.transmission]);
    const size_t n = rules->given.word.count;
    const size_t row = batch->count++;
    batch->tasks[row] = task;
    batch->frames[row] = task->frame.number;
    rl_rule_input_fill(&rules->given, task, batch->llrs + row * n,
                       batch->flow_llrs ? batch->flow_llrs + row * rl_set_size(task->step.flows) * n
                                        : NULL,
                       batch->esn0_db + row * rules->given.link_count);
    if (batch->count == batch->capacity)
        call_rule(rules, batch);
}

bool rl_rules_work(RlRules *rules) {
    for (uint32_t i = 0; rules && i < rules->user->plan->transmission_count; i++) {
        if (rules->batches[i].count > 0) {
            call_rule(rules, &rules->batches[i]);
            return true;
        }
    }
    return false;
}

#include "engine/worker.h"

#include <string.h>

#include "base/memory.h"
#include "engine/decoded.h"
#include "engine/reception.h"
#include "engine/user/rules.h"

/// The LLR of a shortened bit.
static const float KNOWN_ZERO = 1e15F;

struct RlWorker {
    const RlPlan *plan;
    RlDecoderCache decoders;
    RlEncoder encoder;
    RlReception reception;
    RlDecoding decoding;
    RlTaskQueue ready, finished; ///< a ready task has yet to choose its next decoding

    float *llr; ///< for the largest graph so far
    size_t llr_count;
    RlBit *messages; ///< k bits for each word of the largest graph so far
    size_t message_count;
    RlKnowledge guessed;
    void **workspaces; ///< two for each transmission: the sender's, and a receiver's

    RlUserFunctions *user;
    RlRules *rules;
    RlDecoderWatcher *watcher;
    void *watcher_context;
};

void rl_task_release(RlTask *task) {
    for (size_t i = 0; i < task->progress.guess_capacity; i++)
        free(task->progress.guesses[i].message);
    free(task->progress.guesses);
    free(task->progress.tried);
}

static const RlTransmission *transmission_of(const RlWorker *worker, const RlTask *task) {
    return &worker->plan->transmissions[task->step.transmission];
}

static bool holds_goals(const RlTask *task) {
    RlFlowSet goals[RL_MAX_FLOWS];
    bool holds = true;
    for (uint32_t i = 0, count = rl_step_goals(&task->step, goals); i < count; i++)
        holds &= !rl_unknown_part(task->knowledge, goals[i]);
    return holds;
}

// Finishing a step

/// What the node knows, filled up with its guesses: those at the fewest flows, and the latest,
/// first.
static const RlKnowledge *with_guesses(RlWorker *worker, const RlTask *task) {
    const RlProgress *progress = &task->progress;
    if (progress->guess_count == 0)
        return task->knowledge;
    rl_knowledge_copy(&worker->guessed, task->knowledge);
    for (uint32_t size = 1; size <= worker->plan->flow_count; size++)
        for (size_t i = progress->guess_count; i-- > 0;)
            if (rl_set_size(progress->guesses[i].sum) == size)
                rl_knowledge_add(&worker->guessed, progress->guesses[i].sum,
                                 progress->guesses[i].message);
    return &worker->guessed;
}

static void send_from_message(RlWorker *worker, RlTask *task, bool holds, bool has_word) {
    const RlTransmission *transmission = transmission_of(worker, task);
    const uint32_t k = worker->plan->code->k;
    RlBit *message = worker->messages;
    if (!holds && !transmission->forwards_always)
        return;
    rl_knowledge_get(holds ? task->knowledge : with_guesses(worker, task), transmission->flows,
                     message);
    for (uint32_t i = 0; !holds && i < k; i++)
        message[i] = message[i] == 1; // an erased bit goes as 0
    if (!has_word)
        rl_encoder_load(&worker->encoder, message);
    rl_encoder_emit(&worker->encoder, transmission->part, task->signal->bits);
    task->signal->format = rl_format_of_bits(transmission->bits);
    task->signal->format.shaped = transmission->is_shaped;
    task->answer.claim = transmission->is_relayed ? rl_bits_hash(message, k, 0) : 0;
}

static void deliver(RlWorker *worker, RlTask *task, bool holds) {
    const RlKnowledge *best = holds ? task->knowledge : with_guesses(worker, task);
    RL_FOR_EACH (flow, task->step.flows) {
        rl_knowledge_get(best, 1U << flow, task->delivered + (size_t)flow * best->k);
        task->answer.flows[flow].accepted = !rl_unknown_part(task->knowledge, 1U << flow);
    }
}

static void hand_back(RlWorker *worker, RlTask *task) {
    if (task->step.kind == RL_STEP_SEND) {
        task->answer.bits = task->signal->format.length;
        task->answer.succeeded = task->answer.bits > 0;
    }
    task->answer.has_decoded_all = rl_knowledge_has_all_tried(task->knowledge);
    if (!rl_user_has_failed(worker->user))
        rl_task_push(&worker->finished, task);
}

/// `has_word` says that the encoder holds the word of what the step sends.
static void finish(RlWorker *worker, RlTask *task, bool has_word) {
    const bool holds = task->answer.succeeded = holds_goals(task);
    if (task->step.kind == RL_STEP_SEND)
        send_from_message(worker, task, holds, has_word);
    else if (task->step.kind == RL_STEP_DELIVER)
        deliver(worker, task, holds);
    hand_back(worker, task);
}

// Taking a decoder's result

static void keep_guess(RlProgress *progress, RlFlowSet sum, const RlBit *message, uint32_t k) {
    if (progress->has_best_guess)
        return;
    for (size_t i = 0; progress->omits_descriptions && i < progress->guess_count; i++)
        if (progress->guesses[i].sum == sum)
            return; // the earlier guess also used the descriptions
    if (progress->guess_count == progress->guess_capacity)
        RL_APPEND(progress->guesses, progress->guess_capacity)->message = RL_NEW(RlBit, k);
    RlGuess *guess = &progress->guesses[progress->guess_count++];
    guess->sum = sum;
    memcpy(guess->message, message, k);
}

/// Accepts a message only if it is whole and has its CRC. Returns whether it did.
static bool take_message(const RlPlan *plan, RlTask *task, RlFlowSet sum, const RlBit *message,
                         bool checks_hold) {
    const uint32_t k = plan->code->k;
    const RlCrc *crc = rl_set_size(sum) % 2 ? &plan->crc : &plan->even_crc;
    const bool accepted =
        checks_hold && !memchr(message, RL_ERASED, k) && rl_crc_holds(crc, message, k);
    if (accepted)
        rl_knowledge_add(task->knowledge, sum, message);
    else
        keep_guess(&task->progress, sum, message, k);
    return accepted;
}

/// Whether one word of a graph satisfies its own checks. A bit with LLR 0 counts as a failed check.
static bool own_checks_hold(const RlGraph *graph, const RlGraphWord *word, const RlBit *bits,
                            const float *llr) {
    const RlMatrix *matrix = graph->matrix;
    for (uint32_t row = word->first_row; row < word->first_row + word->rows; row++) {
        RlBit parity = 0;
        RL_FOR_ROW (block, matrix, row / matrix->z) {
            const uint32_t column = rl_block_bit(block, matrix->z, row % matrix->z);
            parity = llr[column] == 0 ? RL_ERASED : parity ^ bits[column];
        }
        if (parity)
            return false;
    }
    return true;
}

/// Where the checks of a whole graph fail, those of some of its words may still hold.
static void judge_words(RlWorker *worker, const RlCachedDecoder *entry, const RlTask *task,
                        RlDecision decision, bool *checks_hold) {
    const RlGraph *graph = &entry->graph;
    const bool one_by_one = graph->word_count > 1 && !decision.checks_hold;
    float *soft = one_by_one ? worker->llr + worker->llr_count : NULL;
    if (one_by_one)
        rl_decoder_soft_output(entry->decoder, soft);
    for (uint32_t w = 0; w < graph->word_count; w++) {
        const RlGraphWord *word = &graph->words[w];
        const bool has_checks =
            word->rows > 0 || worker->plan->code->rank == 0 || worker->plan->crc.bits > 0;
        checks_hold[w] =
            task->progress.words[w].can_be_checked &&
            (one_by_one ? has_checks && own_checks_hold(graph, word, decision.word, soft)
                        : decision.checks_hold);
    }
}

static void conclude(RlWorker *worker, const RlCachedDecoder *entry, RlTask *task,
                     RlDecision decision) {
    const RlPlan *plan = worker->plan;
    const uint32_t count = entry->graph.word_count;
    RlFlowSet sums[RL_MAX_JOINT_WORDS];
    bool accepted[RL_MAX_JOINT_WORDS];
    const RlBit *word = NULL;
    judge_words(worker, entry, task, decision, accepted);
    for (uint32_t w = 0; w < count; w++) {
        RlBit *message = worker->messages + (size_t)w * plan->code->k;
        word = decision.word;
        sums[w] = task->progress.words[w].sum;
        accepted[w] = take_message(
            plan, task, sums[w], message,
            rl_decoded_message(plan, entry, w, accepted[w], &worker->encoder, &word, message));
    }
    task->answer.iterations += decision.iterations;
    if (worker->watcher)
        worker->watcher(worker->watcher_context,
                        &(RlDecoderRun){task, entry->graph.matrix, worker->llr, entry->chain,
                                        decision.iterations, count, sums, accepted,
                                        worker->messages});
    // A relay that has just decoded the word that it sends need not encode it again.
    if (task->step.kind == RL_STEP_SEND && count == 1 && accepted[0] && word &&
        sums[0] == task->step.flows) {
        memmove(worker->encoder.word, word, plan->code->n);
        finish(worker, task, true);
    } else {
        rl_task_push(&worker->ready, task);
    }
}

static void step_decoder(RlWorker *worker, const RlCachedDecoder *entry) {
    RlDecision decision;
    RlTask *task = rl_decoder_step(entry->decoder, &decision);
    if (task)
        conclude(worker, entry, task, decision);
}

static void drain_decoder(void *worker, RlCachedDecoder *entry) {
    while (rl_decoder_frames(entry->decoder) > 0)
        step_decoder(worker, entry);
}

// Starting a decoding

static RlWork work_for(RlWorker *worker, RlTask *task, const RlTransmission *transmission,
                       RlSlotSet slots, RlInput *inputs) {
    const RlPlan *plan = worker->plan;
    const bool is_receiver = task->step.node != transmission->sender;
    RlWork work = {.plan = plan,
                   .transmission = transmission,
                   .node = task->step.node,
                   .frame = task->frame,
                   .inputs = inputs,
                   .decoder = &plan->network.nodes[task->step.node].decoder,
                   .workspace =
                       &worker->workspaces[2 * (transmission - plan->transmissions) + is_receiver]};
    RL_FOR_EACH (slot, slots) {
        inputs[work.input_count] =
            rl_reception_input(&worker->reception, task, transmission, slot, work.input_count);
        work.input_count++;
    }
    return work;
}

/// A graph of several words has room for its soft output after its LLRs.
static void make_room_for(RlWorker *worker, const RlGraph *graph) {
    if (worker->llr_count < rl_matrix_columns(graph->matrix)) {
        worker->llr_count = rl_round_up(rl_matrix_columns(graph->matrix), RL_ALIGNMENT);
        free(worker->llr);
        worker->llr = RL_NEW(float, worker->llr_count *RL_MIN(worker->plan->flow_count, 2));
    }
    if (worker->message_count < graph->word_count) {
        worker->message_count = graph->word_count;
        free(worker->messages);
        worker->messages = RL_NEW(RlBit, worker->message_count * worker->plan->code->k);
    }
}

static void load_word(RlWorker *worker, RlTask *task, const RlGraphWord *word, RlFlowSet sum,
                      RlLlrSum *llr) {
    const RlDecoding *decoding = &worker->decoding;
    for (uint32_t i = 0; i < decoding->evidence_count; i++) {
        const RlEvidence *evidence = &decoding->evidence[i];
        if (evidence->unknown == sum && !rl_is_description(evidence))
            rl_reception_add(&worker->reception, task, evidence, llr,
                             word->offset[evidence->heard[evidence->index]->part]);
    }
    const RlColumns *known = &worker->plan->code->known;
    for (size_t r = 0; r < known->run_count; r++) {
        float *run = rl_llr_sum_values(llr) + word->first_column + known->runs[r].first;
        for (uint32_t i = 0; i < known->runs[r].length; i++)
            run[i] += KNOWN_ZERO;
    }
}

/// Each description is restored with all that came before it. Returns false if there are some, and
/// none has arrived.
static bool load_descriptions(RlWorker *worker, RlTask *task, const RlGraph *graph, RlLlrSum *llr) {
    const RlDecoding *decoding = &worker->decoding;
    bool has_any = false, has_arrived = false;
    for (uint32_t w = 0; w < graph->word_count; w++) {
        for (uint32_t i = 0; i < decoding->evidence_count; i++) {
            const RlEvidence *evidence = &decoding->evidence[i];
            if (evidence->unknown != decoding->sums[w] || !rl_is_description(evidence))
                continue;
            const RlTransmission *transmission = evidence->heard[0];
            RlInput input;
            const RlWork work =
                work_for(worker, task, transmission, (RlSlotSet)1 << transmission->slot, &input);
            has_any = true;
            has_arrived |= rl_reception_add_described(
                &worker->reception, task, evidence, &work,
                rl_llr_sum_values(llr) + graph->words[w].offset[transmission->part]);
        }
    }
    return has_arrived || !has_any;
}

static void start_decoding(RlWorker *worker, RlTask *task) {
    const RlDecoding *decoding = &worker->decoding;
    const RlCachedDecoder *entry = rl_decoder_cache_get(&worker->decoders, task->step.node,
                                                        decoding->words, decoding->word_count);
    const RlGraph *graph = &entry->graph;
    make_room_for(worker, graph);
    RlLlrSum llr = {.values = worker->llr, .count = rl_matrix_columns(graph->matrix)};
    for (uint32_t w = 0; w < graph->word_count; w++)
        load_word(worker, task, &graph->words[w], decoding->sums[w], &llr);
    if (!load_descriptions(worker, task, graph, &llr)) {
        rl_task_push(&worker->ready, task); // the try without them is the same
        return;
    }
    const float *values = rl_llr_sum_values(&llr);
    const bool is_checkable = rl_can_be_checked(worker->plan, graph, values);
    for (uint32_t w = 0; w < graph->word_count; w++)
        task->progress.words[w] = (RlTaskWord){decoding->sums[w], is_checkable};
    rl_decoder_load(entry->decoder, values, task);
    while (rl_decoder_frames(entry->decoder) == rl_decoder_lanes(entry->decoder))
        step_decoder(worker, entry);
}

static void serve_ready_tasks(RlWorker *worker) {
    for (RlTask *task; (task = rl_task_pop(&worker->ready));) {
        if (rl_decoding_choose(worker->plan, task, &worker->decoding))
            start_decoding(worker, task);
        else
            finish(worker, task, false);
    }
}

// Operations that work on what was heard

static void forward(RlWorker *worker, RlTask *task) {
    const RlTransmission *transmission = transmission_of(worker, task);
    RlInput inputs[RL_MAX_SLOTS];
    const RlWork work = work_for(worker, task, transmission, task->step.heard, inputs);
    transmission->operation->forward(&work, task->signal);
}

/// Decodes the flow of a transmission whose operation has a decoder of its own.
static void decode_by_operation(RlWorker *worker, RlTask *task,
                                const RlTransmission *transmission) {
    const RlStep step = task->step;
    RlSlotSet slots = 0;
    RL_FOR_EACH (slot, step.heard) {
        const RlTransmission *heard[2];
        rl_slot_heard(worker->plan, &task->slots[slot], step.node, heard);
        slots |= (RlSlotSet)(heard[0]->flows == transmission->flows) << slot;
    }
    RlInput inputs[RL_MAX_SLOTS];
    task->step.flows = transmission->flows;
    const RlWork work = work_for(worker, task, transmission, slots, inputs);
    RlDecoded decoded = {.message = worker->messages};
    transmission->operation->decode(&work, &decoded);
    decoded.accepted =
        take_message(worker->plan, task, transmission->flows, decoded.message, decoded.accepted);
    task->step = step;
    task->progress.settled |= transmission->flows;
    task->answer.iterations += decoded.iterations;
    if (worker->watcher)
        worker->watcher(worker->watcher_context, &(RlDecoderRun){.task = task,
                                                                 .iterations = decoded.iterations,
                                                                 .word_count = 1,
                                                                 .sums = &transmission->flows,
                                                                 .accepted = &decoded.accepted,
                                                                 .messages = decoded.message});
}

static void run_own_decoders(RlWorker *worker, RlTask *task) {
    const RlPlan *plan = worker->plan;
    RL_FOR_PLAN (transmission, plan)
        if (transmission->has_own_decoder && transmission->slot < task->step.slot &&
            transmission->flows & task->step.flows &&
            rl_listens_to(plan, transmission, task->step.node) &&
            rl_unknown_part(task->knowledge, transmission->flows))
            decode_by_operation(worker, task, transmission);
}

void rl_worker_submit(RlWorker *worker, RlTask *task) {
    const RlStep *step = &task->step;
    RlProgress *progress = &task->progress;
    task->answer = (RlAnswer){0};
    const bool forwards = step->kind == RL_STEP_SEND && transmission_of(worker, task)->heard;
    if (forwards)
        forward(worker, task);
    if (rl_rules_decide(worker->rules, step)) {
        rl_rules_submit(worker->rules, task);
        return;
    }
    if (forwards) {
        hand_back(worker, task);
        return;
    }
    progress->tried_count = progress->guess_count = 0;
    progress->separates = progress->has_best_guess = false;
    progress->settled = 0;
    RlFlowSet goals[RL_MAX_FLOWS];
    for (uint32_t i = 0, count = rl_step_goals(step, goals); i < count; i++)
        if (goals[i] & ~worker->plan->originates[step->node])
            rl_knowledge_note_tried(task->knowledge, goals[i]);
    if (worker->plan->has_own_decoders)
        run_own_decoders(worker, task);
    rl_task_push(&worker->ready, task);
    serve_ready_tasks(worker);
}

bool rl_worker_work(RlWorker *worker) {
    bool worked = rl_rules_work(worker->rules);
    for (uint32_t i = 0; i < worker->decoders.count; i++) {
        if (rl_decoder_frames(worker->decoders.entries[i]->decoder) > 0) {
            step_decoder(worker, worker->decoders.entries[i]);
            worked = true;
        }
    }
    serve_ready_tasks(worker);
    return worked;
}

RlTask *rl_worker_take(RlWorker *worker) {
    return rl_task_pop(&worker->finished);
}

void rl_worker_watch(RlWorker *worker, RlDecoderWatcher *watcher, void *context) {
    worker->watcher = watcher;
    worker->watcher_context = context;
}

RlWorker *rl_worker_create(const RlPlan *plan, RlUserFunctions *user) {
    RlWorker *worker = RL_NEW(RlWorker, 1);
    worker->plan = plan;
    worker->decoders = rl_decoder_cache_create(plan, user, drain_decoder, worker);
    worker->encoder = rl_encoder_create(&plan->distributed);
    worker->reception = rl_reception_create(plan, &worker->encoder);
    worker->messages = RL_NEW(RlBit, plan->code->k);
    worker->message_count = 1;
    worker->guessed = rl_knowledge_create(plan);
    worker->workspaces = RL_NEW(void *, 2 * (size_t)plan->transmission_count);
    worker->user = user;
    if (user)
        worker->rules = rl_rules_create(user, &worker->reception, &worker->finished);
    return worker;
}

void rl_worker_destroy(RlWorker *worker) {
    if (!worker)
        return;
    for (uint32_t i = 0; i < 2 * worker->plan->transmission_count; i++)
        if (worker->workspaces[i])
            worker->plan->transmissions[i / 2].operation->destroy_workspace(worker->workspaces[i]);
    free(worker->workspaces);
    rl_rules_destroy(worker->rules);
    rl_decoder_cache_release(&worker->decoders);
    rl_reception_release(&worker->reception);
    rl_encoder_release(&worker->encoder);
    rl_knowledge_release(&worker->guessed);
    free(worker->llr);
    free(worker->messages);
    free(worker);
}

#include "codec.h"

#include <pthread.h>
#include <string.h>

#include "base/memory.h"
#include "engine/decoded.h"
#include "engine/user/word.h"

/// What one thread needs.
typedef struct Codec {
    struct Codec *next;
    RlEncoder encoder;
    RlDecoderCache decoders;
    RlBit *message, *bits;
    float *word, *columns;
} Codec;

/// A stretch of the word that a node may have to decode alone. Its graph has fewer checks.
typedef struct {
    uint32_t part, first, count;
} Stretch;

struct RlCodecs {
    const RlPlan *plan;
    RlError refusal;
    RlColumns word;
    Stretch stretches[RL_MAX_TRANSMISSIONS + 1]; ///< the last is the whole word
    size_t stretch_count;
    uint32_t default_node;

    pthread_mutex_t lock; ///< for the rest
    RelaylabCode code;    ///< its lists are made when they are first asked for
    RelaylabMatrix h;
    Codec *idle;
};

/// The coordinator if it has the topology's `decoder`, or else another node that has.
static uint32_t default_node(const RlExperiment *experiment) {
    const RlNetwork *network = &experiment->plan.network;
    const json_t *nodes = json_object_get(experiment->resolved, "nodes");
    RlNodeSet plain = 0;
    for (uint32_t node = 0; node < network->node_count; node++)
        if (!json_object_get(json_object_get(nodes, network->nodes[node].name), "decoder"))
            plain |= 1U << node;
    if (!plain || rl_set_has(plain, network->coordinator))
        return network->coordinator;
    return rl_lowest(plain & experiment->plan.decoders ? plain & experiment->plan.decoders : plain);
}

static bool have_one_code(const RlExperiment *a, const RlExperiment *b) {
    const RlNode *ours = &a->plan.network.nodes[default_node(a)];
    const RlNode *theirs = &b->plan.network.nodes[default_node(b)];
    return a->plan.code->hash == b->plan.code->hash && a->plan.crc.bits == b->plan.crc.bits &&
           a->plan.code_design.bits_per_symbol == b->plan.code_design.bits_per_symbol &&
           ours->erasures_only == theirs->erasures_only &&
           rl_decoder_settings_equal(&ours->decoder, &theirs->decoder);
}

RlCodecs *rl_codecs_create(const RlCases *study) {
    RlPlan *plan = &study->cases[0]->plan;
    RlCodecs *codecs = RL_NEW(RlCodecs, 1);
    *codecs = (RlCodecs){.plan = plan,
                         .word = rl_word_columns(plan),
                         .default_node = default_node(study->cases[0]),
                         .lock = PTHREAD_MUTEX_INITIALIZER};
    for (size_t i = 1; i < study->count; i++)
        if (!have_one_code(study->cases[0], study->cases[i]))
            rl_error_set(&codecs->refusal, RL_BAD_INPUT,
                         "the cases '%s' and '%s' differ in their code or its decoder; load the "
                         "topology with one case",
                         study->cases[0]->name, study->cases[i]->name);
    RL_FOR_PLAN (transmission, plan)
        if (transmission->is_first && transmission->bits < transmission->whole_bits &&
            transmission->whole_bits == codecs->word.count &&
            rl_word_has_all_of(plan, transmission))
            codecs->stretches[codecs->stretch_count++] =
                (Stretch){transmission->part, transmission->first_bit, transmission->bits};
    const int whole = rl_distributed_add_part(&plan->distributed,
                                              (RlPart){.columns = rl_columns_copy(&codecs->word)});
    if (whole < 0)
        rl_error_set(
            &codecs->refusal, RL_BAD_INPUT,
            "the scheme has the limit of %d different parts, and the whole word would be one more",
            RL_MAX_PARTS);
    codecs->stretches[codecs->stretch_count++] = (Stretch){(uint32_t)whole, 0, codecs->word.count};
    return codecs;
}

void rl_codecs_destroy(RlCodecs *codecs) {
    if (!codecs)
        return;
    for (Codec *codec = codecs->idle, *next; codec; codec = next) {
        next = codec->next;
        rl_encoder_release(&codec->encoder);
        rl_decoder_cache_release(&codec->decoders);
        free(codec->message);
        free(codec->bits);
        free(codec->word);
        free(codec->columns);
        free(codec);
    }
    rl_columns_release(&codecs->word);
    rl_sparse_rows_release(&codecs->h);
    free((void *)codecs->code.message_columns);
    free((void *)codecs->code.sent_columns);
    free(codecs);
}

const RelaylabCode *rl_codecs_code(RlCodecs *codecs, RlError *error) {
    const RlCode *code = codecs->plan->code;
    if (!rl_ok(&codecs->refusal)) {
        *error = codecs->refusal;
        return NULL;
    }
    pthread_mutex_lock(&codecs->lock);
    if (!codecs->code.h) {
        codecs->h = rl_sparse_rows_create(code->matrix);
        codecs->code =
            (RelaylabCode){code->k, codecs->word.count, &codecs->h,
                           rl_columns_list(&code->information), rl_columns_list(&codecs->word)};
    }
    pthread_mutex_unlock(&codecs->lock);
    return &codecs->code;
}

/// A decoder is always empty before the next is asked for.
static void drain_nothing(void *context, RlCachedDecoder *entry) {
    (void)context;
    RL_REQUIRE(rl_decoder_frames(entry->decoder) == 0);
}

static Codec *borrow(RlCodecs *codecs) {
    const RlPlan *plan = codecs->plan;
    pthread_mutex_lock(&codecs->lock);
    Codec *codec = codecs->idle;
    if (codec)
        codecs->idle = codec->next;
    pthread_mutex_unlock(&codecs->lock);
    if (codec)
        return codec;
    codec = RL_NEW(Codec, 1);
    *codec = (Codec){.encoder = rl_encoder_create(&plan->distributed),
                     .decoders = rl_decoder_cache_create(plan, NULL, drain_nothing, NULL),
                     .message = RL_NEW(RlBit, plan->code->k),
                     .bits = RL_NEW(RlBit, codecs->word.count),
                     .word = RL_NEW(float, codecs->word.count),
                     .columns = RL_NEW(float, plan->code->n)};
    return codec;
}

static void give_back(RlCodecs *codecs, Codec *codec) {
    pthread_mutex_lock(&codecs->lock);
    codec->next = codecs->idle;
    codecs->idle = codec;
    pthread_mutex_unlock(&codecs->lock);
}

// Kernels may overrun their buffers, so a row passes through one of the codec's own. Only soft
// output is exact.

void rl_codecs_encode(RlCodecs *codecs, size_t count, const uint8_t *messages, uint8_t *words,
                      RlError *error) {
    const size_t k = codecs->plan->code->k;
    const size_t n = codecs->word.count;
    Codec *codec = borrow(codecs);
    for (size_t row = 0; row < count; row++) {
        if (!rl_are_bits(memcpy(codec->message, messages + row * k, k), k)) {
            rl_error_set(error, RL_BAD_INPUT, "message %zu has a bit that is neither 0 nor 1", row);
            break;
        }
        rl_encoder_load(&codec->encoder, codec->message);
        rl_columns_gather(&codecs->word, codec->encoder.word, codec->bits);
        memcpy(words + row * n, codec->bits, n);
    }
    give_back(codecs, codec);
}

/// One call's work. A frame's tag in the decoder is the address of its flag in `checkable`.
typedef struct {
    const RlCodecs *codecs;
    Codec *codec;
    const RelaylabDecoding *wanted;
    uint32_t node;
    const Stretch *stretch;
    const RlCachedDecoder *entry; ///< for that
    bool *checkable;
} Job;

/// Returns false if there is a NaN.
RL_VECTORISED static bool copy_bounded(const float *restrict from, size_t count,
                                       float *restrict to) {
    int are_numbers = 1;
    for (size_t i = 0; i < count; i++) {
        are_numbers &= !isnan(from[i]);
        to[i] = RL_MAX(-RL_KNOWN_BIT_LLR, RL_MIN(from[i], RL_KNOWN_BIT_LLR));
    }
    return are_numbers;
}

static bool are_zero(const float *values, size_t first, size_t end) {
    while (first < end && values[first] == 0)
        first++;
    return first == end;
}

/// The first that has every LLR but 0.
static const Stretch *stretch_of(const RlCodecs *codecs, const float *word) {
    const Stretch *stretch = codecs->stretches;
    while (!are_zero(word, 0, stretch->first) ||
           !are_zero(word, stretch->first + stretch->count, codecs->word.count))
        stretch++;
    return stretch;
}

static bool sends_every_column(const RlCodecs *codecs) {
    return codecs->word.run_count == 1 && codecs->word.count == codecs->plan->code->n;
}

static const float *spread_over_columns(const RlCodecs *codecs, Codec *codec) {
    const RlCode *code = codecs->plan->code;
    if (sends_every_column(codecs))
        return codec->word;
    memset(codec->columns, 0, code->n * sizeof(float));
    for (const RlRun *run = code->known.runs; run < code->known.runs + code->known.run_count; run++)
        for (uint32_t i = 0; i < run->length; i++)
            codec->columns[run->first + i] = RL_KNOWN_BIT_LLR;
    rl_columns_add_llrs(&codecs->word, codec->word, codec->columns);
    return codec->columns;
}

static void give_soft_output(const Job *job, float *llrs) {
    const RlColumns *word = &job->codecs->word;
    if (sends_every_column(job->codecs)) {
        rl_decoder_soft_output(job->entry->decoder, llrs);
        return;
    }
    rl_decoder_soft_output(job->entry->decoder, job->codec->columns);
    for (const RlRun *run = word->runs; run < word->runs + word->run_count; llrs += run++->length)
        memcpy(llrs, job->codec->columns + run->first, run->length * sizeof *llrs);
}

static void step(const Job *job) {
    const RlPlan *plan = job->codecs->plan;
    const RelaylabDecoding *wanted = job->wanted;
    const size_t k = plan->code->k;
    RlBit *message = job->codec->message;
    RlDecision decision;
    const bool *tag = rl_decoder_step(job->entry->decoder, &decision);
    if (!tag)
        return;
    const size_t row = (size_t)(tag - job->checkable);
    const bool ok = rl_decoded_message(plan, job->entry, 0, *tag && decision.checks_hold,
                                       &job->codec->encoder, &decision.word, message);
    const bool is_whole = !memchr(message, RL_ERASED, k);
    if (wanted->ok)
        wanted->ok[row] = ok && is_whole && rl_crc_holds(&plan->crc, message, (uint32_t)k);
    for (size_t i = 0; !is_whole && i < k; i++)
        message[i] = message[i] == 1;
    if (wanted->messages)
        memcpy(wanted->messages + row * k, message, k);
    if (wanted->iterations)
        wanted->iterations[row] = decision.iterations;
    if (wanted->llrs)
        give_soft_output(job, wanted->llrs + row * job->codecs->word.count);
}

static void drain(const Job *job) {
    while (job->entry && rl_decoder_frames(job->entry->decoder) > 0)
        step(job);
}

static void load(Job *job, size_t row) {
    const Stretch *stretch = stretch_of(job->codecs, job->codec->word);
    if (!job->entry || stretch != job->stretch) {
        drain(job);
        job->stretch = stretch;
        job->entry =
            rl_decoder_cache_get(&job->codec->decoders, job->node,
                                 &(RlHeardWord){.parts = (RlPartSet)1 << stretch->part}, 1);
    }
    const float *llrs = spread_over_columns(job->codecs, job->codec);
    job->checkable[row] = rl_can_be_checked(job->codecs->plan, &job->entry->graph, llrs);
    rl_decoder_load(job->entry->decoder, llrs, &job->checkable[row]);
    while (rl_decoder_frames(job->entry->decoder) == rl_decoder_lanes(job->entry->decoder))
        step(job);
}

void rl_codecs_decode(RlCodecs *codecs, size_t count, const float *llrs,
                      const RelaylabDecoding *decoding, RlError *error) {
    const size_t n = codecs->word.count;
    const int node = decoding->node
                         ? rl_user_find_node(&codecs->plan->network, decoding->node, error)
                         : (int)codecs->default_node;
    if (node < 0)
        return;
    Job job = {.codecs = codecs,
               .codec = borrow(codecs),
               .wanted = decoding,
               .node = (uint32_t)node,
               .checkable = RL_NEW(bool, count)};
    for (size_t row = 0; row < count && rl_ok(error); row++) {
        if (copy_bounded(llrs + row * n, n, job.codec->word))
            load(&job, row);
        else
            rl_error_set(error, RL_BAD_INPUT, "row %zu of the LLRs has a NaN", row);
    }
    drain(&job);
    free(job.checkable);
    give_back(codecs, job.codec);
}

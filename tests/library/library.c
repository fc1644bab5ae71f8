#include <pthread.h>
#include <relaylab.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmocka.h>

static const char TOPOLOGY[] =
    "scheme: {type: decode-forward}\n"
    "code: {family: wimax, n: 576, rate: 1/2}\n"
    "nodes: {s: {role: source}, r: {role: relay}, d: {role: destination}}\n"
    "links: [{from: s, to: d, model: qsf}, {from: s, to: r, model: qsf},\n"
    "        {from: r, to: d, model: qsf}]\n"
    "sweep: {ebn0_db: 6}\n"
    "stop: {frames: 600, frame_errors: 0}\n";

static RelaylabLab *load(const char *setting) {
    const RelaylabLoadOptions options = {
        .size = sizeof options, .text = TOPOLOGY, .set = (const char *[]){setting, NULL}};
    RelaylabLab *lab;
    assert_int_equal(relaylab_load(&options, &lab), RELAYLAB_OK);
    return lab;
}

enum { GUARDED_BYTES = 1 << 20 };

/// Bytes that end where a page begins that cannot be touched.
static void *guarded(size_t bytes) {
    char *pages = mmap(NULL, 2 * (size_t)GUARDED_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_int_equal(mprotect(pages + GUARDED_BYTES, GUARDED_BYTES, PROT_NONE), 0);
    return pages + GUARDED_BYTES - bytes;
}

static void nothing_past_a_callers_buffer_is_touched(void **state) {
    (void)state;
    enum { COUNT = 3 };
    const char *const codes[] = {"code={family: wimax, n: 672, rate: 5/6}",
                                 "code={family: nr, k: 101, n: 333}",
                                 "code={family: uncoded, k: 3}",
                                 "code={family: ensemble, lambda: {3: 1}, rho: {6: 1}, n: 202}"};
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++) {
        RelaylabLab *lab = load(codes[i]);
        const RelaylabCode *code;
        assert_int_equal(relaylab_code(lab, &code), RELAYLAB_OK);
        uint8_t *messages = guarded(COUNT * code->k), *words = guarded(COUNT * code->n);
        float *llrs = guarded(COUNT * code->n * sizeof(float));
        const RelaylabDecoding found = {.size = sizeof found,
                                        .messages = guarded(COUNT * code->k),
                                        .ok = guarded(COUNT),
                                        .iterations = guarded(COUNT * sizeof(uint32_t)),
                                        .llrs = guarded(COUNT * code->n * sizeof(float))};
        for (size_t bit = 0; bit < COUNT * code->k; bit++)
            messages[bit] = bit * bit % 7 < 2;
        assert_int_equal(relaylab_encode(lab, COUNT, messages, words), RELAYLAB_OK);
        for (size_t bit = 0; bit < COUNT * code->n; bit++)
            llrs[bit] = words[bit] ? -5 : 5;
        assert_int_equal(relaylab_decode(lab, COUNT, llrs, &found), RELAYLAB_OK);
        assert_memory_equal(found.messages, messages, COUNT * code->k);
        assert_memory_equal(found.ok, "\1\1\1", COUNT);
        for (size_t bit = 0; bit < COUNT * code->n; bit++)
            assert_int_equal(found.llrs[bit] < 0, words[bit]);
        relaylab_close(lab);
    }
}

static void structs_of_earlier_and_later_releases_are_taken(void **state) {
    (void)state;
    RelaylabLab *lab;
    const size_t short_size = offsetof(RelaylabLoadOptions, set);
    void *earlier =
        memcpy(guarded(short_size), &(RelaylabLoadOptions){.size = short_size, .text = TOPOLOGY},
               short_size);
    assert_int_equal(relaylab_load(earlier, &lab), RELAYLAB_OK);
    relaylab_close(lab);

    struct {
        RelaylabLoadOptions known;
        size_t added;
    } later = {{.size = sizeof later, .text = TOPOLOGY}, 0};
    assert_int_equal(relaylab_load(&later.known, &lab), RELAYLAB_OK);
    relaylab_close(lab);
    later.added = 1;
    assert_int_equal(relaylab_load(&later.known, &lab), RELAYLAB_BAD_INPUT);
    later.known.size = 0;
    assert_int_equal(relaylab_load(&later.known, &lab), RELAYLAB_BAD_INPUT);
    assert_null(lab);
    assert_non_null(strstr(relaylab_error(), "sizeof"));
}

static void a_null_argument_is_an_error(void **state) {
    (void)state;
    RelaylabLab *lab = load(NULL);
    char *json;
    RelaylabFrames *frames;
    const RelaylabStatus statuses[] = {relaylab_load(NULL, NULL),
                                       relaylab_run(NULL, NULL, &json),
                                       relaylab_serve(lab, NULL, NULL),
                                       relaylab_theory(NULL, NULL, &json),
                                       relaylab_describe(lab, NULL),
                                       relaylab_code(lab, NULL),
                                       relaylab_encode(lab, 1, NULL, NULL),
                                       relaylab_decode(lab, 1, NULL, NULL),
                                       relaylab_frames(NULL, NULL, &frames),
                                       relaylab_save("{}", NULL),
                                       relaylab_save("[", "unmade")};
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++)
        assert_int_equal(statuses[i], RELAYLAB_BAD_INPUT);
    relaylab_close(lab);
}

static int cancel_once_counted(void *context, const RelaylabProgress *progress) {
    (void)context;
    return progress->frames > 0 && progress->at == 6;
}

static void a_cancelled_run_gives_its_results_and_leaves_the_signals_alone(void **state) {
    (void)state;
    RelaylabLab *lab = load("stop.frames=1e15");
    const RelaylabRunOptions options = {.size = sizeof options, .progress = cancel_once_counted};
    char *json;
    signal(SIGPIPE, SIG_DFL);
    assert_int_equal(relaylab_run(lab, &options, &json), RELAYLAB_CANCELLED);
    assert_true(strstr(json, "\"digest\"") && strstr(json, "false"));
    assert_true(signal(SIGPIPE, SIG_DFL) == SIG_DFL);
    relaylab_free(json);
    relaylab_close(lab);
}

static int decode_forward(void *lab, RelaylabRelayBatch *batch) {
    uint8_t *messages = malloc(batch->count * batch->n);
    const RelaylabDecoding found = {.size = sizeof found, .messages = messages, .ok = batch->sends};
    const int failed = relaylab_decode(lab, batch->count, batch->llrs, &found) ||
                       relaylab_encode(lab, batch->count, messages, batch->bits);
    free(messages);
    return failed;
}

static int decide_by_sign(void *context, RelaylabDecoderBatch *batch) {
    (void)context;
    for (size_t i = 0; i < batch->count * batch->h->columns; i++)
        batch->bits[i] = batch->llrs[i] < 0;
    return 0;
}

static int fade_each_symbol(void *context, RelaylabFadeBatch *batch) {
    (void)context;
    batch->width = batch->symbols;
    for (size_t i = 0; i < 2 * batch->count * batch->symbols; i++)
        batch->gains[i] = (float)((batch->frames[i / 2 / batch->symbols] + i % batch->symbols) % 3);
    return 0;
}

typedef struct {
    RelaylabLab *lab;
    const RelaylabFunction *functions;
    char digest[32];
} Job;

static void *run_job(void *argument) {
    Job *job = argument;
    const RelaylabRunOptions options = {
        .size = sizeof options, .functions = job->functions, .threads = 2};
    char *json = NULL;
    if (relaylab_run(job->lab, &options, &json) == RELAYLAB_OK)
        memcpy(job->digest, strstr(json, "\"digest\""), sizeof job->digest - 1);
    relaylab_free(json);
    return NULL;
}

static void runs_in_threads_on_one_lab_give_what_each_gives_alone(void **state) {
    (void)state;
    enum { JOBS = 3 };
    RelaylabLab *lab = load(NULL);
    const RelaylabFunction rule = {
        .size = sizeof rule, .name = "r", .relay = decode_forward, .context = lab};
    const RelaylabFunction fades = {.size = sizeof fades, .name = "s-d", .fades = fade_each_symbol};
    const RelaylabFunction both = {
        .size = sizeof both, .next = &fades, .name = "d", .decoder = decide_by_sign};
    Job jobs[JOBS] = {{lab, NULL, ""}, {lab, &rule, ""}, {lab, &both, ""}};
    pthread_t threads[JOBS];
    for (size_t i = 0; i < JOBS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, run_job, &jobs[i]), 0);
    for (size_t i = 0; i < JOBS; i++)
        pthread_join(threads[i], NULL);
    for (size_t i = 0; i < JOBS; i++) {
        Job alone = {lab, jobs[i].functions, "failed"};
        run_job(&alone);
        assert_string_equal(jobs[i].digest, alone.digest);
    }
    assert_string_equal(jobs[0].digest, jobs[1].digest);
    assert_string_not_equal(jobs[0].digest, jobs[2].digest);
    relaylab_close(lab);
}

static int set_a_wrong_width(void *context, RelaylabRelayBatch *batch) {
    (void)context;
    batch->width = SIZE_MAX;
    return 0;
}

static void a_function_that_fails_ends_the_run(void **state) {
    (void)state;
    RelaylabLab *lab = load(NULL);
    const RelaylabFunction rule = {.size = sizeof rule, .name = "r", .relay = set_a_wrong_width};
    const RelaylabRunOptions options = {.size = sizeof options, .functions = &rule};
    assert_int_equal(relaylab_run(lab, &options, NULL), RELAYLAB_FAILED);
    assert_non_null(strstr(relaylab_error(), "the relay rule of 'r' set a width"));
    relaylab_close(lab);
}

static void frames_outlive_their_lab_and_every_array_has_a_row_for_each(void **state) {
    (void)state;
    const char *const settings[] = {"modulation=16qam", "nodes.d.receiver.type=rls",
                                    "links.s-d={from: s, to: d, model: bec, erasure: 0.1}",
                                    "scheme.type=amplify-forward", "nodes.r.antennas=2"};
    const RelaylabFunction fades = {.size = sizeof fades, .name = "s-r", .fades = fade_each_symbol};
    for (size_t i = 0; i < 2 * sizeof settings / sizeof *settings; i++) {
        RelaylabLab *lab = load(settings[i / 2]);
        const RelaylabFramesOptions options = {
            .size = sizeof options, .at = 6, .count = 5, .functions = i % 2 ? &fades : NULL};
        RelaylabFrames *frames;
        assert_int_equal(relaylab_frames(lab, &options, &frames), RELAYLAB_OK);
        relaylab_close(lab);
        size_t count = 0;
        for (const RelaylabArray *array; (array = relaylab_frames_array(frames, count)); count++)
            assert_true(array->shape[0] == 5 && array->name[0] && strlen(array->owner) < 9);
        assert_int_equal(count, 1 + 2 * 2 + 3 * 4);
        relaylab_frames_close(frames);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_past_a_callers_buffer_is_touched),
        cmocka_unit_test(structs_of_earlier_and_later_releases_are_taken),
        cmocka_unit_test(a_null_argument_is_an_error),
        cmocka_unit_test(a_cancelled_run_gives_its_results_and_leaves_the_signals_alone),
        cmocka_unit_test(runs_in_threads_on_one_lab_give_what_each_gives_alone),
        cmocka_unit_test(a_function_that_fails_ends_the_run),
        cmocka_unit_test(frames_outlive_their_lab_and_every_array_has_a_row_for_each),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

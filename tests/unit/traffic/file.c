#include "traffic/file.h"

#include <unistd.h>

#include "base/file.h"
#include "support/support.h"

typedef struct {
    char folder[32], in[48], out[48];
    uint8_t data[3 << 20];
    RlInlet *inlet;
    RlOutlet *outlet;
    RlError error;
} Copy;

static Copy *copy_create(void) {
    Copy *copy = RL_NEW(Copy, 1);
    RlDraws draws = rl_draws_for(1, "data");
    for (size_t i = 0; i < sizeof copy->data; i++)
        copy->data[i] = (uint8_t)rl_draw_word(&draws);
    rl_text_append(copy->folder, sizeof copy->folder, "/tmp/relaylab-XXXXXX");
    assert_non_null(mkdtemp(copy->folder));
    rl_text_append(copy->in, sizeof copy->in, "%s/in", copy->folder);
    rl_text_append(copy->out, sizeof copy->out, "%s/out", copy->folder);
    return copy;
}

/// The folder can go only if no draft is left in it.
static void copy_destroy(Copy *copy) {
    unlink(copy->in);
    unlink(copy->out);
    assert_int_equal(rmdir(copy->folder), 0);
    free(copy);
}

static void write_file(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    fclose(file);
}

static void assert_holds(const char *path, const void *bytes, size_t size) {
    RlBlob blob;
    assert_true(rl_file_read(path, 4 << 20, (RlPlace){0}, &blob, &(RlError){0}));
    assert_int_equal(blob.size, size);
    assert_memory_equal(blob.bytes, bytes, size);
    free(blob.bytes);
}

static void start(Copy *copy, size_t size, uint32_t capacity) {
    write_file(copy->in, copy->data, size);
    copy->error = (RlError){0};
    copy->inlet = rl_file_inlet_open(&(RlTrafficEnd){.text = copy->in}, capacity, &copy->error);
    copy->outlet = rl_file_outlet_open(&(RlTrafficEnd){.text = copy->out}, &copy->error);
    assert_true(rl_ok(&copy->error));
    assert_true(copy->inlet->kind->offer(copy->inlet, &copy->error));
}

/// Returns whether the file arrived.
static bool finish(Copy *copy) {
    RlInlet *inlet = copy->inlet;
    RlTrafficCounts counts = inlet->status.counts;
    RlFrameData payload;
    for (uint64_t frame = 0;
         inlet->kind->offer(inlet, &copy->error) && frame < inlet->status.offered; frame++)
        if (!inlet->kind->read(inlet, frame, &payload, &copy->error) ||
            !copy->outlet->kind->write(copy->outlet, &payload, &counts, &copy->error))
            break;
    inlet->kind->destroy(inlet);
    copy->outlet->kind->destroy(copy->outlet);
    return counts.received.files_out == 1;
}

TEST(a_file_arrives_wherever_the_frames_cut_it_and_its_hash) {
    Copy *copy = copy_create();
    for (uint32_t capacity = 1; capacity < 30; capacity += 7) {
        for (size_t size = 0; size <= capacity + 1; size++) {
            start(copy, size, capacity);
            assert_true(finish(copy));
            assert_holds(copy->out, copy->data, size);
        }
    }
    start(copy, sizeof copy->data - 5, 1000);
    assert_true(finish(copy));
    assert_holds(copy->out, copy->data, sizeof copy->data - 5);
    copy_destroy(copy);
}

TEST(a_file_that_changes_under_way_leaves_the_old_output) {
    Copy *copy = copy_create();
    write_file(copy->out, "old", 3);
    start(copy, 500, 40);
    write_file(copy->in, copy->data + 1, 500);
    assert_false(finish(copy));
    assert_contains(copy->error.message, "does not have the file's hash");
    start(copy, 500, 40);
    write_file(copy->in, copy->data, 499);
    assert_false(finish(copy));
    assert_contains(copy->error.message, "has become shorter");
    assert_holds(copy->out, "old", 3);
    copy_destroy(copy);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_arrives_wherever_the_frames_cut_it_and_its_hash),
        cmocka_unit_test(a_file_that_changes_under_way_leaves_the_old_output),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

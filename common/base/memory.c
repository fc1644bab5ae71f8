#include "base/memory.h"

#include <setjmp.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    jmp_buf resume;
    RlError *error;
} Catcher;

static _Thread_local Catcher *catcher;
static RlOutOfMemoryHandler *handler;

void rl_set_out_of_memory_handler(RlOutOfMemoryHandler *new_handler) {
    handler = new_handler;
}

bool rl_catch_out_of_memory(void (*work)(void *context), void *context, RlError *error) {
    Catcher *const outer = catcher;
    Catcher own = {.error = error};
    if (setjmp(own.resume) == 0) {
        catcher = &own;
        work(context);
    }
    catcher = outer;
    return rl_ok(error);
}

static _Noreturn void out_of_memory(size_t count, size_t size) {
    RlError uncaught = {0};
    rl_error_set(catcher ? catcher->error : &uncaught, RL_RUN_FAILED,
                 "out of memory: cannot allocate %zu items of %zu bytes", count, size);
    if (catcher)
        longjmp(catcher->resume, 1);
    if (handler)
        handler(&uncaught);
    abort();
}

void *rl_allocate(size_t count, size_t size) {
    if (size > 0 && count > SIZE_MAX / 2 / size)
        out_of_memory(count, size);
    const size_t bytes = rl_round_up(count * size, RL_ALIGNMENT) + RL_ALIGNMENT;
    void *memory = aligned_alloc(RL_ALIGNMENT, bytes);
    if (!memory)
        out_of_memory(count, size);
    return memset(memory, 0, bytes);
}

void *rl_allocate_sparse(size_t count, size_t size) {
    void *memory = calloc(RL_MAX(count, 1), size);
    if (!memory)
        out_of_memory(count, size);
    return memory;
}

void *rl_duplicate(const void *items, size_t count, size_t size) {
    void *copy = rl_allocate(count, size);
    return count > 0 ? memcpy(copy, items, count * size) : copy;
}

void *rl_resize(void *items, size_t count, size_t size) {
    const bool overflows = size > 0 && count > SIZE_MAX / 2 / size;
    void *moved = overflows ? NULL : realloc(items, RL_MAX(count * size, 1));
    if (!moved)
        out_of_memory(count, size);
    return moved;
}

void *rl_grow(void *items, size_t count, size_t size) {
    // The capacity is the next power of two, so it need not be stored.
    if ((count & (count - 1)) == 0)
        items = rl_resize(items, RL_MAX(2 * count, 1), size);
    memset((char *)items + count * size, 0, size);
    return items;
}

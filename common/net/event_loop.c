#include "net/event_loop.h"

#include <errno.h>
#include <sys/eventfd.h>
#include <unistd.h>

/// epoll, an eventfd, and two pipes for signals. libuv aborts if it cannot make the first pipe.
enum { LOOP_DESCRIPTORS = 6 };

/// Returns 0 if a loop's descriptors can be opened, and else libuv's error.
static int probe_descriptors(void) {
    int probes[LOOP_DESCRIPTORS];
    int count = 0;
    while (count < LOOP_DESCRIPTORS && (probes[count] = eventfd(0, EFD_CLOEXEC)) >= 0)
        count++;
    const int failure = count < LOOP_DESCRIPTORS ? uv_translate_sys_error(errno) : 0;
    while (count > 0)
        close(probes[--count]);
    return failure;
}

bool rl_event_loop_init(uv_loop_t *loop, RlError *error) {
    int failure = probe_descriptors();
    if (!failure)
        failure = uv_loop_init(loop);
    return !failure || RL_FAIL(error, RL_RUN_FAILED, "cannot start the event loop: %s",
                               rl_event_loop_strerror(failure));
}

const char *rl_event_loop_strerror(int failure) {
    return failure == UV_EMFILE ? "too many open files; raise the limit with ulimit -n"
                                : uv_strerror(failure);
}

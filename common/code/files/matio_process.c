#include "code/files/matio_process.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "code/matio_soname.h"

enum { MOST_CPU_SECONDS = 20 };

/// Only the child sets it.
static void *matio;

void *rl_matio_function(const char *name) {
    return dlsym(matio, name);
}

static void run_child(RlMatConversion *convert, const char *in, const char *out,
                      const void *context, RlError *error) {
    setrlimit(RLIMIT_CPU, &(struct rlimit){MOST_CPU_SECONDS, MOST_CPU_SECONDS});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    matio = dlopen(RL_MATIO_SONAME, RTLD_LAZY);
    if (matio)
        convert(in, out, context, error);
    else
        rl_error_set(error, RL_BAD_INPUT, ".mat files need libmatio: %s", dlerror());
}

RlBlob rl_matio_convert(RlMatConversion *convert, RlBlob input, const void *context, RlPlace place,
                        RlError *error) {
    struct Outcome {
        bool has_finished;
        RlError error;
    } *outcome =
        mmap(NULL, sizeof *outcome, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    const int files[2] = {memfd_create("in", MFD_CLOEXEC), memfd_create("out", MFD_CLOEXEC)};
    char *in = rl_text_format("/proc/self/fd/%d", files[0]);
    char *out = rl_text_format("/proc/self/fd/%d", files[1]);
    const bool is_ready = outcome != MAP_FAILED && files[1] >= 0 &&
                          write(files[0], input.bytes, input.size) == (ssize_t)input.size;
    const pid_t child = is_ready ? fork() : -1;
    if (child == 0) {
        run_child(convert, in, out, context, &outcome->error);
        outcome->has_finished = true;
        _exit(0);
    }
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
    RlBlob output = {0};
    if (child < 0)
        rl_error_set(error, RL_RUN_FAILED, "cannot start a process for libmatio: %s",
                     strerror(errno));
    else if (!outcome->has_finished)
        rl_error_set_at(error, place, "libmatio failed on this .mat file; is it damaged?");
    else if (!rl_ok(&outcome->error))
        rl_error_set(error, outcome->error.status, "%s", outcome->error.message);
    else
        rl_file_read(out, 1 << 30, place, &output, error);
    munmap(outcome, sizeof *outcome);
    close(files[0]);
    close(files[1]);
    free(in);
    free(out);
    return output;
}

#include "launcher/child.h"

#include <string.h>

#include "base/memory.h"

enum { LONGEST_LINE = 1 << 15, LAST_OUTPUT_MILLISECONDS = 200 };

typedef struct {
    uv_pipe_t pipe; ///< first, so that a stream is its reader
    void (*on_line)(void *context, const char *line);
    size_t used;
    char text[LONGEST_LINE + 1];
} Reader;

struct RlChild {
    uv_process_t process;
    uv_pipe_t input;
    Reader output, log;
    /// Something that it started, such as an ssh master, may keep a pipe open after its exit.
    uv_timer_t drain_timer;
    uv_write_t write;
    RlBlob written;   ///< until it is
    size_t held_back; ///< the bytes at its end that wait for rl_child_send_rest()
    RlChildHooks hooks;
    unsigned open_handles;
    bool has_exited;
    int status, signal;
};

static void on_closed(uv_handle_t *handle) {
    RlChild *child = handle->data;
    if (--child->open_handles > 0)
        return;
    if (child->has_exited)
        child->hooks.on_exit(child->hooks.context, child->status, child->signal);
    free(child->written.bytes);
    free(child);
}

static void close_handle(void *handle) {
    if (!uv_is_closing(handle))
        uv_close(handle, on_closed);
}

static void close_all(RlChild *child) {
    close_handle(&child->process);
    close_handle(&child->input);
    close_handle(&child->output.pipe);
    close_handle(&child->log.pipe);
    close_handle(&child->drain_timer);
}

static void close_if_drained(RlChild *child) {
    if (child->has_exited && uv_is_closing((uv_handle_t *)&child->output.pipe) &&
        uv_is_closing((uv_handle_t *)&child->log.pipe))
        close_all(child);
}

static void provide_buffer(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer) {
    (void)suggested;
    Reader *reader = (Reader *)handle;
    *buffer = uv_buf_init(reader->text + reader->used, (unsigned)(LONGEST_LINE - reader->used));
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *buffer) {
    (void)buffer;
    Reader *reader = (Reader *)stream;
    RlChild *child = stream->data;
    reader->used += size > 0 ? (size_t)size : 0;
    while (reader->used > 0) {
        const char *newline = memchr(reader->text, '\n', reader->used);
        if (!newline && size >= 0 && reader->used < LONGEST_LINE)
            break;
        const size_t length = newline ? (size_t)(newline - reader->text) : reader->used;
        reader->text[length - (length > 0 && reader->text[length - 1] == '\r')] = '\0';
        reader->on_line(child->hooks.context, reader->text);
        reader->used -= length + (newline != NULL);
        memmove(reader->text, reader->text + length + 1, reader->used);
    }
    if (size < 0) {
        close_handle(stream);
        close_if_drained(child);
    }
}

static void on_drain_timeout(uv_timer_t *timer) {
    close_all(timer->data);
}

static void on_process_exit(uv_process_t *process, int64_t status, int signal) {
    RlChild *child = process->data;
    child->has_exited = true;
    child->status = (int)status;
    child->signal = signal;
    uv_timer_start(&child->drain_timer, on_drain_timeout, LAST_OUTPUT_MILLISECONDS, 0);
    close_if_drained(child);
}

static void on_written(uv_write_t *write, int status) {
    (void)status; // if it has failed the child is gone, and its exit says why
    RlChild *child = write->handle->data;
    free(child->written.bytes);
    child->written = (RlBlob){0};
}

RlChild *rl_child_start(uv_loop_t *loop, const RlCommandLine *command, RlBlob input,
                        RlChildHooks hooks, int *failure) {
    RlChild *child = RL_NEW(RlChild, 1);
    child->hooks = hooks;
    child->written = input;
    child->output.on_line = hooks.on_output;
    child->log.on_line = hooks.on_log;
    uv_pipe_t *pipes[] = {&child->input, &child->output.pipe, &child->log.pipe};
    uv_stdio_container_t streams[RL_COUNT(pipes)];
    for (size_t i = 0; i < RL_COUNT(pipes); i++) {
        uv_pipe_init(loop, pipes[i], 0);
        pipes[i]->data = child;
        streams[i].flags = UV_CREATE_PIPE | (i == 0 ? UV_READABLE_PIPE : UV_WRITABLE_PIPE);
        streams[i].data.stream = (uv_stream_t *)pipes[i];
    }
    uv_timer_init(loop, &child->drain_timer);
    child->process.data = child->drain_timer.data = child;
    child->open_handles = RL_COUNT(pipes) + 2;
    const uv_process_options_t options = {.exit_cb = on_process_exit,
                                          .file = command->words[0],
                                          .args = (char **)command->words,
                                          .flags = UV_PROCESS_DETACHED,
                                          .stdio_count = RL_COUNT(streams),
                                          .stdio = streams};
    *failure = uv_spawn(loop, &child->process, &options);
    if (*failure) {
        close_all(child);
        return NULL;
    }
    uv_read_start((uv_stream_t *)&child->output.pipe, provide_buffer, on_read);
    uv_read_start((uv_stream_t *)&child->log.pipe, provide_buffer, on_read);
    const size_t first_line = strcspn(input.bytes, "\n") + 1;
    uv_try_write((uv_stream_t *)&child->input, &(uv_buf_t){input.bytes, first_line}, 1);
    child->held_back = input.size - first_line;
    return child;
}

void rl_child_send_rest(RlChild *child) {
    if (child->held_back == 0 || uv_is_closing((uv_handle_t *)&child->input))
        return;
    const uv_buf_t rest = {child->written.bytes + child->written.size - child->held_back,
                           child->held_back};
    child->held_back = 0;
    uv_write(&child->write, (uv_stream_t *)&child->input, &rest, 1, on_written);
}

void rl_child_send_heartbeat(RlChild *child, char byte) {
    if (child->held_back == 0 && !uv_is_closing((uv_handle_t *)&child->input))
        uv_try_write((uv_stream_t *)&child->input, &(uv_buf_t){&byte, 1}, 1);
}

void rl_child_close_input(RlChild *child) {
    close_handle(&child->input);
}

void rl_child_kill(RlChild *child) {
    if (!child->has_exited)
        uv_kill(-child->process.pid, SIGKILL);
}

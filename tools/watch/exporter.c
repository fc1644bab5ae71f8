#include "watch/exporter.h"

#include <errno.h>
#include <microhttpd.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "program/log.h"
#include "watch/metrics.h"
#include "watch/targets.h"

enum { MOST_CONNECTIONS = 64, IDLE_SECONDS = 10, WAIT_MILLISECONDS = 50 };

/// What a scrape waits for the very latest figures, before it takes those of the last refresh.
static const double SCRAPE_SECONDS = 0.1;

/// Takes `text` over.
static enum MHD_Result respond(struct MHD_Connection *connection, unsigned status, char *text) {
    struct MHD_Response *response =
        MHD_create_response_from_buffer(strlen(text), text, MHD_RESPMEM_MUST_FREE);
    RL_REQUIRE(response);
    MHD_add_response_header(response, "Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    const enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *upload, size_t *upload_size, void **state) {
    (void)version, (void)upload, (void)upload_size, (void)state;
    RlTargets *targets = context;
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0)
        return respond(connection, MHD_HTTP_METHOD_NOT_ALLOWED, rl_text_copy("Use GET.\n"));
    if (strcmp(path, "/metrics") != 0)
        return respond(connection, MHD_HTTP_NOT_FOUND, rl_text_copy("See /metrics.\n"));
    rl_targets_refresh(targets, SCRAPE_SECONDS);
    return respond(connection, MHD_HTTP_OK, rl_metrics_text(targets));
}

void rl_exporter_serve(RlWatcher *watcher, const char *where, RlError *error) {
    RlAddress address;
    if (!rl_address_resolve_listener(where, &address, error))
        return;
    if (watcher->operand)
        rl_watcher_locate(watcher, error);
    if (!rl_ok(error))
        return;
    RlTargets targets = {.watcher = watcher};
    struct MHD_Daemon *server =
        MHD_start_daemon(address.any.sa_family == AF_INET6 ? MHD_USE_DUAL_STACK : MHD_NO_FLAG, 0,
                         NULL, NULL, on_request, &targets, MHD_OPTION_SOCK_ADDR, &address,
                         MHD_OPTION_CONNECTION_LIMIT, (unsigned)MOST_CONNECTIONS,
                         MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS, MHD_OPTION_END);
    if (!server) {
        rl_error_set(error, RL_RUN_FAILED, "relaylab stats: cannot listen on %s: %s", where,
                     strerror(errno));
        return;
    }
    getsockname(MHD_get_daemon_info(server, MHD_DAEMON_INFO_LISTEN_FD)->listen_fd, &address.any,
                &(socklen_t){sizeof address});
    rl_log("stats", "serving http://%s/metrics", rl_address_text(&address).text);
    while (rl_watcher_pause(0, error)) {
        rl_targets_poll(&targets);
        MHD_run_wait(server, WAIT_MILLISECONDS);
    }
    MHD_stop_daemon(server);
    rl_targets_release(&targets);
}

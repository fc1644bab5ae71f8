#include "gateway.h"

#include <errno.h>
#include <linux/sock_diag.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "traffic/datagrams.h"
#include "traffic/file.h"

enum {
    WANTED_BUFFER = 4 << 20,
    BATCH = 256, ///< datagrams read in one go, so that a flood cannot starve the channel
};

/// The system drops what comes faster than the daemon reads.
static void count_kernel_drops(RlGateway *gateway) {
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof memory;
    if (getsockopt(gateway->socket, SOL_SOCKET, SO_MEMINFO, memory, &size) != 0)
        return;
    rl_queue_count_overflow(gateway->sender.inlet,
                            memory[SK_MEMINFO_DROPS] - gateway->kernel_drops);
    gateway->kernel_drops = memory[SK_MEMINFO_DROPS];
}

static void on_readable(uv_poll_t *listener, int status, int events) {
    (void)status;
    (void)events;
    RlGateway *gateway = listener->data;
    const double now = rl_now();
    uint8_t bytes[UINT16_MAX];
    for (int i = 0; i < BATCH; i++) {
        const ssize_t size = recv(gateway->socket, bytes, sizeof bytes, MSG_DONTWAIT);
        if (size < 0)
            break;
        rl_queue_push(gateway->sender.inlet, bytes, (uint16_t)size, now);
    }
    count_kernel_drops(gateway);
}

static bool deliver(void *context, const uint8_t *bytes, size_t size) {
    const RlGateway *gateway = context;
    return sendto(gateway->socket, bytes, size, MSG_DONTWAIT, &gateway->address.any,
                  rl_address_size(&gateway->address)) >= 0;
}

static bool open_socket(RlGateway *gateway, const char *address, int buffer, RlError *error) {
    gateway->socket = socket(gateway->address.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    gateway->has_socket = gateway->socket >= 0;
    if (!gateway->has_socket)
        return RL_FAIL(error, RL_RUN_FAILED, "cannot open a socket for %s: %s", address,
                       strerror(errno));
    rl_address_allow_ipv4(&gateway->address, gateway->socket);
    setsockopt(gateway->socket, SOL_SOCKET, buffer, &(int){WANTED_BUFFER}, sizeof(int));
    return true;
}

static bool listen_on(RlGateway *gateway, RlLoop *loop, const char *address, RlError *error) {
    if (!rl_address_resolve_listener(address, &gateway->address, error) ||
        !open_socket(gateway, address, SO_RCVBUF, error))
        return false;
    if (bind(gateway->socket, &gateway->address.any, rl_address_size(&gateway->address)) != 0)
        return RL_FAIL(error, RL_RUN_FAILED, "cannot listen for traffic on %s: %s", address,
                       strerror(errno));
    gateway->listener = RL_NEW(uv_poll_t, 1);
    RL_REQUIRE(uv_poll_init(&loop->events, gateway->listener, gateway->socket) == 0);
    gateway->listener->data = gateway;
    uv_poll_start(gateway->listener, UV_READABLE, on_readable);
    return true;
}

bool rl_gateway_open(RlGateway *gateway, RlLoop *loop, const RlExperiment *experiment,
                     uint32_t node, RlError *error) {
    const RlTraffic *traffic = &experiment->study.traffic;
    const uint32_t capacity = rl_frame_capacity(&experiment->plan);
    const bool is_file = traffic->kind == RL_FILE_TRAFFIC;
    const RlFlow *flow = experiment->plan.flows;
    RlInlet *inlet = NULL;
    if (node == flow->from && is_file)
        inlet = rl_file_inlet_open(&traffic->in, capacity, error);
    else if (node == flow->from && listen_on(gateway, loop, traffic->in.text, error))
        inlet = rl_queue_create(capacity, traffic->queue_bytes);
    else if (node == flow->to && is_file)
        gateway->outlet = rl_file_outlet_open(&traffic->out, error);
    else if (node == flow->to && rl_address_resolve(traffic->out.text, &gateway->address, error) &&
             open_socket(gateway, traffic->out.text, SO_SNDBUF, error))
        gateway->outlet = rl_reassembly_create(deliver, gateway);
    if (inlet)
        gateway->sender = rl_sender_create(&experiment->plan, inlet);
    return rl_ok(error);
}

static void free_handle(uv_handle_t *handle) {
    free(handle);
}

void rl_gateway_close(RlGateway *gateway) {
    if (gateway->listener)
        uv_close((uv_handle_t *)gateway->listener, free_handle);
    if (gateway->has_socket)
        close(gateway->socket);
    if (gateway->sender.inlet)
        rl_sender_release(&gateway->sender);
    if (gateway->outlet)
        gateway->outlet->kind->destroy(gateway->outlet);
}

void rl_gateway_attach(RlGateway *gateway, RlLoop *loop, RlEndpointSettings *settings) {
    if (gateway->sender.inlet)
        settings->source = &gateway->sender.source;
    if (gateway->outlet) {
        settings->scheduler = rl_transfer_create(settings->results, gateway->outlet);
        loop->due_at = &settings->scheduler->due_at;
    }
}

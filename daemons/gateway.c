#include "gateway.h"

#include <errno.h>
#include <linux/sock_diag.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "program/log.h"
#include "traffic/datagrams.h"
#include "traffic/file.h"
#include "tun.h"

enum {
    WANTED_BUFFER = 4 << 20,
    BATCH = 256,         ///< datagrams read in one go, so that a flood cannot starve the channel
    LAST_BATCH = 1 << 16 ///< more than the system's buffer holds
};

/// The system drops what comes faster than the daemon reads.
static void count_kernel_drops(RlGateway *gateway) {
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof memory;
    if (getsockopt(gateway->descriptor, SOL_SOCKET, SO_MEMINFO, memory, &size) != 0)
        return;
    rl_queue_count_overflow(gateway->sender.inlet,
                            memory[SK_MEMINFO_DROPS] - gateway->kernel_drops);
    gateway->kernel_drops = memory[SK_MEMINFO_DROPS];
}

static void take_in(RlGateway *gateway, int most) {
    const double now = rl_now();
    uint8_t bytes[UINT16_MAX];
    for (ssize_t size; most-- > 0 && (size = read(gateway->descriptor, bytes, sizeof bytes)) >= 0;)
        rl_queue_push(gateway->sender.inlet, bytes, (uint16_t)size, now);
    if (gateway->kind == RL_UDP_TRAFFIC)
        count_kernel_drops(gateway);
}

/// A device that someone deletes ends the daemon, since no traffic could follow.
static void on_readable(uv_poll_t *listener, int status, int events) {
    (void)events;
    const RlLoop *loop = listener->loop->data;
    RlGateway *gateway = listener->data;
    rl_worker_pool_lock(loop->workers);
    if (gateway->sender.inlet->status.is_closed)
        uv_poll_stop(listener);
    else
        take_in(gateway, BATCH);
    if (status < 0) {
        rl_error_set(&loop->endpoint->error, RL_RUN_FAILED, "its socket or TUN device is gone");
        loop->endpoint->is_over = true;
    }
    rl_worker_pool_unlock(loop->workers);
}

static void close_intake(RlSender *sender) {
    take_in(RL_CONTAINER_OF(sender, RlGateway, sender), LAST_BATCH);
}

static bool deliver(void *context, const uint8_t *bytes, size_t size) {
    const RlGateway *gateway = context;
    return (gateway->kind == RL_TUN_TRAFFIC
                ? write(gateway->descriptor, bytes, size)
                : sendto(gateway->descriptor, bytes, size, 0, &gateway->address.any,
                         rl_address_size(&gateway->address))) >= 0;
}

static bool open_socket(RlGateway *gateway, const char *address, int buffer, RlError *error) {
    gateway->descriptor =
        socket(gateway->address.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    gateway->has_descriptor = gateway->descriptor >= 0;
    if (!gateway->has_descriptor)
        return RL_FAIL(error, RL_RUN_FAILED, "cannot open a socket for %s: %s", address,
                       strerror(errno));
    rl_address_allow_ipv4(&gateway->address, gateway->descriptor);
    setsockopt(gateway->descriptor, SOL_SOCKET, buffer, &(int){WANTED_BUFFER}, sizeof(int));
    return true;
}

static bool listen_on(RlGateway *gateway, const char *text, const char *node, RlError *error) {
    RlAddress *address = &gateway->address;
    if (!rl_address_resolve_listener(text, address, error) ||
        !open_socket(gateway, text, SO_RCVBUF, error))
        return false;
    if (rl_address_port(address) == 0)
        *(address->any.sa_family == AF_INET ? &address->v4.sin_port : &address->v6.sin6_port) =
            htons(gateway->wanted_port);
    if (bind(gateway->descriptor, &address->any, rl_address_size(address)) != 0)
        return RL_FAIL(error, RL_RUN_FAILED, "cannot listen for traffic on %s: %s", text,
                       strerror(errno));
    getsockname(gateway->descriptor, &address->any, &(socklen_t){sizeof *address});
    rl_log(node, "takes traffic on %s", rl_address_text(address).text);
    return true;
}

static bool open_device(RlGateway *gateway, const RlTunDevice *device, const char *node,
                        RlError *error) {
    char name[16];
    gateway->descriptor = rl_tun_open(device, &gateway->netns, name, error);
    gateway->has_descriptor = gateway->descriptor >= 0;
    if (gateway->has_descriptor)
        rl_log(node, "takes traffic on the device %s%s%s", name, device->netns ? " in " : "",
               device->netns ? device->netns : "");
    return gateway->has_descriptor;
}

/// Where the queue may choose what goes next, only what the coordinator is about to ask for is cut
/// into frames.
static RlInlet *create_queue(const RlExperiment *experiment) {
    const RlTraffic *traffic = &experiment->study.traffic;
    const uint32_t capacity = rl_frame_capacity(&experiment->plan);
    const bool is_tun = traffic->kind == RL_TUN_TRAFFIC;
    if (!is_tun && traffic->queue_seconds == 0)
        return rl_queue_create(capacity, traffic->queue_bytes, NULL);
    const double most = traffic->queue_seconds;
    const double lead = most > 0 ? fmin(2 * RL_LEAD_SECONDS, most / 2) : 2 * RL_LEAD_SECONDS;
    const uint64_t frames = 1 + rl_frames_within(experiment, lead, rl_ring_size(experiment));
    const RlFairQueueSettings backlog = {traffic->queue_bytes, fmax(most - lead, 0), is_tun};
    return rl_queue_create(capacity, (uint32_t)RL_MIN(frames * capacity, traffic->queue_bytes),
                           rl_fair_queue_create(backlog));
}

static void open_inlet(RlGateway *gateway, RlLoop *loop, const RlExperiment *experiment,
                       uint32_t flow, RlError *error) {
    const RlTraffic *traffic = &experiment->study.traffic;
    const RlPlan *plan = &experiment->plan;
    const char *node = plan->network.nodes[plan->flows[flow].from].name;
    if (traffic->kind == RL_FILE_TRAFFIC) {
        RlInlet *inlet = rl_file_inlet_open(&traffic->in, rl_frame_capacity(plan), error);
        if (inlet)
            gateway->sender = rl_sender_create(plan, flow, inlet);
    } else if (traffic->kind == RL_TUN_TRAFFIC
                   ? open_device(gateway, &traffic->devices[flow], node, error)
                   : listen_on(gateway, traffic->in.text, node, error)) {
        gateway->sender = rl_sender_create(plan, flow, create_queue(experiment));
        gateway->sender.close_intake = close_intake;
        gateway->listener = RL_NEW(uv_poll_t, 1);
        RL_REQUIRE(uv_poll_init(&loop->events, gateway->listener, gateway->descriptor) == 0);
        gateway->listener->data = gateway;
        uv_poll_start(gateway->listener, UV_READABLE, on_readable);
    }
}

static void open_outlet(RlGateway *gateway, const RlTraffic *traffic, RlError *error) {
    if (traffic->kind == RL_FILE_TRAFFIC)
        gateway->outlet = rl_file_outlet_open(&traffic->out, error);
    else if (traffic->kind == RL_TUN_TRAFFIC ||
             (rl_address_resolve(traffic->out.text, &gateway->address, error) &&
              open_socket(gateway, traffic->out.text, SO_SNDBUF, error)))
        gateway->outlet = rl_reassembly_create(deliver, gateway);
}

bool rl_gateway_open(RlGateway *gateway, RlLoop *loop, const RlExperiment *experiment,
                     uint32_t node, RlError *error) {
    const RlPlan *plan = &experiment->plan;
    gateway->kind = experiment->study.traffic.kind;
    if (gateway->kind == RL_TUN_TRAFFIC)
        rl_loop_defer_signals(loop); // a namespace must be removed again
    if (plan->originates[node])
        open_inlet(gateway, loop, experiment, rl_lowest(plan->originates[node]), error);
    if (plan->receives[node])
        open_outlet(gateway, &experiment->study.traffic, error);
    if (gateway->outlet && node != plan->network.coordinator)
        gateway->sink =
            rl_sink_create(experiment, rl_lowest(plan->receives[node]), gateway->outlet);
    return rl_ok(error);
}

static void free_handle(uv_handle_t *handle) {
    free(handle);
}

void rl_gateway_close(RlGateway *gateway) {
    rl_netns_close(&gateway->netns); // first, since the system takes its time over a device
    if (gateway->listener)
        uv_close((uv_handle_t *)gateway->listener, free_handle);
    if (gateway->has_descriptor)
        close(gateway->descriptor);
    if (gateway->sender.inlet)
        rl_sender_release(&gateway->sender);
    rl_sink_release(&gateway->sink);
    if (gateway->outlet)
        gateway->outlet->kind->destroy(gateway->outlet);
}

void rl_gateway_attach(RlGateway *gateway, RlLoop *loop, RlEndpointSettings *settings) {
    if (gateway->sender.inlet)
        settings->source = &gateway->sender.source;
    if (gateway->sink.playout.outlet)
        settings->sink = &gateway->sink;
    if (gateway->kind != RL_NO_TRAFFIC &&
        settings->node == settings->experiment->plan.network.coordinator) {
        settings->scheduler = rl_transfer_create(settings->results, gateway->outlet);
        loop->due_at = &settings->scheduler->due_at;
    }
}

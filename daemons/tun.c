#include "tun.h"

#include <errno.h>
#include <fcntl.h>
#include <net/if.h>
#include <pthread.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/if_link.h>
#include <linux/if_tun.h>
#include <netlink/route/addr.h>
#include <netlink/route/link.h>
#include <netlink/route/link/inet6.h>

#include "base/memory.h"

typedef struct {
    const RlTunDevice *device;
    RlNetns *netns;
    RlError *error;
    int descriptor;
    char name[IFNAMSIZ];
} Opening;

static bool fail(const Opening *opening, const char *action, const char *name, int failure,
                 const char *privilege) {
    if (failure != EPERM && failure != EACCES)
        return RL_FAIL(opening->error, RL_RUN_FAILED, "cannot %s '%s': %s", action, name,
                       failure == EBUSY ? "there is a device of that name" : strerror(failure));
    return RL_FAIL(opening->error, RL_RUN_FAILED,
                   "cannot %s '%s': %s. That needs %s: run as root or, as docs/traffic.md shows, "
                   "under 'unshare --map-root-user --net --mount'",
                   action, name, strerror(failure), privilege);
}

static bool make_device(Opening *opening) {
    const char *name = opening->device->name ? opening->device->name : "relaylab%d";
    struct ifreq request = {.ifr_flags = (short)(IFF_TUN | IFF_NO_PI | IFF_TUN_EXCL)};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    opening->descriptor = open("/dev/net/tun", O_RDWR | O_CLOEXEC | O_NONBLOCK);
    if (opening->descriptor < 0)
        return fail(opening, "open", "/dev/net/tun", errno,
                    "the right to write to it, and CAP_NET_ADMIN");
    if (ioctl(opening->descriptor, TUNSETIFF, &request) != 0)
        return fail(opening, "make the TUN device", opening->device->name ? name : "relaylab0",
                    errno, "CAP_NET_ADMIN");
    memcpy(opening->name, request.ifr_name, IFNAMSIZ);
    return true;
}

/// Here and below, the result is 0 or libnl's error.
static int change_link(struct nl_sock *netlink, struct rtnl_link *link, struct rtnl_link *change) {
    const int failure = rtnl_link_change(netlink, link, change, 0);
    rtnl_link_put(change);
    return failure;
}

static int bring_up(struct nl_sock *netlink, struct rtnl_link *link, uint32_t mtu) {
    // Without a link-local address the kernel sends nothing of its own, such as router
    // solicitations. This fails where there is no IPv6, and is then not needed.
    struct rtnl_link *quiet = rtnl_link_alloc();
    struct rtnl_link *up = rtnl_link_alloc();
    RL_REQUIRE(quiet && up);
    rtnl_link_inet6_set_addr_gen_mode(quiet, IN6_ADDR_GEN_MODE_NONE);
    change_link(netlink, link, quiet);
    rtnl_link_set_mtu(up, mtu);
    rtnl_link_set_flags(up, IFF_UP);
    return change_link(netlink, link, up);
}

static int add_address(struct nl_sock *netlink, struct rtnl_link *link, const char *text) {
    struct nl_addr *local = NULL;
    struct rtnl_addr *address = rtnl_addr_alloc();
    RL_REQUIRE(address);
    int failure = nl_addr_parse(text, strchr(text, ':') ? AF_INET6 : AF_INET, &local);
    if (failure == 0) {
        rtnl_addr_set_ifindex(address, rtnl_link_get_ifindex(link));
        rtnl_addr_set_local(address, local);
        rtnl_addr_set_flags(address, IFA_F_NODAD);
        failure = rtnl_addr_add(netlink, address, NLM_F_REPLACE);
    }
    nl_addr_put(local);
    rtnl_addr_put(address);
    return failure;
}

static void configure(const Opening *opening) {
    const RlTunDevice *device = opening->device;
    struct nl_sock *netlink = nl_socket_alloc();
    struct rtnl_link *link = NULL;
    RL_REQUIRE(netlink);
    int failure = nl_connect(netlink, NETLINK_ROUTE);
    failure = failure ? failure : rtnl_link_get_kernel(netlink, 0, opening->name, &link);
    failure = failure ? failure : bring_up(netlink, link, device->mtu);
    if (failure)
        rl_error_set(opening->error, RL_RUN_FAILED, "cannot bring the TUN device '%s' up: %s",
                     opening->name, nl_geterror(failure));
    for (uint32_t i = 0; i < device->address_count && !failure; i++)
        if ((failure = add_address(netlink, link, device->addresses[i])))
            rl_error_set(opening->error, RL_RUN_FAILED,
                         "cannot give the TUN device '%s' the address %s: %s", opening->name,
                         device->addresses[i], nl_geterror(failure));
    rtnl_link_put(link);
    nl_socket_free(netlink);
}

static void *open_in_namespace(void *context) {
    Opening *opening = context;
    const char *netns = opening->device->netns;
    const int failure = netns ? rl_netns_enter(opening->netns, netns) : 0;
    if (failure)
        fail(opening, "use the network namespace", netns, failure,
             "CAP_SYS_ADMIN, CAP_NET_ADMIN and the right to write to /run/netns");
    else if (make_device(opening))
        configure(opening);
    return NULL;
}

int rl_tun_open(const RlTunDevice *device, RlNetns *netns, char name[16], RlError *error) {
    // A namespace belongs to a thread, and this one may lack the right to return to its own.
    Opening opening = {device, netns, error, -1, ""};
    pthread_t thread;
    if (pthread_create(&thread, NULL, open_in_namespace, &opening) == 0)
        pthread_join(thread, NULL);
    else
        rl_error_set(error, RL_RUN_FAILED, "cannot start a thread to make the TUN device");
    memcpy(name, opening.name, IFNAMSIZ);
    if (!rl_ok(error) && opening.descriptor >= 0)
        close(opening.descriptor);
    return rl_ok(error) ? opening.descriptor : -1;
}

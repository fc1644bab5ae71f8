#include "netns.h"

#include <errno.h>
#include <fcntl.h>
#include <net/if.h>
#include <sched.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include <netlink/route/link.h>

#include "base/memory.h"
#include "base/text.h"

static const char FOLDER[] = "/run/netns";

/// The alias of the loopback device in a namespace that a run has made. Unlike a file, this mark
/// lasts exactly as long as the namespace.
static const char MARK[] = "made by relaylab";

/// Returns whether the calling thread's namespace has the mark. A new one gets it, and its
/// loopback.
static bool has_mark(bool is_new) {
    struct nl_sock *netlink = nl_socket_alloc();
    struct rtnl_link *change = rtnl_link_alloc();
    struct rtnl_link *loopback = NULL;
    RL_REQUIRE(netlink && change);
    rtnl_link_set_ifalias(change, MARK);
    rtnl_link_set_flags(change, IFF_UP);
    bool is_marked = false;
    if (nl_connect(netlink, NETLINK_ROUTE) == 0 &&
        rtnl_link_get_kernel(netlink, 0, "lo", &loopback) == 0) {
        const char *alias = rtnl_link_get_ifalias(loopback);
        is_marked = is_new ? rtnl_link_change(netlink, loopback, change, 0) == 0
                           : alias && strcmp(alias, MARK) == 0;
    }
    rtnl_link_put(loopback);
    rtnl_link_put(change);
    nl_socket_free(netlink);
    return is_marked;
}

/// The folder is a shared mount, so that a namespace is seen, and later freed, in every mount
/// namespace.
static bool share_folder(void) {
    return mount("", FOLDER, "none", MS_SHARED | MS_REC, NULL) == 0 ||
           (errno == EINVAL && mount(FOLDER, FOLDER, "none", MS_BIND | MS_REC, NULL) == 0 &&
            mount("", FOLDER, "none", MS_SHARED | MS_REC, NULL) == 0);
}

static int make(const char *path) {
    if (!share_folder() || unshare(CLONE_NEWNET) != 0)
        return errno;
    has_mark(true);
    if (mknod(path, S_IFREG, 0) != 0 && errno != EEXIST)
        return errno;
    if (mount("/proc/thread-self/ns/net", path, "none", MS_BIND, NULL) == 0)
        return 0;
    const int failure = errno;
    unlink(path);
    return failure;
}

static int join(RlNetns *netns, const char *path) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    if (setns(descriptor, CLONE_NEWNET) != 0) {
        const int failure = errno;
        close(descriptor);
        return failure;
    }
    flock(descriptor, LOCK_SH | LOCK_NB);
    *netns = (RlNetns){rl_text_copy(path), descriptor, has_mark(false)};
    return 0;
}

/// Daemons take turns at making and removing namespaces. Closing the result ends the turn.
static int lock_folder(void) {
    const int folder = open(FOLDER, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    flock(folder, LOCK_EX);
    return folder;
}

int rl_netns_enter(RlNetns *netns, const char *name) {
    if (mkdir(FOLDER, 0755) != 0 && errno != EEXIST)
        return errno;
    char *path = rl_text_format("%s/%s", FOLDER, name);
    const int folder = lock_folder();
    int failure = join(netns, path);
    // With EINVAL, the file is there without its namespace.
    if ((failure == ENOENT || failure == EINVAL) && (failure = make(path)) == 0)
        failure = join(netns, path);
    close(folder);
    free(path);
    return failure;
}

void rl_netns_close(RlNetns *netns) {
    if (!netns->path)
        return;
    const int folder = lock_folder();
    struct stat held;
    struct stat named;
    if (netns->is_ours && flock(netns->descriptor, LOCK_EX | LOCK_NB) == 0 &&
        fstat(netns->descriptor, &held) == 0 && stat(netns->path, &named) == 0 &&
        held.st_dev == named.st_dev && held.st_ino == named.st_ino) {
        umount2(netns->path, MNT_DETACH);
        unlink(netns->path);
    }
    close(netns->descriptor);
    close(folder);
    free(netns->path);
    *netns = (RlNetns){0};
}

#include "base/memory_limit.h"

#include <stdint.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/memory.h"

static size_t group_limit(void) {
    char text[32] = "";
    FILE *file = fopen("/sys/fs/cgroup/memory.max", "re");
    if (!file)
        return SIZE_MAX;
    const size_t bytes = fgets(text, sizeof text, file) ? strtoull(text, NULL, 10) : 0;
    fclose(file);
    return bytes > 0 ? bytes : SIZE_MAX;
}

static size_t own_limit(int resource) {
    struct rlimit limit;
    return getrlimit((unsigned)resource, &limit) == 0 ? limit.rlim_cur : SIZE_MAX;
}

size_t rl_memory_limit(void) {
    const size_t limits[] = {group_limit(), own_limit(RLIMIT_AS), own_limit(RLIMIT_DATA)};
    size_t least = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    for (size_t i = 0; i < RL_COUNT(limits); i++)
        least = RL_MIN(least, limits[i]);
    return least;
}

bool rl_memory_fits(size_t bytes, const char *what, RlError *error) {
    // Any process that has started has this much, and finding the limit means reading files.
    enum { SURE_BYTES = 1 << 24 };
    return bytes <= SURE_BYTES || bytes <= rl_memory_limit() ||
           RL_FAIL(error, RL_BAD_INPUT,
                   "%s needs %.2f GB of memory, and the limit here is %.2f GB; use a shorter code",
                   what, (double)bytes / 1e9, (double)rl_memory_limit() / 1e9);
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/host_memory.h"

#include "common/arithmetic.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Copies what follows `key` on the first line that starts with it.
static bool line_find(const char *folder, const char *name, const char *key, char rest[PATH_MAX])
{
    char line[PATH_MAX + 64];
    snprintf(line, sizeof line, "%s/%s", folder, name);
    FILE *file = fopen(line, "re");
    if (!file)
        return false;
    bool found = false;
    while (!found && fgets(line, sizeof line, file))
        found = !strncmp(line, key, strlen(key));
    fclose(file);
    if (found)
        snprintf(rest, PATH_MAX, "%.*s", (int)strcspn(line + strlen(key), "\n"),
                 line + strlen(key));
    return found;
}

static uint64_t number_find(const char *folder, const char *name, const char *key, uint64_t missing)
{
    char text[PATH_MAX], *end;
    if (!line_find(folder, name, key, text))
        return missing;
    uint64_t number = strtoull(text, &end, 10);
    return end == text ? missing : number;
}

static uint64_t group_available_bytes(const char *folder)
{
    uint64_t limit = number_find(folder, "memory.max", "", UINT64_MAX);
    if (limit == UINT64_MAX)
        return limit;
    // The page cache gives way, so only anonymous and shared memory count as used.
    uint64_t used = number_find(folder, "memory.stat", "anon ", 0) +
                    number_find(folder, "memory.stat", "shmem ", 0);
    return limit - min_u64(limit, used);
}

uint64_t host_memory_available_bytes(void)
{
    static const char groups[] = "/sys/fs/cgroup";
    uint64_t available = 1024 * number_find("/proc", "meminfo", "MemAvailable:", UINT64_MAX / 1024);
    char group[PATH_MAX], folder[PATH_MAX];
    if (!line_find("/proc/self", "cgroup", "0::", group))
        return available;
    snprintf(folder, sizeof folder, "%s%.4000s", groups, group);
    while (strlen(folder) >= strlen(groups)) {
        available = min_u64(available, group_available_bytes(folder));
        *strrchr(folder, '/') = '\0';
    }
    return available;
}

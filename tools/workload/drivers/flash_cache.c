// SPDX-License-Identifier: GPL-2.0-or-later
// A flash cache such as CacheLib's, on the bare drive. Small objects are hashed into buckets of
// 4 KiB, each rewritten in place, in a region at the drive's start. Large ones go to a log that
// wraps around in the rest. Where the drive has FDP, each kind has a handle of its own.
//
// The writes are NVMe commands of its own making, so that they can name a handle under any kernel.
#include <err.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <linux/nvme_ioctl.h>
#include <nvme/types.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/ioctl.h>

#include "common/quantity.h"
#include "tools/workload/drivers/fail.h"
#include "tools/workload/drivers/harness.h"

#define DRIVE "/dev/nvme0n1"

enum {
    BUCKET_BYTES = 4096,
    MOST_OBJECT_BYTES = 256 << 10,
    DIRECTIVE_PLACEMENT = 2,
};

// Each is also the placement handle that it uses.
enum kind {
    SMALL,
    LARGE
};

struct cache {
    double region_share, small_share;
    uint64_t object_bytes; // of a large one
    uint64_t buckets, log_objects;
    uint64_t *log_position; // in objects; the next round goes on from there
    int drive, nsid, block_bytes;
    bool has_handles;
    void *zeros; // the drive keeps no memory for these
};

static bool parameter_read(struct cache *cache, const char *word)
{
    struct problem ignored;
    const char *value = strchr(word, '=');
    size_t length = value ? (size_t)(++value - word) : 0;
    if (length && strncasecmp(word, "region=", length) == 0)
        return quantity_parse_share(value, &cache->region_share, &ignored) &&
               cache->region_share > 0 && cache->region_share < 1;
    if (length && strncasecmp(word, "small=", length) == 0)
        return quantity_parse_share(value, &cache->small_share, &ignored) &&
               cache->small_share >= 0 && cache->small_share <= 1;
    return length && strncasecmp(word, "object=", length) == 0 &&
           quantity_parse_size(value, &cache->object_bytes, &ignored) && cache->object_bytes > 0 &&
           cache->object_bytes <= MOST_OBJECT_BYTES && cache->object_bytes % BUCKET_BYTES == 0;
}

static void drive_open(struct cache *cache)
{
    struct nvme_id_ctrl *controller = cache->zeros;
    struct nvme_passthru_cmd identify = {.opcode = nvme_admin_identify,
                                         .addr = (uintptr_t)controller,
                                         .data_len = sizeof *controller,
                                         .cdw10 = NVME_IDENTIFY_CNS_CTRL};
    cache->drive = open(DRIVE, O_RDWR | O_CLOEXEC);
    cache->nsid = cache->drive < 0 ? -1 : ioctl(cache->drive, NVME_IOCTL_ID);
    if (cache->nsid < 0 || ioctl(cache->drive, BLKSSZGET, &cache->block_bytes) != 0 ||
        ioctl(cache->drive, NVME_IOCTL_ADMIN_CMD, &identify) != 0)
        fail_with_errno("cannot use " DRIVE);
    cache->has_handles = controller->ctratt & NVME_CTRL_CTRATT_FDPS;
    memset(controller, 0, sizeof *controller);
}

static uint64_t object_write(struct client *client, enum kind kind, uint64_t index)
{
    const struct cache *cache = client->context;
    uint64_t bytes = kind == SMALL ? BUCKET_BYTES : cache->object_bytes;
    uint64_t block = ((kind == SMALL ? 0 : cache->buckets * BUCKET_BYTES) + index * bytes) /
                     (uint64_t)cache->block_bytes;
    struct nvme_passthru_cmd command = {
        .opcode = nvme_cmd_write,
        .nsid = (uint32_t)cache->nsid,
        .addr = (uintptr_t)cache->zeros,
        .data_len = (uint32_t)bytes,
        .cdw10 = (uint32_t)block,
        .cdw11 = (uint32_t)(block >> 32),
        .cdw12 = (cache->has_handles ? DIRECTIVE_PLACEMENT << 20 : 0) |
                 (uint32_t)(bytes / (uint64_t)cache->block_bytes - 1),
        .cdw13 = (uint32_t)kind << 16,
    };
    uint64_t start_ns = clock_now_ns();
    int status = ioctl(cache->drive, NVME_IOCTL_IO_CMD, &command);
    if (status < 0)
        fail_with_errno("cannot write to " DRIVE);
    if (status > 0)
        fail("a write to " DRIVE " failed with the NVMe status %#x", (unsigned)status);
    client_count(client, kind, start_ns);
    return bytes;
}

static void load(struct client *client)
{
    const struct cache *cache = client->context;
    for (uint64_t bucket = 0; bucket < cache->buckets; bucket++)
        object_write(client, SMALL, bucket);
    for (uint64_t object = 0; object < cache->log_objects; object++)
        object_write(client, LARGE, object);
}

// A run of length 1 writes as much as the drive holds. The kind that is behind its share goes next.
static void run(struct client *client)
{
    const struct cache *cache = client->context;
    uint64_t total = task_scale(client->task, (double)client->task->dataset_bytes), small = 0,
             large = 0;
    while (small + large < total) {
        if (cache->small_share == 1 || (double)small < cache->small_share * (double)(small + large))
            small += object_write(client, SMALL, random_below(&client->random, cache->buckets));
        else
            large += object_write(client, LARGE, (*cache->log_position)++ % cache->log_objects);
    }
}

int main(int count, char *words[])
{
    struct task task = task_read(count, words);
    struct cache cache = {.region_share = 0.04, .small_share = 0.5, .object_bytes = 32 << 10};
    for (char **word = task.parameters; *word; word++)
        if (!parameter_read(&cache, *word))
            errx(2,
                 "flash-cache takes region=SHARE, small=SHARE and object=SIZE (a multiple of 4K up "
                 "to 256K), not %s",
                 *word);
    cache.buckets = (uint64_t)(cache.region_share * (double)task.dataset_bytes / BUCKET_BYTES);
    cache.log_objects = (task.dataset_bytes - cache.buckets * BUCKET_BYTES) / cache.object_bytes;
    if (cache.buckets == 0 || cache.log_objects == 0)
        errx(2, "region=%g leaves no room for one of the two kinds of object", cache.region_share);
    cache.log_position = harness_keep("log", 1, sizeof *cache.log_position);
    cache.zeros = aligned_alloc(BUCKET_BYTES, MOST_OBJECT_BYTES);
    if (!cache.zeros)
        fail_with_errno("cannot hold an object");
    memset(cache.zeros, 0, MOST_OBJECT_BYTES);
    drive_open(&cache);
    task_run(&task, (const char *const[]){"small", "large", NULL}, task.is_load ? load : run,
             &cache);
    free(cache.zeros);
    return EXIT_SUCCESS;
}

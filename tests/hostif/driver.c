// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/hostif/driver.h"

#include <stdlib.h>

#include "common/check.h"
#include "common/random.h"

enum {
    MEMORY_BYTES = 16 * MIB,
    ADMIN_ENTRIES = 32,
    IO_ENTRIES = 64
};

static struct driver *current;

uint32_t driver_read32(struct driver *driver, uint64_t offset)
{
    return (uint32_t)pci_function_read(driver->host.function, offset, 4);
}

void driver_write32(struct driver *driver, uint64_t offset, uint32_t value)
{
    pci_function_write(driver->host.function, offset, value, 4);
}

struct queue queue_allocate(struct driver *driver, uint16_t id, uint32_t entries)
{
    return (struct queue){
        .host = &driver->host,
        .id = id,
        .entries = entries,
        .submissions = fake_host_allocate(&driver->host, (uint64_t)entries * 64),
        .completions = fake_host_allocate(&driver->host, (uint64_t)entries * 16),
        .phase = true,
    };
}

struct queue queue_create(struct driver *driver, uint16_t id, uint32_t entries, uint16_t vector)
{
    struct queue queue = queue_allocate(driver, id, entries);
    uint32_t cdw10 = (entries - 1) << 16 | id;

    CHECK(driver_admin(driver, (struct submission){.opcode = nvme_admin_create_cq,
                                                   .pointer = {queue.completions},
                                                   .cdw10 = cdw10,
                                                   .cdw11 = (uint32_t)vector << 16 | 3}) == 0);
    CHECK(driver_admin(driver, (struct submission){.opcode = nvme_admin_create_sq,
                                                   .pointer = {queue.submissions},
                                                   .cdw10 = cdw10,
                                                   .cdw11 = (uint32_t)id << 16 | 1}) == 0);
    return queue;
}

void driver_enable(struct driver *driver, uint32_t configuration)
{
    driver_write32(driver, NVME_REG_CC, 0);
    driver->admin = queue_allocate(driver, 0, ADMIN_ENTRIES);
    driver->page_bytes = 4096U << NVME_CC_MPS(configuration);
    driver_write32(driver, NVME_REG_AQA, (ADMIN_ENTRIES - 1) << 16 | (ADMIN_ENTRIES - 1));
    pci_function_write(driver->host.function, NVME_REG_ASQ, driver->admin.submissions, 8);
    pci_function_write(driver->host.function, NVME_REG_ACQ, driver->admin.completions, 8);
    driver_write32(driver, NVME_REG_CC, configuration);
}

void driver_restart(struct driver *driver)
{
    pci_function_set_msix(driver->host.function, true);
    driver_enable(driver, CONFIGURATION_ENABLED | CONFIGURATION_ALL_SETS);
    driver->io = queue_create(driver, 1, IO_ENTRIES, 1);
}

struct driver *driver_open(const char *options)
{
    driver_close(NULL);
    current = calloc(1, sizeof(*current));
    CHECK(current != NULL);
    fake_host_open(&current->host, options, MEMORY_BYTES);
    // Not through fake_host_allocate(): touching all of it would slow the fuzzer.
    current->buffer = GUEST_MEMORY;
    current->host.allocated_bytes = DRIVER_BUFFER_BYTES;
    current->prp_lists = fake_host_allocate(&current->host, 64 * KIB);
    current->data = fake_host_at(&current->host, current->buffer);
    current->nsid = 1;
    driver_restart(current);
    return current;
}

int driver_close(void **unused)
{
    (void)unused;
    if (current != NULL)
        fake_host_close(&current->host);
    free(current);
    current = NULL;
    return 0;
}

uint16_t queue_push(struct queue *queue, struct submission entry)
{
    struct submission *ring = fake_host_at(queue->host, queue->submissions);

    entry.id = queue->next_command_id++;
    ring[queue->tail] = entry;
    queue->tail = (queue->tail + 1) % queue->entries;
    return entry.id;
}

void queue_ring(struct queue *queue)
{
    pci_function_write(queue->host->function, 0x1000 + 8 * queue->id, queue->tail, 4);
}

bool queue_poll(struct queue *queue, struct answer *answer)
{
    const uint32_t *dwords = fake_host_at(queue->host, queue->completions + 16 * queue->head);

    if (bit(dwords[3], 16) != queue->phase)
        return false;
    *answer = (struct answer){
        .status = (uint16_t)bits(dwords[3], 27, 17),
        .flags = (uint16_t)(dwords[3] >> 17 & (NVME_SC_DNR | NVME_SC_MORE)),
        .command_id = (uint16_t)dwords[3],
        .sq_id = (uint16_t)(dwords[2] >> 16),
        .sq_head = (uint16_t)dwords[2],
        .result = dwords_join(dwords[0], dwords[1]),
        .time_ns = queue->host->now_ns,
    };
    queue->head = (queue->head + 1) % queue->entries;
    queue->phase ^= queue->head == 0;
    return true;
}

void queue_acknowledge(struct queue *queue)
{
    pci_function_write(queue->host->function, 0x1004 + 8 * queue->id, queue->head, 4);
}

uint16_t queue_submit(struct queue *queue, struct submission entry)
{
    uint16_t command_id = queue_push(queue, entry);

    queue_ring(queue);
    return command_id;
}

struct answer queue_wait(struct queue *queue)
{
    struct answer answer;

    while (!queue_poll(queue, &answer))
        CHECK(fake_host_step(queue->host));
    queue_acknowledge(queue);
    return answer;
}

struct answer queue_run(struct queue *queue, struct submission entry)
{
    uint16_t command_id = queue_submit(queue, entry);
    struct answer answer = queue_wait(queue);

    CHECK(answer.command_id == command_id && answer.sq_id == queue->id);
    return answer;
}

struct submission driver_point(struct driver *driver, struct submission entry, uint64_t address,
                               uint32_t bytes)
{
    uint64_t page = address - address % driver->page_bytes + driver->page_bytes;
    uint64_t end = address + bytes;
    uint64_t slot = driver->prp_lists;

    entry.pointer[0] = address;
    entry.pointer[1] = end > page + driver->page_bytes ? slot : page;
    for (; entry.pointer[1] == driver->prp_lists && page < end; slot += 8) {
        bool chain = (slot + 8) % driver->page_bytes == 0 && end > page + driver->page_bytes;
        *(uint64_t *)fake_host_at(&driver->host, slot) = chain ? slot + 8 : page;
        page += chain ? 0 : driver->page_bytes;
    }
    return entry;
}

struct submission driver_blocks(struct driver *driver, uint8_t opcode, uint64_t first,
                                uint32_t count)
{
    struct submission entry = {
        .opcode = opcode,
        .nsid = driver->nsid,
        .cdw10 = (uint32_t)first,
        .cdw11 = (uint32_t)(first >> 32),
        .cdw12 = count - 1,
    };
    return driver_point(driver, entry, driver->buffer, count * 512);
}

uint16_t driver_io(struct driver *driver, uint8_t opcode, uint64_t first, uint32_t count)
{
    return queue_run(&driver->io, driver_blocks(driver, opcode, first, count)).status;
}

uint16_t driver_admin(struct driver *driver, struct submission entry)
{
    return queue_run(&driver->admin, entry).status;
}

uint16_t driver_identify(struct driver *driver, uint8_t what, uint32_t nsid)
{
    struct submission entry = {.opcode = nvme_admin_identify, .nsid = nsid, .cdw10 = what};

    return driver_admin(driver, driver_point(driver, entry, driver->buffer, 4096));
}

uint16_t driver_get_log(struct driver *driver, uint8_t id, uint64_t offset, uint32_t bytes)
{
    uint32_t dwords = bytes / 4 - 1;
    struct submission entry = {
        .opcode = nvme_admin_get_log_page,
        .nsid = NVME_NSID_ALL,
        .cdw10 = dwords << 16 | id,
        .cdw11 = dwords >> 16,
        .cdw12 = (uint32_t)offset,
        .cdw13 = (uint32_t)(offset >> 32),
    };
    return driver_admin(driver, driver_point(driver, entry, driver->buffer, bytes));
}

struct answer driver_get_feature(struct driver *driver, uint32_t cdw10, uint32_t cdw11)
{
    return queue_run(
        &driver->admin,
        (struct submission){.opcode = nvme_admin_get_features, .cdw10 = cdw10, .cdw11 = cdw11});
}

struct answer driver_set_feature(struct driver *driver, uint32_t cdw10, uint32_t value)
{
    return queue_run(
        &driver->admin,
        (struct submission){.opcode = nvme_admin_set_features, .cdw10 = cdw10, .cdw11 = value});
}

static uint8_t pattern_byte(size_t position, uint64_t seed)
{
    return (uint8_t)(random_mix((seed << 32) + position / 8 + 1) >> 8 * (position % 8));
}

void pattern_fill(void *to, size_t bytes, uint64_t seed)
{
    for (size_t i = 0; i < bytes; i++)
        ((uint8_t *)to)[i] = pattern_byte(i, seed);
}

bool pattern_matches(const void *data, size_t bytes, uint64_t seed)
{
    for (size_t i = 0; i < bytes; i++)
        if (((const uint8_t *)data)[i] != pattern_byte(i, seed))
            return false;
    return true;
}

bool is_all(const void *data, size_t bytes, uint8_t value)
{
    const uint8_t *first = data;

    return first[0] == value && memcmp(first, first + 1, bytes - 1) == 0;
}

uint64_t le128_low(const uint8_t field[16])
{
    uint64_t halves[2];

    memcpy(halves, field, sizeof(halves));
    CHECK(halves[1] == 0);
    return le64toh(halves[0]);
}

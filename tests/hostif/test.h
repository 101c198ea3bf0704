// SPDX-License-Identifier: GPL-2.0-or-later
// What every test of the controller includes.
#pragma once

#include "common/check.h"
#include "tests/hostif/driver.h"
#include "tests/testing.h"

#define CASE(name) cmocka_unit_test_teardown(name, driver_close)
#define assert_ok(status) assert_int_equal(status, NVME_SC_SUCCESS)

enum {
    SMALL_DRIVE_BLOCKS = 24 * MIB / 512
};

// Writes a pattern to 512-byte blocks.
static inline void blocks_write(struct driver *driver, uint64_t first, uint32_t count,
                                uint64_t seed)
{
    pattern_fill(driver->data, (size_t)count * 512, seed);
    assert_ok(driver_io(driver, nvme_cmd_write, first, count));
}

// Reads them over something else, and returns the buffer.
static inline const uint8_t *blocks_read(struct driver *driver, uint64_t first, uint32_t count)
{
    memset(driver->data, 0xee, (size_t)count * 512);
    assert_ok(driver_io(driver, nvme_cmd_read, first, count));
    return driver->data;
}

static inline bool blocks_hold(struct driver *driver, uint64_t first, uint32_t count, uint64_t seed)
{
    return pattern_matches(blocks_read(driver, first, count), (size_t)count * 512, seed);
}

static inline bool blocks_are_zero(struct driver *driver, uint64_t first, uint32_t count)
{
    return is_all(blocks_read(driver, first, count), (size_t)count * 512, 0);
}

static inline const struct nvme_smart_log *smart_read(struct driver *driver)
{
    assert_ok(driver_get_log(driver, NVME_LOG_LID_SMART, 0, 512));
    return (const struct nvme_smart_log *)driver->data;
}

static inline const struct nvme_id_ctrl *controller_identify(struct driver *driver)
{
    assert_ok(driver_identify(driver, NVME_IDENTIFY_CNS_CTRL, 0));
    return (const struct nvme_id_ctrl *)driver->data;
}

static inline const struct nvme_id_ns *namespace_identify(struct driver *driver, uint32_t nsid)
{
    assert_ok(driver_identify(driver, NVME_IDENTIFY_CNS_NS, nsid));
    return (const struct nvme_id_ns *)driver->data;
}

// Lets every timer fire, and says whether the queue then has a completion.
static inline bool queue_settles_with(struct queue *queue, struct answer *answer)
{
    while (fake_host_step(queue->host))
        continue;
    return queue_poll(queue, answer);
}

// Runs a command whose buffer is the driver's: a page of it, or as much as a report of zones asks
// for.
static inline struct answer buffer_run(struct driver *driver, struct queue *queue,
                                       struct submission entry)
{
    return queue_run(
        queue, driver_point(driver, entry, driver->buffer,
                            entry.opcode == nvme_zns_cmd_mgmt_recv ? 4 * (entry.cdw12 + 1) : 4096));
}

// The buffer must hold the rest of what is asked for. Returns the status and the new NSID.
static inline struct answer namespace_create(struct driver *driver, uint64_t blocks, uint32_t set)
{
    struct nvme_id_ns *wish = (struct nvme_id_ns *)driver->data;
    wish->nsze = wish->ncap = blocks;
    struct answer answer =
        buffer_run(driver, &driver->admin,
                   (struct submission){.opcode = nvme_admin_ns_mgmt, .cdw11 = set << 24});
    memset(driver->data, 0, 4096);
    return answer;
}

static inline uint16_t namespace_delete(struct driver *driver, uint32_t nsid)
{
    memset(driver->data, 0, 4096);
    return driver_admin(
        driver, (struct submission){.opcode = nvme_admin_ns_mgmt, .nsid = nsid, .cdw10 = 1});
}

static inline uint16_t namespace_attach(struct driver *driver, uint32_t nsid, bool attach)
{
    memcpy(driver->data, (const uint16_t[]){1, 0}, 4);
    return buffer_run(
               driver, &driver->admin,
               (struct submission){.opcode = nvme_admin_ns_attach, .nsid = nsid, .cdw10 = !attach})
        .status;
}

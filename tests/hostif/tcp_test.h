// SPDX-License-Identifier: GPL-2.0-or-later
// What the tests of NVMe/TCP include.
#pragma once

#include "common/check.h"
#include "tests/hostif/tcp_host.h"
#include "tests/testing.h"

#define CASE(name) cmocka_unit_test_teardown(name, network_close)
#define assert_ok(answer) assert_int_equal((answer).status, NVME_SC_SUCCESS)
#define assert_status(answer, expected) assert_int_equal((answer).status, expected)
#define SECOND_NS (1000 * NS_PER_MS)

static uint8_t buffer[2 * MIB];

// Like Linux, it sends a write in its capsule if it fits.
static inline struct answer pattern_write(struct link *io, uint64_t first, uint32_t bytes,
                                          uint64_t seed)
{
    pattern_fill(buffer, bytes, seed);
    struct submission entry = blocks_command(nvme_cmd_write, first, bytes / 512);
    return link_run(io, (bytes <= 16 * KIB ? with_capsule_data : with_buffer)(entry, bytes),
                    buffer);
}

static inline struct submission read_command(uint64_t first, uint32_t bytes)
{
    return with_buffer(blocks_command(nvme_cmd_read, first, bytes / 512), bytes);
}

static inline const uint8_t *blocks_read(struct link *io, uint64_t first, uint32_t bytes)
{
    memset(buffer, 0xee, bytes);
    assert_ok(link_run(io, read_command(first, bytes), buffer));
    return buffer;
}

static inline void assert_is_served(struct link *io)
{
    static uint64_t seed;
    assert_ok(pattern_write(io, 40000, 32 * KIB, ++seed));
    assert_true(pattern_matches(blocks_read(io, 40000, 32 * KIB), 32 * KIB, seed));
}

static inline const void *identify(struct link *admin, uint32_t what, uint32_t nsid)
{
    struct submission entry = {.opcode = nvme_admin_identify, .nsid = nsid, .cdw10 = what};
    assert_ok(link_run(admin, with_buffer(entry, 4096), buffer));
    return buffer;
}

static inline struct answer log_get(struct link *admin, uint8_t id, uint32_t offset, uint32_t bytes)
{
    struct submission entry = {
        .opcode = nvme_admin_get_log_page, .cdw10 = (bytes / 4 - 1) << 16 | id, .cdw12 = offset};
    return link_run(admin, with_buffer(entry, bytes), buffer);
}

static inline struct answer admin_run(struct link *admin, uint8_t opcode, uint32_t cdw10,
                                      uint32_t cdw11)
{
    return link_run(admin, (struct submission){.opcode = opcode, .cdw10 = cdw10, .cdw11 = cdw11},
                    NULL);
}

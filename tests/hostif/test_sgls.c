// SPDX-License-Identifier: GPL-2.0-or-later
// Scatter-gather lists, well formed and not.
#include "tests/hostif/test.h"

struct descriptor {
    uint64_t address;
    uint32_t bytes;
    uint8_t reserved[3];
    uint8_t kind;
};

enum {
    BIT_BUCKET = 0x10,
    KEYED = 0x40,
    OFFSET_SUBTYPE = 0x01
};

static struct descriptor describe(uint8_t kind, uint64_t address, uint32_t bytes)
{
    return (struct descriptor){.address = address, .bytes = bytes, .kind = kind};
}

static uint16_t sgl_run(struct driver *driver, uint8_t opcode, uint32_t blocks,
                        struct descriptor first)
{
    struct submission entry = driver_blocks(driver, opcode, 0, blocks);

    entry.flags = POINTER_SGL << 6;
    memcpy(entry.pointer, &first, sizeof(first));
    return queue_run(&driver->io, entry).status;
}

TEST(one_descriptor_may_be_unaligned_and_too_long)
{
    struct driver *driver = driver_open("");

    pattern_fill(driver->data + 3, 9 * 512, 1);
    assert_ok(sgl_run(driver, nvme_cmd_write, 9, describe(SGL_DATA, driver->buffer + 3, MIB)));
    memset(driver->data, 0xee, 8192);
    assert_ok(sgl_run(driver, nvme_cmd_read, 9, describe(SGL_DATA, driver->buffer + 1, 8000)));
    assert_true(pattern_matches(driver->data + 1, 9 * 512, 1));
    assert_int_equal(driver->data[1 + 9 * 512], 0xee);
}

TEST(a_chain_of_segments_scatters_to_the_byte)
{
    struct driver *driver = driver_open("");
    uint64_t address = fake_host_allocate(&driver->host, 4096);
    struct descriptor *list = fake_host_at(&driver->host, address);
    uint8_t expected[8192];

    blocks_write(driver, 0, 16, 2);
    memcpy(expected, driver->data, sizeof(expected));
    list[0] = describe(SGL_DATA, driver->buffer + 90001, 1);
    list[1] = describe(SGL_DATA, GUEST_HOLE, 0);
    list[2] = describe(SGL_SEGMENT, address + 10 * 16, 32);
    list[10] = describe(SGL_DATA, driver->buffer + 70000, 5000);
    list[11] = describe(SGL_LAST_SEGMENT, address + 5 * 16, 16);
    list[5] = describe(SGL_DATA, driver->buffer + 50003, 3191);
    assert_ok(sgl_run(driver, nvme_cmd_read, 16, describe(SGL_SEGMENT, address, 48)));
    assert_int_equal(driver->data[90001], expected[0]);
    assert_memory_equal(driver->data + 70000, expected + 1, 5000);
    assert_memory_equal(driver->data + 50003, expected + 5001, 3191);
}

TEST(a_list_may_have_4096_descriptors_and_no_more)
{
    struct driver *driver = driver_open("");
    uint64_t address = fake_host_allocate(&driver->host, 4096 * 16);
    struct descriptor *list = fake_host_at(&driver->host, address);

    blocks_write(driver, 0, 4096, 3);
    for (uint64_t i = 0; i < 4096; i++)
        list[i] = describe(SGL_DATA, driver->buffer + (4095 - i) * 512, 512);
    assert_ok(sgl_run(driver, nvme_cmd_read, 4095, describe(SGL_LAST_SEGMENT, address, 4095 * 16)));
    assert_true(pattern_matches(driver->data + 4095 * 512, 512, 3));
    assert_ok(sgl_run(driver, nvme_cmd_compare, 4095, describe(SGL_SEGMENT, address, 4095 * 16)));
    assert_int_equal(
        sgl_run(driver, nvme_cmd_read, 4096, describe(SGL_SEGMENT, address, 4096 * 16)),
        NVME_SC_SGL_INVALID_COUNT);
}

TEST(malformed_lists_change_nothing)
{
    struct driver *driver = driver_open("");
    uint64_t address = fake_host_allocate(&driver->host, 4096), data = driver->buffer;
    struct descriptor *list = fake_host_at(&driver->host, address);
    const struct {
        struct descriptor first;
        uint16_t status;
    } cases[] = {
        {describe(SGL_DATA, data, 4095), NVME_SC_SGL_INVALID_DATA},
        {describe(SGL_DATA, UINT64_MAX - 100, 4096), NVME_SC_SGL_INVALID_DATA},
        {describe(SGL_DATA, GUEST_HOLE, 4096), NVME_SC_DATA_XFER_ERROR},
        {describe(OFFSET_SUBTYPE, 0, 4096), NVME_SC_SGL_INVALID_TYPE},
        {describe(BIT_BUCKET, 0, 4096), NVME_SC_SGL_INVALID_TYPE},
        {describe(KEYED, data, 4096), NVME_SC_SGL_INVALID_TYPE},
        {describe(SGL_SEGMENT, address, 0), NVME_SC_SGL_INVALID_LAST},
        {describe(SGL_SEGMENT, address, 17), NVME_SC_SGL_INVALID_LAST},
        {describe(SGL_SEGMENT, address + 4, 16), NVME_SC_SGL_INVALID_LAST},
        {describe(SGL_SEGMENT, GUEST_HOLE, 16), NVME_SC_DATA_XFER_ERROR},
        {describe(SGL_LAST_SEGMENT, address, 16), NVME_SC_SGL_INVALID_DATA},
        {describe(SGL_LAST_SEGMENT, address, 32), NVME_SC_SGL_INVALID_LAST},
        {describe(SGL_SEGMENT, address, 48), NVME_SC_SGL_INVALID_COUNT},
        {describe(SGL_SEGMENT, address, 32), NVME_SC_SGL_INVALID_COUNT}, // it never ends
    };

    list[0] = describe(SGL_DATA, data, 512);
    list[1] = describe(SGL_SEGMENT, address + 16, 16);
    blocks_write(driver, 0, 8, 1);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        memset(driver->data, 0x55, 4096);
        assert_int_equal(i << 16 | sgl_run(driver, nvme_cmd_write, 8, cases[i].first),
                         i << 16 | cases[i].status);
        assert_true(blocks_hold(driver, 0, 8, 1));
    }
}

TEST(admin_commands_take_only_prps)
{
    struct driver *driver = driver_open("");
    struct submission identify = {
        .opcode = nvme_admin_identify,
        .flags = POINTER_SGL << 6,
        .pointer = {driver->buffer, 4096},
        .cdw10 = NVME_IDENTIFY_CNS_CTRL,
    };

    assert_int_equal(driver_admin(driver, identify), NVME_SC_INVALID_FIELD);
    assert_int_equal(controller_identify(driver)->sgls, 0x40001);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(one_descriptor_may_be_unaligned_and_too_long),
        CASE(a_chain_of_segments_scatters_to_the_byte),
        CASE(a_list_may_have_4096_descriptors_and_no_more),
        CASE(malformed_lists_change_nothing),
        CASE(admin_commands_take_only_prps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

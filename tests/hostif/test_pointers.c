// SPDX-License-Identifier: GPL-2.0-or-later
// Data pointers, well formed and not.
#include "tests/hostif/test.h"

TEST(prps_of_every_shape_carry_the_data)
{
    const uint32_t counts[] = {1, 7, 8, 9, 16, 17, 24, 129, 4095, 4096};
    const uint32_t offsets[] = {0, 4, 512, 4092};
    struct driver *driver = driver_open("");
    uint64_t seed = 0;

    for (uint32_t page_size = 0; page_size <= 4; page_size += 4) {
        driver_enable(driver, CONFIGURATION_ENABLED | page_size << NVME_CC_MPS_SHIFT);
        driver->io = queue_create(driver, 1, 8, 1);
        for (size_t i = 0; i < COUNT_OF(counts) * COUNT_OF(offsets); i++) {
            uint32_t count = counts[i / COUNT_OF(offsets)], bytes = count * 512;
            uint32_t offset = offsets[i % COUNT_OF(offsets)];
            struct submission write = driver_blocks(driver, nvme_cmd_write, 3, count);

            pattern_fill(driver->data + offset, bytes, ++seed);
            write = driver_point(driver, write, driver->buffer + offset, bytes);
            assert_ok(queue_run(&driver->io, write).status);
            assert_true(blocks_hold(driver, 3, count, seed));
        }
    }
}

TEST(scattered_pages_and_a_chained_list_are_followed)
{
    struct driver *driver = driver_open("");
    uint64_t lists = fake_host_allocate(&driver->host, 8192);
    uint64_t *entries = fake_host_at(&driver->host, lists);
    const uint64_t pages[] = {9, 2, 3, 7, 0};
    uint8_t expected[5 * 4096];

    blocks_write(driver, 0, 40, 5);
    memcpy(expected, driver->data, sizeof(expected));
    memset(driver->data, 0, 10 * 4096);
    // The list starts two entries before the end of its page: one of data, and the link.
    entries[510] = driver->buffer + pages[1] * 4096;
    entries[511] = lists + 4096;
    for (size_t i = 2; i < COUNT_OF(pages); i++)
        entries[510 + i] = driver->buffer + pages[i] * 4096;
    struct submission read = driver_blocks(driver, nvme_cmd_read, 0, 40);
    read.pointer[0] = driver->buffer + pages[0] * 4096;
    read.pointer[1] = lists + 510 * 8;
    assert_ok(queue_run(&driver->io, read).status);
    for (size_t i = 0; i < COUNT_OF(pages); i++)
        assert_memory_equal(driver->data + pages[i] * 4096, expected + i * 4096, 4096);
    assert_true(is_all(driver->data + 4096, 4096, 0));
}

TEST(malformed_prps_change_nothing)
{
    struct driver *driver = driver_open("");
    uint64_t page = driver->buffer, list = fake_host_allocate(&driver->host, 8192);
    uint64_t *entries = fake_host_at(&driver->host, list);
    const struct {
        uint64_t count, first, second, status;
    } cases[] = {
        {8, page + 2, page, NVME_SC_PRP_INVALID_OFFSET},
        {16, page, page + 512, NVME_SC_PRP_INVALID_OFFSET},
        {24, page, list + 4, NVME_SC_PRP_INVALID_OFFSET},
        {24, page, list, NVME_SC_PRP_INVALID_OFFSET},
        {24, page, list + 4088, NVME_SC_PRP_INVALID_OFFSET},
        {24, page, GUEST_HOLE, NVME_SC_DATA_XFER_ERROR},
        {8, GUEST_HOLE, 0, NVME_SC_DATA_XFER_ERROR},
        {8, UINT64_MAX - 3, 0, NVME_SC_DATA_XFER_ERROR},
        {4097, page, list, NVME_SC_INVALID_FIELD},
    };

    entries[0] = page;
    entries[1] = page + 8;
    entries[511] = list + 4088; // a link to itself
    blocks_write(driver, 0, 24, 1);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct submission write =
            driver_blocks(driver, nvme_cmd_write, 0, (uint32_t)cases[i].count);
        write.pointer[0] = cases[i].first;
        write.pointer[1] = cases[i].second;
        memset(driver->data, 0x55, 24 * 512);
        assert_int_equal(i << 16 | queue_run(&driver->io, write).status, i << 16 | cases[i].status);
        assert_true(blocks_hold(driver, 0, 24, 1));
    }
}

TEST(a_buffer_outside_memory_fails_only_its_command)
{
    struct driver *driver = driver_open("");
    struct submission read = driver_blocks(driver, nvme_cmd_read, 0, 8);
    struct submission identify = {
        .opcode = nvme_admin_identify, .pointer = {GUEST_HOLE}, .cdw10 = 1};

    read.pointer[0] = GUEST_HOLE;
    assert_int_equal(queue_run(&driver->io, read).status, NVME_SC_DATA_XFER_ERROR);
    assert_int_equal(driver_admin(driver, identify), NVME_SC_DATA_XFER_ERROR);
    assert_true(blocks_are_zero(driver, 0, 8));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(prps_of_every_shape_carry_the_data),
        CASE(scattered_pages_and_a_chained_list_are_followed),
        CASE(malformed_prps_change_nothing),
        CASE(a_buffer_outside_memory_fails_only_its_command),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// SPDX-License-Identifier: GPL-2.0-or-later
// Several namespaces on one FTL, and Format NVM.
#include "tests/hostif/test.h"

enum {
    THIRD_BLOCKS = SMALL_DRIVE_BLOCKS / 3
};

static uint16_t format(struct driver *driver, uint32_t nsid, uint32_t cdw10)
{
    return driver_admin(
        driver, (struct submission){.opcode = nvme_admin_format_nvm, .nsid = nsid, .cdw10 = cdw10});
}

// Fills both ends of each of three namespaces.
static struct driver *three_namespaces(void)
{
    struct driver *driver = driver_open("namespaces=3");

    for (driver->nsid = 1; driver->nsid <= 3; driver->nsid++) {
        blocks_write(driver, 0, 8, driver->nsid);
        blocks_write(driver, THIRD_BLOCKS - 8, 8, driver->nsid + 10);
    }
    return driver;
}

static bool is_intact(struct driver *driver, uint32_t nsid)
{
    driver->nsid = nsid;
    return blocks_hold(driver, 0, 8, nsid) && blocks_hold(driver, THIRD_BLOCKS - 8, 8, nsid + 10);
}

TEST(namespaces_are_equal_and_apart)
{
    struct driver *driver = three_namespaces();

    for (uint32_t nsid = 1; nsid <= 3; nsid++) {
        assert_true(is_intact(driver, nsid));
        assert_int_equal(driver_io(driver, nvme_cmd_write, THIRD_BLOCKS - 1, 2), NVME_SC_LBA_RANGE);
        assert_int_equal(namespace_identify(driver, nsid)->nsze, THIRD_BLOCKS);
        assert_int_equal(namespace_identify(driver, nsid)->nuse, 16);
    }
    assert_int_equal(controller_identify(driver)->nn, 16);
    assert_ok(driver_identify(driver, NVME_IDENTIFY_CNS_NS_ACTIVE_LIST, 1));
    assert_memory_equal(driver->data, ((uint32_t[]){2, 3, 0}), 12);
}

TEST(a_capacity_that_does_not_divide_leaves_whole_units)
{
    struct driver *driver = driver_open("namespaces=7");

    assert_int_equal(namespace_identify(driver, 7)->nsze, 6144 / 7 * 8);
    driver->nsid = 7;
    blocks_write(driver, 6144 / 7 * 8 - 8, 8, 1);
    assert_int_equal(ftl_counters(driver->host.ftl)->host_units_written, 1);
}

TEST(format_erases_one_namespace_or_all)
{
    struct driver *driver = three_namespaces();

    assert_ok(format(driver, 2, NVME_FORMAT_SES_USER_DATA_ERASE << 9));
    assert_true(is_intact(driver, 1) && is_intact(driver, 3));
    driver->nsid = 2;
    assert_true(blocks_are_zero(driver, 0, 8) && blocks_are_zero(driver, THIRD_BLOCKS - 8, 8));
    assert_ok(format(driver, NVME_NSID_ALL, 0));
    assert_int_equal(ftl_valid_bytes(driver->host.ftl, 0, 24 * MIB), 0);
}

TEST(format_changes_the_block_size_and_says_so)
{
    struct driver *driver = three_namespaces();

    assert_ok(driver_set_feature(driver, NVME_FEAT_FID_ASYNC_EVENT, 1 << 8).status);
    assert_ok(format(driver, 2, 1));
    assert_int_equal(
        queue_run(&driver->admin, (struct submission){.opcode = nvme_admin_async_event}).result,
        0x040002);
    assert_ok(driver_get_log(driver, NVME_LOG_LID_CHANGED_NS, 0, 4096));
    assert_memory_equal(driver->data, ((uint32_t[]){2, 0}), 8);
    assert_ok(driver_get_log(driver, NVME_LOG_LID_CHANGED_NS, 0, 4096));
    assert_true(is_all(driver->data, 4096, 0));

    driver_restart(driver);
    assert_int_equal(namespace_identify(driver, 2)->flbas, 1);
    assert_int_equal(namespace_identify(driver, 2)->nsze, THIRD_BLOCKS / 8);
    driver->nsid = 2;
    assert_ok(driver_io(driver, nvme_cmd_write, THIRD_BLOCKS / 8 - 1, 1));
    assert_int_equal(ftl_valid_bytes(driver->host.ftl, 16 * MIB - 4096, 4096), 4096);
    assert_true(is_intact(driver, 1) && is_intact(driver, 3));
}

TEST(a_refused_format_erases_nothing)
{
    struct driver *driver = three_namespaces();

    assert_int_equal(format(driver, 1, 2), SPECIFIC(NVME_SC_INVALID_FORMAT));
    assert_int_equal(format(driver, 1, 1 << 5), SPECIFIC(NVME_SC_INVALID_FORMAT));
    assert_int_equal(format(driver, 1, NVME_FORMAT_SES_CRYPTO_ERASE << 9), NVME_SC_INVALID_FIELD);
    assert_int_equal(format(driver, 0, 0), NVME_SC_INVALID_NS);
    assert_int_equal(format(driver, 17, 0), NVME_SC_INVALID_NS);
    assert_true(is_intact(driver, 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(namespaces_are_equal_and_apart),
        CASE(a_capacity_that_does_not_divide_leaves_whole_units),
        CASE(format_erases_one_namespace_or_all),
        CASE(format_changes_the_block_size_and_says_so),
        CASE(a_refused_format_erases_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

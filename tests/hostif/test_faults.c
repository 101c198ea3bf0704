// SPDX-License-Identifier: GPL-2.0-or-later
// How the FTL's faults reach the guest: statuses, SMART, events and the endurance group's log.
#include "tests/hostif/test.h"

static const struct nvme_endurance_group_log *endurance_read(struct driver *driver)
{
    assert_ok(driver_admin(driver, (struct submission){.opcode = nvme_admin_get_log_page,
                                                       .pointer = {driver->buffer},
                                                       .cdw10 = 127 << 16 | 0x09,
                                                       .cdw11 = 1 << 16}));
    return (const struct nvme_endurance_group_log *)driver->data;
}

TEST(an_uncorrectable_read_is_a_media_error)
{
    const uint8_t opcodes[] = {nvme_cmd_read, nvme_cmd_compare, nvme_cmd_verify};
    struct driver *driver = driver_open("prefill=100%,read-failures=1");

    for (size_t i = 0; i < COUNT_OF(opcodes); i++)
        assert_int_equal(driver_io(driver, opcodes[i], 800, 8), MEDIA(NVME_SC_READ_ERROR));
    assert_int_equal(le128_low(smart_read(driver)->media_errors), 3);
    assert_int_equal(le128_low(endurance_read(driver)->media_data_integrity_err), 3);
    assert_ok(driver_get_log(driver, NVME_LOG_LID_ERROR, 0, 64));
    assert_int_equal(((const struct nvme_error_log_page *)driver->data)->lba, 800);
}

TEST(a_full_store_fails_the_write_and_tells_the_user)
{
    struct driver *driver = driver_open("data-limit=1M");

    blocks_write(driver, 0, 1024, 1);
    pattern_fill(driver->data, 2 * MIB, 2);
    assert_int_equal(driver_io(driver, nvme_cmd_write, 8192, 4096), NVME_SC_CAP_EXCEEDED);
    assert_true(driver->host.warnings > 0);
    assert_true(blocks_hold(driver, 0, 1024, 1));
}

TEST(a_worn_out_drive_warns_and_turns_read_only)
{
    enum {
        WARNINGS = NVME_SMART_CRIT_SPARE | NVME_SMART_CRIT_DEGRADED | NVME_SMART_CRIT_MEDIA
    };
    struct driver *driver = driver_open("pe-limit=4");
    uint16_t status = NVME_SC_SUCCESS;

    blocks_write(driver, 0, 64, 1);
    assert_ok(driver_set_feature(driver, NVME_FEAT_FID_ASYNC_EVENT, NVME_SMART_CRIT_MEDIA).status);
    queue_submit(&driver->admin, (struct submission){.opcode = nvme_admin_async_event});
    for (uint64_t i = 0; i < 10000 && status == NVME_SC_SUCCESS; i++)
        status = driver_io(driver, nvme_cmd_write, 512 + i % 90 * 512, 512);
    assert_int_equal(status, SPECIFIC(NVME_SC_READ_ONLY));
    assert_int_equal(queue_wait(&driver->admin).result, 0x020001);

    const struct nvme_smart_log *log = smart_read(driver);
    assert_int_equal(log->critical_warning, WARNINGS);
    assert_int_equal(log->endu_grp_crit_warn_sumry, WARNINGS);
    assert_true(log->avail_spare < log->spare_thresh && log->percent_used > 50);
    assert_int_equal(endurance_read(driver)->critical_warning, WARNINGS);
    assert_int_equal(namespace_identify(driver, 1)->nsattr, NVME_NS_NSATTR_WRITE_PROTECTED);

    assert_int_equal(driver_io(driver, nvme_cmd_write_zeroes, 0, 8), SPECIFIC(NVME_SC_READ_ONLY));
    assert_int_equal(
        driver_admin(driver, (struct submission){.opcode = nvme_admin_format_nvm, .nsid = 1}),
        SPECIFIC(NVME_SC_READ_ONLY));
    assert_true(blocks_hold(driver, 0, 64, 1));
}

TEST(the_endurance_log_counts_in_billions_of_bytes)
{
    struct driver *driver = driver_open("pe-limit=3000,data=none,timing=off");

    for (uint64_t i = 0; i < 500; i++)
        assert_ok(driver_io(driver, nvme_cmd_write, i % 12 * 4096, 4096));
    const struct nvme_endurance_group_log *log = endurance_read(driver);
    assert_int_equal(le128_low(log->endurance_estimate), 101); // 3000 x 32 MiB
    assert_int_equal(le128_low(log->data_units_written), 2);   // 1000 MiB
    assert_int_equal(le128_low(log->media_units_written), 2);
    assert_int_equal(le128_low(log->data_units_read), 0);
    assert_int_equal(le128_low(log->host_write_cmds), 500);
    assert_int_equal(driver_get_log(driver, NVME_LOG_LID_ENDURANCE_GROUP, 0, 512),
                     NVME_SC_INVALID_FIELD);
}

static uint64_t latest_error_lba(struct driver *driver)
{
    assert_ok(driver_get_log(driver, NVME_LOG_LID_ERROR, 0, 64));
    return ((const struct nvme_error_log_page *)driver->data)->lba;
}

// Blocks 64 to 127 are in NAND, where every read fails. Those around them were never written.
static struct driver *open_with_unreadable_blocks(void)
{
    struct driver *driver = driver_open("read-failures=1,write-buffer=0");

    blocks_write(driver, 64, 64, 1);
    return driver;
}

TEST(the_error_log_names_the_block_that_failed)
{
    struct driver *driver = open_with_unreadable_blocks();

    assert_int_equal(driver_io(driver, nvme_cmd_read, 10, 200), MEDIA(NVME_SC_READ_ERROR));
    assert_int_equal(latest_error_lba(driver), 64);
    assert_int_equal(driver_io(driver, nvme_cmd_read, SMALL_DRIVE_BLOCKS - 3, 8),
                     NVME_SC_LBA_RANGE);
    assert_int_equal(latest_error_lba(driver), SMALL_DRIVE_BLOCKS);
    memset(driver->data, 0, 40 * 512);
    driver->data[21 * 512 + 7] = 1;
    assert_int_equal(driver_io(driver, nvme_cmd_compare, 1000, 40), MEDIA(NVME_SC_COMPARE_FAILED));
    assert_int_equal(latest_error_lba(driver), 1021);
}

TEST(a_small_write_fails_if_the_rest_of_its_unit_cannot_be_read)
{
    struct driver *driver = open_with_unreadable_blocks();

    assert_int_equal(driver_io(driver, nvme_cmd_write, 56, 9), MEDIA(NVME_SC_WRITE_FAULT));
    assert_int_equal(latest_error_lba(driver), 64);
    assert_int_equal(le128_low(smart_read(driver)->media_errors), 1);
    assert_ok(driver_io(driver, nvme_cmd_write, 64, 8));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(an_uncorrectable_read_is_a_media_error),
        CASE(a_full_store_fails_the_write_and_tells_the_user),
        CASE(a_worn_out_drive_warns_and_turns_read_only),
        CASE(the_endurance_log_counts_in_billions_of_bytes),
        CASE(the_error_log_names_the_block_that_failed),
        CASE(a_small_write_fails_if_the_rest_of_its_unit_cannot_be_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

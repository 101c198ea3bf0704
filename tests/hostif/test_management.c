// SPDX-License-Identifier: GPL-2.0-or-later
// Namespace management, Copy, Write Uncorrectable and Sanitize.
#include "tests/hostif/test.h"

#include "ftl/ftl.h"

enum {
    THIRD = SMALL_DRIVE_BLOCKS / 3
};

TEST(namespaces_are_made_in_free_space_and_serve_only_while_attached)
{
    struct driver *driver = driver_open("namespaces=3");
    uint8_t uuid[20];

    driver->nsid = 2;
    blocks_write(driver, 0, 8, 1);
    assert_ok(driver_identify(driver, NVME_IDENTIFY_CNS_NS_DESC_LIST, 2));
    memcpy(uuid, driver->data, sizeof(uuid));
    assert_ok(namespace_delete(driver, 2));
    assert_int_equal(namespace_delete(driver, 2), NVME_SC_INVALID_FIELD);
    assert_int_equal(namespace_create(driver, THIRD + 1, NVME_CSI_NVM).status,
                     SPECIFIC(NVME_SC_NS_INSUFFICIENT_CAP));
    assert_int_equal(namespace_create(driver, 8, NVME_CSI_ZNS).status,
                     SPECIFIC(NVME_SC_IOCS_NOT_SUPPORTED));
    assert_int_equal(namespace_create(driver, 13, NVME_CSI_NVM).result, 2);
    assert_int_equal(driver_io(driver, nvme_cmd_read, 0, 1), NVME_SC_INVALID_FIELD);
    assert_int_equal(namespace_attach(driver, 2, false), SPECIFIC(NVME_SC_NS_NOT_ATTACHED));
    assert_ok(namespace_attach(driver, 2, true));
    assert_int_equal(namespace_attach(driver, 2, true), SPECIFIC(NVME_SC_NS_ALREADY_ATTACHED));
    assert_true(blocks_are_zero(driver, 0, 13));
    assert_int_equal(le128_low(controller_identify(driver)->unvmcap), (THIRD - 16) * 512);
    assert_ok(driver_identify(driver, NVME_IDENTIFY_CNS_NS_DESC_LIST, 2));
    assert_memory_not_equal(driver->data, uuid, sizeof(uuid));

    blocks_write(driver, 5, 8, 2);
    memset(driver->data, 0, 4096);
    for (uint32_t nsid = 4; nsid <= 16; nsid++)
        assert_int_equal(namespace_create(driver, 8, NVME_CSI_NVM).result, nsid);
    assert_int_equal(namespace_create(driver, 8, NVME_CSI_NVM).status,
                     SPECIFIC(NVME_SC_NS_ID_UNAVAILABLE));
    assert_ok(namespace_attach(driver, 1, false));
    fake_host_replace_controller(&driver->host, 0);
    driver_restart(driver);
    assert_true(blocks_hold(driver, 5, 8, 2));
    assert_ok(driver_identify(driver, NVME_IDENTIFY_CNS_NS_ACTIVE_LIST, 0));
    assert_memory_equal(driver->data, ((uint32_t[]){2, 3, 0}), 12);
    assert_ok(driver_identify(driver, NVME_IDENTIFY_CNS_ALLOCATED_NS_LIST, 14));
    assert_memory_equal(driver->data, ((uint32_t[]){15, 16, 0}), 12);
}

static struct answer copy(struct driver *driver, uint32_t to, const struct nvme_copy_range *ranges,
                          uint32_t count)
{
    memcpy(driver->data, ranges, count * sizeof(*ranges));
    return buffer_run(
        driver, &driver->io,
        (struct submission){.opcode = nvme_cmd_copy, .nsid = 1, .cdw10 = to, .cdw12 = count - 1});
}

TEST(copy_joins_its_ranges_and_programs_them_only_after_it_has_read_them)
{
    struct driver *driver = driver_open("write-buffer=0,t-byte=0,t-command=0");
    const struct nvme_copy_range ranges[] = {{.slba = 100, .nlb = 2}, {.slba = 0, .nlb = 4}};

    blocks_write(driver, 0, 5, 1);
    blocks_write(driver, 100, 3, 2);
    uint64_t start_ns = driver->host.now_ns;
    struct answer answer = copy(driver, 200, ranges, 2);
    assert_ok(answer.status);
    assert_int_equal(answer.time_ns - start_ns, 40000 + 200000);
    assert_true(blocks_hold(driver, 200, 3, 2) && blocks_hold(driver, 203, 5, 1));
    assert_int_equal(copy(driver, SMALL_DRIVE_BLOCKS - 7, ranges, 2).status, NVME_SC_LBA_RANGE);
    assert_int_equal(copy(driver, 0, &(struct nvme_copy_range){.nlb = 4096}, 1).status,
                     SPECIFIC(NVME_SC_CMD_SIZE_LIMIT_EXCEEDED));
}

TEST(an_uncorrectable_block_fails_reads_until_it_is_written_or_deallocated)
{
    struct driver *driver = driver_open("");

    blocks_write(driver, 0, 16, 1);
    assert_ok(driver_io(driver, nvme_cmd_write_uncor, 5, 2));
    assert_true(blocks_hold(driver, 0, 5, 1));
    assert_int_equal(driver_io(driver, nvme_cmd_read, 0, 16), MEDIA(NVME_SC_READ_ERROR));
    assert_ok(driver_get_log(driver, NVME_LOG_LID_ERROR, 0, 64));
    assert_int_equal(((const struct nvme_error_log_page *)driver->data)->lba, 5);
    assert_int_equal(copy(driver, 100, &(struct nvme_copy_range){.slba = 6}, 1).status,
                     MEDIA(NVME_SC_READ_ERROR));
    blocks_write(driver, 5, 1, 2);
    assert_true(blocks_hold(driver, 5, 1, 2));
    assert_int_equal(driver_io(driver, nvme_cmd_verify, 6, 1), MEDIA(NVME_SC_READ_ERROR));
    assert_ok(driver_io(driver, nvme_cmd_write_zeroes, 6, 1));
    assert_true(blocks_are_zero(driver, 6, 1));
}

static uint16_t sanitize_status(struct driver *driver)
{
    assert_ok(driver_get_log(driver, NVME_LOG_LID_SANITIZE, 0, 512));
    return ((const struct nvme_sanitize_log_page *)driver->data)->sstat;
}

TEST(sanitize_erases_every_written_block_and_holds_off_io_meanwhile)
{
    static const char *const drives[] = {
        "age=1x", "age=1x,cell=mlc,slc-cache=1M,power-loss-protection=off,spare=40%",
        "age=1x,mapping=dftl", "prefill=1,zoned=on,zone-size=1M,conventional-size=8M"};
    const struct submission start = {.opcode = nvme_admin_sanitize_nvm,
                                     .cdw10 = NVME_SANITIZE_SANACT_START_BLOCK_ERASE};
    static struct drive_stats stats;
    struct problem problem;

    for (size_t i = 0; i < COUNT_OF(drives); i++) {
        struct driver *driver = driver_open(drives[i]);
        blocks_write(driver, 0, 8, 1);
        assert_int_equal(
            driver_admin(driver,
                         (struct submission){.opcode = nvme_admin_sanitize_nvm,
                                             .cdw10 = NVME_SANITIZE_SANACT_START_CRYPTO_ERASE}),
            NVME_SC_INVALID_FIELD);
        assert_ok(driver_admin(driver, start));
        assert_int_equal(sanitize_status(driver), NVME_SANITIZE_SSTAT_STATUS_IN_PROGESS);
        assert_int_equal(driver_io(driver, nvme_cmd_read, 0, 1), NVME_SC_SANITIZE_IN_PROGRESS);
        assert_int_equal(driver_admin(driver, start), NVME_SC_SANITIZE_IN_PROGRESS);
        assert_int_equal(
            queue_run(&driver->admin, (struct submission){.opcode = nvme_admin_async_event}).result,
            0x810106);
        assert_int_equal(sanitize_status(driver), 0x101);
        ftl_stats(driver->host.ftl, driver->host.now_ns, &stats);
        // The pages of dftl's map are moved, and fill part of one superblock.
        assert_int_equal(stats.gauges.blocks - stats.gauges.free_blocks,
                         strstr(drives[i], "dftl") ? 4 : 0);
        assert_true(ftl_verify(driver->host.ftl, &problem) && blocks_are_zero(driver, 0, 8));
        blocks_write(driver, 0, 8, 1);
        assert_int_equal(sanitize_status(driver), 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(namespaces_are_made_in_free_space_and_serve_only_while_attached),
        CASE(copy_joins_its_ranges_and_programs_them_only_after_it_has_read_them),
        CASE(an_uncorrectable_block_fails_reads_until_it_is_written_or_deallocated),
        CASE(sanitize_erases_every_written_block_and_holds_off_io_meanwhile),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

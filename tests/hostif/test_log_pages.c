// SPDX-License-Identifier: GPL-2.0-or-later
// Get Log Page: lengths, offsets, and the pages that the specification defines.
#include "tests/hostif/test.h"

TEST(every_page_can_be_read_in_pieces)
{
    struct driver *driver = driver_open("");
    uint8_t whole[4096];
    unsigned pages = 0;

    blocks_write(driver, 0, 100, 1);
    for (unsigned id = 0; id < 256; id++) {
        size_t length = pci_function_read_log(driver->host.function, (uint8_t)id, whole, 4096);
        if (length == 0) {
            assert_int_equal(driver_get_log(driver, (uint8_t)id, 0, 512),
                             SPECIFIC(NVME_SC_INVALID_LOG_PAGE));
            continue;
        }
        pages++;
        if (id == NVME_LOG_LID_ENDURANCE_GROUP) // which must be asked for by its group
            continue;
        for (uint32_t offset = 0; offset + 68 <= length; offset += 68) {
            memset(driver->data, 0xee, 72);
            assert_ok(driver_get_log(driver, (uint8_t)id, offset, 68));
            assert_memory_equal(driver->data, whole + offset, 68);
            assert_int_equal(driver->data[68], 0xee);
        }
    }
    assert_true(pages >= 7);
}

TEST(the_length_is_zero_based_32_bits_wide_and_bounded)
{
    struct driver *driver = driver_open("");

    memset(driver->data, 0xee, DRIVER_BUFFER_BYTES);
    assert_ok(driver_get_log(driver, 0xd0, 0, 4));
    assert_memory_equal(driver->data, "SSDL\xee", 5);

    assert_ok(driver_get_log(driver, 0xd0, 0, 2 * MIB));
    assert_true(is_all(driver->data + 512, 2 * MIB - 512, 0));
    assert_int_equal(driver->data[2 * MIB], 0xee);

    assert_int_equal(driver_get_log(driver, 0xd0, 0, 2 * MIB + 4), NVME_SC_INVALID_FIELD);
    assert_int_equal(driver_admin(driver, (struct submission){.opcode = nvme_admin_get_log_page,
                                                              .pointer = {driver->buffer},
                                                              .cdw10 = 0xffff00d0,
                                                              .cdw11 = 0xffff}),
                     NVME_SC_INVALID_FIELD);
}

TEST(bad_offsets_and_namespaces_are_refused)
{
    struct driver *driver = driver_open("");
    struct submission entry = {
        .opcode = nvme_admin_get_log_page,
        .nsid = 1,
        .pointer = {driver->buffer},
        .cdw10 = NVME_LOG_LID_SMART,
    };

    assert_int_equal(driver_get_log(driver, 0xd0, 2, 4), NVME_SC_INVALID_FIELD);
    assert_int_equal(driver_get_log(driver, 0xd0, 516, 4), NVME_SC_INVALID_FIELD);
    assert_int_equal(driver_get_log(driver, 0xd0, UINT64_C(1) << 32, 4), NVME_SC_INVALID_FIELD);
    assert_int_equal(driver_admin(driver, entry), NVME_SC_INVALID_FIELD);
    entry.cdw10 = 0xd0;
    assert_ok(driver_admin(driver, entry));
    entry.nsid = 17;
    assert_int_equal(driver_admin(driver, entry), NVME_SC_INVALID_NS);
}

TEST(smart_counts_what_the_host_did_and_agrees_with_d0)
{
    struct driver *driver = driver_open("prefill=100%");
    uint64_t counters[3];

    blocks_write(driver, 0, 1000, 1);
    assert_int_equal(le128_low(smart_read(driver)->data_units_written), 1);
    blocks_write(driver, 0, 1, 1);
    blocks_read(driver, 0, 3000);
    assert_ok(driver_io(driver, nvme_cmd_write_zeroes, 0, 5000));
    fake_host_advance(&driver->host, UINT64_C(7300) * 1000000000);

    const struct nvme_smart_log *log = smart_read(driver);
    assert_int_equal(le128_low(log->data_units_written), 2);
    assert_int_equal(le128_low(log->data_units_read), 3);
    assert_int_equal(le128_low(log->host_writes), 2);
    assert_int_equal(le128_low(log->host_reads), 1);
    assert_int_equal(le128_low(log->power_on_hours), 2);
    assert_int_equal(le128_low(log->power_cycles), 1);
    assert_int_equal(log->critical_warning, 0);
    assert_int_equal(log->avail_spare, 100);

    assert_ok(driver_get_log(driver, 0xd0, 0, 512));
    memcpy(counters, driver->data, sizeof(counters));
    assert_int_equal(counters[2], 1001 * 512);
}

TEST(the_error_log_keeps_the_latest_errors_newest_first)
{
    struct driver *driver = driver_open("");
    const struct nvme_error_log_page *entries = (const struct nvme_error_log_page *)driver->data;

    assert_ok(driver_get_log(driver, NVME_LOG_LID_ERROR, 0, 4096));
    assert_true(is_all(entries, 4096, 0));
    for (uint64_t i = 0; i < 70; i++)
        driver_io(driver, nvme_cmd_read, SMALL_DRIVE_BLOCKS + i, 1);
    assert_ok(driver_get_log(driver, NVME_LOG_LID_ERROR, 0, 4096));
    for (unsigned i = 0; i < 64; i++) {
        assert_int_equal(entries[i].error_count, 70 - i);
        assert_int_equal(entries[i].cmdid, 69 - i);
        assert_int_equal(entries[i].lba, SMALL_DRIVE_BLOCKS + 69 - i);
        assert_int_equal(entries[i].sqid, 1);
        assert_int_equal(entries[i].nsid, 1);
        assert_int_equal(entries[i].status_field >> 1 & 0x7ff, NVME_SC_LBA_RANGE);
    }
    assert_int_equal(le128_low(smart_read(driver)->num_err_log_entries), 70);
}

TEST(the_firmware_slot_holds_the_revision)
{
    struct driver *driver = driver_open("");
    struct nvme_id_ctrl data = *controller_identify(driver);

    assert_ok(driver_get_log(driver, NVME_LOG_LID_FW_SLOT, 0, 512));
    assert_int_equal(driver->data[0], 1);
    assert_memory_equal(driver->data + 8, data.fr, 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(every_page_can_be_read_in_pieces),
        CASE(the_length_is_zero_based_32_bits_wide_and_bounded),
        CASE(bad_offsets_and_namespaces_are_refused),
        CASE(smart_counts_what_the_host_did_and_agrees_with_d0),
        CASE(the_error_log_keeps_the_latest_errors_newest_first),
        CASE(the_firmware_slot_holds_the_revision),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

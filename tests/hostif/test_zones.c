// SPDX-License-Identifier: GPL-2.0-or-later
// The Zoned Namespace command set. tests/ftl/test_zones.c has the state machine.
#include "tests/hostif/test.h"

#include "ftl/ftl.h"

#define ZONED "zoned=on,zone-size=2M,zone-capacity=1M,zones-open=2,zones-active=3"

enum {
    ZONE = 4096, // blocks
    CAPACITY = 2048,
    ALL = 1 << 8,
    PARTIAL = 1 << 16,
};

static uint16_t act(struct driver *driver, uint32_t zone, uint32_t action)
{
    return buffer_run(driver, &driver->io,
                      (struct submission){.opcode = nvme_zns_cmd_mgmt_send,
                                          .nsid = driver->nsid,
                                          .cdw10 = zone * ZONE,
                                          .cdw13 = action})
        .status;
}

static const struct nvme_zone_report *report(struct driver *driver, uint32_t lba, uint32_t bytes,
                                             uint32_t cdw13)
{
    assert_ok(buffer_run(driver, &driver->io,
                         (struct submission){.opcode = nvme_zns_cmd_mgmt_recv,
                                             .nsid = driver->nsid,
                                             .cdw10 = lba,
                                             .cdw12 = bytes / 4 - 1,
                                             .cdw13 = cdw13})
                  .status);
    return (const struct nvme_zone_report *)driver->data;
}

static uint64_t count_in(struct driver *driver, uint32_t filter)
{
    return report(driver, 0, 64, filter << 8)->nr_zones;
}

static uint64_t pointer_of(struct driver *driver, uint32_t zone)
{
    return report(driver, zone * ZONE, 128, 0)->entries[0].wp - (uint64_t)zone * ZONE;
}

static uint16_t identify_zoned(struct driver *driver, uint32_t nsid)
{
    return buffer_run(driver, &driver->admin,
                      (struct submission){.opcode = nvme_admin_identify,
                                          .nsid = nsid,
                                          .cdw10 = NVME_IDENTIFY_CNS_CSI_NS,
                                          .cdw11 = NVME_CSI_ZNS << 24})
        .status;
}

TEST(identify_gives_the_zones_as_they_were_set_in_either_block_size)
{
    struct driver *driver = driver_open(ZONED ",conventional-size=4M");
    const struct nvme_zns_id_ns *data = (const struct nvme_zns_id_ns *)driver->data;

    assert_int_equal(namespace_identify(driver, 1)->nsze, 8192);
    assert_int_equal(namespace_identify(driver, 2)->nsze, 20 * ZONE);
    assert_int_equal(identify_zoned(driver, 1), NVME_SC_INVALID_FIELD);
    assert_ok(identify_zoned(driver, 2));
    assert_true(data->mar == 2 && data->mor == 1 && data->lbafe[0].zsze == ZONE &&
                data->lbafe[1].zsze == ZONE / 8);
    assert_ok(driver_identify(driver, NVME_IDENTIFY_CNS_NS_DESC_LIST, 2));
    assert_memory_equal(driver->data + 20, ((uint8_t[]){NVME_NIDT_CSI, 1, 0, 0, NVME_CSI_ZNS}), 5);
    assert_int_equal(act(driver, 0, NVME_ZNS_ZSA_RESET), NVME_SC_INVALID_OPCODE);

    // A host that knows only the NVM command set, such as a BIOS, sees only the first namespace.
    driver_enable(driver, CONFIGURATION_ENABLED);
    assert_ok(driver_identify(driver, NVME_IDENTIFY_CNS_NS_ACTIVE_LIST, 0));
    assert_memory_equal(driver->data, ((uint32_t[]){1, 0}), 8);
}

TEST(an_append_says_where_it_went_and_the_capacity_stays)
{
    struct driver *driver = driver_open(ZONED);

    for (uint32_t i = 0; i < 3; i++) {
        pattern_fill(driver->data, 3ULL * 512, i);
        assert_int_equal(
            queue_run(&driver->io, driver_blocks(driver, nvme_zns_cmd_append, 5ULL * ZONE, 3))
                .result,
            5 * ZONE + 3 * i);
    }
    assert_true(blocks_hold(driver, 5 * ZONE + 3, 3, 1));
    assert_int_equal(pointer_of(driver, 5), 9);
    assert_int_equal(report(driver, 5 * ZONE + 1, 128, 0)->entries[0].zcap, CAPACITY);
    assert_true(blocks_are_zero(driver, 6 * ZONE - 4, 8));
    assert_int_equal(driver_io(driver, nvme_zns_cmd_append, 5 * ZONE + 9, 1),
                     NVME_SC_INVALID_FIELD);

    driver =
        driver_open("zoned=on,zone-size=1T,zone-capacity=1M,size=3M,pages-per-block=1,spare=0.5");
    assert_int_equal(
        queue_run(&driver->io, driver_blocks(driver, nvme_zns_cmd_append, 1ULL << 32, 1)).result,
        1ULL << 32);
}

TEST(wrong_writes_and_actions_get_their_statuses)
{
    struct driver *driver = driver_open(ZONED);

    assert_int_equal(driver_io(driver, nvme_cmd_write, 1, 1), SPECIFIC(NVME_SC_ZNS_INVALID_WRITE));
    assert_int_equal(driver_io(driver, nvme_cmd_write, 0, CAPACITY + 1),
                     SPECIFIC(NVME_SC_ZNS_BOUNDARY_ERROR));
    assert_ok(driver_io(driver, nvme_cmd_write_zeroes, 0, CAPACITY));
    assert_int_equal(driver_io(driver, nvme_zns_cmd_append, 0, 1), SPECIFIC(NVME_SC_ZNS_FULL));
    assert_int_equal(act(driver, 0, NVME_ZNS_ZSA_OPEN), SPECIFIC(NVME_SC_ZNS_INVAL_TRANSITION));
    assert_int_equal(act(driver, 24, NVME_ZNS_ZSA_OPEN), NVME_SC_LBA_RANGE);
    assert_int_equal(act(driver, 1, NVME_ZNS_ZSA_ZRWA_FLUSH), NVME_SC_INVALID_FIELD);
    assert_int_equal(act(driver, 1, NVME_ZNS_ZSA_SET_DESC_EXT | ALL), NVME_SC_INVALID_FIELD);
    assert_ok(act(driver, 1, NVME_ZNS_ZSA_OPEN) | act(driver, 2, NVME_ZNS_ZSA_OPEN));
    assert_int_equal(driver_io(driver, nvme_cmd_write, 3ULL * ZONE, 1),
                     SPECIFIC(NVME_SC_ZNS_TOO_MANY_OPENS));
    assert_ok(act(driver, 0, NVME_ZNS_ZSA_CLOSE | ALL));
    assert_ok(driver_io(driver, nvme_cmd_write, 3ULL * ZONE, 1));
    assert_int_equal(driver_io(driver, nvme_cmd_write, 4ULL * ZONE, 1),
                     SPECIFIC(NVME_SC_ZNS_TOO_MANY_ACTIVE));
    assert_int_equal(act(driver, 0, NVME_ZNS_ZSA_OPEN | ALL), SPECIFIC(NVME_SC_ZNS_TOO_MANY_OPENS));
    assert_int_equal(count_in(driver, NVME_ZNS_ZRAS_REPORT_CLOSED), 2);
    assert_ok(act(driver, 0, NVME_ZNS_ZSA_FINISH | ALL));
    assert_int_equal(count_in(driver, NVME_ZNS_ZRAS_REPORT_FULL), 4);
    assert_ok(act(driver, 0, NVME_ZNS_ZSA_RESET | ALL));
    assert_int_equal(count_in(driver, NVME_ZNS_ZRAS_REPORT_EMPTY), 24);
}

TEST(reports_count_and_cut_as_asked_and_carry_extensions)
{
    struct driver *driver = driver_open(ZONED);

    pattern_fill(driver->data, 64, 7);
    assert_ok(act(driver, 2, NVME_ZNS_ZSA_SET_DESC_EXT));
    assert_int_equal(report(driver, 4 * ZONE, 192, 0)->nr_zones, 20);
    assert_int_equal(report(driver, 4 * ZONE, 200, PARTIAL)->nr_zones, 2);
    const struct nvme_zone_report *closed = report(
        driver, 0, 4096, NVME_ZNS_ZRAS_REPORT_CLOSED << 8 | NVME_ZNS_ZRA_EXTENDED_REPORT_ZONES);
    assert_true(closed->nr_zones == 1 && closed->entries[0].zslba == 2ULL * ZONE &&
                closed->entries[0].za == NVME_ZNS_ZA_ZDEV);
    assert_true(pattern_matches(driver->data + 128, 64, 7));
}

TEST(copy_and_write_uncorrectable_move_the_pointer_and_deallocation_does_not)
{
    struct driver *driver = driver_open(ZONED);

    blocks_write(driver, 0, 16, 1);
    *(struct nvme_copy_range *)driver->data = (struct nvme_copy_range){.nlb = 15};
    assert_ok(buffer_run(driver, &driver->io,
                         (struct submission){.opcode = nvme_cmd_copy, .nsid = 1, .cdw10 = ZONE})
                  .status);
    assert_ok(driver_io(driver, nvme_cmd_write_uncor, ZONE + 16, 2));
    *(struct nvme_dsm_range *)driver->data = (struct nvme_dsm_range){.nlb = 18, .slba = ZONE};
    assert_ok(
        buffer_run(driver, &driver->io,
                   (struct submission){.opcode = nvme_cmd_dsm, .nsid = 1, .cdw11 = NVME_DSMGMT_AD})
            .status);
    assert_int_equal(pointer_of(driver, 1), 18);
    assert_true(blocks_hold(driver, ZONE, 16, 1));
    assert_int_equal(driver_io(driver, nvme_cmd_read, ZONE, 17), MEDIA(NVME_SC_READ_ERROR));
    assert_ok(act(driver, 1, NVME_ZNS_ZSA_RESET));
    assert_true(blocks_are_zero(driver, ZONE, 18));
}

TEST(a_worn_out_drive_tells_of_its_read_only_zones)
{
    struct driver *driver = driver_open(ZONED ",pe-limit=1");

    assert_ok(driver_set_feature(driver, NVME_FEAT_FID_ASYNC_EVENT, NVME_CTRL_OAES_ZD).status);
    queue_submit(&driver->admin, (struct submission){.opcode = nvme_admin_async_event});
    blocks_write(driver, ZONE, 8, 1);
    while (driver_io(driver, nvme_cmd_write, 0, CAPACITY) == NVME_SC_SUCCESS)
        assert_ok(act(driver, 0, NVME_ZNS_ZSA_RESET));
    assert_int_equal(queue_wait(&driver->admin).result, 0x100bfef02);
    assert_ok(buffer_run(driver, &driver->admin,
                         (struct submission){.opcode = nvme_admin_get_log_page,
                                             .nsid = 1,
                                             .cdw10 = 1023 << 16 | NVME_LOG_LID_ZNS_CHANGED_ZONES})
                  .status);
    assert_int_equal(((const struct nvme_zns_changed_zone_log *)driver->data)->nrzid, 24);
    assert_int_equal(driver_io(driver, nvme_cmd_write, ZONE + 8, 1),
                     SPECIFIC(NVME_SC_ZNS_READ_ONLY));
    assert_true(blocks_hold(driver, ZONE, 8, 1));
    assert_ok(act(driver, 1, NVME_ZNS_ZSA_OFFLINE));
    assert_int_equal(driver_io(driver, nvme_cmd_read, ZONE, 1), SPECIFIC(NVME_SC_ZNS_OFFLINE));
}

TEST(a_zoned_namespace_can_be_deleted_and_made_again)
{
    struct driver *driver = driver_open(ZONED);

    blocks_write(driver, 0, 8, 1);
    assert_ok(namespace_delete(driver, 1));
    assert_int_equal(namespace_create(driver, ZONE + 1, NVME_CSI_ZNS).status,
                     NVME_SC_INVALID_FIELD);
    assert_int_equal(namespace_create(driver, ZONE, NVME_CSI_NVM).status,
                     SPECIFIC(NVME_SC_NS_INSUFFICIENT_CAP));
    assert_int_equal(namespace_create(driver, 5ULL * ZONE, NVME_CSI_ZNS).result, 1);
    assert_int_equal(namespace_create(driver, ZONE, NVME_CSI_ZNS).status,
                     SPECIFIC(NVME_SC_NS_INSUFFICIENT_CAP));
    assert_ok(namespace_attach(driver, 1, true));
    assert_int_equal(count_in(driver, NVME_ZNS_ZRAS_REPORT_EMPTY), 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(identify_gives_the_zones_as_they_were_set_in_either_block_size),
        CASE(an_append_says_where_it_went_and_the_capacity_stays),
        CASE(wrong_writes_and_actions_get_their_statuses),
        CASE(reports_count_and_cut_as_asked_and_carry_extensions),
        CASE(copy_and_write_uncorrectable_move_the_pointer_and_deallocation_does_not),
        CASE(a_worn_out_drive_tells_of_its_read_only_zones),
        CASE(a_zoned_namespace_can_be_deleted_and_made_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

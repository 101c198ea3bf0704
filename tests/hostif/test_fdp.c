// SPDX-License-Identifier: GPL-2.0-or-later
// Flexible Data Placement. tests/ftl/test_handles.c has what the handles do to NAND.
#include "common/random.h"
#include "tests/hostif/test.h"

#include "ftl/ftl.h"

#define FDP "fdp=on,fdp-handles=3,blocks-per-plane=128,pages-per-block=4"

enum {
    UNIT_BLOCKS = 512, // in a reclaim unit
    CODE_FDP_DISABLED = 0x29,
    CODE_INVALID_HANDLE_LIST = 0x2a,
    HOST_EVENTS = 1 << 8,
};

static uint16_t placed_write(struct driver *driver, uint64_t first, uint32_t count,
                             uint32_t identifier)
{
    struct submission entry = driver_blocks(driver, nvme_cmd_write, first, count);
    entry.cdw12 |= 2 << 20;
    entry.cdw13 = identifier << 16;
    return queue_run(&driver->io, entry).status;
}

static const struct nvme_fdp_ruh_status *handles_read(struct driver *driver)
{
    assert_ok(buffer_run(driver, &driver->io,
                         (struct submission){.opcode = nvme_cmd_io_mgmt_recv,
                                             .nsid = driver->nsid,
                                             .cdw10 = 1,
                                             .cdw11 = 1023})
                  .status);
    return (const struct nvme_fdp_ruh_status *)driver->data;
}

static uint16_t update(struct driver *driver, uint16_t identifier)
{
    memcpy(driver->data, &identifier, sizeof(identifier));
    return buffer_run(driver, &driver->io,
                      (struct submission){.opcode = nvme_cmd_io_mgmt_send, .nsid = 1, .cdw10 = 1})
        .status;
}

static uint16_t log_read(struct driver *driver, uint32_t id)
{
    return buffer_run(driver, &driver->admin,
                      (struct submission){.opcode = nvme_admin_get_log_page,
                                          .cdw10 = 1023 << 16 | id,
                                          .cdw11 = 1 << 16})
        .status;
}

static uint16_t event_enable(struct driver *driver, uint32_t handle, uint8_t type)
{
    driver->data[0] = type;
    return buffer_run(driver, &driver->admin,
                      (struct submission){.opcode = nvme_admin_set_features,
                                          .nsid = 1,
                                          .cdw10 = NVME_FEAT_FID_FDP_EVENTS,
                                          .cdw11 = 1 << 16 | handle,
                                          .cdw12 = 1})
        .status;
}

static uint16_t fdp_switch(struct driver *driver, bool enable)
{
    return driver_admin(driver, (struct submission){.opcode = nvme_admin_set_features,
                                                    .cdw10 = 1U << 31 | NVME_FEAT_FID_FDP,
                                                    .cdw11 = 1,
                                                    .cdw12 = enable});
}

TEST(the_configuration_is_as_it_was_set)
{
    struct driver *driver = driver_open(FDP ",fdp-isolation=persistent,fdp-unit-size=128K");
    const struct nvme_fdp_config_desc *config =
        (const struct nvme_fdp_config_desc *)(driver->data + 16);

    assert_true(controller_identify(driver)->ctratt & NVME_CTRL_CTRATT_FDPS);
    assert_int_equal(driver_get_feature(driver, NVME_FEAT_FID_FDP, 1).result, 1);
    assert_ok(log_read(driver, NVME_LOG_LID_FDP_CONFIGS));
    assert_true(config->nrg == 1 && config->nruh == 3 && config->runs == 128ULL * KIB &&
                config->size == 80);
    assert_int_equal(config->ruhs[2].ruht, NVME_FDP_RUHT_PERSISTENTLY_ISOLATED);
    assert_int_equal(driver_get_log(driver, NVME_LOG_LID_FDP_STATS, 0, 64), NVME_SC_INVALID_FIELD);
    assert_int_equal(log_read(driver_open(""), NVME_LOG_LID_FDP_CONFIGS),
                     SPECIFIC(NVME_SC_INVALID_LOG_PAGE));
}

TEST(writes_use_the_room_of_their_handle_and_an_update_renews_it)
{
    struct driver *driver = driver_open(FDP);

    assert_ok(placed_write(driver, 0, 24, 2));
    blocks_write(driver, 96, 8, 1);
    const struct nvme_fdp_ruh_status *status = handles_read(driver);
    assert_true(status->nruhsd == 3 && status->ruhss[0].ruamw == UNIT_BLOCKS - 8 &&
                status->ruhss[2].ruamw == UNIT_BLOCKS - 24);
    assert_int_equal(update(driver, 3), NVME_SC_INVALID_FIELD);
    assert_ok(update(driver, 2));
    assert_int_equal(handles_read(driver)->ruhss[2].ruamw, UNIT_BLOCKS);

    assert_ok(driver_admin(
        driver, (struct submission){
                    .opcode = nvme_admin_directive_send, .nsid = 1, .cdw11 = 1, .cdw12 = 2 << 8}));
    assert_ok(placed_write(driver, 0, 8, 2));
    assert_int_equal(handles_read(driver)->ruhss[2].ruamw, UNIT_BLOCKS);

    // A placement takes the writes that name no handle.
    driver = driver_open(FDP ",placement=dac");
    blocks_write(driver, 96, 8, 1);
    assert_int_equal(handles_read(driver)->ruhss[0].ruamw, UNIT_BLOCKS);
}

TEST(events_are_logged_for_the_handles_that_want_them_and_the_statistics_are_d0s)
{
    struct driver *driver = driver_open(FDP);
    const struct nvme_fdp_events_log *log = (const struct nvme_fdp_events_log *)driver->data;

    assert_int_equal(event_enable(driver, 0, 0x7f), NVME_SC_INVALID_FIELD);
    assert_ok(event_enable(driver, 0, NVME_FDP_EVENT_PID) |
              event_enable(driver, 1, NVME_FDP_EVENT_RUNFW) |
              event_enable(driver, 2, NVME_FDP_EVENT_REALLOC) |
              event_enable(driver, 1, NVME_FDP_EVENT_MODIFY));
    assert_ok(placed_write(driver, 0, 8, 9) | placed_write(driver, 8, 8, 1) | update(driver, 0) |
              update(driver, 1));
    assert_ok(placed_write(driver, 0, UNIT_BLOCKS, 1));
    assert_ok(log_read(driver, NVME_LOG_LID_FDP_EVENTS | HOST_EVENTS));
    assert_true(log->n == 2 && log->events[0].type == NVME_FDP_EVENT_PID &&
                log->events[0].pid == 9 && log->events[1].type == NVME_FDP_EVENT_RUNFW &&
                log->events[1].ruhid == 1);
    assert_ok(log_read(driver, NVME_LOG_LID_FDP_EVENTS));
    assert_true(log->n == 1 && log->events[0].type == NVME_FDP_EVENT_MODIFY);

    for (uint64_t i = 0; i < 30000; i++)
        assert_ok(placed_write(driver, random_mix(i) % 6144 * 8, 8, 2));
    assert_ok(log_read(driver, NVME_LOG_LID_FDP_EVENTS));
    assert_true(log->n == 63 && log->events[0].type == NVME_FDP_EVENT_REALLOC &&
                log->events[62].nsid == 1 && log->events[62].pid == 2);
    uint64_t counters[6];
    assert_ok(driver_get_log(driver, 0xd0, 0, sizeof(counters)));
    memcpy(counters, driver->data, sizeof(counters));
    assert_ok(log_read(driver, NVME_LOG_LID_FDP_STATS));
    assert_true(counters[3] > counters[2] && le128_low(driver->data) == counters[2] &&
                le128_low(driver->data + 16) == counters[3] &&
                le128_low(driver->data + 32) == counters[5] * 64 * KIB);
}

static struct answer create_with(struct driver *driver, const uint16_t *handles, uint16_t count)
{
    memset(driver->data, 0, 4096);
    memcpy(driver->data + 392, &count, sizeof(count));
    memcpy(driver->data + 512, handles, count * sizeof(*handles));
    return namespace_create(driver, 1024, NVME_CSI_NVM);
}

TEST(new_namespaces_get_the_handles_that_they_list_and_keep_them)
{
    struct driver *driver = driver_open(FDP);

    assert_int_equal(fdp_switch(driver, false), NVME_SC_CMD_SEQ_ERROR);
    assert_ok(namespace_delete(driver, NVME_NSID_ALL) | fdp_switch(driver, false));
    assert_int_equal(log_read(driver, NVME_LOG_LID_FDP_STATS), CODE_FDP_DISABLED);
    assert_ok(fdp_switch(driver, true));
    assert_int_equal(create_with(driver, (const uint16_t[]){1, 1}, 2).status,
                     CODE_INVALID_HANDLE_LIST);
    assert_int_equal(create_with(driver, (const uint16_t[]){3}, 1).status,
                     CODE_INVALID_HANDLE_LIST);
    assert_int_equal(create_with(driver, (const uint16_t[]){2, 0}, 2).result, 1);
    assert_int_equal(create_with(driver, (const uint16_t[]){0}, 0).result, 2);
    assert_int_equal(create_with(driver, (const uint16_t[]){1}, 1).status,
                     CODE_INVALID_HANDLE_LIST);
    assert_ok(namespace_attach(driver, 1, true));

    fake_host_replace_controller(&driver->host, 0);
    driver_restart(driver);
    assert_ok(log_read(driver, NVME_LOG_LID_FDP_RUH_USAGE));
    assert_true(driver->data[8] == 1 && driver->data[16] == 2 && driver->data[24] == 1);
    assert_ok(placed_write(driver, 0, 8, 0));
    blocks_write(driver, 8, 8, 1);
    assert_int_equal(handles_read(driver)->ruhss[0].ruhid, 2);
    assert_int_equal(ftl_handle_room_bytes(driver->host.ftl, 2), (UNIT_BLOCKS - 16) * 512);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(the_configuration_is_as_it_was_set),
        CASE(writes_use_the_room_of_their_handle_and_an_update_renews_it),
        CASE(events_are_logged_for_the_handles_that_want_them_and_the_statistics_are_d0s),
        CASE(new_namespaces_get_the_handles_that_they_list_and_keep_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

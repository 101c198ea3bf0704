// SPDX-License-Identifier: GPL-2.0-or-later
// The Streams directive.
#include "tests/hostif/test.h"

enum {
    IDENTIFY_PARAMETERS = 0x0001,
    ENABLE = 0x0001,
    PARAMETERS = 0x0101,
    STATUS = 0x0102,
    ALLOCATE = 0x0103,
    RELEASE_IDENTIFIER = 0x0101,
    RELEASE_RESOURCES = 0x0102,
    STREAMS_OFF = 0x0100,
    STREAMS_ON = 0x0101,
};

static uint16_t send(struct driver *driver, uint32_t nsid, uint32_t cdw11, uint32_t cdw12)
{
    return driver_admin(driver, (struct submission){.opcode = nvme_admin_directive_send,
                                                    .nsid = nsid,
                                                    .cdw11 = cdw11,
                                                    .cdw12 = cdw12});
}

static struct answer receive(struct driver *driver, uint32_t nsid, uint32_t cdw11, uint32_t cdw12)
{
    return queue_run(&driver->admin, (struct submission){.opcode = nvme_admin_directive_recv,
                                                         .nsid = nsid,
                                                         .pointer = {driver->buffer},
                                                         .cdw10 = 1023,
                                                         .cdw11 = cdw11,
                                                         .cdw12 = cdw12});
}

static uint16_t write_to(struct driver *driver, uint32_t nsid, uint32_t type, uint32_t id)
{
    static uint64_t first;
    struct submission entry = driver_blocks(driver, nvme_cmd_write, first += 32, 32);

    entry.nsid = nsid;
    entry.cdw12 |= type << 20;
    entry.cdw13 = id << 16;
    return queue_run(&driver->io, entry).status;
}

static struct driver *streams_open(void)
{
    struct driver *driver = driver_open("placement=streams,streams=3,namespaces=2,"
                                        "blocks-per-plane=64");

    assert_ok(send(driver, NVME_NSID_ALL, ENABLE, STREAMS_ON));
    return driver;
}

// The count, then the identifiers.
#define assert_open(driver, nsid, ...)                                                             \
    do {                                                                                           \
        const uint16_t expected[] = {__VA_ARGS__, 0};                                              \
        assert_ok(receive(driver, nsid, STATUS, 0).status);                                        \
        assert_memory_equal((driver)->data, expected, sizeof(expected));                           \
    } while (0)

static const struct nvme_streams_directive_params *parameters(struct driver *driver, uint32_t nsid)
{
    assert_ok(receive(driver, nsid, PARAMETERS, 0).status);
    return (const struct nvme_streams_directive_params *)driver->data;
}

TEST(directives_come_only_with_the_placement)
{
    assert_int_equal(send(driver_open(""), 1, ENABLE, STREAMS_ON), NVME_SC_INVALID_OPCODE);
    assert_true(controller_identify(streams_open())->oacs & NVME_CTRL_OACS_DIRECTIVES);
}

TEST(each_identifier_writes_to_a_stream_of_its_own)
{
    static struct drive_stats stats;
    struct driver *driver = streams_open();
    const uint32_t ids[] = {0, 40000, 2, 3}; // the second takes the stream that the others leave

    for (unsigned i = COUNT_OF(ids); i-- > 0;)
        for (unsigned repeat = 0; repeat <= i; repeat++)
            assert_ok(write_to(driver, 1, NVME_DIRECTIVE_DTYPE_STREAMS, ids[i]));
    ftl_stats(driver->host.ftl, driver->host.now_ns, &stats);
    for (unsigned i = 0; i < COUNT_OF(ids); i++)
        assert_int_equal(stats.streams[i].host_units, 4 * (i + 1));
    assert_open(driver, 1, 3, 2, 3, 40000);
    assert_open(driver, 2, 0);

    const struct nvme_streams_directive_params *data = parameters(driver, 1);
    assert_memory_equal(data, ((uint16_t[]){3, 3, 3}), 6);
    assert_int_equal(data->sws, 32);
    assert_int_equal(data->sgs, 64);
    assert_int_equal(data->nso, 3);
}

TEST(the_least_recently_used_stream_gives_way)
{
    struct driver *driver = streams_open();
    const uint32_t ids[] = {10, 20, 30, 10, 40};

    for (size_t i = 0; i < COUNT_OF(ids); i++)
        assert_ok(write_to(driver, 1, NVME_DIRECTIVE_DTYPE_STREAMS, ids[i]));
    assert_open(driver, 1, 3, 10, 30, 40);
    assert_ok(send(driver, 1, 30 << 16 | RELEASE_IDENTIFIER, 0));
    assert_ok(write_to(driver, 2, NVME_DIRECTIVE_DTYPE_STREAMS, 5));
    assert_open(driver, NVME_NSID_ALL, 3, 5, 10, 40);
    assert_ok(
        driver_admin(driver, (struct submission){.opcode = nvme_admin_format_nvm, .nsid = 1}));
    assert_open(driver, NVME_NSID_ALL, 1, 5);
}

TEST(a_namespace_can_set_streams_aside)
{
    struct driver *driver = streams_open();

    assert_int_equal(receive(driver, 1, ALLOCATE, 1).result, 1);
    assert_int_equal(receive(driver, 1, ALLOCATE, 1).status, NVME_SC_INVALID_FIELD);
    for (uint32_t id = 1; id <= 6; id++)
        assert_ok(write_to(driver, id <= 2 ? 1 : 2, NVME_DIRECTIVE_DTYPE_STREAMS, id));
    assert_open(driver, 1, 1, 2);
    assert_open(driver, 2, 2, 5, 6);
    assert_int_equal(parameters(driver, 1)->nsa, 1);
    assert_int_equal(parameters(driver, NVME_NSID_ALL)->nssa, 2);

    assert_ok(send(driver, 1, RELEASE_RESOURCES, 0));
    assert_int_equal(receive(driver, 2, ALLOCATE, 100).result, 3);
    assert_int_equal(receive(driver, 1, ALLOCATE, 1).status, SPECIFIC(0x7f));
    assert_ok(write_to(driver, 1, NVME_DIRECTIVE_DTYPE_STREAMS, 1));
    assert_open(driver, 1, 0);
    assert_ok(send(driver, 2, ENABLE, STREAMS_OFF));
    assert_int_equal(parameters(driver, 1)->nssa, 3);
}

TEST(a_reset_disables_streams)
{
    struct driver *driver = streams_open();

    assert_int_equal(write_to(driver, 1, 2, 1), NVME_SC_INVALID_FIELD);
    assert_ok(receive(driver, 1, IDENTIFY_PARAMETERS, 0).status);
    assert_true(driver->data[0] == 3 && driver->data[32] == 3);
    driver_restart(driver);
    assert_ok(receive(driver, 1, IDENTIFY_PARAMETERS, 0).status);
    assert_true(driver->data[0] == 3 && driver->data[32] == 1);
    assert_ok(write_to(driver, 1, NVME_DIRECTIVE_DTYPE_STREAMS, 1));
    assert_open(driver, NVME_NSID_ALL, 0);
    assert_int_equal(receive(driver, 1, STATUS, 0).status, NVME_SC_INVALID_FIELD);
    assert_int_equal(send(driver, 1, RELEASE_RESOURCES, 0), NVME_SC_INVALID_FIELD);
}

TEST(bad_directive_commands_are_refused)
{
    struct driver *driver = streams_open();

    assert_int_equal(send(driver, 1, ENABLE, 0x0001), NVME_SC_INVALID_FIELD);
    assert_int_equal(send(driver, 1, 0x0109, 0), NVME_SC_INVALID_FIELD);
    assert_int_equal(send(driver, 17, ENABLE, STREAMS_ON), NVME_SC_INVALID_NS);
    assert_int_equal(receive(driver, 1, 0x0201, 0).status, NVME_SC_INVALID_FIELD);
    assert_int_equal(receive(driver, NVME_NSID_ALL, ALLOCATE, 1).status, NVME_SC_INVALID_FIELD);
    assert_int_equal(receive(driver, NVME_NSID_ALL, IDENTIFY_PARAMETERS, 0).status,
                     NVME_SC_INVALID_FIELD);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(directives_come_only_with_the_placement),
        CASE(each_identifier_writes_to_a_stream_of_its_own),
        CASE(the_least_recently_used_stream_gives_way),
        CASE(a_namespace_can_set_streams_aside),
        CASE(a_reset_disables_streams),
        CASE(bad_directive_commands_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// SPDX-License-Identifier: GPL-2.0-or-later
// The NVM command set.
#include "tests/hostif/test.h"

#include "common/random.h"

static struct submission ranges_command(struct driver *driver, uint64_t address,
                                        const struct nvme_dsm_range *ranges, uint32_t count)
{
    struct submission entry = {
        .opcode = nvme_cmd_dsm,
        .nsid = 1,
        .cdw10 = count - 1,
        .cdw11 = NVME_DSMGMT_AD,
    };

    memcpy(fake_host_at(&driver->host, address), ranges, count * sizeof(*ranges));
    return driver_point(driver, entry, address, count * (uint32_t)sizeof(*ranges));
}

TEST(malformed_commands_get_their_statuses)
{
    const struct {
        struct submission entry;
        uint16_t status;
    } cases[] = {
        {{.opcode = 0x7f, .nsid = 1}, NVME_SC_INVALID_OPCODE},
        {{.opcode = nvme_cmd_read, .nsid = 0}, NVME_SC_INVALID_NS},
        {{.opcode = nvme_cmd_read, .nsid = 17}, NVME_SC_INVALID_NS},
        {{.opcode = nvme_cmd_read, .nsid = 2},
         NVME_SC_INVALID_FIELD}, // it could exist, and does not
        {{.opcode = nvme_cmd_write, .nsid = NVME_NSID_ALL}, NVME_SC_INVALID_NS},
        {{.opcode = nvme_cmd_flush, .nsid = 17}, NVME_SC_INVALID_NS},
        {{.opcode = nvme_cmd_read, .nsid = 1, .flags = 1}, NVME_SC_INVALID_FIELD},
        {{.opcode = nvme_cmd_read, .nsid = 1, .flags = 0xc0}, NVME_SC_INVALID_FIELD},
        {{.opcode = nvme_cmd_read, .nsid = 1, .cdw10 = SMALL_DRIVE_BLOCKS}, NVME_SC_LBA_RANGE},
        {{.opcode = nvme_cmd_write, .nsid = 1, .cdw10 = SMALL_DRIVE_BLOCKS - 1, .cdw12 = 1},
         NVME_SC_LBA_RANGE},
        {{.opcode = nvme_cmd_read, .nsid = 1, .cdw10 = ~0U, .cdw11 = ~0U, .cdw12 = 1},
         NVME_SC_LBA_RANGE},
        {{.opcode = nvme_cmd_read, .nsid = 1, .cdw11 = 1 << 23}, NVME_SC_LBA_RANGE},
        {{.opcode = nvme_cmd_write_zeroes, .nsid = 1, .cdw12 = 0xffff}, NVME_SC_LBA_RANGE},
        {{.opcode = nvme_cmd_dsm, .nsid = 1}, NVME_SC_DATA_XFER_ERROR},
    };
    struct driver *driver = driver_open("");

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct answer answer = queue_run(&driver->io, cases[i].entry);
        assert_int_equal(i << 16 | answer.status, i << 16 | cases[i].status);
        assert_int_equal(answer.flags, NVME_SC_DNR | NVME_SC_MORE);
    }
    assert_ok(driver_io(driver, nvme_cmd_read, SMALL_DRIVE_BLOCKS - 1, 1));
    assert_ok(queue_run(&driver->io, (struct submission){.nsid = NVME_NSID_ALL}).status);
}

TEST(blocks_of_4096_bytes_are_addressed_as_such)
{
    struct driver *driver = driver_open("lba-size=4096");
    const struct nvme_id_ns *ns = namespace_identify(driver, 1);

    assert_int_equal(ns->nsze, SMALL_DRIVE_BLOCKS / 8);
    assert_int_equal(ns->lbaf[ns->flbas].ds, 12);
    pattern_fill(driver->data, 8192, 1);
    assert_ok(driver_io(driver, nvme_cmd_write, 5, 2));
    assert_int_equal(ftl_valid_bytes(driver->host.ftl, 5 * 4096, 8192), 8192);
    memset(driver->data, 0, 8192);
    assert_ok(driver_io(driver, nvme_cmd_read, 5, 2));
    assert_true(pattern_matches(driver->data, 8192, 1));
    assert_int_equal(driver_io(driver, nvme_cmd_read, SMALL_DRIVE_BLOCKS / 8, 1),
                     NVME_SC_LBA_RANGE);
}

TEST(write_zeroes_may_pass_the_transfer_limit)
{
    struct driver *driver = driver_open("");

    blocks_write(driver, 0, 3, 1);
    blocks_write(driver, 3, 64, 2);
    blocks_write(driver, 20003, 8, 3);
    assert_ok(driver_io(driver, nvme_cmd_write_zeroes, 3, 20000));
    assert_true(blocks_hold(driver, 0, 3, 1));
    assert_true(blocks_are_zero(driver, 3, 64));
    assert_true(blocks_hold(driver, 20003, 8, 3));
}

TEST(dataset_management_checks_every_range_first)
{
    struct driver *driver = driver_open("");
    struct nvme_dsm_range ranges[256] = {{0}};

    for (uint64_t i = 0; i < 256; i++)
        ranges[i] = (struct nvme_dsm_range){.nlb = i == 1 ? 0 : 8, .slba = i * 8};
    blocks_write(driver, 0, 2048, 1);

    ranges[255].nlb = UINT32_MAX;
    struct submission entry = ranges_command(driver, driver->buffer, ranges, 256);
    assert_int_equal(queue_run(&driver->io, entry).status, NVME_SC_LBA_RANGE);
    ranges[255].nlb = 8;
    entry = ranges_command(driver, driver->buffer, ranges, 256);
    entry.cdw11 = NVME_DSMGMT_IDR;
    assert_ok(queue_run(&driver->io, entry).status);
    assert_true(blocks_hold(driver, 0, 2048, 1));

    assert_ok(queue_run(&driver->io, ranges_command(driver, driver->buffer, ranges, 256)).status);
    assert_true(blocks_are_zero(driver, 16, 2032));
    assert_int_equal(namespace_identify(driver, 1)->nuse, 8);
}

TEST(compare_finds_one_wrong_bit_anywhere)
{
    const size_t positions[] = {0, 4095, 4096, 12345, 40 * 512 - 1};
    struct driver *driver = driver_open("map-unit=16K");

    blocks_write(driver, 5, 40, 1);
    assert_ok(driver_io(driver, nvme_cmd_compare, 5, 40));
    for (size_t i = 0; i < COUNT_OF(positions); i++) {
        driver->data[positions[i]] ^= 0x10;
        assert_int_equal(driver_io(driver, nvme_cmd_compare, 5, 40), MEDIA(NVME_SC_COMPARE_FAILED));
        driver->data[positions[i]] ^= 0x10;
    }
    assert_true(blocks_hold(driver, 5, 40, 1));
    assert_int_equal(le128_low(smart_read(driver)->media_errors), 0);

    struct submission entry = driver_blocks(driver, nvme_cmd_compare, 5, 1);
    entry.pointer[0] = GUEST_HOLE;
    assert_int_equal(queue_run(&driver->io, entry).status, NVME_SC_DATA_XFER_ERROR);
}

TEST(verify_reads_nand_and_moves_no_data)
{
    struct driver *driver = driver_open("prefill=100%");

    memset(driver->data, 0xee, 4096);
    assert_ok(driver_io(driver, nvme_cmd_verify, 0, 8192));
    assert_true(is_all(driver->data, 4096, 0xee));
    assert_int_equal(ftl_counters(driver->host.ftl)->nand_bytes_read, 4 * MIB);
    assert_int_equal(le128_low(smart_read(driver)->data_units_read), 9);
    assert_int_equal(le128_low(smart_read(driver)->host_reads), 0);
    assert_int_equal(driver_io(driver, nvme_cmd_verify, SMALL_DRIVE_BLOCKS, 1), NVME_SC_LBA_RANGE);
}

enum {
    DEPTH = 32,
    SLOT_BYTES = 8192
};

// Submits a random command with a buffer of its own, and keeps the shadow copy in step.
static void shadow_submit(struct driver *driver, struct random *random, uint8_t *shadow,
                          unsigned slot)
{
    uint32_t count = 1 + (uint32_t)random_below(random, 16), bytes = count * 512;
    uint64_t first = random_below(random, SMALL_DRIVE_BLOCKS - count + 1);
    uint64_t address = driver->buffer + (uint64_t)slot * SLOT_BYTES;
    uint8_t *data = fake_host_at(&driver->host, address), *expected = shadow + first * 512;
    const uint8_t opcodes[] = {nvme_cmd_read,  nvme_cmd_read,  nvme_cmd_write,
                               nvme_cmd_write, nvme_cmd_write, nvme_cmd_write,
                               nvme_cmd_write, nvme_cmd_dsm,   nvme_cmd_write_zeroes};
    uint8_t opcode = opcodes[random_below(random, COUNT_OF(opcodes))];
    struct submission entry =
        driver_point(driver, driver_blocks(driver, opcode, first, count), address, bytes);

    for (uint32_t block = 0; block < count; block++)
        memset(data + (size_t)block * 512, (int)random_below(random, 256), 512);
    if (opcode == nvme_cmd_dsm)
        entry = ranges_command(driver, address, &(struct nvme_dsm_range){0, count, first}, 1);
    queue_submit(&driver->io, entry);
    if (opcode == nvme_cmd_read)
        assert_true(memcmp(data, expected, bytes) == 0);
    else if (opcode == nvme_cmd_write)
        memcpy(expected, data, bytes);
    else
        memset(expected, 0, bytes);
}

TEST(every_command_completes_once_while_gc_runs)
{
    struct driver *driver = driver_open("prefill=100%");
    struct random random = random_make(7, "shadow");
    uint8_t *shadow = calloc(SMALL_DRIVE_BLOCKS, 512);
    struct answer answer;

    for (unsigned round = 0; round < 800; round++) {
        uint64_t completed = 0;
        for (unsigned slot = 0; slot < DEPTH; slot++)
            shadow_submit(driver, &random, shadow, slot);
        for (unsigned slot = 0; slot < DEPTH; slot++) {
            answer = queue_wait(&driver->io);
            assert_ok(answer.status);
            completed += UINT64_C(1) << answer.command_id % DEPTH;
        }
        assert_int_equal(completed, UINT32_MAX);
    }
    assert_false(queue_settles_with(&driver->io, &answer));
    assert_true(ftl_counters(driver->host.ftl)->gc_units_moved > 0);
    for (uint64_t first = 0; first < SMALL_DRIVE_BLOCKS; first += 4096)
        assert_true(memcmp(blocks_read(driver, first, 4096), shadow + first * 512, 2 * MIB) == 0);
    free(shadow);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(malformed_commands_get_their_statuses),
        CASE(blocks_of_4096_bytes_are_addressed_as_such),
        CASE(write_zeroes_may_pass_the_transfer_limit),
        CASE(dataset_management_checks_every_range_first),
        CASE(compare_finds_one_wrong_bit_anywhere),
        CASE(verify_reads_nand_and_moves_no_data),
        CASE(every_command_completes_once_while_gc_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

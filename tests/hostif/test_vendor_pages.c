// SPDX-License-Identifier: GPL-2.0-or-later
// Pages C0h and DEh, whose figures come from the controller as well as from the FTL.
#include "tests/hostif/test.h"

#include <stdio.h>
#include <unistd.h>

static uint64_t field(struct driver *driver, uint8_t page, size_t offset, size_t bytes)
{
    uint64_t value = 0;

    assert_ok(driver_get_log(driver, page, 0, 512));
    memcpy(&value, driver->data + offset, bytes);
    return le64toh(value);
}

static void format_for_4k(struct driver *driver, uint32_t nsid)
{
    assert_ok(driver_admin(
        driver, (struct submission){.opcode = nvme_admin_format_nvm, .nsid = nsid, .cdw10 = 1}));
}

TEST(the_ocp_page_agrees_with_ours)
{
    struct driver *driver = driver_open("age=2x");

    blocks_write(driver, 0, 4096, 1);
    blocks_read(driver, 8192, 64);
    fake_host_advance(&driver->host, 1000000000);
    assert_int_equal(field(driver, 0xc0, 0, 8), field(driver, 0xd0, 24, 8));
    assert_int_equal(field(driver, 0xc0, 16, 8), field(driver, 0xd0, 56, 8));
    assert_true(field(driver, 0xd2, 72, 8) > field(driver, 0xd2, 64, 8));
    assert_int_equal(field(driver, 0xc0, 88, 4), field(driver, 0xd2, 72, 8));
    assert_int_equal(field(driver, 0xc0, 92, 4), field(driver, 0xd2, 64, 8));
    assert_int_equal(field(driver, 0xc0, 494, 2), 2);
    assert_memory_equal(driver->data + 496,
                        "\xc5\xaf\x10\x28\xea\xbf\xf2\xa4\x9c\x4f\x6f\x7c\xc9\x14\xd5\xaf", 16);
}

TEST(free_blocks_are_a_share_of_those_with_no_live_data)
{
    assert_int_equal(field(driver_open("prefill=100%"), 0xc0, 120, 1), 100);

    // A quarter of the blocks are spare.
    struct driver *driver = driver_open("age=2x");
    uint64_t free_blocks = field(driver, 0xd2, 40, 8), blocks = field(driver, 0xd2, 32, 8);
    assert_true(free_blocks > 0);
    assert_int_equal(field(driver, 0xc0, 120, 1), 100 * free_blocks / (blocks / 4));
}

TEST(nuse_is_the_sum_of_the_namespaces_whatever_their_formats)
{
    struct driver *driver = driver_open("namespaces=2,prefill=100%");

    format_for_4k(driver, 1);
    assert_ok(
        queue_run(&driver->io,
                  driver_point(driver, (struct submission){.opcode = nvme_cmd_write, .nsid = 1},
                               driver->buffer, 4096))
            .status);
    assert_int_equal(field(driver, 0xc0, 152, 8), 1 + SMALL_DRIVE_BLOCKS / 2);
}

TEST(the_capacitor_and_its_use_follow_the_protection)
{
    for (int is_protected = 0; is_protected <= 1; is_protected++) {
        struct driver *driver = driver_open(is_protected ? "" : "power-loss-protection=off");
        assert_int_equal(field(driver, 0xc0, 128, 2), is_protected ? 100 : 0xffff);
        assert_int_equal(field(driver, 0xc0, 160, 8), 0);
        pci_function_cut_power(driver->host.function);
        driver_restart(driver);
        assert_int_equal(field(driver, 0xc0, 160, 8), is_protected);
        assert_int_equal(field(driver, 0xc0, 112, 4), !is_protected);
    }
}

TEST(a_write_is_unaligned_by_its_start_until_the_next_power_cycle)
{
    struct driver *driver = driver_open("");

    blocks_write(driver, 8, 3, 1);
    blocks_write(driver, 9, 8, 1);
    blocks_write(driver, 23, 1, 1);
    blocks_read(driver, 1, 1);
    assert_int_equal(field(driver, 0xc0, 136, 8), 2);
    pci_function_cut_power(driver->host.function);
    driver_restart(driver);
    assert_int_equal(field(driver, 0xc0, 136, 8), 0);
}

TEST(the_endurance_estimate_is_in_bytes)
{
    assert_int_equal(field(driver_open("pe-limit=3000"), 0xc0, 176, 8), UINT64_C(3000) * 32 * MIB);
}

TEST(the_settings_have_the_block_size_of_the_latest_format)
{
    struct driver *driver = driver_open("");

    format_for_4k(driver, 1);
    assert_ok(driver_get_log(driver, 0xde, 0, 4096));
    assert_contains((char *)driver->data, "\nlba-size 4K\n");
}

TEST(only_the_host_sees_its_paths)
{
    char options[100], page[4096];
    snprintf(options, sizeof(options), "record=/dev/null,data=file:/tmp/ssdlab-%d-secret",
             getpid());
    struct driver *driver = driver_open(options);
    unlink(strchr(options, ':') + 1);

    assert_ok(driver_get_log(driver, 0xde, 0, 4096));
    assert_null(strchr((char *)driver->data, '/'));
    assert_contains((char *)driver->data, "\nrecord \n");
    assert_contains((char *)driver->data, "\ndata file:(hidden)\n");
    pci_function_read_log(driver->host.function, 0xde, page, sizeof(page));
    assert_contains(page, "\nrecord /dev/null\n");
}

TEST(each_namespace_is_charged_its_own_data)
{
    enum {
        NAMESPACES_OFFSET = 1632,
        OWNER_BYTES = 16
    };
    struct driver *driver = driver_open("namespaces=2,age=2x,explain=on");
    uint64_t owners[3][2];
    driver->nsid = 2;
    blocks_write(driver, 0, 4096, 1);
    assert_ok(driver_get_log(driver, 0xdd, NAMESPACES_OFFSET, 3 * OWNER_BYTES));
    memcpy(owners, driver->data, sizeof owners);
    assert_int_equal(owners[1][0], 0);
    assert_int_equal(owners[2][0], 2 * MIB);
    assert_true(owners[1][1] > 0 && owners[2][1] > 0);
    assert_int_equal(owners[1][1] + owners[2][1], field(driver, 0xd0, 32, 8));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(each_namespace_is_charged_its_own_data),
        CASE(the_ocp_page_agrees_with_ours),
        CASE(free_blocks_are_a_share_of_those_with_no_live_data),
        CASE(nuse_is_the_sum_of_the_namespaces_whatever_their_formats),
        CASE(the_capacitor_and_its_use_follow_the_protection),
        CASE(a_write_is_unaligned_by_its_start_until_the_next_power_cycle),
        CASE(the_endurance_estimate_is_in_bytes),
        CASE(the_settings_have_the_block_size_of_the_latest_format),
        CASE(only_the_host_sees_its_paths),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

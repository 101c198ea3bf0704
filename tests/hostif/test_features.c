// SPDX-License-Identifier: GPL-2.0-or-later
// Get Features and Set Features.
#include "tests/hostif/test.h"

enum {
    DEFAULT = 1 << 8,
    SAVED = 2 << 8,
    SUPPORTED = 3 << 8
};

static uint32_t feature(struct driver *driver, uint32_t cdw10, uint32_t cdw11)
{
    struct answer answer = driver_get_feature(driver, cdw10, cdw11);

    assert_ok(answer.status);
    return answer.result;
}

TEST(a_value_lasts_until_the_next_reset)
{
    const struct {
        uint32_t id, selector, initial, changed;
    } cases[] = {
        {NVME_FEAT_FID_ARBITRATION, 0, 0, 0x01020303},
        {NVME_FEAT_FID_POWER_MGMT, 0, 0, 1 << 5},
        {NVME_FEAT_FID_TEMP_THRESH, 0, 343, 350},
        {NVME_FEAT_FID_TEMP_THRESH, 1 << 20, 1 << 20, 1 << 20 | 273},
        {NVME_FEAT_FID_VOLATILE_WC, 0, 1, 0},
        {NVME_FEAT_FID_IRQ_COALESCE, 0, 0, 0x0507},
        {NVME_FEAT_FID_IRQ_CONFIG, 9, 9, 1 << 16 | 9},
        {NVME_FEAT_FID_WRITE_ATOMIC, 0, 0, 1},
        {NVME_FEAT_FID_ASYNC_EVENT, 0, 0, 0x1f},
    };
    struct driver *driver = driver_open("power-loss-protection=off");

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint32_t id = cases[i].id, selector = cases[i].selector;
        assert_int_equal(feature(driver, id, selector), cases[i].initial);
        assert_ok(driver_set_feature(driver, id, cases[i].changed).status);
        assert_int_equal(feature(driver, id, selector), cases[i].changed);
        assert_int_equal(feature(driver, id | DEFAULT, selector), cases[i].initial);
        assert_int_equal(feature(driver, id | SAVED, selector), cases[i].initial);
        assert_int_equal(feature(driver, id | SUPPORTED, selector), 4);
        driver_restart(driver);
        assert_int_equal(feature(driver, id, selector), cases[i].initial);
    }
}

TEST(the_number_of_queues_is_settled_before_any_exists)
{
    struct driver *driver = driver_open("io-queues=5");

    assert_int_equal(driver_set_feature(driver, NVME_FEAT_FID_NUM_QUEUES, 0).status,
                     NVME_SC_CMD_SEQ_ERROR);
    driver_enable(driver, CONFIGURATION_ENABLED);
    assert_int_equal(driver_set_feature(driver, NVME_FEAT_FID_NUM_QUEUES, 0xffff).status,
                     NVME_SC_INVALID_FIELD);
    assert_int_equal(driver_set_feature(driver, NVME_FEAT_FID_NUM_QUEUES, 0x00200020).result,
                     0x00040004);
    assert_int_equal(feature(driver, NVME_FEAT_FID_NUM_QUEUES, 0), 0x00040004);
}

TEST(error_recovery_belongs_to_a_namespace)
{
    struct driver *driver = driver_open("namespaces=2");
    struct submission set = {.opcode = nvme_admin_set_features, .nsid = NVME_NSID_ALL, .cdw10 = 5};
    struct submission get = {.opcode = nvme_admin_get_features, .nsid = 1, .cdw10 = 5};

    set.cdw11 = 30;
    assert_ok(driver_admin(driver, set));
    set.nsid = 2;
    set.cdw11 = 40;
    assert_ok(driver_admin(driver, set));
    assert_int_equal(queue_run(&driver->admin, get).result, 30);
    get.nsid = 2;
    assert_int_equal(queue_run(&driver->admin, get).result, 40);
    assert_int_equal(feature(driver, 5 | SUPPORTED, 0), 6);
}

static uint64_t nand_bytes_for_a_read(struct driver *driver, uint64_t first)
{
    uint64_t before = ftl_counters(driver->host.ftl)->nand_bytes_read;

    blocks_read(driver, first, 8);
    return ftl_counters(driver->host.ftl)->nand_bytes_read - before;
}

TEST(the_host_switches_partial_reads_and_a_reset_does_not)
{
    struct driver *driver = driver_open("prefill=100%");

    assert_int_equal(nand_bytes_for_a_read(driver, 0), 16 * KIB);
    assert_ok(driver_set_feature(driver, 0xd0, 1).status);
    driver_restart(driver);
    assert_int_equal(feature(driver, 0xd0, 0), 1);
    assert_int_equal(feature(driver, 0xd0 | DEFAULT, 0), 0);
    assert_int_equal(nand_bytes_for_a_read(driver, 800), 4 * KIB);
    assert_int_equal(driver_set_feature(driver, 0xd0, 2).status, NVME_SC_INVALID_FIELD);
    assert_ok(driver_set_feature(driver, 0xd0, 0).status);
    assert_int_equal(nand_bytes_for_a_read(driver, 1600), 16 * KIB);
}

static uint64_t time_of(struct driver *driver, uint8_t opcode, uint64_t first)
{
    uint64_t start_ns = driver->host.now_ns;

    assert_ok(driver_io(driver, opcode, first, 8));
    return driver->host.now_ns - start_ns;
}

TEST(the_host_changes_nand_times_until_the_power_is_cut)
{
    struct driver *driver =
        driver_open("prefill=100%,write-buffer=0,t-byte=0,t-command=0,link=none");

    assert_int_equal(time_of(driver, nvme_cmd_read, 0), 40000);
    assert_ok(driver_set_feature(driver, 0xd1, 90000).status);
    assert_ok(driver_set_feature(driver, 0xd2, 700000).status);
    assert_ok(driver_set_feature(driver, 0xd3, 5000000).status);
    assert_int_equal(driver_set_feature(driver, 0xd1, 1000000001).status, NVME_SC_INVALID_FIELD);
    driver_restart(driver);
    assert_int_equal(time_of(driver, nvme_cmd_read, 0), 90000);
    assert_int_equal(time_of(driver, nvme_cmd_write, 0), 700000);
    assert_int_equal(feature(driver, 0xd3, 0), 5000000);
    assert_int_equal(feature(driver, 0xd3 | DEFAULT, 0), 2000000);
    assert_ok(driver_get_log(driver, 0xde, 0, 4096));
    assert_non_null(strstr((char *)driver->data, "\nt-read 90us\nt-program 700us\nt-erase 5ms\n"));

    pci_function_cut_power(driver->host.function);
    driver_restart(driver);
    assert_int_equal(time_of(driver, nvme_cmd_read, 800), 40000);
}

TEST(bad_feature_commands_get_their_statuses)
{
    enum {
        GET = nvme_admin_get_features,
        SET = nvme_admin_set_features
    };
    const struct {
        uint32_t opcode, nsid, cdw10, cdw11, status;
    } cases[] = {
        {GET, 0, 0x00, 0, NVME_SC_INVALID_FIELD},
        {SET, 0, NVME_FEAT_FID_AUTO_PST, 0, NVME_SC_INVALID_FIELD},
        {GET, 0, NVME_FEAT_FID_VOLATILE_WC, 0, NVME_SC_INVALID_FIELD},
        {GET, 0, NVME_FEAT_FID_ARBITRATION | 4 << 8, 0, NVME_SC_INVALID_FIELD},
        {GET, 17, NVME_FEAT_FID_ARBITRATION, 0, NVME_SC_INVALID_NS},
        {GET, 1, NVME_FEAT_FID_ARBITRATION, 0, NVME_SC_SUCCESS},
        {SET, 1, NVME_FEAT_FID_ARBITRATION, 0, SPECIFIC(NVME_SC_FEATURE_NOT_PER_NS)},
        {SET, 0, NVME_FEAT_FID_ARBITRATION | 1U << 31, 0, SPECIFIC(NVME_SC_FEATURE_NOT_SAVEABLE)},
        {SET, 0, NVME_FEAT_FID_POWER_MGMT, 1, NVME_SC_INVALID_FIELD},
        {SET, 0, NVME_FEAT_FID_TEMP_THRESH, 1 << 16, NVME_SC_INVALID_FIELD},
        {GET, 0, NVME_FEAT_FID_TEMP_THRESH, 2 << 20, NVME_SC_INVALID_FIELD},
        {SET, 1, NVME_FEAT_FID_ERR_RECOVERY, 1 << 16, NVME_SC_INVALID_FIELD},
        {SET, 0, NVME_FEAT_FID_ERR_RECOVERY, 0, NVME_SC_INVALID_NS},
        {GET, NVME_NSID_ALL, NVME_FEAT_FID_ERR_RECOVERY, 0, NVME_SC_INVALID_NS},
        {SET, 0, NVME_FEAT_FID_IRQ_CONFIG, PCI_FUNCTION_VECTORS, NVME_SC_INVALID_FIELD},
        {GET, 0, NVME_FEAT_FID_IRQ_CONFIG, PCI_FUNCTION_VECTORS, NVME_SC_INVALID_FIELD},
        {SET, 0, NVME_FEAT_FID_ASYNC_EVENT, 1 << 9, NVME_SC_INVALID_FIELD},
    };
    struct driver *driver = driver_open("");

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct submission entry = {
            .opcode = (uint8_t)cases[i].opcode,
            .nsid = cases[i].nsid,
            .cdw10 = cases[i].cdw10,
            .cdw11 = cases[i].cdw11,
        };
        assert_int_equal(i << 16 | driver_admin(driver, entry), i << 16 | cases[i].status);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_value_lasts_until_the_next_reset),
        CASE(the_number_of_queues_is_settled_before_any_exists),
        CASE(error_recovery_belongs_to_a_namespace),
        CASE(the_host_switches_partial_reads_and_a_reset_does_not),
        CASE(the_host_changes_nand_times_until_the_power_is_cut),
        CASE(bad_feature_commands_get_their_statuses),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

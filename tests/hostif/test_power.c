// SPDX-License-Identifier: GPL-2.0-or-later
// The volatile cache, power cuts, and what the controller remembers from run to run.
#include "tests/hostif/test.h"

#include "common/random.h"

enum {
    FUA = 1 << 30,
    SHUT_DOWN = 1 << 14
};

static const struct submission cut = {.opcode = 0xc0};

static void cut_and_restart(struct driver *driver)
{
    assert_ok(driver_admin(driver, cut));
    driver_restart(driver);
}

static void run_with_fua(struct driver *driver, uint8_t opcode)
{
    struct submission entry = driver_blocks(driver, opcode, 0, 8);

    entry.cdw12 |= FUA;
    assert_ok(queue_run(&driver->io, entry).status);
}

static void shut_down(struct driver *driver)
{
    driver_write32(driver, NVME_REG_CC, CONFIGURATION_ENABLED | SHUT_DOWN);
    while (NVME_CSTS_SHST(driver_read32(driver, NVME_REG_CSTS)) != NVME_CSTS_SHST_CMPLT)
        fake_host_advance(&driver->host, 1000);
}

TEST(only_a_protected_cache_survives_unflushed)
{
    struct driver *driver = driver_open("");

    blocks_write(driver, 0, 8, 1);
    cut_and_restart(driver);
    assert_true(blocks_hold(driver, 0, 8, 1));

    driver = driver_open("power-loss-protection=off");
    blocks_write(driver, 0, 8, 1);
    cut_and_restart(driver);
    assert_true(blocks_are_zero(driver, 0, 8));
}

TEST(each_way_of_flushing_keeps_a_write)
{
    struct driver *driver = driver_open("power-loss-protection=off");

    for (unsigned way = 0; way < 6; way++) {
        if (way == 0)
            assert_ok(driver_set_feature(driver, NVME_FEAT_FID_VOLATILE_WC, 0).status);
        blocks_write(driver, 0, 8, way);
        if (way == 1)
            assert_ok(driver_set_feature(driver, NVME_FEAT_FID_VOLATILE_WC, 0).status);
        if (way == 2)
            assert_ok(driver_io(driver, nvme_cmd_flush, 0, 1));
        if (way == 3 || way == 4)
            run_with_fua(driver, way == 3 ? nvme_cmd_write : nvme_cmd_read);
        if (way == 5) {
            shut_down(driver);
            driver_restart(driver);
        }
        cut_and_restart(driver);
        assert_true(blocks_hold(driver, 0, 8, way));
    }
    run_with_fua(driver, nvme_cmd_write_zeroes);
    cut_and_restart(driver);
    assert_true(blocks_are_zero(driver, 0, 8));
}

TEST(a_format_survives_a_cut)
{
    struct driver *driver = driver_open("power-loss-protection=off");

    blocks_write(driver, 0, 4096, 1);
    assert_ok(
        driver_admin(driver, (struct submission){.opcode = nvme_admin_format_nvm, .nsid = 1}));
    cut_and_restart(driver);
    assert_true(blocks_are_zero(driver, 0, 4096));
}

TEST(io_fails_from_a_cut_until_a_reset)
{
    struct driver *driver = driver_open("prefill=100%");

    queue_submit(&driver->io, driver_blocks(driver, nvme_cmd_read, 0, 8));
    assert_ok(driver_admin(driver, cut));
    struct answer answer = queue_wait(&driver->io);
    assert_int_equal(answer.status, NVME_SC_POWER_LOSS);
    assert_true(answer.flags & NVME_SC_DNR);
    assert_int_equal(driver_io(driver, nvme_cmd_write, 0, 8), NVME_SC_POWER_LOSS);
    assert_int_equal(driver_admin(driver, cut), NVME_SC_POWER_LOSS);
    assert_int_equal(le128_low(smart_read(driver)->unsafe_shutdowns), 1);
    assert_int_equal(le128_low(smart_read(driver)->power_cycles), 2);
    assert_int_equal(driver->host.warnings, 1);
    assert_contains(driver->host.last_warning, "nvme reset");
    driver_restart(driver);
    assert_ok(driver_io(driver, nvme_cmd_write, 0, 8));
}

TEST(a_cut_of_the_whole_machine_needs_no_further_reset)
{
    struct driver *driver = driver_open("power-loss-protection=off");
    struct answer answer;

    blocks_write(driver, 0, 8, 1);
    queue_submit(&driver->io, driver_blocks(driver, nvme_cmd_read, 0, 8));
    pci_function_cut_power(driver->host.function);
    assert_int_equal(driver_read32(driver, NVME_REG_CC), 0);
    assert_false(queue_settles_with(&driver->io, &answer));
    driver_restart(driver);
    assert_true(blocks_are_zero(driver, 0, 8));

    shut_down(driver);
    pci_function_cut_power(driver->host.function);
    driver_restart(driver);
    assert_int_equal(le128_low(smart_read(driver)->power_cycles), 3);
    assert_int_equal(le128_low(smart_read(driver)->unsafe_shutdowns), 1);
}

enum {
    SPOTS = 512,
    BATCH = 16
};

// Writes a batch of 4 KiB spots, each filled with its next version. False if the power failed.
static bool batch_write(struct driver *driver, struct random *random, uint32_t flags, uint8_t *sent,
                        uint8_t *promised)
{
    uint64_t first = random_below(random, SPOTS / BATCH) * BATCH;
    uint16_t first_id = driver->io.next_command_id;
    bool powered = true;

    for (uint64_t spot = first; spot < first + BATCH; spot++) {
        struct submission entry = driver_blocks(driver, nvme_cmd_write, spot * 88, 8);
        memset(driver->data, ++sent[spot], 4096);
        entry.cdw12 |= flags;
        queue_submit(&driver->io, entry);
    }
    for (unsigned i = 0; i < BATCH; i++) {
        struct answer answer = queue_wait(&driver->io);
        uint64_t spot = first + (uint16_t)(answer.command_id - first_id);
        assert_true(answer.status == NVME_SC_SUCCESS || answer.status == NVME_SC_POWER_LOSS);
        if (answer.status == NVME_SC_SUCCESS)
            promised[spot] = sent[spot];
        powered &= answer.status == NVME_SC_SUCCESS;
    }
    return powered;
}

static void seeded_cuts(const char *options, uint32_t flags)
{
    struct driver *driver = driver_open(options);
    struct random random = random_make(5, "cuts");
    uint8_t sent[SPOTS] = {0}, promised[SPOTS] = {0};

    for (unsigned cuts = 1; cuts <= 20; cuts++) {
        while (batch_write(driver, &random, flags, sent, promised))
            continue;
        driver_restart(driver);
        for (uint64_t spot = 0; spot < SPOTS; spot++) {
            const uint8_t *data = blocks_read(driver, spot * 88, 8);
            assert_true(is_all(data, 4096, sent[spot]) || is_all(data, 4096, promised[spot]));
            sent[spot] = promised[spot] = data[0];
        }
        assert_int_equal(le128_low(smart_read(driver)->unsafe_shutdowns), cuts);
    }
    assert_true(ftl_counters(driver->host.ftl)->gc_units_moved > 0);
}

TEST(seeded_cuts_lose_nothing_that_was_acknowledged)
{
    seeded_cuts("prefill=100%,power-cut-interval=200", 0);
    seeded_cuts("prefill=100%,power-cut-interval=200,power-loss-protection=off", FUA);
}

TEST(the_next_run_remembers_formats_and_counts)
{
    struct driver *driver = driver_open("namespaces=2");

    assert_ok(driver_admin(
        driver, (struct submission){.opcode = nvme_admin_format_nvm, .nsid = 2, .cdw10 = 1}));
    driver_io(driver, nvme_cmd_read, UINT32_MAX, 1);
    for (unsigned run = 2; run <= 5; run++) {
        fake_host_advance(&driver->host, UINT64_C(1800) * 1000000000);
        if (run != 3)
            shut_down(driver);
        fake_host_replace_controller(&driver->host, 0);
        driver_restart(driver);
        const struct nvme_smart_log *log = smart_read(driver);
        assert_int_equal(le128_low(log->power_cycles), run);
        assert_int_equal(le128_low(log->unsafe_shutdowns), run >= 3);
        assert_int_equal(le128_low(log->power_on_hours), (run - 1) / 2);
        assert_int_equal(le128_low(log->num_err_log_entries), 1);
        assert_int_equal(namespace_identify(driver, 1)->flbas, 0);
        assert_int_equal(namespace_identify(driver, 2)->flbas, 1);
    }
}

static void assert_record_refused(size_t offset, uint8_t value, const char *part)
{
    struct fake_host *host = &driver_open("")->host;
    const struct pci_machine calls = fake_host_calls(host);
    struct problem problem;

    fake_host_replace_controller(host, 0);
    ftl_host_area(host->ftl)[offset] = value;
    assert_null(pci_function_create(host->ftl, 0, &calls, &problem));
    assert_contains(problem.text, part);
    assert_int_equal(ftl_host_area(host->ftl)[offset], value);
}

TEST(a_newer_or_damaged_record_is_refused_and_left_alone)
{
    assert_record_refused(0, 3, "version 3");
    assert_record_refused(80 + 8 + 4, 1, "namespace 1 a place"); // 4 GiB more than the drive has
    assert_record_refused(80 + 56 + 8 + 1, 2, "namespace 2 a place"); // inside the first
    assert_record_refused(56, 7, "block format 7");
}

TEST(io_goes_on_after_an_interruption_and_may_be_retried)
{
    struct driver *driver = driver_open("prefill=100%,power-loss-protection=off");

    blocks_write(driver, 0, 8, 1);
    queue_submit(&driver->io, driver_blocks(driver, nvme_cmd_read, 800, 8));
    pci_function_interrupt_power(driver->host.function);
    struct answer answer = queue_wait(&driver->io);
    assert_int_equal(answer.status, NVME_SC_POWER_LOSS);
    assert_false(answer.flags & NVME_SC_DNR);
    assert_true(blocks_are_zero(driver, 0, 8));
    pci_function_interrupt_power(driver->host.function);
    assert_int_equal(le128_low(smart_read(driver)->unsafe_shutdowns), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(only_a_protected_cache_survives_unflushed),
        CASE(each_way_of_flushing_keeps_a_write),
        CASE(a_format_survives_a_cut),
        CASE(io_fails_from_a_cut_until_a_reset),
        CASE(a_cut_of_the_whole_machine_needs_no_further_reset),
        CASE(seeded_cuts_lose_nothing_that_was_acknowledged),
        CASE(the_next_run_remembers_formats_and_counts),
        CASE(a_newer_or_damaged_record_is_refused_and_left_alone),
        CASE(io_goes_on_after_an_interruption_and_may_be_retried),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

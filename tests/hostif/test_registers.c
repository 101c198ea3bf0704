// SPDX-License-Identifier: GPL-2.0-or-later
// Registers, enabling, resets and shutdown, and DMA that comes back to the controller.
#include "tests/hostif/test.h"

enum {
    READY = 1,
    FATAL = 2,
    SHUTDOWN_OCCURRING = 4,
    SHUTDOWN_COMPLETE = 8,
    SHUT_DOWN = 1 << 14
};

TEST(capabilities_read_the_same_at_every_width)
{
    struct pci_function *function = driver_open("")->host.function;

    assert_int_equal(pci_function_read(function, NVME_REG_CAP, 8), 0x0840082014010fff);
    assert_int_equal(pci_function_read(function, NVME_REG_CAP + 4, 4), 0x08400820);
    assert_int_equal(pci_function_read(function, NVME_REG_CAP + 2, 2), 0x1401);
    assert_int_equal(pci_function_read(function, NVME_REG_CAP + 1, 1), 0x0f);
    assert_int_equal(pci_function_read(function, NVME_REG_VS, 4), 0x00020000);
    assert_int_equal(pci_function_read(function, NVME_REG_CMBSZ, 4), 0);
    assert_int_equal(pci_function_read(function, UINT64_MAX, 8), 0);
}

TEST(reserved_bits_and_odd_writes_are_ignored)
{
    struct driver *driver = driver_open("");
    struct pci_function *function = driver->host.function;

    pci_function_write(function, NVME_REG_CC, 0, 1);
    pci_function_write(function, NVME_REG_CC, 0, 8);
    pci_function_write(function, NVME_REG_CC + 1, 0, 4);
    pci_function_write(function, NVME_REG_CC + (UINT64_C(1) << 32), 0, 4);
    driver_write32(driver, NVME_REG_CSTS, 0);
    assert_int_equal(driver_read32(driver, NVME_REG_CC),
                     CONFIGURATION_ENABLED | CONFIGURATION_ALL_SETS);
    assert_int_equal(driver_read32(driver, NVME_REG_CSTS), READY);

    driver_write32(driver, NVME_REG_CC, 0);
    driver_write32(driver, NVME_REG_AQA, UINT32_MAX);
    pci_function_write(function, NVME_REG_ACQ, UINT64_MAX, 8);
    assert_int_equal(driver_read32(driver, NVME_REG_AQA), 0x0fff0fff);
    assert_int_equal(pci_function_read(function, NVME_REG_ACQ, 8), UINT64_MAX << 12);
}

TEST(a_configuration_that_cannot_work_is_fatal_until_reset)
{
    const uint32_t faults[] = {5 << NVME_CC_MPS_SHIFT, 7 << NVME_CC_CSS_SHIFT,
                               1 << NVME_CC_AMS_SHIFT};
    struct driver *driver = driver_open("");

    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        driver_enable(driver, CONFIGURATION_ENABLED | faults[i]);
        assert_int_equal(driver_read32(driver, NVME_REG_CSTS), FATAL);
    }
    driver_write32(driver, NVME_REG_CC, 0);
    assert_int_equal(driver_read32(driver, NVME_REG_CSTS), 0);
    driver_write32(driver, NVME_REG_AQA, 0x001f0000);
    driver_write32(driver, NVME_REG_CC, CONFIGURATION_ENABLED);
    assert_int_equal(driver_read32(driver, NVME_REG_CSTS), FATAL);
    driver_restart(driver);
    assert_ok(driver_io(driver, nvme_cmd_read, 0, 1));
}

static void reset_by_register(struct driver *driver)
{
    driver_write32(driver, NVME_REG_CC, 0);
    assert_int_equal(pci_function_read(driver->host.function, NVME_REG_ASQ, 8),
                     driver->admin.submissions);
}

static void reset_by_function(struct driver *driver)
{
    pci_function_reset(driver->host.function);
    assert_int_equal(pci_function_read(driver->host.function, NVME_REG_ASQ, 8), 0);
    assert_int_equal(driver_read32(driver, NVME_REG_CC), 0);
}

TEST(resets_with_io_in_flight_keep_the_data)
{
    void (*const resets[])(struct driver *) = {reset_by_register, reset_by_function};
    struct driver *driver = driver_open("power-loss-protection=off");
    struct answer answer;

    for (uint64_t round = 0; round < 6; round++) {
        blocks_write(driver, round * 100, 99, round);
        for (unsigned i = 0; i < 20; i++)
            queue_submit(&driver->io, driver_blocks(driver, i % 2 ? nvme_cmd_write : nvme_cmd_read,
                                                    10000 + i * 64, 64));
        resets[round % 2](driver);
        assert_int_equal(driver_read32(driver, NVME_REG_CSTS), 0);
        assert_int_equal(driver->host.timer_ns, PCI_FUNCTION_NO_TIMER);
        queue_ring(&driver->io);
        assert_false(queue_settles_with(&driver->io, &answer));
        driver_restart(driver);
        for (uint64_t earlier = 0; earlier <= round; earlier++)
            assert_true(blocks_hold(driver, earlier * 100, 99, earlier));
    }
}

TEST(shutdown_finishes_what_is_in_flight_and_fetches_no_more)
{
    struct driver *driver = driver_open("");
    struct answer answer;

    queue_submit(&driver->io, driver_blocks(driver, nvme_cmd_write, 0, 8));
    driver_write32(driver, NVME_REG_CC, CONFIGURATION_ENABLED | SHUT_DOWN);
    assert_int_equal(driver_read32(driver, NVME_REG_CSTS), READY | SHUTDOWN_OCCURRING);
    assert_ok(queue_wait(&driver->io).status);
    assert_int_equal(driver_read32(driver, NVME_REG_CSTS), READY | SHUTDOWN_COMPLETE);
    queue_submit(&driver->io, driver_blocks(driver, nvme_cmd_read, 0, 8));
    assert_false(queue_settles_with(&driver->io, &answer));
    driver_restart(driver);
    assert_int_equal(driver_read32(driver, NVME_REG_CSTS), READY);
}

TEST(a_queue_outside_memory_is_fatal_until_reset)
{
    const uint64_t registers[] = {NVME_REG_ASQ, NVME_REG_ACQ};
    struct driver *driver = driver_open("");

    for (size_t i = 0; i < COUNT_OF(registers); i++) {
        driver_enable(driver, 0);
        pci_function_write(driver->host.function, registers[i], GUEST_HOLE, 8);
        driver_write32(driver, NVME_REG_CC, CONFIGURATION_ENABLED);
        queue_submit(&driver->admin, (struct submission){.opcode = nvme_admin_abort_cmd});
        fake_host_advance(&driver->host, 1000);
        assert_int_equal(driver_read32(driver, NVME_REG_CSTS), READY | FATAL);
    }
    driver_restart(driver);
    assert_int_equal(driver_read32(driver, NVME_REG_CSTS), READY);
}

TEST(dma_into_the_registers_is_dropped)
{
    struct driver *driver = driver_open("");
    struct submission read = driver_blocks(driver, nvme_cmd_read, 0, 16);

    // Zeros over CC would reset the controller in the middle of the command.
    assert_ok(queue_run(&driver->io, driver_point(driver, read, GUEST_BAR, 8192)).status);
    assert_int_equal(driver_read32(driver, NVME_REG_CSTS), READY);

    read.opcode = nvme_cmd_write;
    assert_ok(queue_run(&driver->io, driver_point(driver, read, GUEST_BAR, 8192)).status);
    assert_memory_equal(blocks_read(driver, 0, 1) + NVME_REG_VS, "\x00\x00\x02\x00", 4);
}

TEST(a_reset_from_dma_waits_for_the_command_to_end)
{
    struct driver *driver = driver_open("");
    struct submission read = driver_blocks(driver, nvme_cmd_read, 0, 8);

    blocks_write(driver, 0, 8, 1);
    queue_submit(&driver->io, driver_point(driver, read, GUEST_RESET_PAGE, 4096));
    assert_int_equal(driver_read32(driver, NVME_REG_CSTS), 0);
    assert_int_equal(driver->host.timer_ns, PCI_FUNCTION_NO_TIMER);
    driver_restart(driver);
    assert_true(blocks_hold(driver, 0, 8, 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(capabilities_read_the_same_at_every_width),
        CASE(reserved_bits_and_odd_writes_are_ignored),
        CASE(a_configuration_that_cannot_work_is_fatal_until_reset),
        CASE(resets_with_io_in_flight_keep_the_data),
        CASE(shutdown_finishes_what_is_in_flight_and_fetches_no_more),
        CASE(a_queue_outside_memory_is_fatal_until_reset),
        CASE(dma_into_the_registers_is_dropped),
        CASE(a_reset_from_dma_waits_for_the_command_to_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

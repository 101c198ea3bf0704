// SPDX-License-Identifier: GPL-2.0-or-later
// When completions are posted, and how the guest hears of them.
#include "tests/hostif/test.h"

#include "hostif/logs/vendor_format.h"

#define NAND_ALONE "link=none,t-command=0"

static const struct submission flush = {.opcode = nvme_cmd_flush, .nsid = 1};

static uint64_t read_latency_ns(struct driver *driver)
{
    uint64_t start_ns = driver->host.now_ns;

    return queue_run(&driver->io, driver_blocks(driver, nvme_cmd_read, 0, 8)).time_ns - start_ns;
}

TEST(a_read_takes_the_modelled_time_and_no_more)
{
    // The controller takes 1,000 ns, and 4 KiB at 7.2 GB/s take 569.
    assert_int_equal(read_latency_ns(driver_open("prefill=100%,t-read=40us,t-byte=0")), 41569);
    assert_int_equal(read_latency_ns(driver_open("prefill=100%,t-read=140us,t-byte=0")), 141569);
}

TEST(completions_come_only_from_the_timer_which_rests_when_idle)
{
    struct driver *driver = driver_open("timing=off");
    struct answer answer;

    assert_int_equal(driver->host.timer_ns, PCI_FUNCTION_NO_TIMER);
    queue_submit(&driver->io, driver_blocks(driver, nvme_cmd_write, 0, 8));
    assert_false(queue_poll(&driver->io, &answer));
    assert_int_equal(driver->host.timer_ns, driver->host.now_ns);
    assert_ok(queue_wait(&driver->io).status);
    assert_int_equal(driver->host.timer_ns, PCI_FUNCTION_NO_TIMER);
}

TEST(an_early_timer_posts_nothing_and_is_set_again)
{
    struct driver *driver = driver_open("prefill=100%");
    struct answer answer;

    queue_submit(&driver->io, driver_blocks(driver, nvme_cmd_read, 0, 8));
    uint64_t due_ns = driver->host.timer_ns;
    driver->host.timer_ns = due_ns - 1;
    fake_host_step(&driver->host);
    assert_false(queue_poll(&driver->io, &answer));
    assert_int_equal(queue_wait(&driver->io).time_ns, due_ns);
}

TEST(lateness_is_no_part_of_the_drives_latency)
{
    static struct snapshot snapshot;
    struct driver *driver = driver_open(NAND_ALONE ",prefill=100%,t-read=40us,t-byte=0");
    struct problem problem;

    driver->host.timer_delay_ns = 7777;
    assert_int_equal(read_latency_ns(driver), 47777);
    for (unsigned id = VENDOR_PAGE_COUNTERS; id < VENDOR_PAGE_BINARY_END; id++) {
        assert_ok(driver_get_log(driver, (uint8_t)id, 0, VENDOR_LOG_MAX_BYTES));
        assert_true(vendor_format_decode((uint8_t)id, driver->data, &snapshot, &problem));
    }
    assert_int_equal(snapshot.stats.read_latency.max_ns, 40000);
    assert_int_equal(snapshot.lateness.commands, 1);
    assert_int_equal(snapshot.lateness.total_ns, 7777);
    assert_int_equal(snapshot.lateness.max_ns, 7777);
}

TEST(a_batch_costs_one_timer_and_one_message)
{
    struct driver *driver = driver_open(NAND_ALONE);
    uint64_t timers = driver->host.timers_set;

    for (unsigned i = 0; i < 32; i++)
        queue_push(&driver->io, flush);
    queue_ring(&driver->io);
    for (unsigned i = 0; i < 32; i++)
        assert_int_equal(queue_wait(&driver->io).command_id, i);
    assert_int_equal(driver->host.timers_set - timers, 1);
    assert_int_equal(driver->host.messages[1], 1);
    assert_false(driver->host.pin);
}

TEST(each_queue_has_its_vector_or_none)
{
    struct driver *driver = driver_open("");
    struct queue last = queue_create(driver, 2, 8, PCI_FUNCTION_VECTORS - 1);
    struct queue polled = queue_allocate(driver, 3, 8);

    assert_ok(driver_admin(driver, (struct submission){.opcode = nvme_admin_create_cq,
                                                       .pointer = {polled.completions},
                                                       .cdw10 = 7 << 16 | 3,
                                                       .cdw11 = 0xffff0001}));
    assert_ok(driver_admin(driver, (struct submission){.opcode = nvme_admin_create_sq,
                                                       .pointer = {polled.submissions},
                                                       .cdw10 = 7 << 16 | 3,
                                                       .cdw11 = 3 << 16 | 1}));
    memset(driver->host.messages, 0, sizeof(driver->host.messages));
    queue_run(&last, flush);
    queue_run(&polled, flush);
    for (unsigned vector = 0; vector < PCI_FUNCTION_VECTORS; vector++)
        assert_int_equal(driver->host.messages[vector], vector == PCI_FUNCTION_VECTORS - 1);
}

TEST(the_pin_is_up_while_an_unmasked_completion_waits)
{
    struct driver *driver = driver_open("");
    struct answer answer;

    pci_function_reset(driver->host.function);
    driver_enable(driver, CONFIGURATION_ENABLED);
    struct queue queue = queue_create(driver, 1, 8, 0);
    uint64_t messages = driver->host.messages[0];
    assert_false(driver->host.pin);

    queue_submit(&queue, flush);
    queue_submit(&queue, flush);
    assert_true(queue_settles_with(&queue, &answer));
    queue_acknowledge(&queue);
    assert_true(driver->host.pin);
    driver_write32(driver, NVME_REG_INTMS, 1);
    assert_int_equal(driver_read32(driver, NVME_REG_INTMC), 1);
    assert_false(driver->host.pin);
    driver_write32(driver, NVME_REG_INTMC, 1);
    assert_true(driver->host.pin);
    queue_wait(&queue);
    assert_false(driver->host.pin);
    assert_int_equal(driver->host.messages[0], messages);

    queue_submit(&queue, flush);
    assert_true(queue_settles_with(&queue, &answer));
    pci_function_set_msix(driver->host.function, true);
    assert_false(driver->host.pin);
    pci_function_set_msix(driver->host.function, false);
    assert_true(driver->host.pin);
    driver_write32(driver, NVME_REG_CC, 0);
    assert_false(driver->host.pin);
}

static void flushes_post(struct driver *driver, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        queue_submit(&driver->io, flush);
        fake_host_advance(&driver->host, 1000);
    }
}

TEST(coalescing_waits_for_its_threshold_or_its_time)
{
    struct driver *driver = driver_open(NAND_ALONE);
    const uint64_t *messages = driver->host.messages;

    assert_ok(driver_set_feature(driver, NVME_FEAT_FID_IRQ_COALESCE, 2 << 8 | 3).status);
    flushes_post(driver, 3);
    assert_int_equal(messages[1], 0);
    flushes_post(driver, 1);
    assert_int_equal(messages[1], 1);

    flushes_post(driver, 1);
    fake_host_advance(&driver->host, 200000 - 1000 - 1);
    assert_int_equal(messages[1], 1);
    fake_host_advance(&driver->host, 1);
    assert_int_equal(messages[1], 2);

    uint64_t admin_messages = messages[0];
    assert_ok(driver_set_feature(driver, NVME_FEAT_FID_IRQ_CONFIG, 1 << 16 | 1).status);
    assert_int_equal(messages[0], admin_messages + 1);
    flushes_post(driver, 1);
    assert_int_equal(messages[1], 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_read_takes_the_modelled_time_and_no_more),
        CASE(completions_come_only_from_the_timer_which_rests_when_idle),
        CASE(an_early_timer_posts_nothing_and_is_set_again),
        CASE(lateness_is_no_part_of_the_drives_latency),
        CASE(a_batch_costs_one_timer_and_one_message),
        CASE(each_queue_has_its_vector_or_none),
        CASE(the_pin_is_up_while_an_unmasked_completion_waits),
        CASE(coalescing_waits_for_its_threshold_or_its_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

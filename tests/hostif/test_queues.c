// SPDX-License-Identifier: GPL-2.0-or-later
// Making and deleting queues, their flow control, and arbitration among them.
#include "tests/hostif/test.h"

#include "common/random.h"

static const struct submission flush = {.opcode = nvme_cmd_flush, .nsid = 1};

TEST(bad_queue_commands_get_their_statuses)
{
    enum {
        SIZE = 15 << 16,
        CONTIGUOUS = 1,
        INTERRUPTS = 2,
        ON_CQ_1 = 1 << 16 | CONTIGUOUS
    };
    const uint16_t bad_id = SPECIFIC(NVME_SC_QID_INVALID), bad_size = SPECIFIC(NVME_SC_QUEUE_SIZE);
    const struct {
        uint32_t opcode, cdw10, cdw11, page_offset, status;
    } cases[] = {
        {nvme_admin_create_cq, SIZE | 0, CONTIGUOUS, 0, bad_id},
        {nvme_admin_create_cq, SIZE | 1, CONTIGUOUS, 0, bad_id},
        {nvme_admin_create_cq, SIZE | 5, CONTIGUOUS, 0, bad_id},
        {nvme_admin_create_cq, 2, CONTIGUOUS, 0, bad_size},
        {nvme_admin_create_cq, 4096 << 16 | 2, CONTIGUOUS, 0, bad_size},
        {nvme_admin_create_cq, SIZE | 2, 0, 0, NVME_SC_INVALID_FIELD},
        {nvme_admin_create_cq, SIZE | 2, CONTIGUOUS, 16, NVME_SC_PRP_INVALID_OFFSET},
        {nvme_admin_create_cq, SIZE | 2, PCI_FUNCTION_VECTORS << 16 | INTERRUPTS | CONTIGUOUS, 0,
         SPECIFIC(NVME_SC_INVALID_VECTOR)},
        {nvme_admin_create_sq, SIZE | 0, ON_CQ_1, 0, bad_id},
        {nvme_admin_create_sq, SIZE | 1, ON_CQ_1, 0, bad_id},
        {nvme_admin_create_sq, SIZE | 0xffff, ON_CQ_1, 0, bad_id},
        {nvme_admin_create_sq, SIZE | 2, CONTIGUOUS, 0, bad_id},
        {nvme_admin_create_sq, SIZE | 2, 3 << 16 | CONTIGUOUS, 0, SPECIFIC(NVME_SC_CQ_INVALID)},
        {nvme_admin_create_sq, 2, ON_CQ_1, 0, bad_size},
        {nvme_admin_delete_sq, 0, 0, 0, bad_id},
        {nvme_admin_delete_sq, 2, 0, 0, bad_id},
        {nvme_admin_delete_cq, 0, 0, 0, bad_id},
        {nvme_admin_delete_cq, 0xffff, 0, 0, bad_id},
        {nvme_admin_delete_cq, 1, 0, 0, SPECIFIC(NVME_SC_INVALID_QUEUE)},
        {nvme_admin_create_cq, SIZE | 4, CONTIGUOUS, 0, NVME_SC_SUCCESS},
    };
    struct driver *driver = driver_open("io-queues=4");

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct submission entry = {
            .opcode = (uint8_t)cases[i].opcode,
            .pointer = {driver->buffer + cases[i].page_offset},
            .cdw10 = cases[i].cdw10,
            .cdw11 = cases[i].cdw11,
        };
        assert_int_equal(i << 16 | driver_admin(driver, entry), i << 16 | cases[i].status);
    }
}

TEST(io_queues_need_the_entry_sizes)
{
    struct driver *driver = driver_open("");

    driver_enable(driver, 1);
    assert_int_equal(driver_admin(driver, (struct submission){.opcode = nvme_admin_create_cq,
                                                              .pointer = {driver->buffer},
                                                              .cdw10 = 15 << 16 | 1,
                                                              .cdw11 = 1}),
                     SPECIFIC(NVME_SC_QUEUE_SIZE));
}

TEST(the_smallest_queue_wraps_and_reports_its_head)
{
    struct driver *driver = driver_open("");
    struct queue queue = queue_create(driver, 2, 2, 2);

    for (unsigned i = 1; i <= 7; i++) {
        struct answer answer = queue_run(&queue, flush);
        assert_ok(answer.status);
        assert_int_equal(answer.sq_head, i % 2);
    }
}

TEST(a_full_completion_queue_holds_up_only_its_own_commands)
{
    struct driver *driver = driver_open("");
    struct queue queue = queue_create(driver, 2, 4, 2);
    struct answer answer;

    for (unsigned i = 0; i < 6; i++)
        queue_submit(&queue, flush);
    for (unsigned i = 0; i < 3; i++)
        assert_true(queue_settles_with(&queue, &answer));
    assert_false(queue_settles_with(&queue, &answer));
    assert_ok(queue_run(&driver->io, flush).status);
    queue_acknowledge(&queue);
    for (unsigned i = 3; i < 6; i++)
        assert_int_equal(queue_wait(&queue).command_id, i);
}

TEST(submission_queues_can_share_a_completion_queue)
{
    struct driver *driver = driver_open("");
    struct queue second = queue_allocate(driver, 7, 8);

    assert_ok(driver_admin(driver, (struct submission){.opcode = nvme_admin_create_sq,
                                                       .pointer = {second.submissions},
                                                       .cdw10 = 7 << 16 | 7,
                                                       .cdw11 = 1 << 16 | 1}));
    queue_submit(&second, flush);
    queue_submit(&driver->io, flush);
    assert_int_equal(queue_wait(&driver->io).sq_id, 7);
    assert_int_equal(queue_wait(&driver->io).sq_id, 1);
}

TEST(deleting_a_queue_completes_its_commands_first)
{
    struct driver *driver = driver_open("prefill=100%");
    struct queue other = queue_create(driver, 2, 16, 2);
    struct answer answer;
    unsigned seen = 0;

    for (uint64_t i = 0; i < 10; i++) {
        queue_submit(&driver->io, driver_blocks(driver, nvme_cmd_read, i * 1000, 8));
        queue_submit(&other, driver_blocks(driver, nvme_cmd_read, i * 1000 + 500, 8));
    }
    assert_ok(
        driver_admin(driver, (struct submission){.opcode = nvme_admin_delete_sq, .cdw10 = 1}));
    while (queue_poll(&driver->io, &answer)) {
        assert_int_equal(answer.status, NVME_SC_ABORT_QUEUE);
        seen += 1U << answer.command_id;
    }
    assert_int_equal(seen, 0x3ff);
    assert_ok(
        driver_admin(driver, (struct submission){.opcode = nvme_admin_delete_cq, .cdw10 = 1}));
    for (unsigned i = 0; i < 10; i++)
        assert_ok(queue_wait(&other).status);
    assert_false(queue_settles_with(&driver->io, &answer));
    driver->io = queue_create(driver, 1, 8, 1);
    assert_ok(queue_run(&driver->io, flush).status);
}

// Keeps each queue at its depth with random reads, and counts its completions after a warm-up.
static void queues_compete(struct driver *driver, unsigned count, const unsigned *depths,
                           unsigned *completed)
{
    struct random random = random_make(1, "compete");
    struct queue queues[4];
    unsigned outstanding[4] = {0};
    struct answer answer;

    for (unsigned i = 0; i < count; i++)
        queues[i] = queue_create(driver, (uint16_t)(i + 2), 4096, (uint16_t)(i + 2));
    for (unsigned total = 0; total < 6000; assert_true(fake_host_step(&driver->host))) {
        for (unsigned i = 0; i < count; i++) {
            for (; queue_poll(&queues[i], &answer); outstanding[i]--)
                completed[i] += total++ >= 1000;
            queue_acknowledge(&queues[i]);
            for (; outstanding[i] < depths[i]; outstanding[i]++)
                queue_push(&queues[i], driver_blocks(driver, nvme_cmd_read,
                                                     random_below(&random, 6144) * 8, 8));
            queue_ring(&queues[i]);
        }
    }
}

// First come, first served would give the deep queue ten times the share of each other.
TEST(a_deep_queue_starves_no_other)
{
    const unsigned depths[] = {4000, 400, 400, 400};

    for (unsigned count = 1; count <= 4; count *= 2) {
        unsigned completed[4] = {0};
        queues_compete(driver_open("prefill=100%"), count, depths, completed);
        for (unsigned i = 0; i < count; i++)
            assert_in_range(completed[i], 5000 / count * 95 / 100, 5000 / count * 105 / 100);
    }
}

TEST(the_arbitration_burst_sets_the_length_of_a_turn)
{
    for (uint32_t burst = 0; burst <= 2; burst++) {
        struct driver *driver = driver_open("");
        struct queue queues[] = {queue_create(driver, 2, 512, 2), queue_create(driver, 3, 512, 3)};
        struct queue filler = queue_create(driver, 4, 512, 4);

        assert_ok(driver_set_feature(driver, NVME_FEAT_FID_ARBITRATION, burst).status);
        for (unsigned i = 0; i < 256; i++)
            queue_submit(&filler, flush);
        // All slots are taken, so these wait. The last to run decides what each block holds.
        for (unsigned i = 0; i < 16; i++) {
            uint64_t address = driver->buffer + (uint64_t)i * 4096;
            unsigned turn = (i % 8) >> burst, position = (i % 8) & ((1U << burst) - 1);
            unsigned order = ((2 * turn + i / 8) << burst) + position;
            memset(fake_host_at(&driver->host, address), (int)order, 4096);
            struct submission write = driver_blocks(driver, nvme_cmd_write, order, 2);
            queue_submit(&queues[i / 8], driver_point(driver, write, address, 1024));
        }
        fake_host_advance(&driver->host, 1000000000);
        for (unsigned order = 0; order < 16; order++)
            assert_int_equal(blocks_read(driver, order, 1)[0], order);
    }
}

TEST(admin_commands_pass_a_flood_of_io)
{
    struct driver *driver = driver_open("prefill=100%");
    struct queue queue = queue_create(driver, 2, 1024, 2);
    uint64_t start_ns = driver->host.now_ns;

    for (uint64_t i = 0; i < 1000; i++)
        queue_submit(&queue, driver_blocks(driver, nvme_cmd_read, i * 32, 8));
    assert_int_equal(driver_get_feature(driver, NVME_FEAT_FID_ARBITRATION, 0).time_ns, start_ns);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(bad_queue_commands_get_their_statuses),
        CASE(io_queues_need_the_entry_sizes),
        CASE(the_smallest_queue_wraps_and_reports_its_head),
        CASE(a_full_completion_queue_holds_up_only_its_own_commands),
        CASE(submission_queues_can_share_a_completion_queue),
        CASE(deleting_a_queue_completes_its_commands_first),
        CASE(a_deep_queue_starves_no_other),
        CASE(the_arbitration_burst_sets_the_length_of_a_turn),
        CASE(admin_commands_pass_a_flood_of_io),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// SPDX-License-Identifier: GPL-2.0-or-later
// Doorbell Buffer Config, with a host that rings only when the event index asks it to.
#include "tests/hostif/test.h"

#include "common/random.h"

enum {
    TAIL = 2,
    HEAD = 3
}; // the doorbells of queue 1

static const struct submission flush = {.opcode = nvme_cmd_flush, .nsid = 1};

struct shadow_host {
    struct driver *driver;
    uint32_t *doorbells;
    uint32_t *event_indexes;
    unsigned rings[4];
};

static uint16_t configure(struct driver *driver, uint64_t doorbells, uint64_t event_indexes)
{
    return driver_admin(driver, (struct submission){.opcode = nvme_admin_dbbuf,
                                                    .pointer = {doorbells, event_indexes}});
}

static struct shadow_host shadow_host_make(struct driver *driver)
{
    uint64_t pages = fake_host_allocate(&driver->host, 8192);

    assert_ok(configure(driver, pages, pages + 4096));
    return (struct shadow_host){
        .driver = driver,
        .doorbells = fake_host_at(&driver->host, pages),
        .event_indexes = fake_host_at(&driver->host, pages + 4096),
    };
}

// Whether the doorbell has just passed its event index, counting modulo 2^16 as drivers do.
static bool must_ring(const struct shadow_host *host, unsigned index, uint32_t before)
{
    uint32_t value = host->doorbells[index];

    return (uint16_t)(value - host->event_indexes[index] - 1) < (uint16_t)(value - before);
}

static void shadow_write(struct shadow_host *host, unsigned index, uint32_t value)
{
    uint32_t before = host->doorbells[index];

    host->doorbells[index] = value;
    if (must_ring(host, index, before)) {
        host->rings[index]++;
        driver_write32(host->driver, 0x1000 + 4 * index, value);
    }
}

// Sends commands in batches of random size, and checks that each runs as soon as it is sent.
static void shadow_exercise(struct shadow_host *host, unsigned batches)
{
    struct queue *queue = &host->driver->io;
    struct random random = random_make(3, "batches");
    struct answer answer;

    for (unsigned batch = 0; batch < batches; batch++) {
        uint64_t count = 1 + random_below(&random, 5);
        for (uint64_t i = 0; i < count; i++)
            queue_push(queue, flush);
        shadow_write(host, TAIL, queue->tail);
        // The controller takes a microsecond for each.
        fake_host_advance(queue->host, count * 1000);
        for (uint64_t i = 0; i < count; i++)
            assert_true(queue_poll(queue, &answer));
        shadow_write(host, HEAD, queue->head);
        assert_false(queue->host->pin);
    }
}

TEST(every_command_is_rung_and_few_heads_are)
{
    struct driver *driver = driver_open("");

    queue_run(&driver->io, flush);
    struct shadow_host host = shadow_host_make(driver);
    shadow_exercise(&host, 1000);
    assert_int_equal(host.rings[TAIL], 1000);
    assert_in_range(host.rings[HEAD], 1, 150);
}

TEST(with_the_pin_every_head_is_rung)
{
    struct driver *driver = driver_open("");

    pci_function_reset(driver->host.function);
    driver_enable(driver, CONFIGURATION_ENABLED);
    struct shadow_host host = shadow_host_make(driver);
    host.doorbells[TAIL] = host.doorbells[HEAD] = 9; // left from an earlier queue
    driver->io = queue_create(driver, 1, 16, 0);
    shadow_exercise(&host, 200);
    assert_int_equal(host.rings[HEAD], 200);
}

TEST(a_command_that_waits_for_room_has_the_head_rung)
{
    struct driver *driver = driver_open("");
    struct shadow_host host = shadow_host_make(driver);
    struct queue *queue = &driver->io;
    struct answer answer;

    for (unsigned i = 0; i < 1000; i++) {
        queue_push(queue, flush);
        shadow_write(&host, TAIL, queue->tail);
        if (i < 100)
            continue;
        assert_true(queue_settles_with(queue, &answer));
        assert_int_equal(answer.command_id, i - 100);
        shadow_write(&host, HEAD, queue->head);
    }
}

TEST(a_bad_shadow_is_a_bad_doorbell)
{
    struct driver *driver = driver_open("");
    struct shadow_host host = shadow_host_make(driver);

    shadow_write(&host, TAIL, 64);
    assert_int_equal(
        queue_run(&driver->admin, (struct submission){.opcode = nvme_admin_async_event}).result,
        0x010100);
}

// Sends a command as a guest does to a host that drops the register write. Returns whether it rang.
static bool send_unheard(struct shadow_host *host)
{
    uint32_t before = host->doorbells[TAIL];

    queue_push(&host->driver->io, flush);
    host->doorbells[TAIL] = host->driver->io.tail;
    return must_ring(host, TAIL, before);
}

TEST(a_polled_guest_stops_ringing_until_it_is_asked_again)
{
    struct driver *driver = driver_open("");
    struct pci_function *function = driver->host.function;
    struct shadow_host host = shadow_host_make(driver);
    struct answer answer;

    assert_false(pci_function_poll(function, false));
    for (unsigned i = 0; i < 40; i++) {
        assert_int_equal(send_unheard(&host), i % 10 == 0);
        assert_true(pci_function_poll(function, i % 10 == 9));
        assert_false(pci_function_poll(function, false));
        assert_true(fake_host_step(&driver->host));
        assert_true(queue_poll(&driver->io, &answer));
        assert_int_equal(answer.command_id, i);
    }
}

TEST(a_bad_shadow_is_reported_by_the_last_poll_alone)
{
    struct driver *driver = driver_open("");
    struct shadow_host host = shadow_host_make(driver);
    struct answer answer;

    queue_submit(&driver->admin, (struct submission){.opcode = nvme_admin_async_event});
    host.doorbells[TAIL] = 64;
    assert_false(pci_function_poll(driver->host.function, false));
    assert_false(queue_poll(&driver->admin, &answer));
    assert_false(pci_function_poll(driver->host.function, true));
    assert_true(queue_poll(&driver->admin, &answer));
    assert_int_equal(answer.result, 0x010100);
}

TEST(the_shadowed_queues_follow_the_guest)
{
    struct driver *driver = driver_open("");
    struct pci_function *function = driver->host.function;

    assert_int_equal(pci_function_shadowed_queues(function), 0);
    struct shadow_host host = shadow_host_make(driver);
    queue_create(driver, 5, 16, 1);
    assert_int_equal(pci_function_shadowed_queues(function), 0x11);
    assert_int_equal(pci_function_doorbell_offset(5), 0x1028);
    assert_ok(
        driver_admin(driver, (struct submission){.opcode = nvme_admin_delete_sq, .cdw10 = 5}));
    assert_int_equal(pci_function_shadowed_queues(function), 0x01);

    // A ring from before a reset may be heard after it.
    send_unheard(&host);
    driver_restart(driver);
    assert_int_equal(pci_function_shadowed_queues(function), 0);
    assert_false(pci_function_poll(function, true));
    assert_false(fake_host_step(&driver->host));
}

TEST(bad_pages_are_refused_and_a_reset_forgets_good_ones)
{
    struct driver *driver = driver_open("");

    assert_int_equal(configure(driver, driver->buffer + 4, driver->buffer), NVME_SC_INVALID_FIELD);
    assert_int_equal(configure(driver, driver->buffer, GUEST_HOLE), NVME_SC_INVALID_FIELD);
    assert_ok(queue_run(&driver->io, flush).status);
    shadow_host_make(driver);
    driver_restart(driver);
    assert_ok(queue_run(&driver->io, flush).status);
}

// Resets the controller and makes the I/O queue again, with the admin queue where it was.
static void restart_in_place(struct driver *driver)
{
    uint64_t allocated_bytes = driver->host.allocated_bytes;

    driver->host.allocated_bytes = driver->admin.submissions - GUEST_MEMORY;
    driver_restart(driver);
    driver->host.allocated_bytes = allocated_bytes;
}

TEST(a_driver_that_keeps_its_pages_across_a_reset_loses_no_command)
{
    struct driver *driver = driver_open("");
    struct shadow_host host = shadow_host_make(driver);

    shadow_exercise(&host, 10);
    restart_in_place(driver);
    memset(host.doorbells, 0, 8192);
    shadow_exercise(&host, 30);
    uint64_t pages = GUEST_MEMORY + (uint64_t)((uint8_t *)host.doorbells - driver->host.memory);
    assert_ok(configure(driver, pages, pages + 4096));
    shadow_exercise(&host, 30);
}

// Each differs from that driver in one sign.
TEST(pages_that_a_driver_has_let_go_are_never_written)
{
    for (unsigned sign = 0; sign < 4; sign++) {
        struct driver *driver = driver_open("");
        struct shadow_host host = shadow_host_make(driver);
        uint8_t before[8192];

        (sign == 0 ? driver_restart : restart_in_place)(driver);
        memset(host.doorbells, 0, sizeof(before));
        host.doorbells[TAIL] = sign == 1 ? 2 : 1;
        host.event_indexes[TAIL] = sign == 2;
        host.doorbells[HEAD] = sign == 3;
        memcpy(before, host.doorbells, sizeof(before));
        for (unsigned i = 0; i < 3; i++)
            assert_int_equal(queue_run(&driver->io, flush).sq_head, i + 1);
        assert_memory_equal(host.doorbells, before, sizeof(before));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(every_command_is_rung_and_few_heads_are),
        CASE(with_the_pin_every_head_is_rung),
        CASE(a_command_that_waits_for_room_has_the_head_rung),
        CASE(a_bad_shadow_is_a_bad_doorbell),
        CASE(a_polled_guest_stops_ringing_until_it_is_asked_again),
        CASE(a_bad_shadow_is_reported_by_the_last_poll_alone),
        CASE(the_shadowed_queues_follow_the_guest),
        CASE(bad_pages_are_refused_and_a_reset_forgets_good_ones),
        CASE(a_driver_that_keeps_its_pages_across_a_reset_loses_no_command),
        CASE(pages_that_a_driver_has_let_go_are_never_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

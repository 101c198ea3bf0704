// SPDX-License-Identifier: GPL-2.0-or-later
// Asynchronous events, and Abort.
#include "tests/hostif/test.h"

enum {
    EVENT_BAD_DOORBELL = 0x010000,
    EVENT_BAD_VALUE = 0x010100,
    EVENT_TEMPERATURE = 0x020101,
    RETAIN_EVENT = 1 << 15,
};

static const struct submission event_request = {.opcode = nvme_admin_async_event};

static struct submission abort_command(uint16_t sq_id, uint16_t command_id)
{
    return (struct submission){
        .opcode = nvme_admin_abort_cmd,
        .cdw10 = (uint32_t)command_id << 16 | sq_id,
    };
}

TEST(a_bad_doorbell_is_an_event_and_harms_nothing)
{
    const struct {
        uint32_t offset, value, event;
    } cases[] = {
        {0x1010, 0, EVENT_BAD_DOORBELL}, {0x1014, 0, EVENT_BAD_DOORBELL},
        {0x1ffc, 0, EVENT_BAD_DOORBELL}, {0x1008, 64, EVENT_BAD_VALUE},
        {0x100c, 64, EVENT_BAD_VALUE},   {0x100c, 40, EVENT_BAD_VALUE},
    };
    struct driver *driver = driver_open("");

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        queue_submit(&driver->admin, event_request);
        driver_write32(driver, cases[i].offset, cases[i].value);
        assert_int_equal(queue_wait(&driver->admin).result, cases[i].event);
        assert_ok(driver_get_log(driver, NVME_LOG_LID_ERROR, 0, 64));
        assert_int_equal(((const struct nvme_error_log_page *)driver->data)->error_count, i + 1);
        assert_ok(driver_io(driver, nvme_cmd_read, 0, 1));
    }
}

TEST(a_tail_that_overruns_the_head_is_refused)
{
    struct driver *driver = driver_open("");
    struct queue queue = queue_create(driver, 2, 4, 2);

    // Three commands take every completion entry, and three more fill the submission queue.
    for (unsigned i = 0; i < 7; i++)
        queue_submit(&queue, (struct submission){.opcode = nvme_cmd_flush, .nsid = 1});
    assert_int_equal(queue_run(&driver->admin, event_request).result, EVENT_BAD_VALUE);
}

TEST(a_kind_of_event_is_masked_until_its_log_is_read)
{
    struct driver *driver = driver_open("");
    struct answer answer;

    driver_write32(driver, 0x1010, 0);
    assert_int_equal(queue_run(&driver->admin, event_request).result, EVENT_BAD_DOORBELL);
    queue_submit(&driver->admin, event_request);
    assert_ok(
        driver_admin(driver, (struct submission){.opcode = nvme_admin_get_log_page,
                                                 .pointer = {driver->buffer},
                                                 .cdw10 = RETAIN_EVENT | NVME_LOG_LID_ERROR}));
    driver_write32(driver, 0x1008, 999);
    assert_false(queue_settles_with(&driver->admin, &answer));
    assert_ok(driver_get_log(driver, NVME_LOG_LID_ERROR, 0, 64));
    driver_write32(driver, 0x1008, 999);
    assert_int_equal(queue_wait(&driver->admin).result, EVENT_BAD_VALUE);
}

TEST(a_warning_is_an_event_only_if_asked_for)
{
    struct driver *driver = driver_open("");
    struct answer answer;

    uint16_t request = queue_submit(&driver->admin, event_request);
    assert_ok(driver_set_feature(driver, NVME_FEAT_FID_TEMP_THRESH, 300).status);
    assert_int_equal(smart_read(driver)->critical_warning, NVME_SMART_CRIT_TEMPERATURE);
    assert_false(queue_settles_with(&driver->admin, &answer));

    queue_submit(&driver->admin, (struct submission){.opcode = nvme_admin_set_features,
                                                     .cdw10 = NVME_FEAT_FID_ASYNC_EVENT,
                                                     .cdw11 = NVME_SMART_CRIT_TEMPERATURE});
    answer = queue_wait(&driver->admin);
    assert_int_equal(answer.command_id, request);
    assert_int_equal(answer.result, EVENT_TEMPERATURE);
}

TEST(requests_are_limited_and_dropped_by_a_reset)
{
    struct driver *driver = driver_open("");

    for (unsigned round = 0; round < 2; round++) {
        unsigned limit = controller_identify(driver)->aerl + 1U;
        for (unsigned i = 0; i < limit; i++)
            queue_submit(&driver->admin, event_request);
        assert_int_equal(driver->host.timer_ns, PCI_FUNCTION_NO_TIMER);
        assert_int_equal(driver_admin(driver, event_request), SPECIFIC(NVME_SC_ASYNC_LIMIT));
        driver_restart(driver);
    }
}

static void abort_succeeds(struct driver *driver, struct queue *queue, uint16_t command_id)
{
    struct answer answer;

    queue_submit(&driver->admin, abort_command(queue->id, command_id));
    assert_true(queue_poll(queue, &answer));
    assert_int_equal(answer.command_id, command_id);
    assert_int_equal(answer.status, NVME_SC_ABORT_REQ);
    assert_int_equal(queue_wait(&driver->admin).result, 0);
    assert_int_equal(queue_run(&driver->admin, abort_command(queue->id, command_id)).result, 1);
    assert_false(queue_settles_with(queue, &answer));
}

TEST(abort_takes_what_has_changed_nothing)
{
    struct driver *driver = driver_open("prefill=100%");

    abort_succeeds(driver, &driver->admin, queue_submit(&driver->admin, event_request));
    abort_succeeds(driver, &driver->io,
                   queue_submit(&driver->io, driver_blocks(driver, nvme_cmd_read, 0, 8)));

    uint16_t write = queue_submit(&driver->io, driver_blocks(driver, nvme_cmd_write, 0, 4096));
    assert_int_equal(queue_run(&driver->admin, abort_command(1, write)).result, 1);
    assert_ok(queue_wait(&driver->io).status);
    assert_int_equal(queue_run(&driver->admin, abort_command(0xffff, 0)).result, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_bad_doorbell_is_an_event_and_harms_nothing),
        CASE(a_tail_that_overruns_the_head_is_refused),
        CASE(a_kind_of_event_is_masked_until_its_log_is_read),
        CASE(a_warning_is_an_event_only_if_asked_for),
        CASE(requests_are_limited_and_dropped_by_a_reset),
        CASE(abort_takes_what_has_changed_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

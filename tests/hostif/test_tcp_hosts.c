// SPDX-License-Identifier: GPL-2.0-or-later
// NVMe/TCP's hosts: connecting, discovery, keep-alive, sharing the drive, and the limits on each.
#include <stdio.h>

#include "tests/hostif/tcp_test.h"

enum {
    INVALID_PARAMETER = SPECIFIC(0x82),
    IN_DATA = 0x10000,
    SHUT_DOWN = CONFIGURATION_ENABLED | 1 << 14,
};

static const char *numbered(unsigned number)
{
    static char name[32];
    snprintf(name, sizeof(name), "host%u", number);
    return name;
}

static unsigned links_open(const struct network *network)
{
    unsigned count = 0;
    for (size_t i = 0; i < network->link_count; i++)
        count += network->links[i]->connection != NULL;
    return count;
}

static struct link *discovery_join(struct network *network)
{
    struct link *link = link_greet(network, 0, 0);
    struct connect connect = connect_admin("host");
    connect.subsystem = "nqn.2014-08.org.nvmexpress.discovery";
    assert_ok(link_connect(link, connect));
    assert_ok(link_configure(link, CONFIGURATION_ENABLED));
    return link;
}

TEST(connect_names_the_field_that_it_refuses)
{
    static char unending[257];
    struct network *network = network_open("io-queues=4", NULL);
    struct tcp_host host = tcp_host_join(network, "host", 0);
    memset(unending, 'n', 256);
    const struct {
        struct connect connect;
        uint32_t field;
    } rows[] = {
        {{"nqn.other", "host", 0, 32, .controller_id = 0xffff}, IN_DATA | 256},
        {{unending, "host", 0, 32, .controller_id = 0xffff}, IN_DATA | 256},
        {{DRIVE_NQN, "", 0, 32, .controller_id = 0xffff}, IN_DATA | 512},
        {{DRIVE_NQN, unending, 0, 32, .controller_id = 0xffff}, IN_DATA | 512},
        {{DRIVE_NQN, "host", 0, 1, .controller_id = 0xffff}, 44},
        {{DRIVE_NQN, "host", 0, 33, .controller_id = 0xffff}, 44},
        {{DRIVE_NQN, "host", 0, 32, .controller_id = 0}, IN_DATA | 16},
        {{DRIVE_NQN, "host", 5, 32, .controller_id = 0}, 42},
        {{DRIVE_NQN, "host", 2, 257, .controller_id = 0}, 44},
        {{DRIVE_NQN, "host", 2, 32, .controller_id = 1}, IN_DATA | 16},
        {{DRIVE_NQN, "host", 2, 32, .controller_id = 0xffff}, IN_DATA | 16},
        {{DRIVE_NQN, "another", 2, 32, .controller_id = 0}, IN_DATA | 512},
        {{DRIVE_NQN, "host", 2, 32, .host_id = 1}, IN_DATA},
    };
    struct link *link = link_greet(network, 0, 0);
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct answer answer = link_connect(link, rows[i].connect);
        require(answer.status == INVALID_PARAMETER && answer.result == rows[i].field,
                "row %zu has status %#x and field %#x", i, answer.status, (unsigned)answer.result);
    }
    struct connect connect = connect_io("host", host.controller_id, 4);
    connect.by_request = true;
    assert_ok(link_connect(link, connect));
    assert_is_served(link);
}

TEST(commands_out_of_their_order_are_refused)
{
    struct network *network = network_open("", NULL);
    struct link *admin = link_greet(network, 0, 0), *io = link_greet(network, 0, 0);
    assert_status(link_get_property(admin, NVME_REG_VS, false), NVME_SC_CMD_SEQ_ERROR);
    assert_status(link_run(io, read_command(0, 512), NULL), NVME_SC_CMD_SEQ_ERROR);
    assert_ok(link_connect(admin, connect_admin("host")));
    assert_status(link_connect(admin, connect_admin("host")), NVME_SC_CMD_SEQ_ERROR);
    assert_status(log_get(admin, NVME_LOG_LID_SMART, 0, 512), NVME_SC_CMD_SEQ_ERROR);
    assert_status(link_connect(io, connect_io("host", 0, 1)), NVME_SC_CMD_SEQ_ERROR);
    assert_ok(link_configure(admin, CONFIGURATION_ENABLED));
    assert_ok(link_connect(io, connect_io("host", 0, 1)));
    assert_status(link_connect(link_greet(network, 0, 0), connect_io("host", 0, 1)),
                  NVME_SC_CMD_SEQ_ERROR);
    assert_status(link_configure(io, 0), NVME_SC_INVALID_OPCODE);
    assert_status(admin_run(admin, nvme_admin_set_features, NVME_FEAT_FID_NUM_QUEUES, 0),
                  NVME_SC_CMD_SEQ_ERROR);
}

TEST(only_the_hosts_on_the_list_get_in)
{
    struct network *network = network_open("", (const char *const[]){"first", "second", NULL});
    struct link *link = link_greet(network, 0, 0);
    struct connect connect = connect_admin("secon");
    assert_status(link_connect(link, connect), SPECIFIC(0x84));
    assert_contains(network->last_message, "secon was refused");
    connect.subsystem = "nqn.2014-08.org.nvmexpress.discovery";
    assert_status(link_connect(link, connect), SPECIFIC(0x84));
    assert_is_served(tcp_host_join(network, "second", 0).io);
}

TEST(the_controller_claims_fabrics_and_nothing_of_pcie)
{
    struct tcp_host host = tcp_host_join(network_open("", NULL), "host", 0);
    const struct nvme_id_ctrl *data = identify(host.admin, NVME_IDENTIFY_CNS_CTRL, 0);
    assert_string_equal(data->subnqn, DRIVE_NQN);
    assert_int_equal(data->ioccsz * 16, 64 + 16 * KIB);
    assert_int_equal(data->kas, 10);
    assert_false(data->oacs & NVME_CTRL_OACS_DBBUF_CFG);
    assert_ok(log_get(host.admin, NVME_LOG_LID_CMD_EFFECTS, 0, 4096));
    assert_int_equal(buffer[4 * nvme_admin_keep_alive], 1);
    assert_int_equal(buffer[4 * nvme_admin_create_sq], 0);
    assert_status(admin_run(host.admin, nvme_admin_delete_sq, 1, 0), NVME_SC_INVALID_OPCODE);
    assert_status(admin_run(host.admin, nvme_admin_get_features, NVME_FEAT_FID_IRQ_COALESCE, 0),
                  NVME_SC_INVALID_FIELD);
    assert_int_equal(link_get_property(host.admin, NVME_REG_CAP, true).result, 0x08000820140100ff);
    assert_status(link_get_property(host.admin, NVME_REG_CAP, false), NVME_SC_INVALID_FIELD);
    assert_status(link_get_property(host.admin, NVME_REG_AQA, false), NVME_SC_INVALID_FIELD);
}

TEST(discovery_gives_the_drives_name_and_address_and_none_of_its_data)
{
    struct network *network = network_open("", NULL);
    struct link *link = discovery_join(network);
    assert_int_equal(((const uint8_t *)identify(link, NVME_IDENTIFY_CNS_CTRL, 0))[111], 2);
    assert_ok(log_get(link, 0x70, 0, 4096));
    assert_int_equal(le_at(buffer + 8, 4), 1);
    assert_true(is_all(buffer + 2048, 2048, 0));
    assert_ok(log_get(link, 0x70, 1024, 1024));
    assert_memory_equal(buffer, ((uint8_t[]){3, 1, 2}), 3); // TCP, IPv4, a drive
    assert_memory_equal(buffer + 32, "4420 ", 5);
    assert_string_equal((char *)buffer + 256, DRIVE_NQN);
    assert_memory_equal(buffer + 512, "127.0.0.1 ", 10);
    assert_status(log_get(link, 0x70, 2052, 4), NVME_SC_INVALID_FIELD);
    assert_status(log_get(link, 0x70, 0, 32 * KIB), NVME_SC_INVALID_FIELD);
    assert_status(log_get(link, 0xd0, 0, 512), SPECIFIC(NVME_SC_INVALID_LOG_PAGE));
    assert_status(admin_run(link, nvme_admin_format_nvm, 0, 0), NVME_SC_INVALID_OPCODE);
    network_advance(network, 119 * SECOND_NS);
    assert_non_null(link->connection);
    network_advance(network, 2 * SECOND_NS);
    assert_null(link->connection);
}

TEST(a_silent_host_is_dropped_after_its_timeout_and_finds_its_data_again)
{
    struct network *network = network_open("", NULL);
    struct tcp_host host = tcp_host_join(network, "host", 0);
    assert_ok(pattern_write(host.io, 0, 4 * KIB, 1));
    network_advance(network, 1000 * SECOND_NS);
    assert_int_equal(tcp_target_next_ns(&network->target), UINT64_MAX);
    assert_ok(admin_run(host.admin, nvme_admin_set_features, NVME_FEAT_FID_KATO, 4001));
    assert_int_equal(admin_run(host.admin, nvme_admin_get_features, NVME_FEAT_FID_KATO, 0).result,
                     5000);
    for (unsigned i = 0; i < 3; i++) {
        network_advance(network, 5 * SECOND_NS - 1);
        assert_ok(admin_run(host.admin, nvme_admin_keep_alive, 0, 0));
    }
    network_advance(network, 5 * SECOND_NS);
    assert_int_equal(links_open(network), 0);
    assert_int_equal(network->target.hosts.keep_alive_timeouts, 1);
    host = tcp_host_join(network, "host", 0);
    assert_true(pattern_matches(blocks_read(host.io, 0, 4 * KIB), 4 * KIB, 1));

    // A host that leaves takes its timer with it.
    assert_ok(admin_run(host.admin, nvme_admin_set_features, NVME_FEAT_FID_KATO, UINT32_MAX));
    network_advance(network, 2 * SECOND_NS);
    link_close(host.admin);
    network_advance(network, 2 * SECOND_NS);
    assert_int_equal(tcp_target_next_ns(&network->target), UINT64_MAX);
}

TEST(unfinished_handshakes_are_bounded_in_number_and_in_time)
{
    struct network *network = network_open("", NULL);
    struct tcp_host first = tcp_host_join(network, "first", 0);
    struct link *slow = link_greet(network, 0, 0);
    assert_ok(link_connect(slow, connect_admin("slow")));
    for (unsigned i = 0; i < 1000; i++)
        link_send(link_open(network), "\0\0\x80", i % 4);
    assert_int_equal(links_open(network), 2 + 256);
    assert_non_null(slow->connection);
    assert_is_served(first.io);
    assert_is_served(tcp_host_join(network, "second", 0).io);
    network_advance(network, 10 * SECOND_NS);
    assert_int_equal(links_open(network), 4);
}

TEST(controllers_are_bounded_and_unfinished_ones_give_way)
{
    struct network *network = network_open("", NULL);
    struct tcp_host hosts[16];
    for (unsigned i = 0; i < 40; i++)
        assert_ok(link_connect(link_greet(network, 0, 0), connect_admin(numbered(100 + i))));
    struct link *late = link_greet(network, 0, 0);
    for (unsigned i = 0; i < 16; i++) {
        hosts[i] = tcp_host_join(network, numbered(i / 4), 0);
        if (i % 4 == 3)
            assert_status(link_connect(late, connect_admin(numbered(i / 4))), SPECIFIC(0x81));
    }
    struct answer answer = link_connect(late, connect_admin("late"));
    assert_status(answer, SPECIFIC(0x81));
    assert_false(answer.flags & NVME_SC_DNR);
    const struct nvme_ctrl_list *list = identify(hosts[0].admin, NVME_IDENTIFY_CNS_CTRL_LIST, 0);
    assert_int_equal(list->num, 16);
    link_close(hosts[5].admin);
    assert_int_equal(link_connect(late, connect_admin("late")).result, hosts[5].controller_id);
}

TEST(a_host_that_never_reads_holds_its_share_and_no_more)
{
    struct network *network = network_open("timing=off", NULL);
    struct tcp_host deaf = tcp_host_join(network, "deaf", 0),
                    other = tcp_host_join(network, "b", 0);
    deaf.io->is_deaf = true;
    for (unsigned i = 0; i < 256; i++)
        link_submit(deaf.io, read_command(0, 2 * MIB), NULL, 0);
    network_advance(network, SECOND_NS);
    assert_int_equal(ftl_counters(network->drive.ftl)->host_bytes_read, 64 * MIB);
    uint8_t bytes[72];
    link_encode(deaf.io, bytes, 4, 0, &(struct submission){0}, 64, NULL, 0);
    assert_int_equal(link_send(deaf.io, bytes, sizeof(bytes)), 8);
    assert_is_served(other.io);

    // The room that one answer leaves goes to one more command.
    connection_sent(deaf.io->connection, 24 + 2 * MIB + 24);
    assert_int_equal(tcp_target_next_ns(&network->target), 0);
    assert_int_equal(link_send(deaf.io, bytes + 8, sizeof(bytes) - 8), sizeof(bytes) - 8);
    assert_int_equal(ftl_counters(network->drive.ftl)->host_bytes_read, 66 * MIB + 32 * KIB);
    link_close(deaf.io);
    assert_ok(log_get(deaf.admin, NVME_LOG_LID_SMART, 0, 512));
}

TEST(a_host_that_dies_in_a_write_changes_nothing)
{
    struct network *network = network_open("", NULL);
    struct tcp_host other = tcp_host_join(network, "other", 0);
    assert_ok(pattern_write(other.io, 0, MIB, 1));
    for (unsigned round = 0; round < 40; round++) {
        struct tcp_host host = tcp_host_join(network, "dying", 0);
        struct pdu request;
        link_submit(host.io, with_buffer(blocks_command(nvme_cmd_write, 0, 2048), MIB), NULL, 0);
        assert_true(link_take(host.io, &request));
        link_send_data(host.io, &request, buffer + 1, 0, MIB - 4);
        link_submit(host.io, read_command(0, 64 * KIB), NULL, 0);
        link_close(round % 2 ? host.admin : host.io);
        link_close(host.admin);
    }
    assert_true(pattern_matches(blocks_read(other.io, 0, MIB), MIB, 1));
    assert_int_equal(links_open(network), 2);
}

// The flood's commands each take a slot of the drive, and it has more of them than there are slots.
TEST(a_flood_on_many_queues_does_not_starve_another_host)
{
    struct network *network = network_open("prefill=100%", NULL);
    struct tcp_host flood = tcp_host_join(network, "flood", 0),
                    other = tcp_host_join(network, "b", 0);
    for (uint16_t id = 2; id <= 8; id++) {
        struct link *link = link_greet(network, 0, 0);
        assert_ok(link_connect(link, connect_io("flood", flood.controller_id, id)));
        for (unsigned i = 0; i < 256; i++)
            link_submit(link, read_command(8 * (id * 256 + i), 4 * KIB), NULL, 0);
    }
    assert_int_equal(ftl_counters(network->drive.ftl)->host_reads, 256);
    blocks_read(other.io, 0, 4 * KIB);
    assert_in_range(ftl_counters(network->drive.ftl)->host_reads, 257, 3 * 256);
}

TEST(each_host_has_its_own_features_and_events)
{
    struct network *network = network_open("namespaces=2", NULL);
    struct tcp_host a = tcp_host_join(network, "a", 0), b = tcp_host_join(network, "b", 0);
    assert_ok(admin_run(b.admin, nvme_admin_set_features, NVME_FEAT_FID_ASYNC_EVENT, 1 << 8));
    assert_int_equal(
        admin_run(a.admin, nvme_admin_get_features, NVME_FEAT_FID_ASYNC_EVENT, 0).result, 0);
    link_submit(a.admin, (struct submission){.opcode = nvme_admin_async_event}, NULL, 0);
    link_submit(b.admin, (struct submission){.opcode = nvme_admin_async_event}, NULL, 0);
    const struct submission detach = {.opcode = nvme_admin_ns_attach, .nsid = 2, .cdw10 = 1};
    uint16_t list[2048] = {1, 7};
    assert_status(link_run(a.admin, with_capsule_data(detach, 4096), list),
                  SPECIFIC(NVME_SC_CTRL_LIST_INVALID));
    list[1] = b.controller_id;
    assert_ok(link_run(a.admin, with_capsule_data(detach, 4096), list));
    assert_int_equal(link_wait(b.admin, NULL).result, 0x040002);
    for (unsigned i = 0; i < 4; i++) {
        assert_ok(log_get(i < 2 ? a.admin : b.admin, NVME_LOG_LID_CHANGED_NS, 0, 4096));
        assert_int_equal(le_at(buffer, 4), i % 2 == 0 ? 2 : 0);
    }
}

TEST(abort_and_reset_touch_only_their_own_hosts_commands)
{
    struct network *network = network_open("prefill=100%", NULL);
    struct tcp_host a = tcp_host_join(network, "a", 0), b = tcp_host_join(network, "b", 0);
    uint16_t id = link_submit(b.io, read_command(0, 4 * KIB), NULL, 0);
    assert_int_equal(admin_run(a.admin, nvme_admin_abort_cmd, id << 16 | 1, 0).result, 1);
    assert_int_equal(link_submit(a.io, read_command(0, 4 * KIB), NULL, 0), id);
    assert_int_equal(admin_run(a.admin, nvme_admin_abort_cmd, id << 16 | 0xffff, 0).result, 1);
    assert_int_equal(admin_run(a.admin, nvme_admin_abort_cmd, id << 16 | 1, 0).result, 0);
    assert_status(link_wait(a.io, NULL), NVME_SC_ABORT_REQ);

    link_submit(a.io, read_command(0, 4 * KIB), NULL, 0);
    link_submit(a.admin, (struct submission){.opcode = nvme_admin_async_event}, NULL, 0);
    assert_ok(link_configure(a.admin, 0));
    assert_null(a.io->connection);
    assert_int_equal(a.admin->connection->capsule_count, 0);
    assert_int_equal(link_get_property(a.admin, NVME_REG_CSTS, false).result, 0);
    assert_ok(link_wait(b.io, buffer));
}

TEST(after_a_power_cut_each_host_must_reset_for_itself)
{
    struct network *network = network_open("", NULL);
    struct tcp_host a = tcp_host_join(network, "a", 0), b = tcp_host_join(network, "b", 0);
    link_submit(b.io, read_command(0, 4 * KIB), NULL, 0);
    assert_ok(admin_run(a.admin, 0xc0, 0, 0));
    assert_status(link_wait(b.io, NULL), NVME_SC_POWER_LOSS);
    link_close(a.admin);
    assert_is_served(tcp_host_join(network, "a", 0).io);
    assert_status(pattern_write(b.io, 0, 512, 1), NVME_SC_POWER_LOSS);
}

TEST(the_drive_is_shut_down_once_every_host_has_asked)
{
    struct network *network = network_open("power-loss-protection=off", NULL);
    struct tcp_host a = tcp_host_join(network, "a", 0), b = tcp_host_join(network, "b", 0);
    assert_ok(pattern_write(a.io, 0, 4 * KIB, 1));
    link_close(a.io);
    assert_ok(link_configure(a.admin, SHUT_DOWN));
    assert_int_equal(link_get_property(a.admin, NVME_REG_CSTS, false).result, 1 | 1 << 2);
    network_advance(network, SECOND_NS);
    assert_int_equal(link_get_property(a.admin, NVME_REG_CSTS, false).result, 1 | 2 << 2);
    assert_true(network->target.hosts.subsystem.shutdown_owed);
    assert_is_served(b.io);
    assert_ok(link_configure(b.admin, SHUT_DOWN));
    assert_false(network->target.hosts.subsystem.shutdown_owed);
}

TEST(a_stopping_target_answers_what_has_run_and_runs_no_more)
{
    struct network *network = network_open("", NULL);
    struct tcp_host host = tcp_host_join(network, "host", 0);
    const struct submission write =
        with_capsule_data(blocks_command(nvme_cmd_write, 0, 8), 4 * KIB);
    host.io->is_deaf = true;
    link_submit(host.io, write, buffer, 4 * KIB);
    tcp_target_stop(&network->target);
    link_submit(host.io, write, buffer, 4 * KIB);
    assert_false(tcp_target_is_drained(&network->target));
    network_advance(network, SECOND_NS);
    assert_false(tcp_target_is_drained(&network->target));
    host.io->is_deaf = false;
    assert_ok(link_wait(host.io, NULL));
    assert_true(tcp_target_is_drained(&network->target));
    assert_int_equal(ftl_counters(network->drive.ftl)->host_writes, 1);
}

TEST(a_stopping_target_answers_keep_alive_and_no_other_admin_command)
{
    struct network *network = network_open("", NULL);
    struct tcp_host hosts[] = {tcp_host_join(network, "a", 0), tcp_host_join(network, "b", 0)};
    const struct submission question = {.opcode = nvme_admin_get_features,
                                        .cdw10 = NVME_FEAT_FID_KATO};
    tcp_target_stop(&network->target);
    for (size_t i = 0; i < COUNT_OF(hosts); i++) {
        link_submit(hosts[i].admin, with_buffer(question, 0), NULL, 0);
        assert_ok(admin_run(hosts[i].admin, nvme_admin_keep_alive, 0, 0));
        assert_false(link_take(hosts[i].admin, &(struct pdu){0}));
    }
    assert_true(tcp_target_is_drained(&network->target));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(connect_names_the_field_that_it_refuses),
        CASE(commands_out_of_their_order_are_refused),
        CASE(only_the_hosts_on_the_list_get_in),
        CASE(the_controller_claims_fabrics_and_nothing_of_pcie),
        CASE(discovery_gives_the_drives_name_and_address_and_none_of_its_data),
        CASE(a_silent_host_is_dropped_after_its_timeout_and_finds_its_data_again),
        CASE(unfinished_handshakes_are_bounded_in_number_and_in_time),
        CASE(controllers_are_bounded_and_unfinished_ones_give_way),
        CASE(a_host_that_never_reads_holds_its_share_and_no_more),
        CASE(a_host_that_dies_in_a_write_changes_nothing),
        CASE(a_flood_on_many_queues_does_not_starve_another_host),
        CASE(each_host_has_its_own_features_and_events),
        CASE(abort_and_reset_touch_only_their_own_hosts_commands),
        CASE(after_a_power_cut_each_host_must_reset_for_itself),
        CASE(the_drive_is_shut_down_once_every_host_has_asked),
        CASE(a_stopping_target_answers_what_has_run_and_runs_no_more),
        CASE(a_stopping_target_answers_keep_alive_and_no_other_admin_command),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

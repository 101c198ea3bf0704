// SPDX-License-Identifier: GPL-2.0-or-later
// NVMe/TCP on the wire: how data moves, and what a malformed PDU or data pointer gets.
#include "common/random.h"
#include "tests/hostif/tcp_test.h"

// RFC 3720, appendix B.4.
TEST(both_sides_digests_are_crc32c)
{
    uint8_t rising[32];
    for (size_t i = 0; i < sizeof(rising); i++)
        rising[i] = (uint8_t)i;
    assert_int_equal(crc32c(rising, sizeof(rising)), 0x46dd794e);
    assert_int_equal(le32toh(pdu_digest(rising, sizeof(rising))), 0x46dd794e);
}

TEST(data_survives_any_digests_and_any_cutting_of_the_stream)
{
    static const uint32_t sizes[] = {512, 4 * KIB, 16 * KIB, 16 * KIB + 512, 100 * KIB, 2 * MIB};
    static const size_t pieces[] = {1, 7, 1500, SIZE_MAX};
    struct network *network = network_open("", NULL);
    uint64_t seed = 0;
    for (uint8_t digests = 0; digests < 4; digests++) {
        struct tcp_host host = tcp_host_join(network, "host", digests);
        for (size_t p = 0; p < COUNT_OF(pieces); p++) {
            host.io->piece_bytes = pieces[p];
            for (size_t s = 0; s < COUNT_OF(sizes) && sizes[s] / pieces[p] <= 600; s++) {
                assert_ok(pattern_write(host.io, 3, sizes[s], ++seed));
                assert_true(pattern_matches(blocks_read(host.io, 3, sizes[s]), sizes[s], seed));
            }
        }
    }
}

TEST(data_is_aligned_as_the_host_asks)
{
    struct network *network = network_open("", NULL);
    struct tcp_host host = tcp_host_join(network, "host", 0);
    assert_ok(pattern_write(host.io, 0, 512, 1));
    static const uint8_t offsets[][2] = {{0, 28}, {2, 36}, {7, 32}, {31, 128}};
    for (size_t i = 0; i < COUNT_OF(offsets); i++) {
        struct link *link = link_greet(network, 3, offsets[i][0]);
        struct pdu pdu;
        assert_ok(link_connect(link, connect_io("host", host.controller_id, (uint16_t)(i + 2))));
        link_submit(link, read_command(0, 512), NULL, 0);
        assert_true(link_take(link, &pdu));
        assert_int_equal(pdu.header[3], offsets[i][1]);
        assert_true(pattern_matches(pdu.data, 512, 1));
    }
}

TEST(a_host_may_pad_its_capsule_and_point_into_it)
{
    struct tcp_host host = tcp_host_join(network_open("", NULL), "host", 0);
    uint8_t inside[24 + 64 + 512] = {0}, bytes[1024];
    struct submission entry = with_capsule_data(blocks_command(nvme_cmd_write, 0, 1), 512);
    entry.flags = 0x40;
    entry.pointer[0] = 64;
    pattern_fill(inside + 24 + 64, 512, 1);
    size_t total = link_encode(host.io, bytes, 4, 0, &entry, 64, inside, sizeof(inside));
    bytes[3] += 24;
    link_send(host.io, bytes, total);
    assert_ok(link_wait(host.io, NULL));
    assert_true(pattern_matches(blocks_read(host.io, 0, 512), 512, 1));
}

TEST(the_data_of_several_writes_may_come_in_any_order)
{
    enum {
        WRITES = 8,
        BYTES = 32 * KIB
    };
    struct tcp_host host = tcp_host_join(network_open("", NULL), "host", 3);
    struct pdu requests[WRITES];
    for (unsigned i = 0; i < WRITES; i++) {
        link_submit(host.io, with_buffer(blocks_command(nvme_cmd_write, i * 64, 64), BYTES), NULL,
                    0);
        assert_true(link_take(host.io, &requests[i]));
    }
    for (uint32_t offset = 0; offset < BYTES; offset += BYTES / 2)
        for (unsigned i = WRITES; i-- > 0;) {
            pattern_fill(buffer, BYTES, i);
            link_send_data(host.io, &requests[i], buffer, offset, BYTES / 2);
        }
    for (unsigned i = 0; i < WRITES; i++)
        assert_ok(link_wait(host.io, NULL));
    for (unsigned i = 0; i < WRITES; i++)
        assert_true(pattern_matches(blocks_read(host.io, i * 64, BYTES), BYTES, i));
}

TEST(writes_run_in_the_order_of_their_commands_and_reads_do_not_wait_for_them)
{
    struct tcp_host host = tcp_host_join(network_open("", NULL), "host", 0);
    struct pdu requests[2];
    for (unsigned i = 0; i < 2; i++) {
        link_submit(host.io, with_buffer(blocks_command(nvme_cmd_write, 0, 8 >> i), 4 * KIB >> i),
                    NULL, 0);
        assert_true(link_take(host.io, &requests[i]));
    }
    memset(buffer, 3, 512);
    link_submit(host.io, with_capsule_data(blocks_command(nvme_cmd_write, 0, 1), 512), buffer, 512);
    for (unsigned i = 2; i-- > 0;) {
        assert_true(is_all(blocks_read(host.io, 0, 4 * KIB), 4 * KIB, 0));
        memset(buffer, (int)i + 1, 4 * KIB);
        link_send_data(host.io, &requests[i], buffer, 0, 4 * KIB >> i);
    }
    for (unsigned i = 0; i < 3; i++)
        assert_ok(link_wait(host.io, NULL));
    blocks_read(host.io, 0, 4 * KIB);
    assert_memory_equal(((uint8_t[]){buffer[0], buffer[512], buffer[2048]}), ((uint8_t[]){3, 2, 1}),
                        3);
}

// What it does not send is memory that held other hosts' data.
TEST(only_the_bytes_that_the_drive_has_filled_are_sent)
{
    struct tcp_host host = tcp_host_join(network_open("", NULL), "host", 0);
    struct pdu pdu;
    link_submit(host.io, with_buffer(blocks_command(nvme_cmd_read, 0, 1), 8 * KIB), NULL, 0);
    assert_true(link_take(host.io, &pdu));
    assert_int_equal(pdu.data_bytes, 512);
    assert_ok(link_wait(host.io, NULL));
    assert_status(link_run(host.io, read_command(1 << 20, 4 * KIB), NULL), NVME_SC_LBA_RANGE);
}

TEST(a_bad_data_pointer_fails_only_its_command)
{
    struct tcp_host host = tcp_host_join(network_open("", NULL), "host", 0);
    const struct submission write = blocks_command(nvme_cmd_write, 0, 2);
    const struct submission read = blocks_command(nvme_cmd_read, 0, 2);
    struct submission with_prp = with_buffer(read, KIB), past = with_capsule_data(write, KIB),
                      overhanging = past, keyed = read;
    with_prp.flags = 0x40;
    past.pointer[0] = UINT64_MAX;
    overhanging.pointer[0] = 4;
    keyed.pointer[1] = UINT64_C(0x40) << 56 | KIB;
    const struct {
        struct submission entry;
        uint32_t inside_bytes;
        uint16_t status;
    } rows[] = {
        {with_prp, 0, NVME_SC_INVALID_FIELD},
        {read, 0, NVME_SC_SGL_INVALID_DATA},
        {with_buffer(read, 512), 0, NVME_SC_SGL_INVALID_DATA},
        {with_buffer(read, 2 * MIB + 512), 0, NVME_SC_INVALID_FIELD},
        {with_capsule_data(read, KIB), KIB, NVME_SC_SGL_INVALID_TYPE},
        {with_capsule_data(write, KIB), 0, NVME_SC_SGL_INVALID_TYPE},
        {with_buffer(write, KIB), KIB, NVME_SC_SGL_INVALID_TYPE},
        {keyed, 0, NVME_SC_SGL_INVALID_TYPE},
        {with_capsule_data(write, 512), 512, NVME_SC_SGL_INVALID_DATA},
        {past, KIB, NVME_SC_SGL_INVALID_OFFSET},
        {overhanging, KIB, NVME_SC_SGL_INVALID_DATA},
    };
    memset(buffer, 1, KIB);
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        link_submit(host.io, rows[i].entry, buffer, rows[i].inside_bytes);
        uint16_t status = link_wait(host.io, NULL).status;
        require(status == rows[i].status, "row %zu has status %#x", i, status);
    }
    assert_true(is_all(blocks_read(host.io, 0, KIB), KIB, 0));
}

// Leaves a write of 32 KiB waiting for its data, and lays out the PDU with the first half of that.
static size_t half_write_encode(struct link *io, uint8_t *bytes, struct pdu *request)
{
    link_submit(io, with_buffer(blocks_command(nvme_cmd_write, 0, 64), 32 * KIB), NULL, 0);
    assert_true(link_take(io, request));
    uint8_t fields[16] = {[9] = 16 * KIB >> 8};
    memcpy(fields, request->header + 8, 4);
    memset(buffer, 1, 32 * KIB);
    return link_encode(io, bytes, 6, 0, fields, sizeof(fields), buffer, 16 * KIB);
}

static size_t small_write_encode(struct link *io, uint8_t *bytes)
{
    struct submission entry = with_capsule_data(blocks_command(nvme_cmd_write, 0, 8), 4 * KIB);
    entry.flags = 0x40;
    memset(buffer, 1, 4 * KIB);
    return link_encode(io, bytes, 4, 0, &entry, sizeof(entry), buffer, 4 * KIB);
}

TEST(damaged_data_fails_its_command_and_may_be_sent_again)
{
    static uint8_t bytes[17 * KIB];
    struct tcp_host host = tcp_host_join(network_open("", NULL), "host", 3);
    struct pdu request;
    for (int is_large = 0; is_large <= 1; is_large++) {
        size_t total = is_large ? half_write_encode(host.io, bytes, &request)
                                : small_write_encode(host.io, bytes);
        bytes[1000] ^= 1;
        link_send(host.io, bytes, total);
        if (is_large)
            link_send_data(host.io, &request, buffer, 16 * KIB, 16 * KIB);
        struct answer answer = link_wait(host.io, NULL);
        assert_status(answer, 0x22);
        assert_false(answer.flags & NVME_SC_DNR);
        assert_true(is_all(blocks_read(host.io, 0, 32 * KIB), 32 * KIB, 0));
    }
}

enum sound_pdu {
    A_GREETING,
    A_WRITE,
    SOME_DATA
};

// Each row changes one field of a sound PDU, and gives the specification's error and information.
static const struct {
    enum sound_pdu pdu;
    uint8_t offset, width;
    uint32_t value, error, information;
} malformed[] = {
    {A_GREETING, 0, 1, 1, 1, 0},          // an answer to a greeting
    {A_GREETING, 2, 1, 24, 1, 2},         // the header's length
    {A_GREETING, 4, 4, 132, 1, 4},        // the PDU's length
    {A_GREETING, 8, 2, 1, 6, 8},          // the version
    {A_GREETING, 10, 1, 32, 1, 10},       // the alignment
    {A_GREETING, 0, 3, 0x480004, 2, 0},   // a command comes first
    {A_WRITE, 0, 3, 0x800000, 2, 0},      // a second greeting
    {A_WRITE, 0, 1, 9, 1, 0},             // an R2T
    {A_WRITE, 0, 1, 0x47, 1, 0},          // a web browser's GET
    {A_WRITE, 1, 1, DATA_DIGEST, 1, 1},   // no flag for the header's digest
    {A_WRITE, 1, 1, HEADER_DIGEST, 1, 1}, // nor for the data's
    {A_WRITE, 2, 1, 255, 1, 2},
    {A_WRITE, 3, 1, 72, 1, 3}, // the data starts in the digest
    {A_WRITE, 3, 1, 78, 1, 3},
    {A_WRITE, 4, 4, 0, 1, 4},
    {A_WRITE, 4, 4, 80, 1, 4}, // there is a digest and no data
    {A_WRITE, 4, 4, 80 + 16 * KIB + 1, 5, 0},
    {A_WRITE, 4, 4, UINT32_MAX, 5, 0},
    {A_WRITE, 72, 4, 0x12345678, 3, 0x12345678},
    {SOME_DATA, 1, 1, 3 | LAST_PDU, 1, 1},
    {SOME_DATA, 8, 2, 99, 1, 8},   // the command
    {SOME_DATA, 10, 2, 99, 1, 10}, // the tag
    {SOME_DATA, 12, 4, 512, 2, 0}, // the offset leaves a gap
    {SOME_DATA, 12, 4, 16 * KIB + 4, 4, 0},
    {SOME_DATA, 12, 4, UINT32_MAX, 4, 0},
    {SOME_DATA, 16, 4, 512, 1, 16}, // the data's length
};

TEST(a_malformed_pdu_ends_its_connection_with_the_error_and_no_other)
{
    static uint8_t bytes[17 * KIB];
    struct network *network = network_open("", NULL);
    struct tcp_host host = tcp_host_join(network, "host", 0);
    for (size_t i = 0; i < COUNT_OF(malformed); i++) {
        struct link *link;
        struct pdu pdu;
        size_t total;
        if (malformed[i].pdu == A_GREETING) {
            link = link_open(network);
            total = link_encode(link, bytes, 0, 0, (uint8_t[120]){0}, 120, NULL, 0);
        } else {
            link = link_greet(network, 3, 0);
            assert_ok(link_connect(link, connect_io("host", host.controller_id, 2)));
            total = malformed[i].pdu == A_WRITE ? small_write_encode(link, bytes)
                                                : half_write_encode(link, bytes, &pdu);
        }
        size_t header_bytes = bytes[2];
        memcpy(bytes + malformed[i].offset, &malformed[i].value, malformed[i].width);
        if (link->digests && malformed[i].offset < header_bytes)
            memcpy(bytes + header_bytes, &(uint32_t){crc32c(bytes, header_bytes)}, 4);
        link_send(link, bytes, total);

        require(link_take(link, &pdu) && pdu.header[0] == 3, "row %zu got no error", i);
        uint32_t error = le_at(pdu.header + 8, 2), information = le_at(pdu.header + 10, 4);
        require(error == malformed[i].error && information == malformed[i].information,
                "row %zu got error %u with %u", i, error, information);
        assert_in_range(pdu.data_bytes, 8, 128);
        assert_memory_equal(pdu.data, bytes, pdu.data_bytes);
        network_advance(network, 2 * SECOND_NS);
        assert_null(link->connection);
        assert_int_equal(link->inbox_bytes, 0);
        assert_true(is_all(blocks_read(host.io, 0, 32 * KIB), 32 * KIB, 0));
    }
    assert_int_equal(network->target.hosts.protocol_errors, COUNT_OF(malformed));
}

TEST(an_error_waits_for_the_pdu_that_is_half_sent)
{
    struct network *network = network_open("", NULL);
    struct tcp_host host = tcp_host_join(network, "host", 0);
    struct iovec pieces[3];
    struct pdu pdu;
    host.io->is_deaf = true;
    link_submit(host.io, read_command(0, 4 * KIB), NULL, 0);
    link_submit(host.io, read_command(0, 4 * KIB), NULL, 0);
    network_advance(network, SECOND_NS);
    assert_int_equal(connection_output(host.io->connection, pieces, 3), 3);
    host.io->inbox = check_memory(realloc(host.io->inbox, 5));
    memcpy(host.io->inbox, pieces[0].iov_base, host.io->inbox_bytes = 5);
    connection_sent(host.io->connection, 5);

    link_send(host.io, "nonsense", 8);
    host.io->is_deaf = false;
    assert_ok(link_wait(host.io, buffer));
    assert_true(link_take(host.io, &pdu));
    assert_int_equal(pdu.header[0], 3);
}

TEST(a_hosts_own_error_gets_no_answer)
{
    struct tcp_host host = tcp_host_join(network_open("", NULL), "host", 0);
    link_send(host.io, (uint8_t[24]){2, 0, 24, 0, 24}, 24);
    assert_null(host.io->connection);
    assert_int_equal(host.io->inbox_bytes, 0);
}

TEST(more_commands_than_the_queue_holds_end_the_connection)
{
    struct network *network = network_open("", NULL);
    struct tcp_host host = tcp_host_join(network, "host", 0);
    struct link *link = link_greet(network, 0, 0);
    struct connect connect = connect_io("host", host.controller_id, 2);
    struct pdu pdu;
    connect.entries = 4;
    assert_int_equal(link_connect(link, connect).sq_head, 1);
    for (unsigned i = 2; i < 10; i++)
        assert_int_equal(link_run(link, read_command(0, 512), buffer).sq_head, i % 4);
    for (unsigned i = 0; i < 5; i++) {
        link_submit(link, with_buffer(blocks_command(nvme_cmd_write, 0, 1), 512), NULL, 0);
        assert_true(link_take(link, &pdu));
        assert_int_equal(pdu.header[0], i < 4 ? 9 : 3);
    }
    assert_int_equal(le_at(pdu.header + 8, 2), 2);
}

// The transport adds nothing to the drive's own time, and leaves GC as it is.
TEST(a_workload_takes_the_same_time_and_nand_as_over_pcie)
{
    static const char options[] = "prefill=100%";
    struct network *network = network_open(options, NULL);
    struct tcp_host host = tcp_host_join(network, "host", 0);
    struct driver *driver = driver_open(options);
    struct random random = random_make(1, "test");
    uint64_t tcp_start_ns = network->now_ns, pci_start_ns = driver->host.now_ns;
    for (unsigned i = 0; i < 3000; i++) {
        uint32_t blocks = 8 * (1 + (uint32_t)random_below(&random, 8));
        uint64_t first = 8 * random_below(&random, 6000);
        uint8_t opcode = i % 4 == 0 ? nvme_cmd_read : nvme_cmd_write;
        struct answer over_tcp = link_run(
            host.io, with_buffer(blocks_command(opcode, first, blocks), blocks * 512), buffer);
        struct answer over_pci =
            queue_run(&driver->io, driver_blocks(driver, opcode, first, blocks));
        assert_ok(over_tcp);
        assert_int_equal(over_tcp.time_ns - tcp_start_ns, over_pci.time_ns - pci_start_ns);
    }
    const struct drive_counters *counters = ftl_counters(network->drive.ftl);
    assert_true(counters->nand_bytes_programmed > 2 * counters->host_bytes_written);
    assert_int_equal(counters->nand_bytes_programmed,
                     ftl_counters(driver->host.ftl)->nand_bytes_programmed);
    driver_close(NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(both_sides_digests_are_crc32c),
        CASE(data_survives_any_digests_and_any_cutting_of_the_stream),
        CASE(data_is_aligned_as_the_host_asks),
        CASE(a_host_may_pad_its_capsule_and_point_into_it),
        CASE(the_data_of_several_writes_may_come_in_any_order),
        CASE(writes_run_in_the_order_of_their_commands_and_reads_do_not_wait_for_them),
        CASE(only_the_bytes_that_the_drive_has_filled_are_sent),
        CASE(a_bad_data_pointer_fails_only_its_command),
        CASE(damaged_data_fails_its_command_and_may_be_sent_again),
        CASE(a_malformed_pdu_ends_its_connection_with_the_error_and_no_other),
        CASE(an_error_waits_for_the_pdu_that_is_half_sent),
        CASE(a_hosts_own_error_gets_no_answer),
        CASE(more_commands_than_the_queue_holds_end_the_connection),
        CASE(a_workload_takes_the_same_time_and_nand_as_over_pcie),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// SPDX-License-Identifier: GPL-2.0-or-later
// Hostile NVMe/TCP hosts: raw bytes, and sound PDUs with any fields and any damage, on connections
// at every stage. The target must survive, come to rest, and still serve a host that behaves.
#include "common/arithmetic.h"
#include "tests/fuzz/fuzz.h"
#include "tests/hostif/tcp_host.h"

#define SMALL "dies-per-channel=1,blocks-per-plane=64,pages-per-block=4,page-size=8K,io-queues=3,"

enum {
    LINKS = 6,
    ACTIONS_MOST = 100,
    DATA_MOST = 20 * KIB,
};

static const char *const drives[] = {
    SMALL,
    SMALL "prefill=100%,namespaces=2,timing=off,data=none",
    SMALL "prefill=100%,power-loss-protection=off,power-cut-interval=20,read-failures=10%",
    SMALL "placement=streams,streams=3,mapping=dftl",
    SMALL "zoned=on,zone-size=16K,zones-open=1,conventional-size=64K,fdp=on,fdp-handles=1",
    SMALL "zoned=on,zone-size=32K,zone-capacity=20K,timing=off",
};

static const uint8_t opcodes[] = {0x00, 0x01, 0x02, 0x04, 0x05, 0x06, 0x08, 0x09,
                                  0x0a, 0x0c, 0x0d, 0x12, 0x15, 0x18, 0x19, 0x1a,
                                  0x1d, 0x79, 0x7a, 0x7d, 0x7f, 0x80, 0x84, 0xc0};

struct attacker {
    struct input input;
    struct network *network;
    struct link *links[LINKS];
    struct link *link; // the one that this action uses
    uint8_t data[DATA_MOST];
};

static uint32_t take(struct attacker *attacker, unsigned bytes)
{
    return (uint32_t)input_take(&attacker->input, bytes);
}

// Small values are the ones that pass checks, so they are the cheapest to reach.
static uint32_t take_dword(struct attacker *attacker)
{
    uint32_t form = take(attacker, 1);
    if (form < 0xc0)
        return form < 0x80 ? form % 4 : form - 0x80;
    return form < 0xd0 ? UINT32_MAX - form % 4 : take(attacker, form < 0xe8 ? 2 : 4);
}

static uint32_t take_length(struct attacker *attacker)
{
    uint32_t form = take(attacker, 1);
    return form < 0xc0 ? form % 48 * 512 : take_dword(attacker);
}

// One time in four it damages a byte of the header, and then mostly mends the header's digest.
static void pdu_send(struct attacker *attacker, uint8_t type, uint8_t flags, const void *fields,
                     size_t field_bytes, uint32_t data_bytes)
{
    static uint8_t bytes[DATA_MOST + 256];
    size_t header = 8 + field_bytes;
    size_t total = link_encode(attacker->link, bytes, type, flags, fields, field_bytes,
                               attacker->data, min_u64(data_bytes, DATA_MOST));
    uint32_t form = take(attacker, 1);
    if (form % 4 == 3)
        bytes[take(attacker, 1) % total] = (uint8_t)take(attacker, 1);
    if (form % 16 < 12 && (attacker->link->digests & HEADER_DIGEST))
        memcpy(bytes + header, &(uint32_t){crc32c(bytes, header)}, 4);
    link_send(attacker->link, bytes, form == 0xf0 ? take(attacker, 2) % total : total);
}

static void bytes_send(struct attacker *attacker)
{
    size_t count = take(attacker, 1);
    count = min_u64(count, attacker->input.left);
    link_send(attacker->link, attacker->input.data, count);
    attacker->input.data += count;
    attacker->input.left -= count;
}

static void greeting_send(struct attacker *attacker)
{
    uint8_t fields[120] = {0};
    fields[2] = (uint8_t)take_dword(attacker);
    fields[3] = (uint8_t)take(attacker, 1);
    pdu_send(attacker, 0, 0, fields, sizeof(fields), 0);
    attacker->link->digests = fields[3] & 3;
}

static void command_send(struct attacker *attacker)
{
    struct submission entry = {.flags = 0x40};
    uint32_t form = take(attacker, 1), bytes = take_length(attacker);
    entry.opcode = opcodes[take(attacker, 1) % COUNT_OF(opcodes)];
    entry.id = (uint16_t)(form >> 4);
    uint32_t *const dwords[] = {&entry.nsid,  &entry.cdw10, &entry.cdw11,
                                &entry.cdw12, &entry.cdw13, &entry.cdw14};
    for (size_t i = 0; i < COUNT_OF(dwords); i++)
        *dwords[i] = take_dword(attacker);
    if (form & 2)
        attacker->data[take(attacker, 1)] = (uint8_t)take(attacker, 1);
    entry = (form & 1 ? with_capsule_data : with_buffer)(entry, bytes);
    pdu_send(attacker, 4, 0, &entry, sizeof(entry), form & 1 ? bytes : 0);
}

static void connect_send(struct attacker *attacker)
{
    uint32_t form = take(attacker, 1);
    struct submission entry = {.opcode = 0x7f, .flags = 0x40, .nsid = 1, .cdw10 = form % 4 << 16};
    entry.cdw11 = take_dword(attacker);
    entry.cdw12 = take_dword(attacker);
    memset(attacker->data, 0, 1024);
    memcpy(attacker->data + 16, &(uint16_t){(uint16_t)take_dword(attacker)}, 2);
    snprintf((char *)attacker->data + 256, 256, "%s", form & 4 ? NVME_DISC_SUBSYS_NAME : DRIVE_NQN);
    attacker->data[512] = form & 8 ? 'b' : 'a';
    entry = with_capsule_data(entry, 1024);
    pdu_send(attacker, 4, 0, &entry, sizeof(entry), 1024);
}

static void configuration_send(struct attacker *attacker)
{
    uint32_t form = take(attacker, 1);
    const struct submission entry = {.opcode = 0x7f,
                                     .flags = 0x40,
                                     .cdw11 = NVME_REG_CC,
                                     .cdw12 = (form & 0xe1) | (form & 2) << 13};
    pdu_send(attacker, 4, 0, &entry, sizeof(entry), 0);
}

static void data_send(struct attacker *attacker)
{
    uint32_t form = take(attacker, 1);
    uint32_t fields[4] = {form >> 4 | form % 8 << 16};
    fields[1] = take_length(attacker);
    fields[2] = take_length(attacker);
    pdu_send(attacker, 6, form & 8 ? LAST_PDU : 0, fields, sizeof(fields), fields[2]);
}

static void link_change(struct attacker *attacker)
{
    uint32_t form = take(attacker, 1);
    struct connection *connection = attacker->link->connection;
    struct iovec pieces[3];
    attacker->link->is_deaf = form & 1;
    attacker->link->piece_bytes = form & 2 ? 64 + (form & 0xf8) : SIZE_MAX;
    // It may stop reading in the middle of a PDU.
    if ((form & 4) && connection && connection_output(connection, pieces, 3) > 0)
        connection_sent(connection, 1);
}

static void link_replace(struct attacker *attacker)
{
    link_close(attacker->link);
    attacker->links[take(attacker, 1) % LINKS] = link_open(attacker->network);
}

static void time_pass(struct attacker *attacker)
{
    network_advance(attacker->network, UINT64_C(1) << take(attacker, 1) % 38);
}

// Nothing may be left of the attacker's, and a new host must be served.
static void check_recovery(struct attacker *attacker)
{
    struct network *network = attacker->network;
    for (size_t i = 0; i < network->link_count; i++)
        link_close(network->links[i]);
    network_advance(network, 1000000 * NS_PER_MS);
    CHECK(tcp_target_next_ns(&network->target) == UINT64_MAX);
    CHECK(network->target.hosts.subsystem.inflight.count == 0);
    struct tcp_host host = tcp_host_join(network, "good", 0);
    const struct submission identify = {.opcode = nvme_admin_identify, .cdw10 = 1};
    CHECK(host.controller_id == 0);
    CHECK(link_run(host.admin, with_buffer(identify, 4096), attacker->data).status == 0);
    CHECK(ftl_verify(network->drive.ftl, &(struct problem){0}));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const actions[])(struct attacker *) = {
        bytes_send, greeting_send,      command_send, command_send, command_send, connect_send,
        data_send,  configuration_send, link_change,  link_replace, time_pass,
    };
    struct attacker attacker = {.input = {data, size}};
    struct network *network = attacker.network =
        network_open(drives[take(&attacker, 1) % COUNT_OF(drives)], NULL);
    struct tcp_host a = tcp_host_join(network, "a", 0), b = tcp_host_join(network, "b", 3);
    struct link *const links[LINKS] = {
        a.io, a.admin, b.io, b.admin, link_open(network), link_greet(network, 0, 0)};

    memcpy(attacker.links, links, sizeof(links));
    for (unsigned i = 0; i < ACTIONS_MOST && attacker.input.left > 0; i++) {
        uint32_t choice = take(&attacker, 1);
        attacker.link = attacker.links[choice % LINKS];
        actions[choice / LINKS % COUNT_OF(actions)](&attacker);
    }
    check_recovery(&attacker);
    return network_close(NULL);
}

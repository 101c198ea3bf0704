// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/hostif/tcp_host.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/arithmetic.h"
#include "common/check.h"

static struct network *current;

uint32_t le_at(const uint8_t *bytes, unsigned count)
{
    uint32_t value = 0;
    while (count-- > 0)
        value = value << 8 | bytes[count];
    return value;
}

static void le_put(uint8_t *bytes, unsigned count, uint32_t value)
{
    for (unsigned i = 0; i < count; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

uint32_t crc32c(const void *bytes, size_t count)
{
    static uint32_t table[256];
    for (uint32_t i = 0; table[255] == 0; i++) {
        uint32_t entry = i;
        for (unsigned bit = 0; bit < 8; bit++)
            entry = entry >> 1 ^ (entry & 1 ? 0x82f63b78 : 0);
        table[i] = entry;
    }
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < count; i++)
        crc = crc >> 8 ^ table[(crc ^ ((const uint8_t *)bytes)[i]) & 0xff];
    return ~crc;
}

// ---- The network

static void message_keep(void *context, const char *message)
{
    struct network *network = context;
    snprintf(network->last_message, sizeof(network->last_message), "%s", message);
}

struct network *network_open(const char *options, const char *const *allowed_hosts)
{
    static const char *const anybody[] = {NULL};
    network_close(NULL);
    current = check_memory(calloc(1, sizeof(*current)));
    const struct tcp_options setup = {DRIVE_NQN, allowed_hosts ? allowed_hosts : anybody,
                                      message_keep, message_keep, current};
    fake_host_open(&current->drive, options, 4096);
    pci_function_destroy(current->drive.function);
    current->drive.function = NULL;
    CHECK(
        tcp_target_open(&current->target, current->drive.ftl, 0, &setup, 0, &(struct problem){0}));
    return current;
}

int network_close(void **unused)
{
    (void)unused;
    if (current == NULL)
        return 0;
    tcp_target_close(&current->target, current->now_ns);
    fake_host_close(&current->drive);
    for (size_t i = 0; i < current->link_count; i++) {
        free(current->links[i]->inbox);
        free(current->links[i]);
    }
    free(current);
    current = NULL;
    return 0;
}

static void link_read(struct link *link)
{
    struct iovec pieces[3];
    while (link->connection && !link->is_deaf && connection_output(link->connection, pieces, 3)) {
        size_t bytes = min_u64(pieces[0].iov_len, link->piece_bytes);
        link->inbox = check_memory(realloc(link->inbox, link->inbox_bytes + bytes));
        memcpy(link->inbox + link->inbox_bytes, pieces[0].iov_base, bytes);
        link->inbox_bytes += bytes;
        connection_sent(link->connection, bytes);
    }
}

static void network_run(struct network *network)
{
    tcp_target_run(&network->target, network->now_ns);
    for (struct connection *changed; (changed = tcp_target_take_changed(&network->target));) {
        if (changed->phase == CONNECTION_ENDED)
            link_close(changed->owner);
        else
            link_read(changed->owner);
    }
}

// Runs the target once more, if it asks for that by `until_ns`.
static bool network_step(struct network *network, uint64_t until_ns)
{
    uint64_t next_ns = tcp_target_next_ns(&network->target);
    if (next_ns > until_ns)
        return false;
    network->now_ns = max_u64(network->now_ns, next_ns);
    network_run(network);
    return true;
}

void network_advance(struct network *network, uint64_t ns)
{
    uint64_t until_ns = network->now_ns + ns;
    network_run(network);
    while (network_step(network, until_ns))
        continue;
    network->now_ns = until_ns;
}

// ---- Connections

struct link *link_open(struct network *network)
{
    const struct tcp_address address = {.host = "127.0.0.1", .port = "4420"};
    struct link *link = check_memory(calloc(1, sizeof(*link)));
    CHECK(network->link_count < LINKS_MOST);
    network->links[network->link_count++] = link;
    link->network = network;
    link->piece_bytes = SIZE_MAX;
    link->connection = tcp_target_accept(&network->target, &address, network->now_ns);
    link->connection->owner = link;
    network_run(network);
    return link;
}

void link_close(struct link *link)
{
    if (link->connection)
        tcp_target_release(&link->network->target, link->connection, link->network->now_ns);
    link->connection = NULL;
}

size_t link_send(struct link *link, const void *bytes, size_t count)
{
    size_t sent = 0;
    for (size_t taken = 1; link->connection && sent < count && taken > 0; sent += taken)
        taken = tcp_target_receive(&link->network->target, link->connection,
                                   (const uint8_t *)bytes + sent,
                                   min_u64(count - sent, link->piece_bytes), link->network->now_ns);
    network_run(link->network);
    return sent;
}

size_t link_encode(const struct link *link, uint8_t *to, uint8_t type, uint8_t flags,
                   const void *fields, size_t field_bytes, const void *data, size_t data_bytes)
{
    bool has_header_digest = link->digests & HEADER_DIGEST;
    bool has_data_digest = (link->digests & DATA_DIGEST) && data_bytes > 0;
    size_t header = 8 + field_bytes, start = header + (has_header_digest ? 4 : 0);
    size_t total = start + data_bytes + (has_data_digest ? 4 : 0);
    to[0] = type;
    to[1] = flags | has_header_digest * HEADER_DIGEST | has_data_digest * DATA_DIGEST;
    to[2] = (uint8_t)header;
    to[3] = data_bytes > 0 ? (uint8_t)start : 0;
    le_put(to + 4, 4, (uint32_t)total);
    memcpy(to + 8, fields, field_bytes);
    if (has_header_digest)
        le_put(to + header, 4, crc32c(to, header));
    if (data_bytes > 0)
        memcpy(to + start, data, data_bytes);
    if (has_data_digest)
        le_put(to + total - 4, 4, crc32c(data, data_bytes));
    return total;
}

static uint8_t outgoing[2 * MIB + 256], incoming[2 * MIB + 256];

static void pdu_send(struct link *link, uint8_t type, uint8_t flags, const void *fields,
                     size_t field_bytes, const void *data, size_t data_bytes)
{
    size_t total = link_encode(link, outgoing, type, flags, fields, field_bytes, data, data_bytes);
    CHECK(link_send(link, outgoing, total) == total);
}

bool link_take(struct link *link, struct pdu *pdu)
{
    uint64_t until_ns = link->network->now_ns + 100 * NS_PER_MS;
    link_read(link);
    while (link->inbox_bytes < 8 || link->inbox_bytes < le_at(link->inbox + 4, 4))
        if (!network_step(link->network, until_ns))
            return false;
    uint32_t total = le_at(link->inbox + 4, 4);
    CHECK(total <= sizeof(incoming));
    memcpy(incoming, link->inbox, total);
    memmove(link->inbox, link->inbox + total, link->inbox_bytes -= total);

    uint8_t type = incoming[0], flags = incoming[1], header = incoming[2];
    uint8_t digests = type == 1 || type == 3 ? 0 : link->digests & (type == 7 ? 3 : 1);
    CHECK(header == (type == 1 ? 128 : 24) && (flags & 3) == digests);
    CHECK(!(digests & HEADER_DIGEST) || le_at(incoming + header, 4) == crc32c(incoming, header));
    uint32_t start = type == 7 ? incoming[3] : header + (digests & HEADER_DIGEST ? 4 : 0);
    memcpy(pdu->header, incoming, header);
    pdu->data = incoming + start;
    pdu->data_bytes = total - start - (digests & DATA_DIGEST ? 4 : 0);
    CHECK(type == 7 || type == 3 || pdu->data_bytes == 0);
    CHECK(!(digests & DATA_DIGEST) ||
          le_at(incoming + total - 4, 4) == crc32c(pdu->data, pdu->data_bytes));
    return true;
}

struct link *link_greet(struct network *network, uint8_t digests, uint8_t alignment)
{
    struct link *link = link_open(network);
    const uint8_t fields[120] = {0, 0, alignment, digests};
    struct pdu answer;
    pdu_send(link, 0, 0, fields, sizeof(fields), NULL, 0);
    CHECK(link_take(link, &answer) && answer.header[0] == 1 && answer.header[11] == digests);
    link->digests = digests;
    return link;
}

// ---- Commands

struct submission with_capsule_data(struct submission entry, uint32_t bytes)
{
    entry.pointer[1] = UINT64_C(0x01) << 56 | bytes;
    return entry;
}

struct submission with_buffer(struct submission entry, uint32_t bytes)
{
    entry.pointer[1] = UINT64_C(0x5a) << 56 | bytes;
    return entry;
}

uint16_t link_submit(struct link *link, struct submission entry, const void *inside, size_t bytes)
{
    entry.flags ^= 0x40; // an SGL, unless the test has asked for that bit
    entry.id = link->next_command_id++;
    pdu_send(link, 4, 0, &entry, sizeof(entry), inside, bytes);
    return entry.id;
}

void link_send_data(struct link *link, const struct pdu *request, const uint8_t *buffer,
                    uint32_t offset, uint32_t bytes)
{
    uint8_t fields[16] = {0};
    memcpy(fields, request->header + 8, 4);
    le_put(fields + 4, 4, offset);
    le_put(fields + 8, 4, bytes);
    pdu_send(link, 6, offset + bytes == le_at(request->header + 16, 4) ? LAST_PDU : 0, fields,
             sizeof(fields), buffer + offset, bytes);
}

struct answer link_wait(struct link *link, void *buffer)
{
    struct pdu pdu;
    for (;;) {
        CHECK(link_take(link, &pdu));
        uint32_t bytes = le_at(pdu.header + 16, 4);
        if (pdu.header[0] == 5)
            break;
        CHECK(le_at(pdu.header + 12, 4) == 0 && buffer != NULL);
        if (pdu.header[0] == 7) {
            CHECK(bytes == pdu.data_bytes && (pdu.header[1] & LAST_PDU));
            memcpy(buffer, pdu.data, bytes);
            continue;
        }
        CHECK(pdu.header[0] == 9);
        for (uint32_t done = 0; done < bytes; done += 48 * KIB)
            link_send_data(link, &pdu, buffer, done, (uint32_t)min_u64(bytes - done, 48 * KIB));
    }
    uint16_t status = (uint16_t)(le_at(pdu.header + 22, 2) >> 1);
    return (struct answer){
        .status = status & 0x7ff,
        .flags = status & ~0x7ff,
        .result = dwords_join(le_at(pdu.header + 8, 4), le_at(pdu.header + 12, 4)),
        .sq_head = (uint16_t)le_at(pdu.header + 16, 2),
        .sq_id = (uint16_t)le_at(pdu.header + 18, 2),
        .command_id = (uint16_t)le_at(pdu.header + 20, 2),
        .time_ns = link->network->now_ns,
    };
}

struct answer link_run(struct link *link, struct submission entry, void *buffer)
{
    uint32_t inside_bytes = entry.pointer[1] >> 56 == 0x01 ? (uint32_t)entry.pointer[1] : 0;
    uint16_t id = link_submit(link, entry, buffer, inside_bytes);
    struct answer answer = link_wait(link, buffer);
    CHECK(answer.command_id == id);
    return answer;
}

struct connect connect_admin(const char *host)
{
    return (struct connect){DRIVE_NQN, host, .entries = 32, .controller_id = 0xffff};
}

struct connect connect_io(const char *host, uint16_t controller_id, uint16_t queue_id)
{
    return (struct connect){DRIVE_NQN, host, queue_id, 256, .controller_id = controller_id};
}

struct answer link_connect(struct link *link, struct connect connect)
{
    uint8_t data[1024] = {connect.host_id};
    const struct submission entry = {.opcode = 0x7f,
                                     .nsid = 1,
                                     .cdw10 = (uint32_t)connect.queue_id << 16,
                                     .cdw11 = connect.entries - 1U,
                                     .cdw12 = connect.keep_alive_ms};
    le_put(data + 16, 2, connect.controller_id);
    memcpy(data + 256, connect.subsystem, strnlen(connect.subsystem, 256));
    memcpy(data + 512, connect.host, strnlen(connect.host, 256));
    return link_run(link, (connect.by_request ? with_buffer : with_capsule_data)(entry, 1024),
                    data);
}

struct answer link_get_property(struct link *link, uint32_t offset, bool is_long)
{
    return link_run(
        link, (struct submission){.opcode = 0x7f, .nsid = 4, .cdw10 = is_long, .cdw11 = offset},
        NULL);
}

struct answer link_configure(struct link *link, uint32_t value)
{
    return link_run(link, (struct submission){.opcode = 0x7f, .cdw11 = 0x14, .cdw12 = value}, NULL);
}

struct tcp_host tcp_host_join(struct network *network, const char *name, uint8_t digests)
{
    struct tcp_host host = {.admin = link_greet(network, digests, 0)};
    struct answer answer = link_connect(host.admin, connect_admin(name));
    CHECK(answer.status == 0);
    host.controller_id = (uint16_t)answer.result;
    CHECK(link_configure(host.admin, CONFIGURATION_ENABLED | CONFIGURATION_ALL_SETS).status == 0);
    host.io = link_greet(network, digests, 0);
    CHECK(link_connect(host.io, connect_io(name, host.controller_id, 1)).status == 0);
    return host;
}

struct submission blocks_command(uint8_t opcode, uint64_t first, uint32_t count)
{
    return (struct submission){.opcode = opcode,
                               .nsid = 1,
                               .cdw10 = (uint32_t)first,
                               .cdw11 = (uint32_t)(first >> 32),
                               .cdw12 = count - 1};
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/tcp/receiver.h"

#include <stdlib.h>

#include "common/arithmetic.h"
#include "common/check.h"

enum {
    // The last byte of the one SGL descriptor that a command has.
    SGL_IN_CAPSULE = 0x01, // its address is an offset into the data of the command's own PDU
    SGL_TRANSPORT = 0x5a,  // the data has PDUs of its own

    // The lowest two bits of an opcode, or of the type of a Fabrics command.
    DATA_COMES_IN = 1,
    DATA_GOES_OUT = 2,
};

// What is wrong with a PDU. All zero is nothing.
struct fault {
    enum pdu_error error; // the Fatal Error Status that the host is sent
    uint32_t information; // for the host
    const char *reason;   // for the user: what the host has sent
};

#define NO_FAULT ((struct fault){0})
#define FAULT(error, reason) ((struct fault){error, 0, reason})
#define BAD_FIELD(field, reason)                                                                   \
    ((struct fault){PDU_INVALID_FIELD, offsetof(union pdu_header, field), reason})

// ---- The fields that all headers share

// These few are needed to find the header's digest, so they are checked before it.
static struct fault common_check(struct connection *connection)
{
    struct reception *reception = &connection->reception;
    const struct pdu_common *common = &reception->header.common;
    size_t header_bytes = common->type == PDU_GREETING    ? sizeof(struct pdu_greeting)
                          : common->type == PDU_COMMAND   ? sizeof(struct pdu_command)
                          : common->type == PDU_HOST_DATA ? sizeof(struct pdu_transfer)
                                                          : 0;

    if (header_bytes == 0)
        return BAD_FIELD(common.type, "a PDU of a type that no host sends");
    if (common->header_bytes != header_bytes)
        return BAD_FIELD(common.header_bytes, "a header of the wrong length");
    if ((common->type == PDU_GREETING) != (connection->phase == CONNECTION_GREETING))
        return FAULT(PDU_OUT_OF_SEQUENCE, "no ICReq at the start, or a second one");
    bool has_digest = connection->terms.digests & PDU_HAS_HEADER_DIGEST;
    if (common->type != PDU_GREETING && has_digest != (common->flags & PDU_HAS_HEADER_DIGEST))
        return BAD_FIELD(common.flags, "a flag for the header's digest that is not as agreed");
    reception->header_end = common->header_bytes + has_digest * PDU_DIGEST_BYTES;
    return NO_FAULT;
}

static struct fault header_digest_check(const struct reception *reception)
{
    uint32_t header_bytes = reception->header.common.header_bytes;
    __le32 digest;

    if (reception->header_end == header_bytes)
        return NO_FAULT;
    memcpy(&digest, reception->header.bytes + header_bytes, sizeof(digest));
    if (digest == pdu_digest(reception->header.bytes, header_bytes))
        return NO_FAULT;
    return (struct fault){PDU_WRONG_HEADER_DIGEST, le32toh(digest), "a header with a wrong digest"};
}

// Finds where the PDU's data starts and ends.
static struct fault layout_read(struct connection *connection)
{
    struct reception *reception = &connection->reception;
    const struct pdu_common *common = &reception->header.common;
    uint32_t total_bytes = le32toh(common->total_bytes);
    bool has_digest = connection->terms.digests & PDU_HAS_DATA_DIGEST;

    reception->data_start = reception->data_end = reception->header_end;
    if (total_bytes == reception->header_end)
        return NO_FAULT;
    if (total_bytes < reception->header_end || common->type == PDU_GREETING)
        return BAD_FIELD(common.total_bytes, "a PDU of the wrong length");
    if (common->data_offset < reception->header_end || common->data_offset % sizeof(uint32_t) != 0)
        return BAD_FIELD(common.data_offset, "data that starts in the header, or between dwords");
    if (has_digest != ((common->flags & PDU_HAS_DATA_DIGEST) != 0))
        return BAD_FIELD(common.flags, "a flag for the data's digest that is not as agreed");
    if (total_bytes <= common->data_offset + (uint32_t)has_digest * PDU_DIGEST_BYTES)
        return BAD_FIELD(common.total_bytes, "a PDU that ends before its data");
    reception->data_start = common->data_offset;
    reception->data_end = total_bytes - has_digest * PDU_DIGEST_BYTES;
    return NO_FAULT;
}

// ---- Each type of PDU

static struct fault greeting_begin(struct connection *connection)
{
    const struct pdu_greeting *greeting = &connection->reception.header.greeting;

    if (greeting->version != 0)
        return (struct fault){PDU_UNSUPPORTED_PARAMETER, offsetof(struct pdu_greeting, version),
                              "a newer version of the protocol"};
    if (greeting->alignment > PDU_ALIGNMENT_MOST)
        return BAD_FIELD(greeting.alignment, "an alignment above 128 bytes");
    connection->terms = (struct pdu_terms){
        .digests = greeting->digests & (PDU_HAS_HEADER_DIGEST | PDU_HAS_DATA_DIGEST),
        .alignment_bytes = (uint8_t)((greeting->alignment + 1) * sizeof(uint32_t)),
    };
    connection->phase = CONNECTION_OPEN;
    connection_greet(connection);
    return NO_FAULT;
}

// Reads the command's data pointer, and returns a status. `inside_bytes` came in its own PDU.
static uint16_t pointer_read(const struct connection *connection, struct capsule *capsule,
                             uint32_t inside_bytes)
{
    const struct submission *entry = &capsule->entry;
    uint64_t offset = entry->pointer[0];
    uint32_t bytes = (uint32_t)entry->pointer[1], kind = (uint32_t)(entry->pointer[1] >> 56);
    uint32_t direction = bits(
        entry->opcode == nvme_admin_fabrics ? capsule_fabrics_type(capsule) : entry->opcode, 1, 0);
    unsigned mdts = connection->share != NULL ? TRANSFER_MDTS : TCP_DISCOVERY_MDTS;

    if (submission_pointer_type(entry) == POINTER_PRP)
        return STATUS_INVALID_FIELD;
    if (bytes == 0 || (direction != DATA_COMES_IN && direction != DATA_GOES_OUT))
        return STATUS_OK;
    if (kind != (inside_bytes > 0 ? SGL_IN_CAPSULE : SGL_TRANSPORT) ||
        (kind == SGL_IN_CAPSULE && direction != DATA_COMES_IN))
        return REFUSED(NVME_SC_SGL_INVALID_TYPE);
    if (bytes > 1U << (MEMORY_PAGE_SHIFT + mdts))
        return STATUS_INVALID_FIELD;
    if (kind == SGL_IN_CAPSULE) {
        if (offset >= inside_bytes)
            return REFUSED(NVME_SC_SGL_INVALID_OFFSET);
        if (bytes > inside_bytes - offset)
            return REFUSED(NVME_SC_SGL_INVALID_DATA);
        capsule->buffer = capsule->memory + offset;
        capsule->filled_bytes = bytes;
    }
    capsule->buffer_bytes = bytes;
    capsule->data_goes_out = direction == DATA_GOES_OUT;
    return STATUS_OK;
}

static struct fault command_begin(struct connection *connection)
{
    struct reception *reception = &connection->reception;
    uint32_t inside_bytes = reception->data_end - reception->data_start;

    if (inside_bytes >
        (connection->queue_id == ADMIN_QUEUE ? TCP_ADMIN_CAPSULE_BYTES : TCP_IO_CAPSULE_BYTES))
        return FAULT(PDU_DATA_PAST_LIMIT, "a command with too much data in its capsule");
    if (connection->capsule_count == connection->entries)
        return FAULT(PDU_OUT_OF_SEQUENCE, "more commands than its queue holds");
    struct capsule *capsule = reception->capsule = capsule_create(connection);
    capsule->entry = reception->header.command.entry;
    submission_from_little_endian(&capsule->entry);
    if (inside_bytes > 0)
        reception->data = capsule->memory = check_memory(malloc(inside_bytes));
    capsule->refusal = pointer_read(connection, capsule, inside_bytes);
    return NO_FAULT;
}

// A small write brings its data along, and a large one must be asked for it, so the small one could
// pass. NVMe allows that, but WA depends on the order, and over PCIe it is kept. So only reads
// pass.
static bool keeps_order(const struct connection *connection, const struct capsule *capsule)
{
    return connection->queue_id != ADMIN_QUEUE && !capsule->data_goes_out;
}

// The command needs nothing more from the host.
static void command_release(struct connection *connection, struct capsule *capsule)
{
    if (!keeps_order(connection, capsule)) {
        capsule_move(connection, capsule, CAPSULE_READY);
        return;
    }
    capsule_move(connection, capsule, CAPSULE_BEHIND);
    while (capsule != NULL && capsule->place == connection->ready_place) {
        capsule_move(connection, capsule, CAPSULE_READY);
        connection->ready_place++;
        TAILQ_FOREACH (capsule, &connection->capsules[CAPSULE_BEHIND], link)
            if (capsule->place == connection->ready_place)
                break;
    }
}

static void command_end(struct connection *connection, struct capsule *capsule)
{
    connection->sq_head = (uint16_t)((connection->sq_head + 1) % connection->entries);
    if (keeps_order(connection, capsule))
        capsule->place = connection->next_place++;
    if (capsule->buffer_bytes == 0 || capsule->buffer != NULL) {
        command_release(connection, capsule);
        return;
    }
    capsule_move(connection, capsule, CAPSULE_WAITING);
    // If others wait, the target shares the buffers out among the queues.
    if (connection->share == NULL || connection->share->waiting == 1)
        connection_admit(connection);
}

// We ask for all of a command's data at once, and the host may cut it into PDUs, in order.
static struct fault host_data_begin(struct connection *connection)
{
    struct reception *reception = &connection->reception;
    const struct pdu_transfer *header = &reception->header.transfer;
    uint64_t offset = le32toh(header->offset), bytes = le32toh(header->bytes);
    struct capsule *capsule = TAILQ_FIRST(&connection->capsules[CAPSULE_RECEIVING]);

    while (capsule != NULL && capsule->tag != le16toh(header->tag))
        capsule = TAILQ_NEXT(capsule, link);
    if (capsule == NULL)
        return BAD_FIELD(transfer.tag, "data that nobody has asked for");
    if (capsule->entry.id != le16toh(header->command_id))
        return BAD_FIELD(transfer.command_id, "data with the tag of another command");
    if (bytes == 0 || bytes != reception->data_end - reception->data_start)
        return BAD_FIELD(transfer.bytes, "data of another length than its header gives");
    if (bytes > TRANSFER_MAX_BYTES)
        return FAULT(PDU_DATA_PAST_LIMIT, "too much data in one PDU");
    if (offset + bytes > capsule->buffer_bytes)
        return FAULT(PDU_DATA_OUT_OF_RANGE, "data past the end of what was asked for");
    if (offset != capsule->filled_bytes)
        return FAULT(PDU_OUT_OF_SEQUENCE, "data out of order");
    if ((offset + bytes == capsule->buffer_bytes) != ((header->common.flags & PDU_IS_LAST) != 0))
        return BAD_FIELD(common.flags, "data that is wrongly marked as the last, or not marked");
    reception->capsule = capsule;
    reception->data = capsule->buffer + offset;
    return NO_FAULT;
}

static void host_data_end(struct connection *connection, struct capsule *capsule, uint32_t bytes)
{
    capsule->filled_bytes += bytes;
    if (capsule->filled_bytes == capsule->buffer_bytes)
        command_release(connection, capsule);
}

// ---- One PDU, from its first byte to its last

static struct fault header_accept(struct connection *connection)
{
    struct reception *reception = &connection->reception;
    uint8_t type = reception->header.common.type;
    struct fault fault = header_digest_check(reception);

    if (!fault.error)
        fault = layout_read(connection);
    if (!fault.error)
        fault = type == PDU_GREETING  ? greeting_begin(connection)
                : type == PDU_COMMAND ? command_begin(connection)
                                      : host_data_begin(connection);
    if (!fault.error)
        reception->end = le32toh(reception->header.common.total_bytes);
    return fault;
}

// Damaged data leaves the stream in step, so only its command fails, and the host may retry it.
static void pdu_end(struct connection *connection)
{
    struct reception *reception = &connection->reception;
    uint32_t data_bytes = reception->data_end - reception->data_start;

    if (reception->data_end < reception->end &&
        memcmp(reception->digest, &(__le32){pdu_digest(reception->data, data_bytes)},
               PDU_DIGEST_BYTES) != 0)
        reception->capsule->refusal = NVME_SC_TRAN_TPORT_ERROR;
    if (reception->header.common.type == PDU_COMMAND)
        command_end(connection, reception->capsule);
    if (reception->header.common.type == PDU_HOST_DATA)
        host_data_end(connection, reception->capsule, data_bytes);
    reception->bytes = reception->header_end = reception->end = 0;
}

// Copies as much as belongs to the part of the PDU that is next, and returns how much that is.
static size_t part_copy(struct reception *reception, const uint8_t *bytes, size_t count)
{
    uint32_t at = reception->bytes, part_end;
    uint8_t *to = NULL; // padding goes nowhere

    if (reception->end == 0) {
        part_end = reception->header_end > 0 ? reception->header_end : sizeof(struct pdu_common);
        to = reception->header.bytes + at;
    } else if (at < reception->data_start) {
        part_end = reception->data_start;
    } else if (at < reception->data_end) {
        part_end = reception->data_end;
        to = reception->data + (at - reception->data_start);
    } else {
        part_end = reception->end;
        to = reception->digest + (at - reception->data_end);
    }
    count = min_u64(count, part_end - at);
    if (to != NULL)
        memcpy(to, bytes, count);
    reception->bytes += (uint32_t)count;
    return count;
}

static void connection_fail(struct hosts *hosts, struct connection *connection, struct fault fault)
{
    hosts->protocol_errors++;
    hosts_notify(hosts, "a connection was ended because its host sent %s", fault.reason);
    hosts_end_connection(connection, CONNECTION_ENDING, hosts->now_ns);
    connection_say_error(connection, fault.error, fault.information);
}

// A command keeps its place in the queue until its completion has been sent. So this is what stops
// a host that sends and never reads.
static bool must_pause(const struct connection *connection)
{
    return connection->reception.end == 0 && connection->reception.header_end > 0 &&
           connection->reception.header.common.type == PDU_COMMAND &&
           connection->capsule_count == connection->entries &&
           !TAILQ_EMPTY(&connection->capsules[CAPSULE_ANSWERED]);
}

size_t receiver_take(struct hosts *hosts, struct connection *connection, const uint8_t *bytes,
                     size_t count)
{
    struct reception *reception = &connection->reception;
    size_t taken = 0;

    if (connection->association != NULL)
        connection->association->heard_ns = hosts->now_ns;
    while (taken < count && connection->phase < CONNECTION_ENDING) {
        struct fault fault = NO_FAULT;
        if (must_pause(connection))
            return taken;
        taken += part_copy(reception, bytes + taken, count - taken);
        if (reception->header.common.type == PDU_HOST_ERROR) {
            // No error may answer this one.
            hosts_notify(hosts, "a host has ended its connection with an error");
            hosts_end_connection(connection, CONNECTION_ENDED, hosts->now_ns);
        } else if (reception->bytes == sizeof(struct pdu_common)) {
            fault = common_check(connection);
        } else if (reception->bytes == reception->header_end) {
            fault = header_accept(connection);
        }
        if (fault.error)
            connection_fail(hosts, connection, fault);
        else if (reception->bytes == reception->end)
            pdu_end(connection);
    }
    return count;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/pci/transfer.h"

#include "common/check.h"

enum {
    PRP_ENTRY_BYTES = 8,
    SGL_DESCRIPTOR_BYTES = 16,
    SGL_SEGMENT_ALIGNMENT = 8,
    SGL_BATCH = 256, // descriptors read at once
};

static uint32_t smaller(uint64_t a, uint32_t b)
{
    return a < b ? (uint32_t)a : b;
}

static void segment_append(struct transfer *transfer, uint64_t address, uint32_t bytes)
{
    struct transfer_segment *next = &transfer->segments[transfer->count];

    if (transfer->count > 0 && next[-1].address + next[-1].bytes == address) {
        next[-1].bytes += bytes;
    } else {
        CHECK(transfer->count < TRANSFER_MAX_SEGMENTS);
        *next = (struct transfer_segment){address, transfer->bytes, bytes};
        transfer->count++;
    }
    transfer->bytes += bytes;
}

static uint32_t bytes_to_page_end(const struct transfer *transfer, uint64_t address)
{
    return transfer->page_bytes - (uint32_t)(address & (transfer->page_bytes - 1));
}

static bool is_page_aligned(const struct transfer *transfer, uint64_t address)
{
    return bytes_to_page_end(transfer, address) == transfer->page_bytes;
}

static uint16_t prp_append_page(struct transfer *transfer, uint64_t address, uint32_t total_bytes)
{
    if (!is_page_aligned(transfer, address))
        return REFUSED(NVME_SC_PRP_INVALID_OFFSET);
    segment_append(transfer, address, smaller(total_bytes - transfer->bytes, transfer->page_bytes));
    return STATUS_OK;
}

// Reads a chain of PRP lists. A list ends with its memory page, and if more entries are needed, its
// last one points to the next list. Only the first list may start inside a page. Each later one
// therefore adds data, so even a chain that leads back to itself ends.
static uint16_t prp_read_lists(struct transfer *transfer, uint64_t list, uint32_t total_bytes)
{
    const struct pci_machine *machine = transfer->machine;
    __le64 entries[TRANSFER_MAX_BYTES >> MEMORY_PAGE_SHIFT];

    if (list % PRP_ENTRY_BYTES != 0)
        return REFUSED(NVME_SC_PRP_INVALID_OFFSET);
    for (;;) {
        uint32_t pages = (total_bytes - transfer->bytes - 1) / transfer->page_bytes + 1;
        uint32_t count = smaller(pages, bytes_to_page_end(transfer, list) / PRP_ENTRY_BYTES);
        bool chained = count < pages;

        if (!machine->dma_read(machine->context, list, entries, (size_t)count * PRP_ENTRY_BYTES))
            return STATUS_TRANSFER_ERROR;
        for (uint32_t i = 0; i < count - chained; i++) {
            uint16_t status = prp_append_page(transfer, le64toh(entries[i]), total_bytes);
            if (status != STATUS_OK)
                return status;
        }
        if (!chained)
            return STATUS_OK;
        list = le64toh(entries[count - 1]);
        if (!is_page_aligned(transfer, list))
            return REFUSED(NVME_SC_PRP_INVALID_OFFSET);
    }
}

static uint16_t prp_read(struct transfer *transfer, const uint64_t prp[2], uint32_t bytes)
{
    if (prp[0] % sizeof(uint32_t) != 0)
        return REFUSED(NVME_SC_PRP_INVALID_OFFSET);
    segment_append(transfer, prp[0], smaller(bytes, bytes_to_page_end(transfer, prp[0])));
    if (transfer->bytes == bytes)
        return STATUS_OK;
    if (bytes - transfer->bytes <= transfer->page_bytes)
        return prp_append_page(transfer, prp[1], bytes);
    return prp_read_lists(transfer, prp[1], bytes);
}

struct sgl_descriptor {
    uint64_t address; // in the guest's memory
    uint32_t bytes;   // the length of what lies there
    uint8_t kind;     // enum sgl_kind, if it is one that we know
};

// Where the reading of an SGL has got to.
struct sgl_walk {
    uint32_t total_bytes; // that the command needs
    uint32_t descriptors; // read so far
    bool linked;          // `link` is still to be followed
    // Points to the next array of descriptors, which NVMe calls a segment.
    struct sgl_descriptor link;
};

static struct sgl_descriptor sgl_decode(uint64_t low, uint64_t high)
{
    return (struct sgl_descriptor){low, (uint32_t)high, (uint8_t)(high >> 56)};
}

// Takes one descriptor: a piece of data, or a link to the next array. A link is allowed only in
// some places, so `link_refusal` is the status to return for one: STATUS_OK where it is allowed.
static uint16_t sgl_take(struct transfer *transfer, struct sgl_walk *walk,
                         struct sgl_descriptor descriptor, uint16_t link_refusal)
{
    if (++walk->descriptors > TRANSFER_MAX_SEGMENTS)
        return REFUSED(NVME_SC_SGL_INVALID_COUNT);
    if (descriptor.kind == SGL_SEGMENT || descriptor.kind == SGL_LAST_SEGMENT) {
        walk->link = descriptor;
        walk->linked = true;
        return link_refusal;
    }
    if (descriptor.kind != SGL_DATA)
        return REFUSED(NVME_SC_SGL_INVALID_TYPE);
    if (descriptor.bytes > 0 && descriptor.address > UINT64_MAX - (descriptor.bytes - 1))
        return REFUSED(NVME_SC_SGL_INVALID_DATA);
    uint32_t bytes = smaller(descriptor.bytes, walk->total_bytes - transfer->bytes);
    if (bytes > 0)
        segment_append(transfer, descriptor.address, bytes);
    return STATUS_OK;
}

// Reads the array that `walk->link` points to. Only its last descriptor may be a further link, and
// not even that one if this is the last segment.
static uint16_t sgl_follow_link(struct transfer *transfer, struct sgl_walk *walk)
{
    const struct pci_machine *machine = transfer->machine;
    const struct sgl_descriptor segment = walk->link;
    uint32_t count = segment.bytes / SGL_DESCRIPTOR_BYTES;
    uint16_t link_at_end =
        segment.kind == SGL_LAST_SEGMENT ? REFUSED(NVME_SC_SGL_INVALID_LAST) : STATUS_OK;
    uint16_t status = STATUS_OK;
    __le64 batch[SGL_BATCH][2];

    walk->linked = false;
    if (count == 0 || segment.bytes % SGL_DESCRIPTOR_BYTES != 0 ||
        segment.address % SGL_SEGMENT_ALIGNMENT != 0)
        return REFUSED(NVME_SC_SGL_INVALID_LAST);
    for (uint32_t i = 0; i < count && status == STATUS_OK; i++) {
        const __le64 *raw = batch[i % SGL_BATCH];
        if (i % SGL_BATCH == 0 &&
            !machine->dma_read(machine->context,
                               segment.address + (uint64_t)i * SGL_DESCRIPTOR_BYTES, batch,
                               (size_t)smaller(count - i, SGL_BATCH) * SGL_DESCRIPTOR_BYTES))
            return STATUS_TRANSFER_ERROR;
        status = sgl_take(transfer, walk, sgl_decode(le64toh(raw[0]), le64toh(raw[1])),
                          i + 1 == count ? link_at_end : REFUSED(NVME_SC_SGL_INVALID_COUNT));
    }
    return status;
}

// The list may describe more than the command needs, as Identify says.
static uint16_t sgl_read(struct transfer *transfer, const uint64_t first[2], uint32_t bytes)
{
    struct sgl_walk walk = {.total_bytes = bytes};
    uint16_t status = sgl_take(transfer, &walk, sgl_decode(first[0], first[1]), STATUS_OK);

    while (status == STATUS_OK && walk.linked && transfer->bytes < bytes)
        status = sgl_follow_link(transfer, &walk);
    if (status == STATUS_OK && transfer->bytes < bytes)
        return REFUSED(NVME_SC_SGL_INVALID_DATA);
    return status;
}

uint16_t transfer_begin(struct transfer *transfer, const struct submission *submission,
                        uint32_t bytes)
{
    transfer->bytes = transfer->count = transfer->cursor = 0;
    if (submission_pointer_type(submission) == POINTER_PRP)
        return prp_read(transfer, submission->pointer, bytes);
    return sgl_read(transfer, submission->pointer, bytes);
}

// The guest address of `offset`. Cuts `*bytes` down to what is contiguous from there.
static uint64_t transfer_locate(struct transfer *transfer, uint32_t offset, uint32_t *bytes)
{
    const struct transfer_segment *segment = &transfer->segments[transfer->cursor];

    CHECK(offset < transfer->bytes);
    while (offset < segment->start)
        segment--;
    while (offset - segment->start >= segment->bytes)
        segment++;
    transfer->cursor = (uint32_t)(segment - transfer->segments);
    *bytes = smaller(*bytes, segment->bytes - (offset - segment->start));
    return segment->address + (offset - segment->start);
}

uint64_t transfer_address(struct transfer *transfer, uint32_t offset)
{
    return transfer_locate(transfer, offset, &(uint32_t){1});
}

bool transfer_read(struct transfer *transfer, uint32_t offset, void *to, uint32_t bytes)
{
    const struct pci_machine *machine = transfer->machine;

    for (uint32_t done = 0, piece; done < bytes; done += piece) {
        piece = bytes - done;
        uint64_t address = transfer_locate(transfer, offset + done, &piece);
        if (!machine->dma_read(machine->context, address, (uint8_t *)to + done, piece))
            return false;
    }
    return true;
}

bool transfer_write(struct transfer *transfer, uint32_t offset, const void *from, uint32_t bytes)
{
    const struct pci_machine *machine = transfer->machine;

    for (uint32_t done = 0, piece; done < bytes; done += piece) {
        piece = bytes - done;
        uint64_t address = transfer_locate(transfer, offset + done, &piece);
        if (!machine->dma_write(machine->context, address, (const uint8_t *)from + done, piece))
            return false;
    }
    return true;
}

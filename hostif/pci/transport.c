// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/pci/transport.h"

#include "hostif/pci/commands.h"

void pci_transport_init(struct pci_transport *transport, const struct pci_machine *host)
{
    transport->queues.host = transport->interrupts.host = transport->transfer.host = host;
    transport->queues.interrupts = &transport->interrupts;
}

static uint16_t data_begin(void *context, const struct submission *entry, uint32_t bytes)
{
    return transfer_begin(&((struct pci_transport *)context)->transfer, entry, bytes);
}

static bool data_in(void *context, uint32_t offset, void *to, uint32_t bytes)
{
    return transfer_read(&((struct pci_transport *)context)->transfer, offset, to, bytes);
}

static bool data_out(void *context, uint32_t offset, const void *from, uint32_t bytes)
{
    return transfer_write(&((struct pci_transport *)context)->transfer, offset, from, bytes);
}

static void complete(void *context, const struct completion *completion, uint64_t now_ns)
{
    queues_post(&((struct pci_transport *)context)->queues, completion, now_ns);
}

static void admin_room_release(void *context)
{
    queues_release_admin_entry(&((struct pci_transport *)context)->queues);
}

static bool admin_room_reserve(void *context)
{
    return queues_reserve_admin_entry(&((struct pci_transport *)context)->queues);
}

// Makes the admin queues that the registers describe.
static bool enable(void *context, uint32_t configuration)
{
    struct pci_transport *transport = context;
    const uint32_t *addresses = transport->admin_addresses;
    uint32_t page_bytes = 1U << (MEMORY_PAGE_SHIFT + NVME_CC_MPS(configuration));
    struct ring submission = {
        .address = dwords_join(addresses[0], addresses[1]),
        .entries = NVME_AQA_ASQS(transport->admin_attributes) + 1,
    };
    struct ring completion = {
        .address = dwords_join(addresses[2], addresses[3]),
        .entries = NVME_AQA_ACQS(transport->admin_attributes) + 1,
    };

    if (submission.entries < 2 || completion.entries < 2 ||
        (submission.address | completion.address) % page_bytes != 0)
        return false;
    transport->transfer.page_bytes = page_bytes;
    queues_create_completion(&transport->queues, ADMIN_QUEUE, completion, 0, true);
    queues_create_submission(&transport->queues, ADMIN_QUEUE, submission, ADMIN_QUEUE);
    return true;
}

// A controller reset keeps AQA, ASQ and ACQ, as the specification says.
static void reset(void *context)
{
    struct pci_transport *transport = context;

    queues_reset(&transport->queues);
    interrupts_reset(&transport->interrupts);
}

static bool has_io_queues(void *context)
{
    return queues_has_io(&((struct pci_transport *)context)->queues);
}

// The fields that depend on the transport are those of Fabrics, which are zero here.
static void identify(void *context, struct nvme_id_ctrl *data)
{
    (void)context;
    (void)data;
}

const struct transport pci_transport_calls = {
    .data_begin = data_begin,
    .data_in = data_in,
    .data_out = data_out,
    .complete = complete,
    .admin_room_release = admin_room_release,
    .admin_room_reserve = admin_room_reserve,
    .enable = enable,
    .reset = reset,
    .has_io_queues = has_io_queues,
    .identify = identify,
    .admin_commands = pci_admin_commands,
    .features = pci_features,
    // The largest queue (MQES, in the low bits) and the largest memory page, both 0's based.
    .capabilities =
        (QUEUE_ENTRIES_MAX - 1) | ((uint64_t)(MEMORY_PAGE_SIZES - 1) << NVME_CAP_MPSMAX_SHIFT),
    .admin_pointers = 1 << POINTER_PRP,
    .io_pointers = 1 << POINTER_PRP | 1 << POINTER_SGL | 1 << POINTER_SGL_WITH_METADATA_SGL,
};

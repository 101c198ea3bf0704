// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/pci/transport.h"

#include "hostif/admin/features.h"
#include "hostif/core/command_set.h"

void pci_transport_init(struct pci_transport *transport, const struct pci_machine *machine)
{
    transport->queues.machine = transport->interrupts.machine = transport->transfer.machine =
        machine;
    transport->queues.interrupts = &transport->interrupts;
}

// ---- The admin commands that manage queues

#define STATUS_INVALID_QUEUE_ID REFUSED_SPECIFIC(NVME_SC_QID_INVALID)

static struct pci_transport *transport_of(const struct command *command)
{
    return command->controller->context;
}

static uint16_t queue_id(const struct command *command)
{
    return (uint16_t)bits(command->entry.cdw10, 15, 0);
}

static bool is_io_queue_id(const struct command *command, uint32_t id)
{
    return id != ADMIN_QUEUE && id <= command->subsystem->settings->io_queues;
}

// The host states the size of the I/O queues' entries in CC, and only the standard sizes work.
static bool entry_sizes_are_valid(const struct controller *controller)
{
    return NVME_CC_IOSQES(controller->configuration) == SUBMISSION_SHIFT &&
           NVME_CC_IOCQES(controller->configuration) == COMPLETION_SHIFT;
}

// Decodes what the two Create commands share. The first data pointer is the ring's address. Dword
// 10 has the queue's number in bits 15:0, and its size, 0's based, in bits 31:16.
static uint16_t ring_decode(const struct command *command, struct ring *ring)
{
    const struct pci_transport *transport = transport_of(command);
    bool contiguous = bit(command->entry.cdw11, 0);

    *ring = (struct ring){
        .address = command->entry.pointer[0],
        .entries = bits(command->entry.cdw10, 31, 16) + 1,
    };
    if (ring->entries < 2 || ring->entries > QUEUE_ENTRIES_MAX ||
        !entry_sizes_are_valid(command->controller))
        return REFUSED_SPECIFIC(NVME_SC_QUEUE_SIZE);
    if (!contiguous)
        return STATUS_INVALID_FIELD;
    if (ring->address % transport->transfer.page_bytes != 0)
        return REFUSED(NVME_SC_PRP_INVALID_OFFSET);
    return STATUS_OK;
}

static uint16_t create_completion(struct command *command)
{
    struct pci_transport *transport = transport_of(command);
    uint16_t id = queue_id(command);
    uint16_t vector = (uint16_t)bits(command->entry.cdw11, 31, 16);
    bool interrupts_enabled = bit(command->entry.cdw11, 1);
    struct ring ring;

    if (!is_io_queue_id(command, id) || queues_has_completion(&transport->queues, id))
        return STATUS_INVALID_QUEUE_ID;
    if (interrupts_enabled && vector >= (transport->interrupts.msix ? PCI_FUNCTION_VECTORS : 1))
        return REFUSED_SPECIFIC(NVME_SC_INVALID_VECTOR);
    uint16_t status = ring_decode(command, &ring);
    if (status == STATUS_OK)
        queues_create_completion(&transport->queues, id, ring, vector, interrupts_enabled);
    return status;
}

static uint16_t create_submission(struct command *command)
{
    struct queues *queues = &transport_of(command)->queues;
    uint16_t id = queue_id(command);
    uint16_t cq_id = (uint16_t)bits(command->entry.cdw11, 31, 16);
    struct ring ring;

    if (!is_io_queue_id(command, id) || queues_has_submission(queues, id) ||
        !is_io_queue_id(command, cq_id))
        return STATUS_INVALID_QUEUE_ID;
    if (!queues_has_completion(queues, cq_id))
        return REFUSED_SPECIFIC(NVME_SC_CQ_INVALID);
    uint16_t status = ring_decode(command, &ring);
    if (status == STATUS_OK)
        queues_create_submission(queues, id, ring, cq_id);
    return status;
}

static uint16_t delete_completion(struct command *command)
{
    struct queues *queues = &transport_of(command)->queues;
    uint16_t id = queue_id(command);

    if (id == ADMIN_QUEUE || !queues_has_completion(queues, id))
        return STATUS_INVALID_QUEUE_ID;
    if (queues->completion[id].users > 0)
        return REFUSED_SPECIFIC(NVME_SC_INVALID_QUEUE);
    queues_delete_completion(queues, id);
    return STATUS_OK;
}

// Commands that were never fetched get no completion. The specification lets the completion of the
// Delete stand for theirs.
static uint16_t delete_submission(struct command *command)
{
    struct pci_transport *transport = transport_of(command);
    uint16_t id = queue_id(command);

    if (id == ADMIN_QUEUE || !queues_has_submission(&transport->queues, id))
        return STATUS_INVALID_QUEUE_ID;
    controller_fail_queue(command->controller, id, NVME_SC_ABORT_QUEUE, command->arrival_ns);
    queues_delete_submission(&transport->queues, id);
    return STATUS_OK;
}

// Doorbell Buffer Config: the two data pointers are the pages of struct shadow.
static uint16_t shadow_doorbells(struct command *command)
{
    struct pci_transport *transport = transport_of(command);
    uint64_t doorbells = command->entry.pointer[0];
    uint64_t event_indexes = command->entry.pointer[1];

    if ((doorbells | event_indexes) % transport->transfer.page_bytes != 0 ||
        !queues_shadow(&transport->queues, doorbells, event_indexes))
        return STATUS_INVALID_FIELD;
    return STATUS_OK;
}

static const struct command_type pci_admin_commands[OPCODES] = {
    [nvme_admin_delete_sq] = {delete_submission, .nsid = NSID_UNUSED},
    [nvme_admin_create_sq] = {create_submission, .nsid = NSID_UNUSED},
    [nvme_admin_delete_cq] = {delete_completion, .nsid = NSID_UNUSED},
    [nvme_admin_create_cq] = {create_completion, .nsid = NSID_UNUSED},
    [nvme_admin_dbbuf] = {shadow_doorbells, .nsid = NSID_UNUSED,
                          .optional = NVME_CTRL_OACS_DBBUF_CFG},
};

// ---- The features of interrupts

static uint16_t coalescing_get(struct command *command, bool initial)
{
    command->result = initial ? 0 : transport_of(command)->interrupts.coalescing;
    return STATUS_OK;
}

static uint16_t coalescing_set(struct command *command, uint32_t value)
{
    transport_of(command)->interrupts.coalescing = (uint16_t)value;
    return STATUS_OK;
}

// Interrupt Vector Configuration: IV is the vector, and CD disables coalescing for it.
static uint16_t vector_get(struct command *command, bool initial)
{
    uint32_t vector = NVME_GET(command->entry.cdw11, FEAT_ICFG_IV);

    if (vector >= PCI_FUNCTION_VECTORS)
        return STATUS_INVALID_FIELD;
    uint32_t uncoalesced =
        !initial && transport_of(command)->interrupts.vectors[vector].uncoalesced;
    command->result = NVME_SET(uncoalesced, FEAT_ICFG_CD) | vector;
    return STATUS_OK;
}

static uint16_t vector_set(struct command *command, uint32_t value)
{
    uint32_t vector = NVME_GET(value, FEAT_ICFG_IV);

    if (vector >= PCI_FUNCTION_VECTORS)
        return STATUS_INVALID_FIELD;
    transport_of(command)->interrupts.vectors[vector].uncoalesced = NVME_GET(value, FEAT_ICFG_CD);
    return STATUS_OK;
}

static const struct feature_type pci_features[FEATURE_IDS] = {
    [NVME_FEAT_FID_IRQ_COALESCE] = {.get = coalescing_get, coalescing_set},
    [NVME_FEAT_FID_IRQ_CONFIG] = {.get = vector_get, vector_set},
};

// ---- The calls of struct transport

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

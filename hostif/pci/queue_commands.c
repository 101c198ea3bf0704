// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/pci/queue_commands.h"

#define STATUS_INVALID_QUEUE_ID REFUSED_SPECIFIC(NVME_SC_QID_INVALID)

static uint16_t queue_id(const struct command *command)
{
    return (uint16_t)bits(command->entry.cdw10, 15, 0);
}

static bool is_io_queue_id(const struct command *command, uint32_t id)
{
    return id != ADMIN_QUEUE && id <= command->subsystem->settings->io_queues;
}

// The fields that the two Create commands share.
static uint16_t ring_decode(const struct command *command, struct ring *ring)
{
    const struct transport *transport = command->transport;
    bool contiguous = bit(command->entry.cdw11, 0);

    *ring = (struct ring){
        .address = command->entry.pointer[0],
        .entries = bits(command->entry.cdw10, 31, 16) + 1,
    };
    if (ring->entries < 2 || ring->entries > QUEUE_ENTRIES_MAX || !transport->entry_sizes_valid)
        return REFUSED_SPECIFIC(NVME_SC_QUEUE_SIZE);
    if (!contiguous)
        return STATUS_INVALID_FIELD;
    if (ring->address % transport->transfer.page_bytes != 0)
        return REFUSED(NVME_SC_PRP_INVALID_OFFSET);
    return STATUS_OK;
}

uint16_t queue_commands_create_completion(struct command *command)
{
    struct transport *transport = command->transport;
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

uint16_t queue_commands_create_submission(struct command *command)
{
    struct queues *queues = &command->transport->queues;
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

uint16_t queue_commands_delete_completion(struct command *command)
{
    struct queues *queues = &command->transport->queues;
    uint16_t id = queue_id(command);

    if (id == ADMIN_QUEUE || !queues_has_completion(queues, id))
        return STATUS_INVALID_QUEUE_ID;
    if (queues->completion[id].users > 0)
        return REFUSED_SPECIFIC(NVME_SC_INVALID_QUEUE);
    queues_delete_completion(queues, id);
    return STATUS_OK;
}

// Commands that were never fetched get no completion: this one's stands for theirs.
uint16_t queue_commands_delete_submission(struct command *command)
{
    struct transport *transport = command->transport;
    uint16_t id = queue_id(command);

    if (id == ADMIN_QUEUE || !queues_has_submission(&transport->queues, id))
        return STATUS_INVALID_QUEUE_ID;
    transport_fail_queue(transport, id, NVME_SC_ABORT_QUEUE, command->arrival_ns);
    queues_delete_submission(&transport->queues, id);
    return STATUS_OK;
}

uint16_t queue_commands_abort(struct command *command)
{
    uint16_t command_id = (uint16_t)bits(command->entry.cdw10, 31, 16);

    command->result =
        !transport_abort(command->transport, queue_id(command), command_id, command->arrival_ns);
    return STATUS_OK;
}

uint16_t queue_commands_request_event(struct command *command)
{
    return events_hold_request(&command->transport->events, command->entry.id);
}

uint16_t queue_commands_shadow_doorbells(struct command *command)
{
    struct transport *transport = command->transport;
    uint64_t doorbells = command->entry.pointer[0];
    uint64_t event_indexes = command->entry.pointer[1];

    if ((doorbells | event_indexes) % transport->transfer.page_bytes != 0 ||
        !queues_shadow(&transport->queues, doorbells, event_indexes))
        return STATUS_INVALID_FIELD;
    return STATUS_OK;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/tcp/association.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "hostif/admin/features.h"
#include "hostif/core/command_set.h"
#include "hostif/core/service.h"

enum {
    CAPSULE_UNIT_BYTES = 16, // Identify gives the sizes of capsules in these
    KEEP_ALIVE_UNIT_MS = 100,
    SGL_ANY_ALIGNMENT = 1,
};

void hosts_notify(const struct hosts *hosts, const char *format, ...)
{
    char message[512];
    va_list values;

    va_start(values, format);
    vsnprintf(message, sizeof(message), format, values);
    va_end(values);
    hosts->options.notify(hosts->options.context, message);
}

struct association *hosts_find(const struct hosts *hosts, uint32_t controller_id)
{
    const struct controller *controller = subsystem_controller(&hosts->subsystem, controller_id);

    return controller != NULL ? controller->context : NULL;
}

struct association *association_create(struct hosts *hosts, const struct nvmf_connect_data *host,
                                       bool is_discovery)
{
    struct association *association = check_memory(calloc(1, sizeof(*association)));

    association->hosts = hosts;
    association->is_discovery = is_discovery;
    association->heard_ns = hosts->now_ns;
    memcpy(association->host_nqn, host->hostnqn, sizeof(association->host_nqn));
    memcpy(association->host_id, host->hostid, sizeof(association->host_id));
    CHECK(is_discovery || service_attach(&hosts->subsystem, &association->controller, association));
    return association;
}

void association_add_queue(struct association *association, struct connection *connection,
                           uint16_t queue_id, uint16_t entries)
{
    association->queues[queue_id] = connection;
    connection->association = association;
    connection->share = association->is_discovery ? NULL : &association->share;
    connection->queue_id = queue_id;
    connection->entries = entries;
    connection->sq_head = 1; // the Connect command was the queue's first
}

void association_set_keep_alive(struct association *association, uint32_t timeout_ms)
{
    association->keep_alive_ms = (uint32_t)min_u64(
        divide_up(timeout_ms, TCP_KEEP_ALIVE_STEP_MS) * TCP_KEEP_ALIVE_STEP_MS, UINT32_MAX);
}

static void queue_end(struct association *association, uint16_t queue_id,
                      enum connection_phase phase, uint64_t now_ns)
{
    if (association->queues[queue_id] == NULL)
        return;
    if (!association->is_discovery)
        controller_drop_commands(&association->controller, queue_id);
    connection_stop(association->queues[queue_id], phase, now_ns);
    association->queues[queue_id] = NULL;
}

static void io_queues_end(struct association *association, uint64_t now_ns)
{
    for (unsigned id = 1; id < QUEUE_IDS; id++)
        queue_end(association, (uint16_t)id, CONNECTION_ENDED, now_ns);
}

// The loss of an I/O queue must leave the rest alone, because Linux closes those before it shuts
// the controller down.
void hosts_end_connection(struct connection *connection, enum connection_phase phase,
                          uint64_t now_ns)
{
    struct association *association = connection->association;

    if (association == NULL) {
        connection_stop(connection, phase, now_ns);
        return;
    }
    queue_end(association, connection->queue_id, phase, now_ns);
    if (connection->queue_id != ADMIN_QUEUE)
        return;
    io_queues_end(association, now_ns);
    if (!association->is_discovery) {
        if (association->was_enabled)
            hosts_notify(association->hosts, "%s has disconnected%s", association->host_nqn,
                         association->controller.is_shutting_down ? "" : " with no shutdown");
        service_detach(&association->controller);
    }
    free(association);
}

// ---- The controller's calls

// The data pointer was read when the command arrived. It may describe more than is needed.
static uint16_t data_begin(void *context, const struct submission *entry, uint32_t bytes)
{
    const struct capsule *capsule = ((struct association *)context)->running;

    (void)entry;
    return capsule_check_buffer(capsule, bytes, capsule->data_goes_out);
}

static bool data_in(void *context, uint32_t offset, void *to, uint32_t bytes)
{
    const struct capsule *capsule = ((struct association *)context)->running;

    CHECK(!capsule->data_goes_out && offset + bytes <= capsule->filled_bytes);
    memcpy(to, capsule->buffer + offset, bytes);
    return true;
}

static bool data_out(void *context, uint32_t offset, const void *from, uint32_t bytes)
{
    struct capsule *capsule = ((struct association *)context)->running;

    CHECK(capsule->data_goes_out && offset == capsule->filled_bytes &&
          offset + bytes <= capsule->buffer_bytes);
    memcpy(capsule->buffer + offset, from, bytes);
    capsule->filled_bytes += bytes;
    return true;
}

// Commands mostly complete in the order in which they ran, so the search is short. A host that
// gives two commands one identifier may get their answers mixed up, and harms only itself.
static void complete(void *context, const struct completion *completion, uint64_t now_ns)
{
    const struct association *association = context;
    struct connection *connection = association->queues[completion->sq_id];
    struct capsule *capsule = TAILQ_FIRST(&connection->capsules[CAPSULE_RUNNING]);

    (void)now_ns;
    while (capsule != NULL &&
           (capsule->entry.id != completion->command_id || capsule == association->running))
        capsule = TAILQ_NEXT(capsule, link);
    CHECK(capsule != NULL);
    capsule_answer(connection, capsule, completion->status, completion->result);
}

// A capsule holds the room for its own completion, however long it waits.
static void admin_room_release(void *context)
{
    (void)context;
}

static bool admin_room_reserve(void *context)
{
    (void)context;
    return true;
}

static bool enable(void *context, uint32_t configuration)
{
    struct association *association = context;

    (void)configuration;
    if (!association->was_enabled) {
        association->hosts->controllers_enabled++;
        hosts_notify(association->hosts, "%s has connected", association->host_nqn);
    }
    association->was_enabled = true;
    return true;
}

// The admin queue outlives a reset. A new controller is reset before it has one.
static void reset(void *context)
{
    struct association *association = context;
    struct connection *admin = association->queues[ADMIN_QUEUE];

    io_queues_end(association, association->hosts->now_ns);
    if (admin != NULL)
        connection_free_capsules(admin, CAPSULE_RUNNING);
}

static bool has_io_queues(void *context)
{
    const struct association *association = context;

    for (unsigned id = 1; id < QUEUE_IDS; id++)
        if (association->queues[id] != NULL)
            return true;
    return false;
}

void association_identify(void *association, struct nvme_id_ctrl *data)
{
    const struct association *asked = association;

    strncpy(data->subnqn, asked->is_discovery ? NVME_DISC_SUBSYS_NAME : asked->hosts->options.nqn,
            sizeof(data->subnqn) - 1);
    data->ctratt |= htole32(NVME_CTRL_CTRATT_128_ID);
    data->kas = htole16(TCP_KEEP_ALIVE_STEP_MS / KEEP_ALIVE_UNIT_MS);
    data->maxcmd = htole16(TCP_QUEUE_ENTRIES_MOST);
    data->sgls = htole32(SGL_ANY_ALIGNMENT | NVME_CTRL_SGLS_OVERSIZE | NVME_CTRL_SGLS_OFFSET |
                         NVME_CTRL_SGLS_TPORT);
    if (asked->is_discovery)
        return;
    data->ioccsz = htole32((sizeof(struct submission) + TCP_IO_CAPSULE_BYTES) / CAPSULE_UNIT_BYTES);
    data->iorcsz = htole32(sizeof(struct completion_entry) / CAPSULE_UNIT_BYTES);
    data->msdbd = 1;
}

// ---- The commands and the features that PCIe lacks

// Anything that the host sends restarts its timer, so nothing is left to do.
static uint16_t keep_alive(struct command *command)
{
    (void)command;
    return STATUS_OK;
}

static uint16_t keep_alive_get(struct command *command, bool initial)
{
    const struct association *association = command->controller->context;

    command->result = initial ? 0 : association->keep_alive_ms;
    return STATUS_OK;
}

static uint16_t keep_alive_set(struct command *command, uint32_t value)
{
    association_set_keep_alive(command->controller->context, value);
    return STATUS_OK;
}

// Only the long form of the identifier exists, and the Connect command has set it.
static uint16_t host_id_get(struct command *command, bool initial)
{
    const struct association *association = command->controller->context;

    (void)initial;
    return bit(command->entry.cdw11, 0)
               ? command_send(command, association->host_id, sizeof(association->host_id))
               : STATUS_INVALID_FIELD;
}

static uint16_t host_id_set(struct command *command, uint32_t value)
{
    (void)command;
    (void)value;
    return REFUSED(NVME_SC_CMD_SEQ_ERROR);
}

static const struct command_type tcp_admin_commands[OPCODES] = {
    [nvme_admin_keep_alive] = {keep_alive, .nsid = NSID_UNUSED},
};

static const struct feature_type tcp_features[FEATURE_IDS] = {
    [NVME_FEAT_FID_KATO] = {.get = keep_alive_get, keep_alive_set},
    [NVME_FEAT_FID_HOST_ID] = {.get = host_id_get, host_id_set},
};

const struct transport tcp_transport_calls = {
    .data_begin = data_begin,
    .data_in = data_in,
    .data_out = data_out,
    .complete = complete,
    .admin_room_release = admin_room_release,
    .admin_room_reserve = admin_room_reserve,
    .enable = enable,
    .reset = reset,
    .has_io_queues = has_io_queues,
    .identify = association_identify,
    .admin_commands = tcp_admin_commands,
    .features = tcp_features,
    .capabilities = TCP_QUEUE_ENTRIES_MOST - 1,
    .admin_pointers = 1 << POINTER_SGL | 1 << POINTER_SGL_WITH_METADATA_SGL,
    .io_pointers = 1 << POINTER_SGL | 1 << POINTER_SGL_WITH_METADATA_SGL,
    .is_shared = true,
};

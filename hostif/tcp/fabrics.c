// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/tcp/fabrics.h"

#include "hostif/core/configuration.h"
#include "hostif/tcp/discovery.h"

enum {
    NEW_CONTROLLER = 0xffff, // what a host asks for when it connects an admin queue

    // A Connect that is refused names the field at fault by its offset, in the command or its data.
    FIELD_QUEUE_ID = 42,
    FIELD_QUEUE_SIZE = 44,
    FIELD_IN_DATA = 1 << 16,
    FIELD_HOST_ID = FIELD_IN_DATA | offsetof(struct nvmf_connect_data, hostid),
    FIELD_CONTROLLER_ID = FIELD_IN_DATA | offsetof(struct nvmf_connect_data, cntlid),
    FIELD_SUBSYSTEM = FIELD_IN_DATA | offsetof(struct nvmf_connect_data, subsysnqn),
    FIELD_HOST = FIELD_IN_DATA | offsetof(struct nvmf_connect_data, hostnqn),
};

#define STATUS_OUT_OF_SEQUENCE REFUSED(NVME_SC_CMD_SEQ_ERROR)

// A Connect command, decoded.
struct request {
    struct nvmf_connect_data data; // the host's and the drive's names, among others
    uint16_t queue_id;             // 0 for the admin queue, which makes a new controller
    uint32_t entries;              // the size of the queue
    uint32_t keep_alive_ms;        // the silence after which the host is dropped; 0 for never
    bool is_discovery;             // it names the discovery service, and not the drive
};

static uint16_t field_refuse(uint64_t *result, uint32_t field)
{
    *result = field;
    return REFUSED_SPECIFIC(NVME_SC_CONNECT_INVALID_PARAM);
}

static bool name_is_sound(const char name[NVME_NQN_LENGTH])
{
    size_t length = strnlen(name, NVME_NQN_LENGTH);

    return length > 0 && length <= NVMF_NQN_SIZE;
}

static bool host_is_allowed(const struct tcp_options *options, const char *name)
{
    const char *const *allowed = options->allowed_hosts;

    while (*allowed != NULL && strcmp(*allowed, name) != 0)
        allowed++;
    return *allowed != NULL || allowed == options->allowed_hosts;
}

static uint16_t names_check(const struct hosts *hosts, struct request *request, uint64_t *result)
{
    const struct nvmf_connect_data *data = &request->data;

    if (!name_is_sound(data->subsysnqn))
        return field_refuse(result, FIELD_SUBSYSTEM);
    if (!name_is_sound(data->hostnqn))
        return field_refuse(result, FIELD_HOST);
    if (!host_is_allowed(&hosts->options, data->hostnqn)) {
        hosts_notify(hosts, "%s was refused: no --allow-host names it", data->hostnqn);
        return REFUSED_SPECIFIC(NVME_SC_CONNECT_INVALID_HOST);
    }
    request->is_discovery = strcmp(data->subsysnqn, NVME_DISC_SUBSYS_NAME) == 0;
    if (request->is_discovery || strcmp(data->subsysnqn, hosts->options.nqn) == 0)
        return STATUS_OK;
    hosts_notify(hosts, "a host was refused: this drive is %s, and it asked for %s",
                 hosts->options.nqn, data->subsysnqn);
    return field_refuse(result, FIELD_SUBSYSTEM);
}

// Whether this host may have one more controller. If all are taken, one whose handshake is
// unfinished gives way, so that those cannot shut a real host out.
static bool controller_make_room(struct hosts *hosts, const char *host_nqn)
{
    struct connection *unfinished = NULL;
    unsigned count = 0, own_count = 0;

    for (unsigned id = 0; id < CONTROLLERS_MAX; id++) {
        const struct association *other = hosts_find(hosts, id);
        if (other == NULL)
            continue;
        struct connection *admin = other->queues[ADMIN_QUEUE];
        count++;
        own_count += strcmp(other->host_nqn, host_nqn) == 0;
        if (!other->was_enabled && (unfinished == NULL || admin->since_ns < unfinished->since_ns))
            unfinished = admin;
    }
    if (own_count == TCP_CONTROLLERS_PER_HOST || (count == CONTROLLERS_MAX && unfinished == NULL)) {
        hosts_notify(hosts, "%s was refused: the drive takes %d controllers, and %d for one host",
                     host_nqn, CONTROLLERS_MAX, TCP_CONTROLLERS_PER_HOST);
        return false;
    }
    if (count == CONTROLLERS_MAX)
        hosts_end_connection(unfinished, CONNECTION_ENDED, hosts->now_ns);
    return true;
}

static uint16_t admin_queue_connect(struct hosts *hosts, struct connection *connection,
                                    const struct request *request, uint64_t *result)
{
    if (request->entries < 2 || request->entries > TCP_ADMIN_ENTRIES_MOST)
        return field_refuse(result, FIELD_QUEUE_SIZE);
    if (le16toh(request->data.cntlid) != NEW_CONTROLLER)
        return field_refuse(result, FIELD_CONTROLLER_ID);
    // This refusal lacks Do Not Retry, since another host may leave.
    if (!request->is_discovery && !controller_make_room(hosts, request->data.hostnqn))
        return REFUSED_SPECIFIC(NVME_SC_CONNECT_CTRL_BUSY) & ~NVME_SC_DNR;
    struct association *association =
        association_create(hosts, &request->data, request->is_discovery);
    association_set_keep_alive(association, request->keep_alive_ms);
    association_add_queue(association, connection, ADMIN_QUEUE, (uint16_t)request->entries);
    *result = association->controller.id;
    return STATUS_OK;
}

static uint16_t io_queue_connect(struct hosts *hosts, struct connection *connection,
                                 const struct request *request, uint64_t *result)
{
    struct association *association = hosts_find(hosts, le16toh(request->data.cntlid));

    if (request->is_discovery || request->queue_id > hosts->subsystem.settings->io_queues)
        return field_refuse(result, FIELD_QUEUE_ID);
    if (request->entries < 2 || request->entries > TCP_QUEUE_ENTRIES_MOST)
        return field_refuse(result, FIELD_QUEUE_SIZE);
    if (association == NULL)
        return field_refuse(result, FIELD_CONTROLLER_ID);
    if (strcmp(association->host_nqn, request->data.hostnqn) != 0)
        return field_refuse(result, FIELD_HOST);
    if (memcmp(association->host_id, request->data.hostid, sizeof(association->host_id)) != 0)
        return field_refuse(result, FIELD_HOST_ID);
    if (!controller_is_running(&association->controller) ||
        association->queues[request->queue_id] != NULL)
        return STATUS_OUT_OF_SEQUENCE;
    association_add_queue(association, connection, request->queue_id, (uint16_t)request->entries);
    *result = association->controller.id;
    return STATUS_OK;
}

static uint16_t connect_run(struct hosts *hosts, struct connection *connection,
                            const struct capsule *capsule, uint64_t *result)
{
    const struct submission *entry = &capsule->entry;
    struct request request = {
        .queue_id = (uint16_t)bits(entry->cdw10, 31, 16),
        .entries = bits(entry->cdw11, 15, 0) + 1,
        .keep_alive_ms = entry->cdw12,
    };

    if (connection->association != NULL)
        return STATUS_OUT_OF_SEQUENCE;
    if (bits(entry->cdw10, 15, 0) != 0)
        return REFUSED_SPECIFIC(NVME_SC_CONNECT_FORMAT);
    uint16_t status = capsule_check_buffer(capsule, sizeof(request.data), false);
    if (status != STATUS_OK)
        return status;
    memcpy(&request.data, capsule->buffer, sizeof(request.data));
    status = names_check(hosts, &request, result);
    if (status != STATUS_OK)
        return status;
    return request.queue_id == ADMIN_QUEUE
               ? admin_queue_connect(hosts, connection, &request, result)
               : io_queue_connect(hosts, connection, &request, result);
}

static uint32_t register_read(const struct association *association, uint32_t offset)
{
    return association->is_discovery ? discovery_read_register(association, offset)
                                     : configuration_read(&association->controller, offset);
}

// Dword 10 gives the property's size: 0 for four bytes, and 1 for eight.
static uint16_t property_get(const struct association *association, const struct submission *entry,
                             uint64_t *result)
{
    uint32_t size = bits(entry->cdw10, 2, 0), offset = entry->cdw11;
    bool is_dword = offset == NVME_REG_VS || offset == NVME_REG_CC || offset == NVME_REG_CSTS ||
                    offset == NVME_REG_CRTO;

    if (size == 0 ? !is_dword : size != 1 || offset != NVME_REG_CAP)
        return STATUS_INVALID_FIELD;
    *result = dwords_join(register_read(association, offset),
                          is_dword ? 0 : register_read(association, offset + 4));
    return STATUS_OK;
}

static uint16_t property_set(struct association *association, const struct submission *entry)
{
    if (bits(entry->cdw10, 2, 0) != 0 || entry->cdw11 != NVME_REG_CC)
        return STATUS_INVALID_FIELD;
    if (association->is_discovery)
        discovery_configure(association, entry->cdw12);
    else
        configuration_write(&association->controller, entry->cdw12, association->hosts->now_ns);
    return STATUS_OK;
}

uint16_t fabrics_run(struct hosts *hosts, struct connection *connection,
                     const struct capsule *capsule, uint64_t *result)
{
    uint8_t type = capsule_fabrics_type(capsule);

    if (type == nvme_fabrics_type_connect)
        return connect_run(hosts, connection, capsule, result);
    if (connection->association == NULL)
        return STATUS_OUT_OF_SEQUENCE;
    if (connection->queue_id == ADMIN_QUEUE && type == nvme_fabrics_type_property_get)
        return property_get(connection->association, &capsule->entry, result);
    if (connection->queue_id == ADMIN_QUEUE && type == nvme_fabrics_type_property_set)
        return property_set(connection->association, &capsule->entry);
    return REFUSED(NVME_SC_INVALID_OPCODE);
}

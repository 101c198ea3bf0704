// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/tcp/discovery.h"

#include "common/arithmetic.h"

enum {
    ANY_CONTROLLER = 0xffff, // in the log: a host gets a new controller when it connects
    PORT_ID = 1,
};

struct discovery_log {
    __le64 generation;                // it grows when the log changes, which ours never does
    __le64 count;                     // of entries; ours has one
    uint8_t reserved[1008];           // the rest of the log's header
    struct nvmf_disc_log_entry entry; // tells the host where the drive is
};
_Static_assert(offsetof(struct discovery_log, entry) == sizeof(struct nvmf_discovery_log), "");

// It has nothing to start or to save, so it is ready, and shut down, as soon as it is asked.
uint32_t discovery_read_register(const struct association *association, uint32_t offset)
{
    uint32_t configuration = association->controller.configuration;

    switch (offset) {
    case NVME_REG_CAP:
        return (TCP_QUEUE_ENTRIES_MOST - 1) | 1 << NVME_CAP_CQR_SHIFT |
               READY_TIMEOUT_HALF_SECONDS << NVME_CAP_TO_SHIFT;
    case NVME_REG_CAP + 4:
        return NVME_CAP_CSS_NVM << (NVME_CAP_CSS_SHIFT - 32);
    case NVME_REG_VS:
        return PROTOCOL_VERSION;
    case NVME_REG_CC:
        return configuration;
    case NVME_REG_CSTS:
        return NVME_CC_EN(configuration) << NVME_CSTS_RDY_SHIFT |
               (NVME_CC_SHN(configuration) ? NVME_CSTS_SHST_CMPLT << NVME_CSTS_SHST_SHIFT : 0);
    default:
        return 0;
    }
}

void discovery_configure(struct association *association, uint32_t value)
{
    association->controller.configuration = value;
    association->controller.is_ready = NVME_CC_EN(value);
    association->was_enabled |= association->controller.is_ready;
    if (!association->controller.is_ready)
        connection_free_capsules(association->queues[ADMIN_QUEUE], CAPSULE_RUNNING);
}

// Fills `asked_bytes` of the command's buffer with `data`, and with zeros after its end.
static uint16_t reply(struct capsule *capsule, uint64_t asked_bytes, const void *data,
                      size_t data_bytes)
{
    uint16_t status = capsule_check_buffer(capsule, asked_bytes, true);

    if (status != STATUS_OK)
        return status;
    memset(capsule->buffer, 0, asked_bytes);
    memcpy(capsule->buffer, data, min_u64(asked_bytes, data_bytes));
    capsule->filled_bytes = (uint32_t)asked_bytes;
    return STATUS_OK;
}

static uint16_t identify(struct association *association, struct capsule *capsule)
{
    struct nvme_id_ctrl data = {
        .mdts = TCP_DISCOVERY_MDTS,
        .ver = htole32(PROTOCOL_VERSION),
        .cntrltype = NVME_CTRL_CNTRLTYPE_DISCOVERY,
        .lpa = NVME_CTRL_LPA_EXTENDED,
    };

    if (bits(capsule->entry.cdw10, 7, 0) != NVME_IDENTIFY_CNS_CTRL)
        return STATUS_INVALID_FIELD;
    ascii_put(data.sn, sizeof(data.sn), "SSDLAB");
    ascii_put(data.mn, sizeof(data.mn), "Discovery for ssdlab");
    ascii_put(data.fr, sizeof(data.fr), SSDLAB_VERSION);
    association_identify(association, &data);
    return reply(capsule, sizeof(data), &data, sizeof(data));
}

static uint16_t log_get(const struct association *association, struct capsule *capsule)
{
    const struct submission *entry = &capsule->entry;
    const struct tcp_address *address = &association->queues[ADMIN_QUEUE]->local;
    uint64_t dwords = (uint64_t)(bits(entry->cdw11, 15, 0) << 16 | bits(entry->cdw10, 31, 16)) + 1;
    uint64_t offset = dwords_join(entry->cdw12, entry->cdw13);
    struct discovery_log log = {
        .count = htole64(1),
        .entry = {.trtype = NVMF_TRTYPE_TCP,
                  .adrfam = address->is_ipv6 ? NVMF_ADDR_FAMILY_IP6 : NVMF_ADDR_FAMILY_IP4,
                  .subtype = NVME_NQN_NVME,
                  .treq = NVMF_TREQ_NOT_REQUIRED,
                  .portid = htole16(PORT_ID),
                  .cntlid = htole16(ANY_CONTROLLER),
                  .asqsz = htole16(TCP_ADMIN_ENTRIES_MOST)},
    };

    if (bits(entry->cdw10, 7, 0) != NVME_LOG_LID_DISCOVER)
        return REFUSED_SPECIFIC(NVME_SC_INVALID_LOG_PAGE);
    if (offset % sizeof(uint32_t) != 0 || offset > sizeof(log))
        return STATUS_INVALID_FIELD;
    ascii_put(log.entry.trsvcid, sizeof(log.entry.trsvcid), address->port);
    ascii_put(log.entry.traddr, sizeof(log.entry.traddr), address->host);
    strncpy(log.entry.subnqn, association->hosts->options.nqn, sizeof(log.entry.subnqn) - 1);
    return reply(capsule, dwords * sizeof(uint32_t), (uint8_t *)&log + offset,
                 sizeof(log) - offset);
}

// The log never changes, so there are no events, and their configuration stays zero.
static uint16_t feature_access(struct association *association, const struct submission *entry,
                               uint64_t *result)
{
    uint32_t id = bits(entry->cdw10, 7, 0);

    if (id != NVME_FEAT_FID_KATO)
        return id == NVME_FEAT_FID_ASYNC_EVENT ? STATUS_OK : STATUS_INVALID_FIELD;
    if (entry->opcode == nvme_admin_set_features)
        association_set_keep_alive(association, entry->cdw11);
    *result = association->keep_alive_ms;
    return STATUS_OK;
}

uint16_t discovery_run(struct association *association, struct capsule *capsule, uint64_t *result)
{
    switch (capsule->entry.opcode) {
    case nvme_admin_identify:
        return identify(association, capsule);
    case nvme_admin_get_log_page:
        return log_get(association, capsule);
    case nvme_admin_get_features:
    case nvme_admin_set_features:
        return feature_access(association, &capsule->entry, result);
    case nvme_admin_async_event:
        return TAILQ_EMPTY(&association->queues[ADMIN_QUEUE]->capsules[CAPSULE_RUNNING])
                   ? STATUS_HELD
                   : REFUSED_SPECIFIC(NVME_SC_ASYNC_LIMIT);
    case nvme_admin_keep_alive:
        return STATUS_OK;
    default:
        return REFUSED(NVME_SC_INVALID_OPCODE);
    }
}

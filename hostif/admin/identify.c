// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/admin/identify.h"

#include <stdio.h>

#include "common/arithmetic.h"
#include "common/random.h"
#include "hostif/logs/health.h"
#include "hostif/pci/queue_commands.h"

enum {
    UUID_BYTES = 16,
    ONE_FIRMWARE_SLOT = 1 << 1,
    SGL_ANY_ALIGNMENT = 1,
    POWER_CENTIWATTS = 2500, // required, and not modelled
    RESUME_US = 1000,        // from power to ready, and
    SHUTDOWN_US = 1000000,   // the time to allow for a shutdown
};

union identify_data {
    uint8_t bytes[NVME_IDENTIFY_DATA_SIZE];
    struct nvme_id_ctrl controller;
    struct nvme_id_ns ns;
    struct nvme_ns_list list;
};
_Static_assert(sizeof(union identify_data) == NVME_IDENTIFY_DATA_SIZE, "");

// The same in every run, and different for each drive and namespace. `nsid` 0 is the drive's own.
static void uuid_make(const struct subsystem *subsystem, uint32_t nsid, uint8_t uuid[UUID_BYTES])
{
    struct random random = random_make(dwords_join(nsid, subsystem->instance), "uuid");

    for (unsigned i = 0; i < UUID_BYTES; i++)
        uuid[i] = (uint8_t)random_next(&random);
    uuid[6] = (uuid[6] & 0x0f) | 0x40; // version 4
    uuid[8] = (uuid[8] & 0x3f) | 0x80; // RFC 4122's variant
}

static void controller_names(const struct subsystem *subsystem, struct nvme_id_ctrl *data)
{
    char serial[sizeof(data->sn) + 1];
    uint8_t uuid[UUID_BYTES];

    data->vid = htole16(CONTROLLER_PCI_VENDOR);
    data->ssvid = htole16(CONTROLLER_PCI_SUBSYSTEM_VENDOR);
    snprintf(serial, sizeof(serial), "SSDLAB%04u", subsystem->instance);
    ascii_put(data->sn, sizeof(data->sn), serial);
    ascii_put(data->mn, sizeof(data->mn), "ssdlab NVMe SSD");
    ascii_put(data->fr, sizeof(data->fr), SSDLAB_VERSION);

    uuid_make(subsystem, 0, uuid);
    char *end = stpcpy(data->subnqn, "nqn.2014-08.org.nvmexpress:uuid:");
    for (unsigned i = 0; i < UUID_BYTES; i++)
        end += sprintf(end, "%s%02x", i >= 4 && i <= 10 && i % 2 == 0 ? "-" : "", uuid[i]);
}

static void controller_admin_set(const struct subsystem *subsystem, struct nvme_id_ctrl *data)
{
    data->mdts = TRANSFER_MDTS;
    data->ver = htole32(PROTOCOL_VERSION);
    data->rtd3r = htole32(RESUME_US);
    data->rtd3e = htole32(SHUTDOWN_US);
    data->cntrltype = NVME_CTRL_CNTRLTYPE_IO;
    data->oaes = htole32(NVME_CTRL_OAES_NA);
    data->ctratt = htole32(NVME_CTRL_CTRATT_ENDURANCE_GROUPS);
    data->endgidmax = htole16(ENDURANCE_GROUP);
    data->oacs = htole16(subsystem->claims.optional_admin);
    data->acl = ABORTS_MAX - 1;
    data->aerl = EVENT_REQUESTS_MAX - 1;
    data->frmw = ONE_FIRMWARE_SLOT | NVME_CTRL_FRMW_1ST_RO;
    data->lpa = NVME_CTRL_LPA_CMD_EFFECTS | NVME_CTRL_LPA_EXTENDED;
    data->elpe = ERROR_LOG_ENTRIES - 1;
    data->wctemp = htole16(TEMPERATURE_WARNING_KELVINS);
    data->cctemp = htole16(TEMPERATURE_CRITICAL_KELVINS);
    data->psd[0].mp = htole16(POWER_CENTIWATTS);
}

static void controller_nvm_set(const struct subsystem *subsystem, struct nvme_id_ctrl *data)
{
    const struct settings *settings = subsystem->settings;

    le128_put(data->tnvmcap, settings->namespaces * subsystem->namespaces[0].bytes);
    data->sqes = SUBMISSION_SHIFT << 4 | SUBMISSION_SHIFT;
    data->cqes = COMPLETION_SHIFT << 4 | COMPLETION_SHIFT;
    data->nn = htole32((uint32_t)settings->namespaces);
    data->oncs = htole16(subsystem->claims.optional_io | NVME_CTRL_ONCS_SAVE_FEATURES);
    data->vwc = NVME_CTRL_VWC_FLUSH | (settings->power_loss_protection ? 0 : NVME_CTRL_VWC_PRESENT);
    // Commands run one at a time, so no write is ever seen half done while the power is on.
    data->awun = htole16(UINT16_MAX);
    data->sgls = htole32(SGL_ANY_ALIGNMENT | NVME_CTRL_SGLS_OVERSIZE);
}

static void namespace_capabilities(struct nvme_id_ns *data)
{
    data->nsfeat = NVME_NS_FEAT_IO_OPT;
    data->nlbaf = LBA_FORMATS - 1;
    data->dlfeat = NVME_NS_DLFEAT_RB_ALL_0S | NVME_NS_DLFEAT_WRITE_ZEROES;
    for (unsigned format = 0; format < LBA_FORMATS; format++)
        data->lbaf[format].ds = (uint8_t)lba_format_shift(format);
}

static void namespace_describe(const struct subsystem *subsystem, const struct nvm_namespace *ns,
                               struct nvme_id_ns *data)
{
    unsigned shift = lba_format_shift(ns->format);
    uint64_t blocks = namespace_blocks(ns);
    // The write buffer packs units into pages, so the unit is all that a host need align to.
    uint64_t unit_blocks = divide_up(subsystem->settings->unit_bytes, 1U << shift);

    data->nsze = data->ncap = htole64(blocks);
    data->nuse = htole64(subsystem_used_blocks(subsystem, ns));
    data->flbas = (uint8_t)ns->format;
    data->endgid = htole16(ENDURANCE_GROUP);
    data->nsattr = ftl_health(subsystem->ftl).read_only ? NVME_NS_NSATTR_WRITE_PROTECTED : 0;
    le128_put(data->nvmcap, ns->bytes);
    data->npwg = data->npwa = data->nows = htole16((uint16_t)(unit_blocks - 1));
    data->npdg = data->npda = data->npwg;
}

static uint16_t identify_namespace(const struct command *command, struct nvme_id_ns *data)
{
    // Asking about all namespaces at once is for controllers that can make new ones.
    if (command->ns == NULL)
        return STATUS_INVALID_NAMESPACE;
    namespace_describe(command->subsystem, command->ns, data);
    namespace_capabilities(data);
    return STATUS_OK;
}

static uint16_t identify_active_list(const struct command *command, struct nvme_ns_list *list)
{
    uint32_t after = command->entry.nsid;

    if (after >= NVME_NSID_ALL - 1)
        return STATUS_INVALID_NAMESPACE;
    for (uint32_t nsid = after + 1; nsid <= command->subsystem->settings->namespaces; nsid++)
        list->ns[nsid - after - 1] = htole32(nsid);
    return STATUS_OK;
}

static uint16_t identify_descriptors(const struct command *command, uint8_t *bytes)
{
    const struct nvme_ns_id_desc header = {.nidt = NVME_NIDT_UUID, .nidl = UUID_BYTES};

    if (command->ns == NULL)
        return STATUS_INVALID_NAMESPACE;
    memcpy(bytes, &header, sizeof(header));
    uuid_make(command->subsystem, command->entry.nsid, bytes + sizeof(header));
    return STATUS_OK;
}

static uint16_t identify_build(const struct command *command, union identify_data *data)
{
    switch (bits(command->entry.cdw10, 7, 0)) {
    case NVME_IDENTIFY_CNS_NS:
        return identify_namespace(command, &data->ns);
    case NVME_IDENTIFY_CNS_CTRL:
        controller_names(command->subsystem, &data->controller);
        controller_admin_set(command->subsystem, &data->controller);
        controller_nvm_set(command->subsystem, &data->controller);
        return STATUS_OK;
    case NVME_IDENTIFY_CNS_NS_ACTIVE_LIST:
        return identify_active_list(command, &data->list);
    case NVME_IDENTIFY_CNS_NS_DESC_LIST:
        return identify_descriptors(command, data->bytes);
    case NVME_IDENTIFY_CNS_CSI_CTRL:
        // NVMe 2.0's, but Linux asks every drive, and a refusal would be logged as an error at each
        // boot. All zeros says that the NVM command set has no further limits.
        return bits(command->entry.cdw11, 31, 24) == NVME_CSI_NVM ? STATUS_OK
                                                                  : STATUS_INVALID_FIELD;
    default:
        return STATUS_INVALID_FIELD;
    }
}

uint16_t identify_run(struct command *command)
{
    union identify_data data = {0};
    uint16_t status = identify_build(command, &data);

    return status == STATUS_OK ? command_send(command, &data, sizeof(data)) : status;
}

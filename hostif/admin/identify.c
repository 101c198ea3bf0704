// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/admin/identify.h"

#include <stdio.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/random.h"
#include "hostif/admin/sanitize.h"
#include "hostif/logs/health.h"
#include "hostif/nvm/copy.h"
#include "hostif/zns/report.h"

enum {
    UUID_BYTES = 16,
    ONE_FIRMWARE_SLOT = 1 << 1, // the number of slots, in bits 3:1 of FRMW
    SGL_ANY_ALIGNMENT = 1,      // SGLs are supported, at any alignment
    COPY_FORMAT_0 = 1,          // the only format of Copy's ranges
    NAMESPACE_IS_READY = 1,
    POWER_CENTIWATTS = 2500, // required by the specification, and not modelled
    RESUME_US = 1000,        // the time from power-on to ready
    SHUTDOWN_US = 1000000,   // the time to allow for a shutdown
};

union identify_data {
    uint8_t bytes[NVME_IDENTIFY_DATA_SIZE];       // as it goes to the host
    struct nvme_id_ctrl controller;               // Identify Controller
    struct nvme_id_ns ns;                         // Identify Namespace
    struct nvme_ns_list list;                     // a list of namespaces
    struct nvme_id_independent_id_ns independent; // what any command set's namespace has
    struct nvme_zns_id_ns zoned;                  // what a zoned namespace has besides
    struct nvme_ctrl_list controllers;            // a list of controllers
    struct nvme_id_endurance_group_list groups;   // a list of endurance groups
    struct nvme_id_iocs sets;                     // the combinations of command sets
};
_Static_assert(sizeof(union identify_data) == NVME_IDENTIFY_DATA_SIZE, "");

// The same in every run, and different for each drive and namespace. `nsid` 0 is the drive's own.
static void uuid_make(const struct subsystem *subsystem, uint32_t nsid, uint8_t uuid[UUID_BYTES])
{
    uint32_t generation = nsid != 0 ? subsystem->namespaces[nsid - 1].generation : 0;
    struct random random =
        random_make(dwords_join(nsid | generation << 8, subsystem->instance), "uuid");

    for (unsigned i = 0; i < UUID_BYTES; i++)
        uuid[i] = (uint8_t)random_next(&random);
    uuid[6] = (uuid[6] & 0x0f) | 0x40; // version 4
    uuid[8] = (uuid[8] & 0x3f) | 0x80; // RFC 4122's variant
}

// The PCI vendor and subsystem vendor, the serial number, the model, the firmware revision, and the
// subsystem's NVMe Qualified Name (NQN).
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
    // Multi-path I/O: whether there may be several controllers.
    data->cmic = subsystem->transport->is_shared ? NVME_CTRL_CMIC_MULTI_CTRL : 0;
    // The optional asynchronous events: a namespace has changed, or a zone.
    data->oaes = htole32(NVME_CTRL_OAES_NA | (subsystem->settings->zoned ? NVME_CTRL_OAES_ZD : 0));
    // The controller's attributes.
    data->ctratt = htole32(NVME_CTRL_CTRATT_ENDURANCE_GROUPS |
                           (subsystem->settings->fdp ? NVME_CTRL_CTRATT_FDPS : 0));
    // Sanitize offers Block Erase.
    data->sanicap = htole32(sanitize_offered(subsystem) ? NVME_CTRL_SANICAP_BES : 0);
    data->endgidmax = htole16(ENDURANCE_GROUP);
    data->oacs = htole16(subsystem->claims.optional_admin); // optional admin commands
    data->acl = ABORTS_MAX - 1;                             // limit on outstanding Aborts
    data->aerl = EVENT_REQUESTS_MAX - 1;                    // limit on outstanding event requests
    data->frmw = ONE_FIRMWARE_SLOT | NVME_CTRL_FRMW_1ST_RO; // the slot is read-only
    data->lpa = NVME_CTRL_LPA_CMD_EFFECTS | NVME_CTRL_LPA_EXTENDED; // log page attributes
    data->elpe = ERROR_LOG_ENTRIES - 1;                             // entries in the error log
    data->wctemp = htole16(TEMPERATURE_WARNING_KELVINS);
    data->cctemp = htole16(TEMPERATURE_CRITICAL_KELVINS);
    data->psd[0].mp = htole16(POWER_CENTIWATTS); // the most power in power state 0
}

static void controller_nvm_set(const struct subsystem *subsystem, struct nvme_id_ctrl *data)
{
    const struct settings *settings = subsystem->settings;

    const struct zoning *zoning = &subsystem->zoning;
    uint64_t free_bytes = zoning->conventional_bytes + zoning->count * zoning->capacity_bytes;
    le128_put(data->tnvmcap, free_bytes); // total capacity
    for (unsigned i = 0; i < NAMESPACES_MAX; i++)
        free_bytes -= subsystem_capacity_bytes(subsystem, &subsystem->namespaces[i]);
    le128_put(data->unvmcap, free_bytes);                  // capacity that no namespace has
    data->ocfs = htole16(COPY_FORMAT_0);                   // formats of Copy
    data->sqes = SUBMISSION_SHIFT << 4 | SUBMISSION_SHIFT; // largest and smallest size of an entry
    data->cqes = COMPLETION_SHIFT << 4 | COMPLETION_SHIFT;
    data->nn = htole32(NAMESPACES_MAX); // the highest NSID
    data->oncs = htole16(subsystem->claims.optional_io | NVME_CTRL_ONCS_SAVE_FEATURES);
    // The volatile write cache, if there is one. Flush accepts the NSID of all namespaces.
    data->vwc = NVME_CTRL_VWC_FLUSH | (settings->power_loss_protection ? 0 : NVME_CTRL_VWC_PRESENT);
    // The atomic write unit. Commands run one at a time, so no write is ever seen half done while
    // the power is on.
    data->awun = htole16(UINT16_MAX);
    data->sgls = htole32(SGL_ANY_ALIGNMENT | NVME_CTRL_SGLS_OVERSIZE);
}

// The fields that are the same for every namespace.
static void namespace_capabilities(struct nvme_id_ns *data)
{
    data->nsfeat = NVME_NS_FEAT_IO_OPT; // the preferred sizes of I/O are given
    data->nlbaf = LBA_FORMATS - 1;      // the number of LBA formats
    // Deallocated blocks read as zeros, and Write Zeroes can deallocate.
    data->dlfeat = NVME_NS_DLFEAT_RB_ALL_0S | NVME_NS_DLFEAT_WRITE_ZEROES;
    for (unsigned format = 0; format < LBA_FORMATS; format++)
        data->lbaf[format].ds = (uint8_t)lba_format_shift(format); // log2 of the block size
}

static void namespace_describe(const struct subsystem *subsystem, const struct nvm_namespace *ns,
                               struct nvme_id_ns *data)
{
    unsigned shift = lba_format_shift(ns->format);
    uint64_t blocks = namespace_blocks(ns);
    // The write buffer packs units into pages, so the unit is all that a host need align to.
    uint64_t unit_blocks = divide_up(subsystem->settings->unit_bytes, 1U << shift);

    data->nsze = data->ncap = htole64(blocks);                  // size and capacity
    data->nuse = htole64(subsystem_used_blocks(subsystem, ns)); // blocks in use
    data->nmic = subsystem->transport->is_shared ? NVME_NS_NMIC_SHARED : 0;
    data->flbas = (uint8_t)ns->format; // the LBA format in use
    data->endgid = htole16(ENDURANCE_GROUP);
    data->nsattr = ftl_health(subsystem->ftl).read_only ? NVME_NS_NSATTR_WRITE_PROTECTED : 0;
    le128_put(data->nvmcap, subsystem_capacity_bytes(subsystem, ns));
    // Copy's limits: the blocks in one source range, the blocks in all, and the number of ranges.
    data->mssrl = htole16((uint16_t)(COPY_MAX_BYTES >> shift));
    data->mcl = htole32(COPY_MAX_BYTES >> shift);
    data->msrc = COPY_RANGES_MAX - 1;
    // The preferred granularity and alignment of writes, their optimal size, and then the
    // granularity and alignment of deallocation.
    data->npwg = data->npwa = data->nows = htole16((uint16_t)(unit_blocks - 1));
    data->npdg = data->npda = data->npwg;
}

// ---- The structures that CNS selects

// The fields of an Identify command, decoded.
struct identify_query {
    const struct subsystem *subsystem;   // the drive that is described
    const struct controller *controller; // the one that received the command
    uint32_t nsid;                       // the namespace that the command names
    const struct nvm_namespace *ns;      // NULL if the NSID names none that this structure covers
    uint32_t set;                        // the command set (CSI)
    uint32_t first_id; // where a list of controllers or of endurance groups starts
};

// Fills in one structure, which starts zeroed, and returns a status.
typedef uint16_t identify_builder(const struct identify_query *query, union identify_data *data);

// A namespace that could exist and does not is described by zeros.
static uint16_t absence_answer(const struct identify_query *query)
{
    return nsid_is_valid(query->nsid) ? STATUS_OK : STATUS_INVALID_NAMESPACE;
}

static uint16_t identify_namespace(const struct identify_query *query, union identify_data *data)
{
    if (query->ns == NULL && query->nsid != NVME_NSID_ALL)
        return absence_answer(query);
    if (query->ns != NULL)
        namespace_describe(query->subsystem, query->ns, &data->ns);
    namespace_capabilities(&data->ns);
    return STATUS_OK;
}

// A namespace's data that is specific to a command set. For the NVM command set that is all about
// protection information, and so is zeros.
static uint16_t identify_namespace_of_set(const struct identify_query *query,
                                          union identify_data *data)
{
    if (query->ns == NULL && query->nsid != NVME_NSID_ALL)
        return absence_answer(query);
    if (query->set != NVME_CSI_ZNS)
        return STATUS_OK;
    report_identify(query->subsystem, &data->zoned);
    return query->ns == NULL || query->ns->is_zoned ? STATUS_OK : STATUS_INVALID_FIELD;
}

// A namespace's data that is independent of the command set.
static uint16_t identify_independent(const struct identify_query *query, union identify_data *data)
{
    if (query->ns == NULL)
        return query->nsid == NVME_NSID_ALL ? STATUS_OK : absence_answer(query);
    data->independent.nsattr =
        ftl_health(query->subsystem->ftl).read_only ? NVME_NS_NSATTR_WRITE_PROTECTED : 0;
    data->independent.nmic = query->subsystem->transport->is_shared ? NVME_NS_NMIC_SHARED : 0;
    data->independent.endgid = htole16(ENDURANCE_GROUP);
    data->independent.nstat = NAMESPACE_IS_READY;
    return STATUS_OK;
}

// A namespace's identifiers, as a list of descriptors: its UUID, and its command set.
static uint16_t identify_descriptors(const struct identify_query *query, union identify_data *data)
{
    const struct nvme_ns_id_desc uuid = {.nidt = NVME_NIDT_UUID, .nidl = UUID_BYTES};
    const struct nvme_ns_id_desc set = {.nidt = NVME_NIDT_CSI, .nidl = 1};
    if (query->ns == NULL)
        return nsid_is_valid(query->nsid) ? STATUS_INVALID_FIELD : STATUS_INVALID_NAMESPACE;
    uint8_t *end = mempcpy(data->bytes, &uuid, sizeof(uuid));
    uuid_make(query->subsystem, query->nsid, end);
    end = mempcpy(end + UUID_BYTES, &set, sizeof(set));
    *end = query->ns->is_zoned ? NVME_CSI_ZNS : NVME_CSI_NVM;
    return STATUS_OK;
}

static uint16_t identify_controller(const struct identify_query *query, union identify_data *data)
{
    controller_names(query->subsystem, &data->controller);
    controller_admin_set(query->subsystem, &data->controller);
    controller_nvm_set(query->subsystem, &data->controller);
    data->controller.cntlid = htole16(query->controller->id);
    query->controller->transport->identify(query->controller->context, &data->controller);
    return STATUS_OK;
}

// For both command sets, all zeros says that MDTS is the only limit.
static uint16_t identify_controller_of_set(const struct identify_query *query,
                                           union identify_data *data)
{
    (void)query;
    (void)data;
    return STATUS_OK;
}

static uint16_t identify_controllers(const struct identify_query *query, union identify_data *data)
{
    uint16_t count = 0;
    for (uint32_t id = query->first_id; id < CONTROLLERS_MAX; id++)
        if (subsystem_controller(query->subsystem, id) != NULL)
            data->controllers.identifier[count++] = htole16((uint16_t)id);
    data->controllers.num = htole16(count);
    return STATUS_OK;
}

static uint16_t identify_attached_controllers(const struct identify_query *query,
                                              union identify_data *data)
{
    if (query->ns != NULL && query->ns->is_attached)
        return identify_controllers(query, data);
    return query->nsid == NVME_NSID_ALL ? STATUS_INVALID_FIELD : absence_answer(query);
}

static uint16_t identify_groups(const struct identify_query *query, union identify_data *data)
{
    data->groups.num = htole16(query->first_id <= ENDURANCE_GROUP);
    data->groups.identifier[0] = htole16(query->first_id <= ENDURANCE_GROUP ? ENDURANCE_GROUP : 0);
    return STATUS_OK;
}

// The combinations of I/O command sets that a controller supports. Here `first_id` names the
// controller, and FFFFh stands for the one that is asked.
static uint16_t identify_sets(const struct identify_query *query, union identify_data *data)
{
    data->sets.iocsc[0] =
        htole64(1U << NVME_CSI_NVM | (unsigned)query->subsystem->settings->zoned << NVME_CSI_ZNS);
    return subsystem_controller(query->subsystem, query->first_id) != NULL ||
                   query->first_id == UINT16_MAX
               ? STATUS_OK
               : STATUS_INVALID_FIELD;
}

static const struct structure {
    identify_builder *build; // NULL for a list of namespaces
    uint8_t cns;             // the number by which a command asks for it (CNS)
    bool sees_inactive;      // it also covers namespaces that are not attached
    bool is_of_set;          // it depends on the command set that the command names
} structures[] = {
    {identify_namespace, .cns = NVME_IDENTIFY_CNS_NS},
    {identify_controller, .cns = NVME_IDENTIFY_CNS_CTRL},
    {NULL, .cns = NVME_IDENTIFY_CNS_NS_ACTIVE_LIST},
    {identify_descriptors, .cns = NVME_IDENTIFY_CNS_NS_DESC_LIST},
    {identify_namespace_of_set, .cns = NVME_IDENTIFY_CNS_CSI_NS, .is_of_set = true},
    {identify_controller_of_set, .cns = NVME_IDENTIFY_CNS_CSI_CTRL, .is_of_set = true},
    {NULL, .cns = NVME_IDENTIFY_CNS_CSI_NS_ACTIVE_LIST, .is_of_set = true},
    {identify_independent, .cns = NVME_IDENTIFY_CNS_CSI_INDEPENDENT_ID_NS},
    {NULL, .cns = NVME_IDENTIFY_CNS_ALLOCATED_NS_LIST, .sees_inactive = true},
    {identify_namespace, .cns = NVME_IDENTIFY_CNS_ALLOCATED_NS, .sees_inactive = true},
    {identify_attached_controllers, .cns = NVME_IDENTIFY_CNS_NS_CTRL_LIST, .sees_inactive = true},
    {identify_controllers, .cns = NVME_IDENTIFY_CNS_CTRL_LIST},
    {identify_groups, .cns = NVME_IDENTIFY_CNS_ENDURANCE_GROUP_ID},
    {NULL, .cns = NVME_IDENTIFY_CNS_CSI_ALLOCATED_NS_LIST, .sees_inactive = true,
     .is_of_set = true},
    {identify_namespace_of_set, .cns = NVME_IDENTIFY_CNS_CSI_ID_NS_DATA_STRUCTURE,
     .sees_inactive = true, .is_of_set = true},
    {identify_sets, .cns = NVME_IDENTIFY_CNS_COMMAND_SET_STRUCTURE},
};

static const struct nvm_namespace *namespace_seen(const struct structure *structure,
                                                  const struct controller *controller,
                                                  uint32_t nsid)
{
    return structure->sees_inactive ? subsystem_allocated(controller->subsystem, nsid)
                                    : controller_namespace(controller, nsid);
}

// Lists the NSIDs above the one that the command gives.
static uint16_t namespaces_list(const struct structure *structure,
                                const struct identify_query *query, struct nvme_ns_list *list)
{
    unsigned count = 0;
    if (query->nsid >= NVME_NSID_ALL - 1)
        return STATUS_INVALID_NAMESPACE;
    for (uint32_t nsid = query->nsid + 1; nsid <= NAMESPACES_MAX; nsid++) {
        const struct nvm_namespace *ns = namespace_seen(structure, query->controller, nsid);
        if (ns != NULL && (!structure->is_of_set || ns->is_zoned == (query->set == NVME_CSI_ZNS)))
            list->ns[count++] = htole32(nsid);
    }
    return STATUS_OK;
}

static uint16_t identify_build(const struct command *command, union identify_data *data)
{
    const struct submission *entry = &command->entry;
    const struct structure *structure = structures;
    while (structure->cns != bits(entry->cdw10, 7, 0))
        if (++structure == structures + COUNT_OF(structures))
            return STATUS_INVALID_FIELD;
    const struct identify_query query = {
        .subsystem = command->subsystem,
        .controller = command->controller,
        .nsid = entry->nsid,
        .ns = namespace_seen(structure, command->controller, entry->nsid),
        .set = bits(entry->cdw11, 31, 24),
        .first_id = structure->build == identify_groups ? bits(entry->cdw11, 15, 0)
                                                        : bits(entry->cdw10, 31, 16),
    };
    if (structure->is_of_set && query.set != NVME_CSI_NVM &&
        (query.set != NVME_CSI_ZNS || !command->subsystem->settings->zoned))
        return STATUS_INVALID_FIELD;
    return structure->build != NULL ? structure->build(&query, data)
                                    : namespaces_list(structure, &query, &data->list);
}

uint16_t identify_run(struct command *command)
{
    union identify_data data = {0};
    uint16_t status = identify_build(command, &data);

    return status == STATUS_OK ? command_send(command, &data, sizeof(data)) : status;
}

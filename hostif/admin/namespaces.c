// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/admin/namespaces.h"

#include "hostif/fdp/handles.h"
#include "hostif/nvm/request.h"

// The buffer of a command that creates a namespace. It begins as Identify Namespace does, and with
// FDP it also lists the reclaim unit handles that the namespace is to use.
union namespace_spec {
    struct nvme_id_ns ns; // gives the namespace's size and format
    struct {
        uint8_t before[392];  // the fields of `ns`
        __le16 count;         // of `list`
        uint8_t between[118]; // reserved
        __le16 list[128];     // the handles' numbers
    } handles;
};

// Enters a namespace in the Changed Namespace List, and tells the guest if it has asked for that.
static void namespaces_note_change(struct command *command, struct nvm_namespace *ns)
{
    for (unsigned id = 0; id < CONTROLLERS_MAX; id++) {
        struct controller *controller = command->subsystem->controllers[id];
        if (controller == NULL)
            continue;
        controller->namespaces_changed[ns - command->subsystem->namespaces] = true;
        if (NVME_GET(controller->features.event_configuration, FEAT_AE_NAN))
            events_raise(&controller->events, EVENT_NAMESPACES, 0);
    }
}

// ---- Namespace Management

// A conventional namespace is one run of addresses, so it takes the first gap that holds it. Its
// start moves past each namespace that it overlaps, and the search then begins again.
static bool gap_find(const struct subsystem *subsystem, struct nvm_namespace *ns)
{
    uint64_t bytes = subsystem_capacity_bytes(subsystem, ns);
    for (unsigned i = 0; i < NAMESPACES_MAX;) {
        const struct nvm_namespace *other = &subsystem->namespaces[i++];
        uint64_t end = other->start_bytes + subsystem_capacity_bytes(subsystem, other);
        if (other->bytes > 0 && !other->is_zoned && ns->start_bytes < end &&
            other->start_bytes < ns->start_bytes + bytes) {
            ns->start_bytes = end;
            i = 0;
        }
    }
    return ns->start_bytes + bytes <= subsystem->zoning.conventional_bytes;
}

// Places a zoned namespace. The limits on open and active zones are the whole drive's, so there can
// be only one such namespace.
static uint16_t zones_find(const struct subsystem *subsystem, struct nvm_namespace *ns)
{
    const struct zoning *zoning = &subsystem->zoning;
    ns->start_bytes = zoning->conventional_bytes;
    if (ns->bytes % zoning->zone_bytes != 0)
        return STATUS_INVALID_FIELD;
    return subsystem_nsid_at(subsystem, ns->start_bytes) == 0 &&
                   subsystem_zone_count(subsystem, ns) <= zoning->count
               ? STATUS_OK
               : REFUSED_SPECIFIC(NVME_SC_NS_INSUFFICIENT_CAP);
}

// Checks the size (NSZE), capacity (NCAP), LBA format (FLBAS) and data protection (DPS) that the
// host asks for, and finds the namespace a place.
static uint16_t spec_decode(const struct subsystem *subsystem, const union namespace_spec *spec,
                            struct nvm_namespace *ns)
{
    uint64_t blocks = le64toh(spec->ns.nsze), capacity = le64toh(spec->ns.ncap);
    ns->format = spec->ns.flbas & ~NVME_NS_FLBAS_META_EXT;
    if (ns->format >= LBA_FORMATS || spec->ns.dps != 0)
        return REFUSED_SPECIFIC(NVME_SC_INVALID_FORMAT);
    if (blocks == 0 || capacity > blocks || le16toh(spec->ns.endgid) > ENDURANCE_GROUP)
        return STATUS_INVALID_FIELD;
    if (capacity < blocks)
        return REFUSED_SPECIFIC(NVME_SC_THIN_PROV_NOT_SUPP);
    if (blocks > zoning_address_bytes(&subsystem->zoning) >> lba_format_shift(ns->format))
        return REFUSED_SPECIFIC(NVME_SC_NS_INSUFFICIENT_CAP);
    ns->bytes = blocks << lba_format_shift(ns->format);
    if (ns->is_zoned)
        return zones_find(subsystem, ns);
    if (!gap_find(subsystem, ns))
        return REFUSED_SPECIFIC(NVME_SC_NS_INSUFFICIENT_CAP);
    return subsystem->fdp.is_enabled
               ? handles_assign(subsystem, ns, spec->handles.list, le16toh(spec->handles.count))
               : STATUS_OK;
}

// A new namespace starts empty, even where prefill, or a run of `sim`, had left data outside any
// namespace. The result is its NSID.
static uint16_t namespace_create(struct command *command)
{
    struct subsystem *subsystem = command->subsystem;
    uint32_t set = bits(command->entry.cdw11, 31, 24), nsid = 1;
    struct nvm_namespace ns = {.is_zoned = set == NVME_CSI_ZNS};
    union namespace_spec spec;
    if (ns.is_zoned ? subsystem->zoning.count == 0 : set != NVME_CSI_NVM)
        return REFUSED_SPECIFIC(NVME_SC_IOCS_NOT_SUPPORTED);
    while (subsystem_allocated(subsystem, nsid) != NULL)
        nsid++;
    if (!nsid_is_valid(nsid))
        return REFUSED_SPECIFIC(NVME_SC_NS_ID_UNAVAILABLE);
    uint16_t status = command_receive(command, &spec, sizeof(spec));
    if (status == STATUS_OK)
        status = spec_decode(subsystem, &spec, &ns);
    if (status == STATUS_OK && ftl_valid_bytes(subsystem->ftl, ns.start_bytes, ns.bytes) > 0)
        status = request_erase_namespace(command, &ns);
    if (status != STATUS_OK)
        return status;
    ns.generation = subsystem->namespaces[nsid - 1].generation;
    subsystem->namespaces[nsid - 1] = ns;
    command->result = nsid;
    return STATUS_OK;
}

static uint16_t namespace_delete(struct command *command, uint32_t nsid)
{
    struct subsystem *subsystem = command->subsystem;
    struct nvm_namespace *ns = &subsystem->namespaces[nsid - 1];
    uint16_t status = request_erase_namespace(command, ns);
    if (status != STATUS_OK)
        return status;
    streams_close_all(&subsystem->streams, nsid);
    streams_release(&subsystem->streams, nsid);
    if (ns->is_attached)
        namespaces_note_change(command, ns);
    *ns = (struct nvm_namespace){.generation = ns->generation + 1};
    return STATUS_OK;
}

uint16_t namespaces_manage(struct command *command)
{
    uint32_t select = bits(command->entry.cdw10, 3, 0), nsid = command->entry.nsid;
    if (select == NVME_NS_MGMT_SEL_CREATE)
        return namespace_create(command);
    if (select != NVME_NS_MGMT_SEL_DELETE)
        return STATUS_INVALID_FIELD;
    if (nsid != NVME_NSID_ALL && subsystem_allocated(command->subsystem, nsid) == NULL)
        return command_refuse_nsid(command);
    uint16_t status = STATUS_OK;
    for (uint32_t i = 0; i < NAMESPACES_MAX && status == STATUS_OK; i++)
        if (nsid_covers(nsid, i) && command->subsystem->namespaces[i].bytes > 0)
            status = namespace_delete(command, i + 1);
    return status;
}

// ---- Namespace Attachment

// The list must name controllers that exist, in rising order.
static bool controller_list_is_sound(const struct subsystem *subsystem,
                                     const struct nvme_ctrl_list *list)
{
    unsigned count = le16toh(list->num);
    bool ok = count > 0 && count <= CONTROLLERS_MAX;
    for (unsigned i = 0; ok && i < count; i++)
        ok = subsystem_controller(subsystem, le16toh(list->identifier[i])) != NULL &&
             (i == 0 || le16toh(list->identifier[i - 1]) < le16toh(list->identifier[i]));
    return ok;
}

// A host gets a new controller each time that it connects. So a namespace is attached to all
// controllers or to none, whichever of them the list names.
uint16_t namespaces_attach(struct command *command)
{
    struct nvm_namespace *ns = subsystem_allocated(command->subsystem, command->entry.nsid);
    uint32_t select = bits(command->entry.cdw10, 3, 0);
    bool attach = select == NVME_NS_ATTACH_SEL_CTRL_ATTACH;
    struct nvme_ctrl_list list;
    if (ns == NULL)
        return command_refuse_nsid(command);
    if (select > NVME_NS_ATTACH_SEL_CTRL_DEATTACH)
        return STATUS_INVALID_FIELD;
    uint16_t status = command_receive(command, &list, sizeof(list));
    if (status != STATUS_OK)
        return status;
    if (!controller_list_is_sound(command->subsystem, &list))
        return REFUSED_SPECIFIC(NVME_SC_CTRL_LIST_INVALID);
    if (ns->is_attached == attach)
        return REFUSED_SPECIFIC(attach ? NVME_SC_NS_ALREADY_ATTACHED : NVME_SC_NS_NOT_ATTACHED);
    if (attach && ns->is_zoned && !command->controller->has_all_sets)
        return REFUSED_SPECIFIC(NVME_SC_IOCS_NOT_ENABLED);
    ns->is_attached = attach;
    namespaces_note_change(command, ns);
    return STATUS_OK;
}

// ---- Format NVM

static void format_change(struct command *command, uint32_t index, unsigned format)
{
    struct subsystem *subsystem = command->subsystem;

    streams_close_all(&subsystem->streams, index + 1);
    if (subsystem->namespaces[index].format == format)
        return;
    subsystem->namespaces[index].format = format;
    namespaces_note_change(command, &subsystem->namespaces[index]);
}

static bool format_applies_to(const struct command *command, uint32_t index)
{
    return nsid_covers(command->entry.nsid, index) &&
           controller_namespace(command->controller, index + 1) != NULL;
}

// Format NVM empties one namespace or all, and may change their block size. Dword 10 has the LBA
// format, the type of protection information, and the kind of secure erase. With or without a
// secure erase, no command can reach the old data afterwards.
uint16_t namespaces_format(struct command *command)
{
    struct subsystem *subsystem = command->subsystem;
    uint32_t format = bits(command->entry.cdw10, 3, 0);
    uint32_t protection = bits(command->entry.cdw10, 7, 5);
    uint32_t erase = bits(command->entry.cdw10, 11, 9);

    if (format >= LBA_FORMATS || protection != 0)
        return REFUSED_SPECIFIC(NVME_SC_INVALID_FORMAT);
    if (erase > NVME_FORMAT_SES_USER_DATA_ERASE)
        return STATUS_INVALID_FIELD;
    for (uint32_t i = 0; i < NAMESPACES_MAX; i++)
        if (format_applies_to(command, i) &&
            subsystem->namespaces[i].bytes >> lba_format_shift(format) == 0)
            return REFUSED_SPECIFIC(NVME_SC_INVALID_FORMAT);
    for (uint32_t i = 0; i < NAMESPACES_MAX; i++) {
        if (!format_applies_to(command, i))
            continue;
        uint16_t status = request_erase_namespace(command, &subsystem->namespaces[i]);
        if (status != STATUS_OK)
            return status;
        format_change(command, i, format);
    }
    return STATUS_OK;
}

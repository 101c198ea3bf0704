// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/logs/log_pages.h"

#include <string.h>

#include "common/check.h"
#include "hostif/admin/features.h"
#include "hostif/admin/sanitize.h"
#include "hostif/fdp/configuration.h"
#include "hostif/fdp/handles.h"
#include "hostif/logs/health.h"
#include "hostif/logs/ocp_log.h"
#include "hostif/logs/vendor_log.h"
#include "hostif/zns/report.h"

enum {
    FIRST_VENDOR_PAGE = 0xc0,
    LOG_IS_SUPPORTED = 1,
};

static void changed_list_build(const struct controller *controller, struct nvme_ns_list *list)
{
    unsigned count = 0;

    for (uint32_t i = 0; i < NAMESPACES_MAX; i++)
        if (controller->namespaces_changed[i])
            list->ns[count++] = htole32(i + 1);
}

// Page DEh: the settings as they are now. The guest is told that a file is in use, but not its
// path. A setting that only observes the run, such as `record`, is shown with its default. Reading
// another value would take the guest a different number of instructions, and so would change a run
// on the virtual clock.
static size_t settings_build(const struct subsystem *subsystem, bool is_for_guest, uint8_t *page)
{
    struct settings settings = ftl_tuned_settings(subsystem->ftl);
    char *const paths[] = {settings.state, settings.data.path, settings.plugin};

    settings.lba_bytes = 1U << lba_format_shift(subsystem->namespaces[0].format);
    for (size_t i = 0; is_for_guest && i < settings_count; i++)
        if (settings_table[i].only_watches)
            CHECK(setting_parse(&settings_table[i], settings_table[i].initial, &settings,
                                &(struct problem){0}));
    for (size_t i = 0; is_for_guest && i < COUNT_OF(paths); i++)
        if (*paths[i])
            memcpy(paths[i], "(hidden)", sizeof "(hidden)");
    return vendor_log_list_settings(&settings, page);
}

size_t log_pages_build_vendor(const struct subsystem *subsystem, uint8_t id, uint64_t now_ns,
                              uint8_t *page)
{
    if (id == VENDOR_PAGE_OCP_SMART)
        return ocp_log_build(subsystem, now_ns, page);
    if (id == VENDOR_PAGE_SETTINGS_TEXT)
        return settings_build(subsystem, false, page);
    return vendor_log_build(id, subsystem->ftl, &subsystem->lateness, now_ns, page);
}

// Builds any page but the list of supported ones. A page that has options in the command is built
// in its default form, for page_apply_options to change.
static size_t page_build(const struct controller *controller, uint8_t id, uint64_t now_ns,
                         union log_page *page)
{
    const struct subsystem *subsystem = controller->subsystem;

    memset(page, 0, vendor_page_room(id));
    if (fdp_is_log(id))
        return handles_offered(subsystem) ? fdp_log_build(subsystem, id, false, page->bytes) : 0;
    switch (id) {
    case NVME_LOG_LID_ERROR:
        memcpy(page->errors, subsystem->errors.entries, sizeof(page->errors));
        return sizeof(page->errors);
    case NVME_LOG_LID_SMART:
        health_smart_log(controller, now_ns, &page->smart);
        return sizeof(page->smart);
    case NVME_LOG_LID_FW_SLOT:
        page->firmware.afi = 1; // the active firmware is in slot 1
        ascii_put(page->firmware.frs[0], sizeof(page->firmware.frs[0]), SSDLAB_VERSION);
        return sizeof(page->firmware);
    case NVME_LOG_LID_CHANGED_NS:
        changed_list_build(controller, &page->changed);
        return sizeof(page->changed);
    case NVME_LOG_LID_CMD_EFFECTS:
        page->effects = subsystem->claims.effects;
        return sizeof(page->effects);
    case NVME_LOG_LID_ENDURANCE_GROUP:
        health_endurance_log(controller, &page->endurance);
        return sizeof(page->endurance);
    case NVME_LOG_LID_FID_SUPPORTED_EFFECTS:
        features_effects_log(subsystem, &page->features);
        return sizeof(page->features);
    case NVME_LOG_LID_MI_CMD_SUPPORTED_EFFECTS:
        // The drive has no management interface, so the page lists nothing.
        return sizeof(struct nvme_mi_cmd_supported_effects_log);
    case NVME_LOG_LID_SANITIZE:
        sanitize_log(subsystem, &page->sanitize);
        return sanitize_offered(subsystem) ? sizeof(page->sanitize) : 0;
    case NVME_LOG_LID_ZNS_CHANGED_ZONES:
        return subsystem->zoning.count > 0 ? sizeof(page->zones) : 0;
    default:
        return log_pages_build_vendor(subsystem, id, now_ns, page->bytes);
    }
}

size_t log_pages_build(const struct controller *controller, uint8_t id, uint64_t now_ns,
                       union log_page *page)
{
    if (id != NVME_LOG_LID_SUPPORTED_LOG_PAGES)
        return page_build(controller, id, now_ns, page);
    struct nvme_supported_log_pages list = {.lid_support = {htole32(LOG_IS_SUPPORTED)}};
    for (unsigned other = 1; other < COUNT_OF(list.lid_support); other++)
        if (page_build(controller, (uint8_t)other, now_ns, page) > 0)
            list.lid_support[other] = htole32(LOG_IS_SUPPORTED);
    *page = (union log_page){.bytes = {0}};
    page->supported = list;
    return sizeof(list);
}

// Checks what the command asks about: a namespace, or an endurance group in bits 31:16 of dword 11.
// Every page but the Changed Zone List describes the whole drive. The specification's pages must
// then refuse the NSID of one namespace. The vendor's pages accept it, which makes them easier to
// read through a namespace's device.
static uint16_t scope_check(const struct command *command, uint8_t id)
{
    uint32_t nsid = command->entry.nsid;
    bool is_of_group = id == NVME_LOG_LID_ENDURANCE_GROUP || fdp_is_log(id);
    if (is_of_group && bits(command->entry.cdw11, 31, 16) != ENDURANCE_GROUP)
        return STATUS_INVALID_FIELD;
    if (fdp_is_log(id) && id != NVME_LOG_LID_FDP_CONFIGS && !command->subsystem->fdp.is_enabled)
        return STATUS_FDP_DISABLED;
    if (id == NVME_LOG_LID_ZNS_CHANGED_ZONES)
        return command->ns == NULL     ? command_refuse_nsid(command)
               : command->ns->is_zoned ? STATUS_OK
                                       : STATUS_INVALID_FIELD;
    if (nsid == NVME_NSID_NONE || nsid == NVME_NSID_ALL)
        return STATUS_OK;
    if (command->ns == NULL)
        return command_refuse_nsid(command);
    return id >= FIRST_VENDOR_PAGE ? STATUS_OK : STATUS_INVALID_FIELD;
}

// Gives a page the form that the command's other fields ask for: the host's FDP events or the
// controller's, the changed zones of its namespace, or the effects of its command set.
static void page_apply_options(const struct command *command, uint8_t id, union log_page *page)
{
    const struct subsystem *subsystem = command->subsystem;
    uint32_t set =
        command->controller->has_all_sets ? bits(command->entry.cdw14, 31, 24) : NVME_CSI_NVM;
    if (id == NVME_LOG_LID_FDP_EVENTS)
        fdp_log_build(subsystem, id, bit(command->entry.cdw10, 8), page->bytes);
    if (id == NVME_LOG_LID_ZNS_CHANGED_ZONES)
        report_changes(command->controller, command->ns, &page->zones);
    if (id != NVME_LOG_LID_CMD_EFFECTS || set == NVME_CSI_NVM)
        return;
    page->effects = subsystem->claims.zoned_effects;
    // A set that the drive lacks has no commands. That is no error: nvme-cli asks every drive that
    // can name sets for the zoned one, and prints nothing if it is refused.
    if (set != NVME_CSI_ZNS || subsystem->zoning.count == 0)
        memset(page->effects.iocs, 0, sizeof(page->effects.iocs));
}

// The host has read the page, so its events and its list of changes are cleared.
static void page_acknowledge(struct command *command, uint8_t id)
{
    events_note_log_read(&command->controller->events, id);
    command->controller->zones_changed &= id != NVME_LOG_LID_ZNS_CHANGED_ZONES;
    for (unsigned i = 0; id == NVME_LOG_LID_CHANGED_NS && i < NAMESPACES_MAX; i++)
        command->controller->namespaces_changed[i] = false;
}

uint16_t log_pages_get(struct command *command)
{
    const struct submission *entry = &command->entry;
    uint8_t id = (uint8_t)bits(entry->cdw10, 7, 0);
    bool retain_event = bit(entry->cdw10, 15); // the read is not to acknowledge the page
    // The length is 0's based, and its halves lie in two dwords.
    uint64_t dwords = (uint64_t)(bits(entry->cdw11, 15, 0) << 16 | bits(entry->cdw10, 31, 16)) + 1;
    uint64_t offset = dwords_join(entry->cdw12, entry->cdw13); // in bytes
    union log_page page;
    size_t length = id == VENDOR_PAGE_SETTINGS_TEXT
                        ? settings_build(command->subsystem, true, page.bytes)
                        : log_pages_build(command->controller, id, command->arrival_ns, &page);

    if (length == 0)
        return REFUSED_SPECIFIC(NVME_SC_INVALID_LOG_PAGE);
    // Bit 23 would make the offset an index, which no page here has.
    if (offset % sizeof(uint32_t) != 0 || offset > length || bit(entry->cdw14, 23))
        return STATUS_INVALID_FIELD;
    uint16_t status = scope_check(command, id);
    if (status != STATUS_OK)
        return status;
    page_apply_options(command, id, &page);
    status = command_send_fitted(command, dwords * sizeof(uint32_t), page.bytes + offset,
                                 length - offset);
    if (status == STATUS_OK && !retain_event)
        page_acknowledge(command, id);
    command->subsystem->counter_reads += status == STATUS_OK && id == VENDOR_PAGE_COUNTERS;
    return status;
}

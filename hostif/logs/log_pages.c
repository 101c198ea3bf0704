// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/logs/log_pages.h"

#include "common/check.h"
#include "hostif/logs/health.h"
#include "hostif/logs/ocp_log.h"

enum {
    FIRST_VENDOR_PAGE = 0xc0
};

static void changed_list_build(const struct subsystem *subsystem, struct nvme_ns_list *list)
{
    unsigned count = 0;

    for (uint32_t i = 0; i < NAMESPACES_MAX; i++)
        if (subsystem->namespaces[i].changed)
            list->ns[count++] = htole32(i + 1);
}

// The settings as they are now. The guest is told that a file is in use, but not where it is. It is
// not told of a recording at all, or a run on the virtual clock would differ with one and without.
static size_t settings_build(const struct subsystem *subsystem, bool is_for_guest, uint8_t *page)
{
    struct settings settings = ftl_tuned_settings(subsystem->ftl);
    char *const paths[] = {settings.state, settings.data.path};

    settings.lba_bytes = 1U << lba_format_shift(subsystem->namespaces[0].format);
    if (is_for_guest)
        *settings.record = '\0';
    for (size_t i = 0; is_for_guest && i < COUNT_OF(paths); i++)
        if (*paths[i])
            memcpy(paths[i], "(hidden)", sizeof "(hidden)");
    return vendor_log_list_settings(&settings, page);
}

size_t log_pages_build(const struct subsystem *subsystem, const struct lateness *lateness,
                       uint8_t id, uint64_t now_ns, union log_page *page)
{
    memset(page, 0, sizeof(*page));
    switch (id) {
    case NVME_LOG_LID_ERROR:
        memcpy(page->errors, subsystem->errors.entries, sizeof(page->errors));
        return sizeof(page->errors);
    case NVME_LOG_LID_SMART:
        health_smart_log(subsystem, now_ns, &page->smart);
        return sizeof(page->smart);
    case NVME_LOG_LID_FW_SLOT:
        page->firmware.afi = 1;
        ascii_put(page->firmware.frs[0], sizeof(page->firmware.frs[0]), SSDLAB_VERSION);
        return sizeof(page->firmware);
    case NVME_LOG_LID_CHANGED_NS:
        changed_list_build(subsystem, &page->changed);
        return sizeof(page->changed);
    case NVME_LOG_LID_CMD_EFFECTS:
        page->effects = subsystem->claims.effects;
        return sizeof(page->effects);
    case NVME_LOG_LID_ENDURANCE_GROUP:
        health_endurance_log(subsystem, &page->endurance);
        return sizeof(page->endurance);
    case VENDOR_PAGE_OCP_SMART:
        return ocp_log_build(subsystem, now_ns, page->bytes);
    case VENDOR_PAGE_SETTINGS_TEXT:
        return settings_build(subsystem, false, page->bytes);
    default:
        return vendor_log_build(id, subsystem->ftl, lateness, now_ns, page->bytes);
    }
}

// Every page describes the whole drive. The specification's pages must refuse to be asked about
// one namespace; the vendor's need not, and are easier to reach for it.
static uint16_t scope_check(const struct command *command, uint8_t id)
{
    uint32_t nsid = command->entry.nsid;

    if (id == NVME_LOG_LID_ENDURANCE_GROUP && bits(command->entry.cdw11, 31, 16) != ENDURANCE_GROUP)
        return STATUS_INVALID_FIELD;
    if (nsid == NVME_NSID_NONE || nsid == NVME_NSID_ALL)
        return STATUS_OK;
    if (command->ns == NULL)
        return STATUS_INVALID_NAMESPACE;
    return id >= FIRST_VENDOR_PAGE ? STATUS_OK : STATUS_INVALID_FIELD;
}

static void page_acknowledge(struct command *command, uint8_t id)
{
    events_note_log_read(&command->transport->events, id);
    for (unsigned i = 0; id == NVME_LOG_LID_CHANGED_NS && i < NAMESPACES_MAX; i++)
        command->subsystem->namespaces[i].changed = false;
}

uint16_t log_pages_get(struct command *command)
{
    const struct submission *entry = &command->entry;
    struct transport *transport = command->transport;
    uint8_t id = (uint8_t)bits(entry->cdw10, 7, 0);
    bool retain_event = bit(entry->cdw10, 15);
    uint64_t dwords = (uint64_t)(bits(entry->cdw11, 15, 0) << 16 | bits(entry->cdw10, 31, 16)) + 1;
    uint64_t offset = dwords_join(entry->cdw12, entry->cdw13);
    union log_page page;
    size_t length = id == VENDOR_PAGE_SETTINGS_TEXT
                        ? settings_build(command->subsystem, true, page.bytes)
                        : log_pages_build(command->subsystem, &transport->lateness, id,
                                          command->arrival_ns, &page);

    if (length == 0)
        return REFUSED_SPECIFIC(NVME_SC_INVALID_LOG_PAGE);
    if (offset % sizeof(uint32_t) != 0 || offset > length)
        return STATUS_INVALID_FIELD;
    uint16_t status = scope_check(command, id);
    if (status == STATUS_OK)
        status = transfer_send(&transport->transfer, entry, dwords * sizeof(uint32_t),
                               page.bytes + offset, length - offset);
    if (status == STATUS_OK && !retain_event)
        page_acknowledge(command, id);
    return status;
}

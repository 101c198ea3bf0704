// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/admin/format.h"

#include "hostif/nvm/io.h"

static void format_change(struct command *command, uint32_t index, unsigned format)
{
    struct subsystem *subsystem = command->subsystem;

    streams_close_all(&subsystem->streams, index + 1);
    if (subsystem->namespaces[index].format == format)
        return;
    subsystem->namespaces[index].format = format;
    subsystem->namespaces[index].changed = true;
    if (NVME_GET(subsystem->features.event_configuration, FEAT_AE_NAN))
        events_raise(&command->transport->events, EVENT_NOTICE, NVME_AER_NOTICE_NS_CHANGED);
}

// With or without a secure erase, no command can reach the old data afterwards.
uint16_t format_run(struct command *command)
{
    struct subsystem *subsystem = command->subsystem;
    uint32_t format = bits(command->entry.cdw10, 3, 0);
    uint32_t protection = bits(command->entry.cdw10, 7, 5);
    uint32_t erase = bits(command->entry.cdw10, 11, 9);

    if (format >= LBA_FORMATS || protection != 0 ||
        subsystem->namespaces[0].bytes >> lba_format_shift(format) == 0)
        return REFUSED_SPECIFIC(NVME_SC_INVALID_FORMAT);
    if (erase > NVME_FORMAT_SES_USER_DATA_ERASE)
        return STATUS_INVALID_FIELD;
    for (uint32_t i = 0; i < subsystem->settings->namespaces; i++) {
        if (!nsid_covers(command->entry.nsid, i))
            continue;
        uint16_t status = io_erase_namespace(command, &subsystem->namespaces[i]);
        if (status != STATUS_OK)
            return status;
        format_change(command, i, format);
    }
    return STATUS_OK;
}

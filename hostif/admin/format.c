// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/admin/format.h"

#include "hostif/admin/namespaces.h"
#include "hostif/nvm/request.h"

static void format_change(struct command *command, uint32_t index, unsigned format)
{
    struct subsystem *subsystem = command->subsystem;

    streams_close_all(&subsystem->streams, index + 1);
    if (subsystem->namespaces[index].format == format)
        return;
    subsystem->namespaces[index].format = format;
    namespaces_note_change(command, &subsystem->namespaces[index]);
}

static bool is_formatted(const struct command *command, uint32_t index)
{
    return nsid_covers(command->entry.nsid, index) &&
           controller_namespace(command->controller, index + 1) != NULL;
}

// Format NVM empties one namespace or all, and may change their block size. Dword 10 has the LBA
// format, the type of protection information, and the kind of secure erase. With or without a
// secure erase, no command can reach the old data afterwards.
uint16_t format_run(struct command *command)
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
        if (is_formatted(command, i) &&
            subsystem->namespaces[i].bytes >> lba_format_shift(format) == 0)
            return REFUSED_SPECIFIC(NVME_SC_INVALID_FORMAT);
    for (uint32_t i = 0; i < NAMESPACES_MAX; i++) {
        if (!is_formatted(command, i))
            continue;
        uint16_t status = request_erase_namespace(command, &subsystem->namespaces[i]);
        if (status != STATUS_OK)
            return status;
        format_change(command, i, format);
    }
    return STATUS_OK;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/command.h"

#include "common/arithmetic.h"
#include "common/check.h"

uint16_t command_data_begin(struct command *command, uint64_t bytes)
{
    const struct controller *controller = command->controller;

    CHECK(bytes > 0);
    if (bytes > TRANSFER_MAX_BYTES)
        return STATUS_INVALID_FIELD;
    return controller->transport->data_begin(controller->context, &command->entry, (uint32_t)bytes);
}

bool command_data_in(void *command, uint64_t position, void *bytes, size_t length)
{
    const struct controller *controller = ((struct command *)command)->controller;

    return controller->transport->data_in(controller->context, (uint32_t)position, bytes,
                                          (uint32_t)length);
}

bool command_data_out(void *command, uint64_t position, void *bytes, size_t length)
{
    const struct controller *controller = ((struct command *)command)->controller;

    return controller->transport->data_out(controller->context, (uint32_t)position, bytes,
                                           (uint32_t)length);
}

uint16_t command_send_fitted(struct command *command, uint64_t buffer_bytes, const void *data,
                             size_t data_bytes)
{
    static const uint8_t zeros[4096];
    uint16_t status = command_data_begin(command, buffer_bytes);

    if (status != STATUS_OK)
        return status;
    uint64_t done = min_u64(data_bytes, buffer_bytes);
    bool sent = command_data_out(command, 0, (void *)data, done);
    for (; sent && done < buffer_bytes; done += sizeof(zeros))
        sent = command_data_out(command, done, (void *)zeros,
                                min_u64(sizeof(zeros), buffer_bytes - done));
    return sent ? STATUS_OK : STATUS_TRANSFER_ERROR;
}

uint16_t command_receive(struct command *command, void *data, uint32_t bytes)
{
    uint16_t status = command_data_begin(command, bytes);

    if (status != STATUS_OK)
        return status;
    return command_data_in(command, 0, data, bytes) ? STATUS_OK : STATUS_TRANSFER_ERROR;
}

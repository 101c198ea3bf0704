// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/dispatch.h"

#include "hostif/core/command_set.h"
#include "hostif/core/power.h"

static bool is_offered(const struct command_type *type, const struct subsystem *subsystem)
{
    return type->handler != NULL && (type->offered == NULL || type->offered(subsystem));
}

static uint16_t nsid_check(enum nsid_rule rule, const struct command *command)
{
    uint32_t nsid = command->entry.nsid;

    if (rule == NSID_HANDLER_DECIDES)
        return STATUS_OK;
    if (rule == NSID_UNUSED)
        return nsid == NVME_NSID_NONE ? STATUS_OK : STATUS_INVALID_FIELD;
    if (command->ns != NULL || (rule == NSID_ONE_OR_ALL && nsid == NVME_NSID_ALL))
        return STATUS_OK;
    return command_refuse_nsid(command);
}

static uint16_t command_check(const struct command_type *type, const struct command *command)
{
    // FUSE: the command is half of an atomic pair.
    uint32_t fused = bits(command->entry.flags, 1, 0);
    enum pointer_type pointer = submission_pointer_type(&command->entry);
    bool admin = command->sq_id == ADMIN_QUEUE;
    const struct transport *transport = command->controller->transport;

    // A zoned command to an inactive namespace. With no namespace there is no command set either,
    // so it is the NSID that is wrong, and not the opcode.
    if (!admin && command->ns == NULL && zoned_commands[command->entry.opcode].handler &&
        !type->handler && command->subsystem->zoning.count > 0)
        return command_refuse_nsid(command);
    if (!is_offered(type, command->subsystem))
        return REFUSED(NVME_SC_INVALID_OPCODE);
    if (fused != 0 || !bit(admin ? transport->admin_pointers : transport->io_pointers, pointer))
        return STATUS_INVALID_FIELD;
    // Admin commands that change no data still work after a power cut, so that the guest can ask
    // what happened.
    if (command->controller->power_off && (!admin || (type->effects & CHANGES_BLOCKS)))
        return STATUS_POWER_LOST;
    if (command->subsystem->sanitize.requests > 0 &&
        (!admin || (type->effects & (CHANGES_BLOCKS | CHANGES_NAMESPACES))))
        return NVME_SC_SANITIZE_IN_PROGRESS;
    return nsid_check(type->nsid, command);
}

// The table in which to look up the command's opcode.
static const struct command_type *set_of(const struct command *command)
{
    if (command->sq_id == ADMIN_QUEUE)
        return admin_commands[command->entry.opcode].handler
                   ? admin_commands
                   : command->controller->transport->admin_commands;
    return command->ns != NULL && command->ns->is_zoned ? zoned_commands : nvm_commands;
}

struct completion dispatch_run(struct command *command)
{
    const struct submission *entry = &command->entry;
    command->ns = controller_namespace(command->controller, entry->nsid);
    const struct command_type *type = &set_of(command)[entry->opcode];
    uint16_t status = command_check(type, command);
    if (status == STATUS_OK)
        status = type->handler(command);
    if (status != STATUS_OK && status != STATUS_HELD) {
        status |= NVME_SC_MORE; // tells the host that the error log says more
        error_log_add(&command->subsystem->errors, (struct error){command->sq_id, entry->id, status,
                                                                  entry->nsid, command->error_lba});
    }
    return (struct completion){
        .due_ns = command->arrival_ns,
        .result = command->result,
        .status = status,
        .sq_id = command->sq_id,
        .command_id = entry->id,
        .controller_id = command->controller->id,
        .abortable = type->abortable,
    };
}

// Fills in one command set's part of the effects log, and returns its optional commands' bits.
static uint16_t table_publish(const struct command_type *table, const struct subsystem *subsystem,
                              __le32 effects[OPCODES])
{
    uint16_t optional = 0;

    for (unsigned opcode = 0; opcode < OPCODES; opcode++) {
        if (is_offered(&table[opcode], subsystem)) {
            effects[opcode] = htole32(NVME_CMD_EFFECTS_CSUPP | table[opcode].effects);
            optional |= table[opcode].optional;
        }
    }
    return optional;
}

void dispatch_publish(struct subsystem *subsystem)
{
    struct claims *claims = &subsystem->claims;

    claims->optional_admin =
        table_publish(admin_commands, subsystem, claims->effects.acs) |
        table_publish(subsystem->transport->admin_commands, subsystem, claims->effects.acs);
    claims->optional_io = table_publish(nvm_commands, subsystem, claims->effects.iocs);
    memcpy(claims->zoned_effects.acs, claims->effects.acs, sizeof(claims->effects.acs));
    table_publish(zoned_commands, subsystem, claims->zoned_effects.iocs);
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/power.h"

void power_cycle(struct subsystem *subsystem, uint64_t now_ns)
{
    ftl_power_cycle(subsystem->ftl, now_ns);
    subsystem->lifetime.power_cycles++;
    subsystem->lifetime.unsafe_shutdowns += subsystem->shutdown_owed;
    subsystem->shutdown_owed = false;
    subsystem->unaligned_writes = 0;
}

// Completes all of the controller's I/O commands in flight with `status`.
static void commands_fail(struct controller *controller, uint16_t status, uint64_t now_ns)
{
    for (unsigned sq_id = 1; sq_id < QUEUE_IDS; sq_id++)
        controller_fail_queue(controller, (uint16_t)sq_id, status, now_ns);
}

void power_interrupt(struct controller *controller, uint64_t now_ns)
{
    struct subsystem *subsystem = controller->subsystem;
    bool shutdown_owed = subsystem->shutdown_owed;

    if (controller->power_off)
        return;
    power_cycle(subsystem, now_ns);
    subsystem->shutdown_owed = shutdown_owed;
    commands_fail(controller, STATUS_POWER_LOST & ~NVME_SC_DNR, now_ns);
}

void power_cut(struct subsystem *subsystem, uint64_t now_ns)
{
    power_cycle(subsystem, now_ns);
    for (unsigned id = 0; id < CONTROLLERS_MAX; id++) {
        struct controller *controller = subsystem->controllers[id];
        if (controller == NULL)
            continue;
        controller->power_off = true;
        commands_fail(controller, STATUS_POWER_LOST, now_ns);
    }
    subsystem->warn(subsystem->warn_context,
                    "the drive's power was cut: I/O fails until the guest resets the "
                    "controller (nvme reset) or reboots");
}

void power_shut_down(struct controller *controller, uint64_t now_ns)
{
    struct subsystem *subsystem = controller->subsystem;
    const struct ftl_request request = {
        .kind = FTL_SHUTDOWN, .arrival_ns = now_ns, .tag = INFLIGHT_SHUTDOWN_TAG};

    if (subsystem->settings->power_loss_protection || controller->power_off)
        return;
    struct ftl_result result = ftl_submit(subsystem->ftl, &request);
    subsystem->shutdown_flushes += result.completion_ns == FTL_PENDING;
    if (result.status == FTL_POWER_LOST)
        power_cut(subsystem, now_ns);
}

uint16_t power_cut_on_demand(struct command *command)
{
    power_cut(command->subsystem, command->arrival_ns);
    return STATUS_OK;
}

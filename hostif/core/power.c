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

static void commands_fail(struct transport *transport, uint16_t status, uint64_t now_ns)
{
    for (unsigned sq_id = 1; sq_id < QUEUE_IDS; sq_id++)
        transport_fail_queue(transport, (uint16_t)sq_id, status, now_ns);
}

void power_interrupt(struct subsystem *subsystem, struct transport *transport, uint64_t now_ns)
{
    bool shutdown_owed = subsystem->shutdown_owed;

    if (subsystem->power_off)
        return;
    power_cycle(subsystem, now_ns);
    subsystem->shutdown_owed = shutdown_owed;
    commands_fail(transport, STATUS_POWER_LOST & ~NVME_SC_DNR, now_ns);
}

void power_cut(struct subsystem *subsystem, struct transport *transport, uint64_t now_ns)
{
    const struct pci_machine *host = transport->queues.host;

    power_cycle(subsystem, now_ns);
    subsystem->power_off = true;
    commands_fail(transport, STATUS_POWER_LOST, now_ns);
    host->warn(host->context, "the drive's power was cut: I/O fails until the guest resets the "
                              "controller (nvme reset) or reboots");
}

void power_shut_down(struct subsystem *subsystem, struct transport *transport, uint64_t now_ns)
{
    const struct ftl_request request = {
        .kind = FTL_SHUTDOWN, .arrival_ns = now_ns, .tag = INFLIGHT_SHUTDOWN_TAG};

    if (!subsystem->settings->power_loss_protection && !subsystem->power_off) {
        struct ftl_result result = ftl_submit(subsystem->ftl, &request);
        subsystem->shutdown_flushes += result.completion_ns == FTL_PENDING;
        if (result.status == FTL_POWER_LOST)
            power_cut(subsystem, transport, now_ns);
    }
    subsystem->shutdown_owed = false;
}

uint16_t power_cut_on_demand(struct command *command)
{
    power_cut(command->subsystem, command->transport, command->arrival_ns);
    return STATUS_OK;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/configuration.h"

#include "hostif/admin/directives.h"
#include "hostif/admin/features.h"
#include "hostif/core/power.h"

enum {
    READY_WITH_MEDIA = 1, // a ready mode: the controller is ready only when its namespaces are
    CONFIGURATION_BITS = 0x00fffff1, // the bits of CC that are not reserved
};

// The fields of CAP that all transports share: queues must be contiguous (CQR), how long enabling
// may take (TO), the command sets (CSS), and the ready modes (CRMS).
static const uint64_t capabilities =
    1 << NVME_CAP_CQR_SHIFT | READY_TIMEOUT_HALF_SECONDS << NVME_CAP_TO_SHIFT |
    (uint64_t)(NVME_CAP_CSS_NVM | NVME_CAP_CSS_CSI) << NVME_CAP_CSS_SHIFT |
    (uint64_t)READY_WITH_MEDIA << NVME_CAP_CRMS_SHIFT;

static bool any_is_running(const struct subsystem *subsystem)
{
    for (unsigned id = 0; id < CONTROLLERS_MAX; id++)
        if (subsystem->controllers[id] && controller_is_running(subsystem->controllers[id]))
            return true;
    return false;
}

// What the specification calls a controller reset. All hosts share the Streams directive, so it is
// reset only when no other host's controller is running.
static void disable(struct controller *controller)
{
    controller->is_ready = controller->is_refused = controller->is_shutting_down = false;
    controller->power_off = false;
    controller->events = (struct events){0};
    controller_drop_commands(controller, INFLIGHT_ANY_QUEUE);
    controller->transport->reset(controller->context);
    features_reset(controller);
    if (!any_is_running(controller->subsystem))
        directives_reset(controller->subsystem);
}

void configuration_reset(struct controller *controller)
{
    controller->configuration = 0;
    disable(controller);
}

// Checks the host's choice of memory page size (MPS), command sets (CSS) and arbitration (AMS), of
// which only round-robin is offered.
static void enable(struct controller *controller)
{
    uint32_t configuration = controller->configuration;
    uint32_t sets = NVME_CC_CSS(configuration);

    controller->is_shutting_down = false;
    controller->is_refused =
        NVME_CC_MPS(configuration) > NVME_CAP_MPSMAX(controller->transport->capabilities) ||
        (sets != NVME_CC_CSS_NVM && sets != NVME_CC_CSS_CSI) ||
        NVME_CC_AMS(configuration) != NVME_CC_AMS_RR ||
        !controller->transport->enable(controller->context, configuration);
    if (controller->is_refused)
        return;
    controller->has_all_sets = sets == NVME_CC_CSS_CSI;
    controller->is_ready = controller->subsystem->shutdown_owed = true;
}

void configuration_write(struct controller *controller, uint32_t value, uint64_t now_ns)
{
    uint32_t before = controller->configuration;

    controller->configuration = value & CONFIGURATION_BITS;
    if (NVME_CC_EN(value) && !NVME_CC_EN(before))
        enable(controller);
    if (!NVME_CC_EN(value) && NVME_CC_EN(before))
        disable(controller);
    if (NVME_CC_SHN(value) != NVME_CC_SHN_NONE && NVME_CC_SHN(before) == NVME_CC_SHN_NONE) {
        controller->is_shutting_down = true;
        power_shut_down(controller, now_ns);
        controller->subsystem->shutdown_owed = any_is_running(controller->subsystem);
    }
}

// The value of CSTS.
static uint32_t status_read(const struct controller *controller)
{
    const struct subsystem *subsystem = controller->subsystem;
    uint32_t shutdown = NVME_CSTS_SHST_NORMAL;

    if (controller->is_shutting_down) {
        bool done = subsystem->shutdown_flushes == 0 &&
                    !inflight_has_from(&subsystem->inflight, controller->id);
        shutdown = done ? NVME_CSTS_SHST_CMPLT : NVME_CSTS_SHST_OCCUR;
    }
    return controller->is_ready << NVME_CSTS_RDY_SHIFT |
           controller->is_refused << NVME_CSTS_CFS_SHIFT | shutdown << NVME_CSTS_SHST_SHIFT;
}

uint32_t configuration_read(const struct controller *controller, uint64_t offset)
{
    switch (offset) {
    case NVME_REG_CAP:
        return (uint32_t)(capabilities | controller->transport->capabilities);
    case NVME_REG_CAP + 4:
        return (uint32_t)((capabilities | controller->transport->capabilities) >> 32);
    case NVME_REG_VS:
        return PROTOCOL_VERSION;
    case NVME_REG_CC:
        return controller->configuration;
    case NVME_REG_CSTS:
        return status_read(controller);
    case NVME_REG_CRTO:
        return READY_TIMEOUT_HALF_SECONDS;
    default:
        return 0;
    }
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/pci/registers.h"

#include "hostif/core/configuration.h"
#include "hostif/pci/transport.h"

enum {
    ADMIN_ATTRIBUTE_BITS = 0x0fff0fff // the bits of AQA that are not reserved
};

void registers_reset(struct controller *controller)
{
    struct pci_transport *transport = controller->context;

    transport->admin_attributes = 0;
    memset(transport->admin_addresses, 0, sizeof(transport->admin_addresses));
    configuration_reset(controller);
}

uint32_t registers_read(const struct controller *controller, uint64_t offset)
{
    const struct pci_transport *transport = controller->context;

    switch (offset) {
    case NVME_REG_INTMS:
    case NVME_REG_INTMC:
        return transport->interrupts.mask;
    case NVME_REG_CSTS: {
        uint32_t fatal = transport->queues.failed << NVME_CSTS_CFS_SHIFT;
        return configuration_read(controller, offset) | fatal;
    }
    case NVME_REG_AQA:
        return transport->admin_attributes;
    case NVME_REG_ASQ:
    case NVME_REG_ASQ + 4:
    case NVME_REG_ACQ:
    case NVME_REG_ACQ + 4:
        return transport->admin_addresses[(offset - NVME_REG_ASQ) / 4];
    default:
        return configuration_read(controller, offset);
    }
}

void registers_write(struct controller *controller, uint64_t offset, uint32_t value,
                     uint64_t now_ns)
{
    struct pci_transport *transport = controller->context;

    switch (offset) {
    case NVME_REG_INTMS:
        transport->interrupts.mask |= value;
        break;
    case NVME_REG_INTMC:
        transport->interrupts.mask &= ~value;
        break;
    case NVME_REG_CC:
        configuration_write(controller, value, now_ns);
        break;
    case NVME_REG_AQA:
        transport->admin_attributes = value & ADMIN_ATTRIBUTE_BITS;
        break;
    case NVME_REG_ASQ:
    case NVME_REG_ACQ:
        // The address is that of a page, so its low bits are reserved.
        transport->admin_addresses[(offset - NVME_REG_ASQ) / 4] =
            value & ~((1U << MEMORY_PAGE_SHIFT) - 1);
        break;
    case NVME_REG_ASQ + 4:
    case NVME_REG_ACQ + 4:
        transport->admin_addresses[(offset - NVME_REG_ASQ) / 4] = value;
        break;
    default:
        break;
    }
}

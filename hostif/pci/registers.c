// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/pci/registers.h"

#include "hostif/admin/directives.h"
#include "hostif/admin/features.h"
#include "hostif/core/power.h"

enum {
    READY_TIMEOUT_HALF_SECONDS = 20,
    READY_WITH_MEDIA = 1, // of CAP.CRMS: the controller is ready only when its namespaces are
    CONFIGURATION_BITS = 0x00fffff1, // those that are not reserved
    ADMIN_ATTRIBUTE_BITS = 0x0fff0fff,
};

static const uint64_t capabilities = (QUEUE_ENTRIES_MAX - 1) | 1 << NVME_CAP_CQR_SHIFT |
                                     READY_TIMEOUT_HALF_SECONDS << NVME_CAP_TO_SHIFT |
                                     (uint64_t)(NVME_CAP_CSS_NVM | NVME_CAP_CSS_CSI)
                                         << NVME_CAP_CSS_SHIFT |
                                     (uint64_t)READY_WITH_MEDIA << NVME_CAP_CRMS_SHIFT |
                                     (uint64_t)(MEMORY_PAGE_SIZES - 1) << NVME_CAP_MPSMAX_SHIFT;

// The specification's controller reset, which spares the admin queue's registers.
static void registers_disable(struct registers *registers)
{
    registers->ready = registers->refused = registers->shutting_down = false;
    transport_reset(registers->transport);
    features_reset(registers->subsystem);
    directives_reset(registers->subsystem);
    registers->subsystem->power_off = false;
}

void registers_reset(struct registers *registers)
{
    *registers = (struct registers){
        .subsystem = registers->subsystem,
        .transport = registers->transport,
    };
    registers_disable(registers);
}

static void registers_enable(struct registers *registers)
{
    uint32_t configuration = registers->configuration;
    uint32_t sets = NVME_CC_CSS(configuration);
    const uint32_t *addresses = registers->admin_addresses;
    uint32_t page_bytes = 1U << (MEMORY_PAGE_SHIFT + NVME_CC_MPS(configuration));
    struct ring submission = {
        .address = dwords_join(addresses[0], addresses[1]),
        .entries = NVME_AQA_ASQS(registers->admin_attributes) + 1,
    };
    struct ring completion = {
        .address = dwords_join(addresses[2], addresses[3]),
        .entries = NVME_AQA_ACQS(registers->admin_attributes) + 1,
    };

    registers->shutting_down = false;
    registers->refused = NVME_CC_MPS(configuration) >= MEMORY_PAGE_SIZES ||
                         (sets != NVME_CC_CSS_NVM && sets != NVME_CC_CSS_CSI) ||
                         NVME_CC_AMS(configuration) != NVME_CC_AMS_RR || submission.entries < 2 ||
                         completion.entries < 2 ||
                         (submission.address | completion.address) % page_bytes != 0;
    if (registers->refused)
        return;
    registers->subsystem->has_all_sets = sets == NVME_CC_CSS_CSI;
    registers->transport->transfer.page_bytes = page_bytes;
    queues_create_completion(&registers->transport->queues, ADMIN_QUEUE, completion, 0, true);
    queues_create_submission(&registers->transport->queues, ADMIN_QUEUE, submission, ADMIN_QUEUE);
    registers->ready = registers->subsystem->shutdown_owed = true;
}

static void configuration_write(struct registers *registers, uint32_t value, uint64_t now_ns)
{
    uint32_t before = registers->configuration;

    registers->configuration = value & CONFIGURATION_BITS;
    registers->transport->entry_sizes_valid =
        NVME_CC_IOSQES(value) == SUBMISSION_SHIFT && NVME_CC_IOCQES(value) == COMPLETION_SHIFT;
    if (NVME_CC_EN(value) && !NVME_CC_EN(before))
        registers_enable(registers);
    if (!NVME_CC_EN(value) && NVME_CC_EN(before))
        registers_disable(registers);
    if (NVME_CC_SHN(value) != NVME_CC_SHN_NONE && NVME_CC_SHN(before) == NVME_CC_SHN_NONE) {
        registers->shutting_down = true;
        power_shut_down(registers->subsystem, registers->transport, now_ns);
    }
}

static bool is_fatal(const struct registers *registers)
{
    return registers->refused || registers->transport->queues.failed;
}

bool registers_running(const struct registers *registers)
{
    return registers->ready && !registers->shutting_down && !is_fatal(registers);
}

static uint32_t status_read(const struct registers *registers)
{
    uint32_t shutdown = NVME_CSTS_SHST_NORMAL;

    if (registers->shutting_down) {
        bool done = registers->subsystem->shutdown_flushes == 0 &&
                    registers->transport->inflight.count == 0;
        shutdown = done ? NVME_CSTS_SHST_CMPLT : NVME_CSTS_SHST_OCCUR;
    }
    return registers->ready << NVME_CSTS_RDY_SHIFT | is_fatal(registers) << NVME_CSTS_CFS_SHIFT |
           shutdown << NVME_CSTS_SHST_SHIFT;
}

uint32_t registers_read(const struct registers *registers, uint64_t offset)
{
    switch (offset) {
    case NVME_REG_CAP:
        return (uint32_t)capabilities;
    case NVME_REG_CAP + 4:
        return (uint32_t)(capabilities >> 32);
    case NVME_REG_VS:
        return PROTOCOL_VERSION;
    case NVME_REG_INTMS:
    case NVME_REG_INTMC:
        return registers->transport->interrupts.mask;
    case NVME_REG_CC:
        return registers->configuration;
    case NVME_REG_CSTS:
        return status_read(registers);
    case NVME_REG_CRTO:
        return READY_TIMEOUT_HALF_SECONDS;
    case NVME_REG_AQA:
        return registers->admin_attributes;
    case NVME_REG_ASQ:
    case NVME_REG_ASQ + 4:
    case NVME_REG_ACQ:
    case NVME_REG_ACQ + 4:
        return registers->admin_addresses[(offset - NVME_REG_ASQ) / 4];
    default:
        return 0;
    }
}

void registers_write(struct registers *registers, uint64_t offset, uint32_t value, uint64_t now_ns)
{
    switch (offset) {
    case NVME_REG_INTMS:
        registers->transport->interrupts.mask |= value;
        break;
    case NVME_REG_INTMC:
        registers->transport->interrupts.mask &= ~value;
        break;
    case NVME_REG_CC:
        configuration_write(registers, value, now_ns);
        break;
    case NVME_REG_AQA:
        registers->admin_attributes = value & ADMIN_ATTRIBUTE_BITS;
        break;
    case NVME_REG_ASQ:
    case NVME_REG_ACQ:
        registers->admin_addresses[(offset - NVME_REG_ASQ) / 4] = value >> MEMORY_PAGE_SHIFT
                                                                               << MEMORY_PAGE_SHIFT;
        break;
    case NVME_REG_ASQ + 4:
    case NVME_REG_ACQ + 4:
        registers->admin_addresses[(offset - NVME_REG_ASQ) / 4] = value;
        break;
    default:
        break;
    }
}

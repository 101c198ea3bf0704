// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/subsystem.h"

#include "common/arithmetic.h"
#include "common/check.h"

void subsystem_init(struct subsystem *subsystem, struct ftl *ftl, unsigned instance,
                    uint64_t now_ns)
{
    const struct settings *settings = ftl_settings(ftl);
    uint64_t units = settings->user_bytes / settings->unit_bytes / settings->namespaces;

    CHECK(settings->namespaces <= NAMESPACES_MAX);
    *subsystem = (struct subsystem){
        .ftl = ftl,
        .settings = settings,
        .instance = instance,
        .own_instance = instance,
        .started_ns = now_ns,
        .lifetime.power_cycles = 1,
    };
    for (uint64_t i = 0; i < settings->namespaces; i++) {
        subsystem->namespaces[i] = (struct nvm_namespace){
            .start_bytes = i * units * settings->unit_bytes,
            .bytes = units * settings->unit_bytes,
            .format = settings->lba_bytes != 1U << lba_format_shift(0),
        };
    }
}

uint64_t subsystem_used_blocks(const struct subsystem *subsystem, const struct nvm_namespace *ns)
{
    uint64_t bytes = ftl_valid_bytes(subsystem->ftl, ns->start_bytes, ns->bytes);

    return min_u64(namespace_blocks(ns), divide_up(bytes, 1U << lba_format_shift(ns->format)));
}

struct nvm_namespace *subsystem_namespace(struct subsystem *subsystem, uint32_t nsid)
{
    if (nsid == NVME_NSID_NONE || nsid > subsystem->settings->namespaces)
        return NULL;
    return &subsystem->namespaces[nsid - 1];
}

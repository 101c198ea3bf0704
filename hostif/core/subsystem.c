// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/subsystem.h"

#include "common/arithmetic.h"
#include "common/check.h"

// The namespaces that the settings ask for. Each conventional one has all of FDP's handles.
static void namespaces_make(struct subsystem *subsystem)
{
    const struct settings *settings = subsystem->settings;
    const struct zoning *zoning = &subsystem->zoning;
    uint64_t units = zoning->conventional_bytes / settings->unit_bytes / settings->namespaces;
    struct nvm_namespace *ns = subsystem->namespaces;
    struct nvm_namespace plain = {.format = settings->lba_bytes != 1U << lba_format_shift(0),
                                  .is_attached = true};
    for (uint64_t i = 0; units > 0 && i < settings->namespaces; i++, ns++) {
        *ns = plain;
        ns->start_bytes = i * units * settings->unit_bytes;
        ns->bytes = units * settings->unit_bytes;
        ns->placement_enabled = ns->host_chose_handles = settings->fdp;
        for (; settings->fdp && ns->handle_count < settings->fdp_handles; ns->handle_count++)
            ns->handles[ns->handle_count] = ns->handle_count;
    }
    if (zoning->count > 0) {
        CHECK(ns < subsystem->namespaces + NAMESPACES_MAX);
        *ns = plain;
        ns->start_bytes = zoning->conventional_bytes;
        ns->bytes = zoning->count * zoning->zone_bytes;
        ns->is_zoned = true;
    }
}

void subsystem_init(struct subsystem *subsystem, struct ftl *ftl, unsigned instance,
                    uint64_t now_ns)
{
    const struct settings *settings = ftl_settings(ftl);
    CHECK(settings->namespaces <= NAMESPACES_MAX && settings->fdp_handles <= HANDLES_MAX);
    *subsystem = (struct subsystem){
        .ftl = ftl,
        .settings = settings,
        .instance = instance,
        .own_instance = instance,
        .started_ns = now_ns,
        .lifetime.power_cycles = 1,
        .zoning = zoning_of(settings),
        .fdp = {.is_enabled = settings->fdp, .now_ns = now_ns},
    };
    namespaces_make(subsystem);
}

uint64_t subsystem_used_blocks(const struct subsystem *subsystem, const struct nvm_namespace *ns)
{
    uint64_t bytes = ftl_valid_bytes(subsystem->ftl, ns->start_bytes, ns->bytes);

    return min_u64(namespace_blocks(ns), divide_up(bytes, 1U << lba_format_shift(ns->format)));
}

uint64_t subsystem_capacity_bytes(const struct subsystem *subsystem, const struct nvm_namespace *ns)
{
    uint64_t unit_bytes = subsystem->settings->unit_bytes;
    return ns->is_zoned ? subsystem_zone_count(subsystem, ns) * subsystem->zoning.capacity_bytes
                        : divide_up(ns->bytes, unit_bytes) * unit_bytes;
}

struct nvm_namespace *subsystem_allocated(struct subsystem *subsystem, uint32_t nsid)
{
    return nsid_is_valid(nsid) && subsystem->namespaces[nsid - 1].bytes
               ? &subsystem->namespaces[nsid - 1]
               : NULL;
}

uint32_t subsystem_nsid_at(const struct subsystem *subsystem, uint64_t offset_bytes)
{
    for (uint32_t i = 0; i < NAMESPACES_MAX; i++)
        // For an address below the namespace, the unsigned difference wraps around and fails the
        // test.
        if (offset_bytes - subsystem->namespaces[i].start_bytes < subsystem->namespaces[i].bytes)
            return i + 1;
    return 0;
}

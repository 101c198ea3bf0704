// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/record.h"

#include <inttypes.h>

enum {
    RECORD_VERSION = 1
};

struct record {
    __le64 version; // 0 on a drive that no controller has used
    __le64 power_cycles;
    __le64 unsafe_shutdowns;
    __le64 powered_ns;
    __le64 media_errors;
    __le64 errors_logged;
    __le64 verifies;
    uint8_t formats[NAMESPACES_MAX];
    __le32 instance; // plus one; 0 in a file from before it was kept
    __le32 unused;
};
_Static_assert(sizeof(struct record) == 80, "a stored layout");
_Static_assert(sizeof(struct record) <= FTL_HOST_AREA_BYTES, "");

static bool formats_load(struct subsystem *subsystem, const struct record *record,
                         struct problem *problem)
{
    for (unsigned i = 0; i < subsystem->settings->namespaces; i++) {
        struct nvm_namespace *ns = &subsystem->namespaces[i];
        ns->format = record->formats[i];
        if (ns->format >= LBA_FORMATS || namespace_blocks(ns) == 0)
            return problem_set(problem,
                               "state: the file gives namespace %u the block format %u, "
                               "which it cannot have",
                               i + 1, ns->format);
    }
    return true;
}

bool record_load(struct subsystem *subsystem, struct problem *problem)
{
    struct record record;

    memcpy(&record, ftl_host_area(subsystem->ftl), sizeof(record));
    uint64_t version = le64toh(record.version);
    if (version == 0)
        return true;
    if (version != RECORD_VERSION)
        return problem_set(problem,
                           "state: the controller's record is of version %" PRIu64
                           ", and this ssdlab reads version %d; use a newer ssdlab",
                           version, RECORD_VERSION);
    subsystem->lifetime = (struct lifetime){
        .power_cycles = le64toh(record.power_cycles) + 1,
        .unsafe_shutdowns = le64toh(record.unsafe_shutdowns),
        .powered_ns = le64toh(record.powered_ns),
        .media_errors = le64toh(record.media_errors),
        .verifies = le64toh(record.verifies),
    };
    if (record.instance)
        subsystem->instance = subsystem->own_instance = le32toh(record.instance) - 1;
    subsystem->errors.count = le64toh(record.errors_logged);
    return formats_load(subsystem, &record, problem);
}

void record_store(const struct subsystem *subsystem, uint64_t now_ns)
{
    const struct lifetime *lifetime = &subsystem->lifetime;
    struct record record = {
        .version = htole64(RECORD_VERSION),
        .power_cycles = htole64(lifetime->power_cycles),
        .unsafe_shutdowns = htole64(lifetime->unsafe_shutdowns + subsystem->shutdown_owed),
        .powered_ns = htole64(subsystem_powered_ns(subsystem, now_ns)),
        .media_errors = htole64(lifetime->media_errors),
        .errors_logged = htole64(subsystem->errors.count),
        .verifies = htole64(lifetime->verifies),
        .instance = htole32(subsystem->own_instance + 1),
    };

    for (unsigned i = 0; i < subsystem->settings->namespaces; i++)
        record.formats[i] = (uint8_t)subsystem->namespaces[i].format;
    memcpy(ftl_host_area(subsystem->ftl), &record, sizeof(record));
}

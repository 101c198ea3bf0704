// SPDX-License-Identifier: GPL-2.0-or-later
// Loads the body of a state file of version 1, as release c49af8a wrote it.
//
// This reader is frozen: it describes files that exist, and no later change may alter what it
// expects. Version 1 has no sections. Its parts follow one another under a single checksum, and it
// holds a policy's state as a dump of that release's struct, padded with zeros.
#include "ftl/state/parts.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

enum {
    POLICY_DUMP_BYTES = 32768 * 8,
    CHECKSUM_BYTES = 4
};

_Static_assert(LATENCY_BUCKETS == 496 && VALID_RATIO_BUCKETS == 101 && LIFETIME_CLASSES == 8 &&
                   SERIES_MOST == 64 && FTL_HOST_AREA_BYTES == 8192 && SEQUENCE_BYTES == 6 &&
                   STREAMS_MOST >= 40,
               "version 1 of the parts has these sizes; a change needs a new version of its part");

// Verifies the checksum of the whole file before any of the body is loaded.
static void checksum_check(struct archive *archive)
{
    struct stat status;
    off_t start = ftello(archive->file);
    struct archive whole = *archive;
    if (fstat(fileno(archive->file), &status) != 0)
        archive_fail(&whole, strerror(errno));
    else if (status.st_size > start + CHECKSUM_BYTES)
        archive_skip(&whole, (uint64_t)(status.st_size - start - CHECKSUM_BYTES));
    archive_checksum(&whole);
    if (whole.failed || fseeko(archive->file, start, SEEK_SET) != 0)
        archive_fail(archive, whole.failed ? whole.problem.text : strerror(errno));
}

// The size of each policy's struct in that release.
static uint64_t policy_bytes(const char *name)
{
    static const struct {
        const char *name; // of a policy
        uint64_t words;   // the size of its struct, in uint64_t
    } policies[] = {{"hotcold", 1}, {"partitions", 4}, {"autostream", 2},
                    {"sepbit", 3},  {"plan", 36},      {"adaptive", 21643}};
    for (size_t i = 0; i < COUNT_OF(policies); i++)
        if (!strcmp(policies[i].name, name))
            return policies[i].words * sizeof(uint64_t);
    return 0;
}

// Version 1 of a policy's state has its fields in the order of the dump, so the policy reads the
// dump field by field, whatever its struct looks like now.
static void policy_load(struct state_body *body)
{
    uint8_t *dump = calloc(1, POLICY_DUMP_BYTES);
    struct archive fields = {.file = dump ? fmemopen(dump, POLICY_DUMP_BYTES, "r") : NULL,
                             .loading = true};
    if (!fields.file) {
        archive_fail(body->archive, "out of memory");
        free(dump);
        return;
    }
    archive_sparse(body->archive, dump, POLICY_DUMP_BYTES);
    state_policy(&(struct state_body){.archive = &fields, .ftl = body->ftl, .version = 1});
    if (fields.failed || fields.bytes != policy_bytes(body->ftl->settings.placement))
        archive_fail(body->archive, "this build's placement does not read version 1 of its state");
    fclose(fields.file);
    free(dump);
}

// The file has only the number of streams. They are worked out again from its settings.
static void stream_count_load(struct state_body *body)
{
    if (archive_below(body->archive, 0, UINT32_MAX) != body->ftl->layout.stream_count)
        archive_fail(body->archive, "it is damaged: its settings give another number of streams");
}

void state_version1_load(struct state_body *body)
{
    static state_part *const parts[] = {
        stream_count_load,      state_nand,       state_free_blocks, state_closed_superblocks,
        state_open_superblocks, state_trims,      state_clock,       policy_load,
        state_records,          state_read_cache, state_mapping,     state_meter,
        state_host_area,
    };
    checksum_check(body->archive);
    body->version = 1;
    for (size_t i = 0; i < COUNT_OF(parts) && !body->archive->failed; i++)
        parts[i](body);
    archive_checksum(body->archive);
}

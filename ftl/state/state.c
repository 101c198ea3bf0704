// SPDX-License-Identifier: GPL-2.0-or-later
// The body of a state file: which sections it has, and in what order.
#include "ftl/state/state.h"

#include "ftl/state/parts.h"
#include "ftl/state/section.h"

#include <stdlib.h>

enum {
    VERSION_OF_POLICY = 0 // the section has the placement's own `state_version`
};

static bool has_slc_cache(struct state_body *body)
{
    return body->ftl->layout.slc_stream;
}

static bool has_zones(struct state_body *body)
{
    return body->ftl->settings.zoned;
}

static bool has_spoiled(struct state_body *body)
{
    return body->ftl->spoiled.marks;
}

static bool has_placement_role(struct state_body *body)
{
    return state_has_role(body->ftl, ROLE_PLACEMENT);
}

static bool has_victim_role(struct state_body *body)
{
    return state_has_role(body->ftl, ROLE_VICTIMS);
}

static bool has_scheduler_role(struct state_body *body)
{
    return state_has_role(body->ftl, ROLE_SCHEDULER);
}

static bool next_tag_is(FILE *file, const char *tag)
{
    char found[4];
    size_t count = fread(found, 1, sizeof found, file);
    fseeko(file, -(off_t)count, SEEK_CUR);
    return count == sizeof found && memcmp(found, tag, sizeof found) == 0;
}

static const struct section_kind {
    char tag[sizeof "NAND"]; // the four letters that start it in the file
    uint32_t version;        // of its format, as this release writes it
    state_part *serialize;   // saves or loads it
    // Whether this drive has the section. NULL if every drive has.
    bool (*is_present)(struct state_body *body);
    // The settings do not tell whether a file has the section, so a load looks at the next tag.
    bool is_optional;
} sections[] = {
    {"NAND", 1, state_nand, NULL, false},
    {"FREE", 1, state_free_blocks, NULL, false},
    {"SHUT", 1, state_closed_superblocks, NULL, false},
    {"FOLD", 1, state_slc_cache, has_slc_cache, false},
    {"ZONE", 1, state_zones, has_zones, false},
    {"OPEN", 1, state_open_superblocks, NULL, false},
    {"TRIM", 1, state_trims, NULL, false},
    {"TIME", 2, state_clock, NULL, false},
    {"PLCY", VERSION_OF_POLICY, state_policy, NULL, false},
    {"RECS", VERSION_OF_POLICY, state_records, NULL, false},
    {"READ", 1, state_read_cache, NULL, false},
    {"MAPS", 1, state_mapping, NULL, false},
    {"STAT", 1, state_meter, NULL, false},
    {"HOST", 1, state_host_area, NULL, false},
    {"PACE", 1, state_pacing, NULL, false},
    {"CAUS", 1, state_causes, NULL, true},
    {"SPOI", 1, state_spoiled, has_spoiled, true},
    {"POLP", 1, state_placement_role, has_placement_role, true},
    {"POLV", 1, state_victim_role, has_victim_role, true},
    {"POLS", 1, state_scheduler_role, has_scheduler_role, true},
};

static bool section_is_present(struct state_body *body, const struct section_kind *kind)
{
    if (kind->is_optional && body->archive->loading)
        return next_tag_is(body->archive->file, kind->tag);
    return !kind->is_present || kind->is_present(body);
}

static void sections_serialize(struct state_body *body)
{
    struct archive *archive = body->archive;
    uint32_t policy_version = policy_state_version(body->ftl->placement);
    for (size_t i = 0; i < COUNT_OF(sections) && !archive->failed; i++) {
        if (!section_is_present(body, &sections[i]))
            continue;
        struct section section = section_begin(
            archive, sections[i].tag,
            sections[i].version == VERSION_OF_POLICY ? policy_version : sections[i].version);
        body->version = section.version;
        body->length = section.length;
        if (!archive->failed)
            sections[i].serialize(body);
        section_end(archive, &section);
    }
    // Ignoring a section that is unknown would lose it at the next save.
    if (archive->loading && !archive->failed && fgetc(archive->file) != EOF)
        archive_fail(archive, "it has more sections than this ssdlab knows; use a newer ssdlab");
}

static void body_serialize(struct archive *archive, struct ftl *ftl, state_part *serialize)
{
    const struct geometry *geometry = &ftl->nand.geometry;
    struct state_body body = {
        .archive = archive,
        .ftl = ftl,
        .geometry = geometry,
        .placed = calloc(bitmap_words(geometry->blocks), sizeof(uint64_t)),
        .blocks = calloc(geometry->planes.value, sizeof(uint32_t)),
    };
    if (body.placed && body.blocks)
        serialize(&body);
    else
        archive_fail(archive, "out of memory");
    free(body.placed);
    free(body.blocks);
}

bool state_load(struct ftl *ftl, struct archive *archive, uint32_t version, struct problem *problem)
{
    body_serialize(archive, ftl, version == 1 ? state_version1_load : sections_serialize);
    if (archive->failed)
        *problem = archive->problem;
    return !archive->failed;
}

bool state_save(struct ftl *ftl, struct problem *problem)
{
    struct archive archive = {.file = ftl->state_target.file};
    state_header_write(&archive, &ftl->layout);
    body_serialize(&archive, ftl, sections_serialize);
    return state_target_commit(&ftl->state_target, &archive) ||
           problem_set(problem, "state: cannot save %s: %.300s; an earlier file is as it was",
                       ftl->settings.state, archive.problem.text);
}

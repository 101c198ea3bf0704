// SPDX-License-Identifier: GPL-2.0-or-later
// The body of a state file: which sections it has, and in what order.
#include "ftl/state/state.h"

#include "ftl/state/section.h"
#include "ftl/state/version1.h"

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

// No setting tells whether a file has the last two sections, so a load looks at what comes next.
static bool next_tag_starts_with(struct state_body *body, char letter)
{
    FILE *file = body->archive->file;
    return ungetc(fgetc(file), file) == letter;
}

static bool has_causes(struct state_body *body)
{
    return !body->archive->loading || next_tag_starts_with(body, 'C');
}

static bool has_spoiled(struct state_body *body)
{
    return body->archive->loading ? next_tag_starts_with(body, 'S')
                                  : body->ftl->spoiled.marks != NULL;
}

static const struct {
    char tag[sizeof "NAND"];
    uint32_t version;
    state_part *serialize;
    bool (*is_present)(struct state_body *body); // NULL: on every drive
} sections[] = {
    {"NAND", 1, state_nand, NULL},
    {"FREE", 1, state_free_blocks, NULL},
    {"SHUT", 1, state_closed_superblocks, NULL},
    {"FOLD", 1, state_slc_cache, has_slc_cache},
    {"ZONE", 1, state_zones, has_zones},
    {"OPEN", 1, state_open_superblocks, NULL},
    {"TRIM", 1, state_trims, NULL},
    {"TIME", 2, state_clock, NULL},
    {"PLCY", VERSION_OF_POLICY, state_policy, NULL},
    {"RECS", VERSION_OF_POLICY, state_records, NULL},
    {"READ", 1, state_read_cache, NULL},
    {"MAPS", 1, state_mapping, NULL},
    {"STAT", 1, state_meter, NULL},
    {"HOST", 1, state_host_area, NULL},
    {"PACE", 1, state_pacing, NULL},
    {"CAUS", 1, state_causes, has_causes},
    {"SPOI", 1, state_spoiled, has_spoiled},
};

static void sections_serialize(struct state_body *body)
{
    struct archive *archive = body->archive;
    uint32_t policy_version = (uint32_t)max_u64(1, body->ftl->placement.policy->state_version);
    for (size_t i = 0; i < COUNT_OF(sections) && !archive->failed; i++) {
        if (sections[i].is_present && !sections[i].is_present(body))
            continue;
        struct section section = section_begin(
            archive, sections[i].tag,
            sections[i].version == VERSION_OF_POLICY ? policy_version : sections[i].version);
        body->version = section.version;
        if (!archive->failed)
            sections[i].serialize(body);
        section_end(archive, &section);
    }
    // Passing over a section would lose it at the next save.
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

// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/state/header.h"

#include "common/check.h"
#include "ftl/state/section.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum {
    SETTINGS_BYTES_MOST = 16384
};

static const char magic[16] = "ssdlab state\r\n\032";

// Writes a line of `name=value` for each setting that is not local to a run, and returns their
// length. Of `data` it keeps only whether the drive has any, since each run chooses where to store
// it.
static uint32_t settings_write(const struct settings *settings, char *text)
{
    struct settings kept = *settings;
    kept.data = (struct data_setting){settings->data.mode == DATA_NONE ? DATA_NONE : DATA_RAM, ""};
    size_t used = 0;
    for (const struct setting *each = settings_table; each < settings_table + settings_count;
         each++)
        if (!each->local)
            used +=
                (size_t)snprintf(text + used, SETTINGS_BYTES_MOST - used, "%s=%.*s\n", each->name,
                                 each->type == SETTING_LIST ? SETTING_TEXT_BYTES : 60,
                                 setting_format(each, &kept).text);
    return (uint32_t)used;
}

// The magic bytes, the version and the text of the settings, under a checksum. Returns the version.
static uint32_t settings_serialize(struct archive *archive, char *text, uint32_t length)
{
    char found[sizeof magic];
    uint32_t version = STATE_VERSION;
    memcpy(found, magic, sizeof magic);
    archive_bytes(archive, found, sizeof found);
    if (memcmp(found, magic, sizeof magic) != 0) {
        archive->failed = false; // this cause replaces that of a file too short for the magic
        archive_fail(archive, "it is not a state file");
    }
    archive_u32(archive, &version);
    if (version < 1 || version > STATE_VERSION) {
        struct problem cause;
        problem_set(
            &cause,
            "it is of format version %u, and this ssdlab reads up to %d; use a newer ssdlab",
            version, STATE_VERSION);
        archive_fail(archive, cause.text);
    }
    length = archive_below(archive, length, SETTINGS_BYTES_MOST);
    archive_bytes(archive, text, length);
    text[length] = '\0';
    archive_checksum(archive);
    return version;
}

static void streams_serialize(struct archive *archive, struct layout *layout)
{
    struct section section = section_begin(archive, "STRM", 1);
    layout->stream_count = archive_below(archive, layout->stream_count, STREAMS_MOST + 1);
    for (struct stream_layout *stream = layout->streams;
         stream < layout->streams + layout->stream_count; stream++) {
        archive_bytes(archive, stream->name, sizeof stream->name);
        stream->name[sizeof stream->name - 1] = '\0';
        archive_u32(archive, &stream->width_dies);
        stream->survivors_to = archive_below(archive, stream->survivors_to, ASK_PLACEMENT + 1);
    }
    section_end(archive, &section);
}

void state_header_write(struct archive *archive, const struct layout *layout)
{
    char text[SETTINGS_BYTES_MOST];
    struct layout streams = *layout;
    settings_serialize(archive, text, settings_write(layout->settings, text));
    streams_serialize(archive, &streams);
}

// Enters the file's settings in `source`, and cuts up `text` in doing so. A plug-in's settings are
// skipped unless `takes_plugin_settings`, since this run may have another plug-in, or none.
static bool settings_read(char *text, struct settings_source *source, bool takes_plugin_settings,
                          struct problem *problem)
{
    // A setting that is newer than the file gets the value that keeps the drive working as it did.
    // The file's own lines then override these.
    for (const struct setting *each = settings_table; each < settings_table + settings_count;
         each++)
        CHECK(!each->before ||
              settings_source_set(source, LAYER_STATE, each->name, each->before, problem));

    char *rest;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        char *value = line + strcspn(line, "=");
        if (*value)
            *value++ = '\0';
        const struct setting *setting = setting_find(line, problem);
        if (!setting)
            return problem_set(
                problem,
                "it has a setting '%.60s' that this ssdlab does not know; use a newer ssdlab",
                line);
        // A state file may come from anyone, so it must not name files on the computer that loads
        // it.
        if (setting->local || (setting->type == SETTING_DATA && strchr(value, ':')))
            return problem_set(problem, "it is damaged: it sets %s", setting->name);
        if (setting->type == SETTING_LIST && !takes_plugin_settings)
            continue;
        // A file of version 1 may give a size as a bare number of bytes, which the parser would
        // refuse.
        char bytes[32];
        if (setting->type == SETTING_AMOUNT && *value && !value[strspn(value, "0123456789")] &&
            snprintf(bytes, sizeof bytes, "%sB", value) < (int)sizeof bytes)
            value = bytes;
        if (!settings_source_set(source, LAYER_STATE, line, value, problem))
            return false;
    }
    return true;
}

bool state_refuse(const char *path, struct problem *problem)
{
    problem_prefix(problem, "state: cannot load %s: ", path);
    return false;
}

// A missing file is no failure: `archive->file` is then NULL.
static bool archive_open(struct archive *archive, const char *path, struct problem *problem)
{
    struct stat status;
    *archive = (struct archive){.loading = true};
    if (!*path || (stat(path, &status) != 0 && errno == ENOENT))
        return true;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        problem_set(problem, "it is not a regular file");
    else if (!(archive->file = fopen(path, "re"))) // NOLINT(bugprone-assignment-in-if-condition)
        problem_set(problem, "%s", strerror(errno));
    return archive->file;
}

static bool header_load(struct archive *archive, struct state_header *header,
                        struct settings_source *source, struct problem *problem)
{
    char text[SETTINGS_BYTES_MOST], copy[SETTINGS_BYTES_MOST];
    struct settings_source alone = {0};
    header->version = settings_serialize(archive, text, 0);
    if (!archive->failed && header->version >= 2)
        streams_serialize(archive, &header->streams);
    if (archive->failed) {
        *problem = archive->problem;
        return false;
    }
    // The text is read twice: alone, for the settings as they were saved, and into the user's.
    memcpy(copy, text, strlen(text) + 1);
    return settings_read(text, &alone, true, problem) &&
           settings_resolve(&alone, &header->settings, problem) &&
           settings_read(copy, source, false, problem);
}

bool state_header_read(struct archive *archive, const char *path, struct state_header *header,
                       struct settings_source *source, struct problem *problem)
{
    *header = (struct state_header){0};
    return (archive_open(archive, path, problem) &&
            (!archive->file || header_load(archive, header, source, problem))) ||
           state_refuse(path, problem);
}

bool state_settings_check(const struct settings *settings, const struct settings *saved,
                          struct problem *problem)
{
    for (const struct setting *each = settings_table; each < settings_table + settings_count;
         each++) {
        struct setting_text was = setting_format(each, saved), is = setting_format(each, settings);
        if (each->fixed && strcmp(was.text, is.text) != 0)
            return problem_set(problem,
                               "state: %s holds a drive with %s=%.60s, and these settings give "
                               "%.60s; leave that to the file, or name a new file",
                               settings->state, each->name, was.text, is.text);
    }
    if (settings->data.mode == DATA_NONE && saved->data.mode != DATA_NONE && settings->state_save)
        return problem_set(
            problem, "state: saving %s with data=none would lose its data; add state-save=off",
            settings->state);
    return true;
}

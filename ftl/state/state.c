// SPDX-License-Identifier: GPL-2.0-or-later
// The file around the body: its header, its checksums, and replacing it atomically.
#include "ftl/state/state.h"

#include "ftl/drive.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    VERSION = 1,
    SETTINGS_BYTES_MOST = 16384
};

static const char magic[16] = "ssdlab state\r\n\032";

// One line of `name=value` a setting. The data's place is the run's own affair: all that a later
// run must know is whether there is any.
static uint32_t settings_write(const struct settings *settings, char *text)
{
    struct settings kept = *settings;
    kept.data = (struct data_setting){settings->data.mode == DATA_NONE ? DATA_NONE : DATA_RAM, ""};
    size_t used = 0;
    for (const struct setting *each = settings_table; each < settings_table + settings_count;
         each++)
        if (!each->local)
            used += (size_t)snprintf(text + used, SETTINGS_BYTES_MOST - used, "%s=%.60s\n",
                                     each->name, setting_format(each, &kept).text);
    return (uint32_t)used;
}

static void header_carry(struct archive *archive, char *text, uint32_t length)
{
    char found[sizeof magic];
    uint32_t version = VERSION;
    memcpy(found, magic, sizeof magic);
    archive_bytes(archive, found, sizeof found);
    if (memcmp(found, magic, sizeof magic) != 0) {
        archive->failed = false;
        archive_fail(archive, "it is not a state file");
    }
    archive_u32(archive, &version);
    if (version != VERSION) {
        struct problem cause;
        problem_set(
            &cause,
            "it is of format version %u, and this ssdlab reads up to %d; use a newer ssdlab",
            version, VERSION);
        archive_fail(archive, cause.text);
    }
    length = archive_below(archive, length, SETTINGS_BYTES_MOST);
    archive_bytes(archive, text, length);
    text[length] = '\0';
    archive_checksum(archive);
}

static bool settings_read(char *text, struct settings_source *source, struct problem *problem)
{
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
        // A file from elsewhere must not name files on this machine.
        if (setting->local || (setting->type == SETTING_DATA && strchr(value, ':')))
            return problem_set(problem, "it is damaged: it sets %s", setting->name);
        if (!settings_source_set(source, LAYER_STATE, line, value, problem))
            return false;
    }
    return true;
}

static bool refuse(const char *path, struct problem *problem)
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
    return archive->file || refuse(path, problem);
}

// Adds the header's settings to `source`, and resolves them alone into `saved`.
static bool header_read(struct archive *archive, struct settings_source *source,
                        struct settings *saved, struct problem *problem)
{
    char text[SETTINGS_BYTES_MOST], copy[SETTINGS_BYTES_MOST];
    struct settings_source alone = {0};
    header_carry(archive, text, 0);
    if (archive->failed) {
        *problem = archive->problem;
        return false;
    }
    memcpy(copy, text, strlen(text) + 1);
    return settings_read(text, &alone, problem) && settings_resolve(&alone, saved, problem) &&
           settings_read(copy, source, problem);
}

bool state_settings_add(struct settings_source *source, struct settings *saved, bool *exists,
                        struct problem *problem)
{
    char path[SETTING_TEXT_BYTES];
    struct archive archive;
    memcpy(path, source->values.state, sizeof path);
    if (!archive_open(&archive, path, problem))
        return false;
    *exists = archive.file;
    if (!archive.file) {
        bool only_reads = settings_source_layer(source, "state-save") != LAYER_DEFAULT &&
                          !source->values.state_save;
        return !*path || !only_reads ||
               problem_set(problem,
                           "state: %s does not exist, and state-save=off would not make it", path);
    }
    bool ok = header_read(&archive, source, saved, problem);
    fclose(archive.file);
    return ok || refuse(path, problem);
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

// The body's checksum is known good before any of it is believed.
static void body_check(struct archive *archive)
{
    struct stat status;
    off_t start = ftello(archive->file);
    struct archive whole = *archive;
    if (fstat(fileno(archive->file), &status) != 0)
        archive_fail(&whole, strerror(errno));
    for (off_t at = start; !whole.failed && at + 4 < status.st_size;) {
        uint8_t piece[1 << 16];
        size_t length = min_u64(sizeof piece, (uint64_t)(status.st_size - 4 - at));
        archive_bytes(&whole, piece, length);
        at += (off_t)length;
    }
    archive_checksum(&whole);
    if (whole.failed || fseeko(archive->file, start, SEEK_SET) != 0)
        archive_fail(archive, whole.failed ? whole.problem.text : strerror(errno));
}

static void body_carry(struct archive *archive, struct ftl *ftl)
{
    state_carry_media(archive, ftl);
    if (!archive->failed)
        state_carry_firmware(archive, ftl);
    archive_checksum(archive);
}

static bool drive_load(struct archive *archive, struct ftl *ftl, struct problem *problem)
{
    struct settings_source unused = {0};
    struct settings saved;
    // The file may have been replaced since its settings were read.
    if (!header_read(archive, &unused, &saved, problem) ||
        !state_settings_check(&ftl->settings, &saved, problem))
        return false;
    body_check(archive);
    if (!archive->failed)
        body_carry(archive, ftl);
    if (archive->failed) {
        *problem = archive->problem;
        return false;
    }
    if (saved.seed != ftl->settings.seed)
        drive_seed(ftl);
    if (saved.seed != ftl->settings.seed ||
        saved.power_cut_interval != ftl->settings.power_cut_interval)
        drive_plan_power_cut(ftl);
    return ftl_verify(ftl, problem) || problem_prefix(problem, "it is damaged: ");
}

bool state_load(struct ftl *ftl, bool *loaded, struct problem *problem)
{
    struct archive archive;
    if (!archive_open(&archive, ftl->settings.state, problem))
        return false;
    *loaded = archive.file;
    if (!archive.file)
        return true;
    bool ok = drive_load(&archive, ftl, problem);
    fclose(archive.file);
    return ok || refuse(ftl->settings.state, problem);
}

// False with EWOULDBLOCK if another drive has it, or has just renamed it.
static bool saving_file_lock(int file, const char *path)
{
    struct stat held, named;
    if (flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return false;
    errno = EWOULDBLOCK;
    return fstat(file, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

bool state_target_open(struct state_target *target, const struct settings *settings,
                       struct problem *problem)
{
    struct stat status = {0};
    if (!*settings->state || !settings->state_save)
        return true;
    if (!realpath(settings->state, target->path))
        snprintf(target->path, sizeof target->path, "%s", settings->state);
    bool exists = stat(target->path, &status) == 0;
    if (exists && (!(status.st_mode & 0222) || access(target->path, W_OK) != 0))
        return problem_set(problem, "state: %s is read-only; add state-save=off to start from it",
                           settings->state);

    snprintf(target->saving_path, sizeof target->saving_path, "%s.saving", target->path);
    int file =
        open(target->saving_path, O_WRONLY | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0666);
    if (file >= 0 && saving_file_lock(file, target->saving_path) && ftruncate(file, 0) == 0)
        target->file = fdopen(file, "w");
    if (target->file) {
        if (exists)
            fchmod(file, status.st_mode & 0777);
        return true;
    }
    if (errno == EWOULDBLOCK)
        problem_set(problem, "state: another drive will save to %s; add state-save=off to share it",
                    settings->state);
    else
        problem_set(problem, "state: cannot write beside %s: %s", settings->state, strerror(errno));
    if (file >= 0)
        close(file);
    return false;
}

void state_target_discard(struct state_target *target)
{
    if (!target->file)
        return;
    unlink(target->saving_path);
    fclose(target->file);
    target->file = NULL;
}

static void folder_sync(char *path)
{
    int folder = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return;
    fsync(folder);
    close(folder);
}

bool state_save(struct ftl *ftl, struct state_target *target, struct problem *problem)
{
    if (!target->file)
        return true;
    if (ftl->writer.power_lost)
        ftl_power_cycle(ftl, 0);
    char text[SETTINGS_BYTES_MOST];
    struct archive archive = {.file = target->file};
    header_carry(&archive, text, settings_write(&ftl->settings, text));
    body_carry(&archive, ftl);
    if (!archive.failed && (fflush(target->file) != 0 || fsync(fileno(target->file)) != 0 ||
                            rename(target->saving_path, target->path) != 0))
        archive_fail(&archive, strerror(errno));
    if (archive.failed) {
        state_target_discard(target);
        return problem_set(problem, "state: cannot save %s: %.300s; an earlier file is as it was",
                           ftl->settings.state, archive.problem.text);
    }
    fclose(target->file);
    target->file = NULL;
    folder_sync(target->path);
    return true;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/fingerprint.h"

#include <errno.h>
#include <fts.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "common/check.h"

enum {
    READ_BYTES = 1 << 16
};

enum depth {
    HASH_CONTENT,
    HASH_WRITES,
    HASH_CHANGES
};

static XXH3_state_t *hash_start(void)
{
    XXH3_state_t *hash = XXH3_createState();
    CHECK(hash);
    XXH3_128bits_reset(hash);
    return hash;
}

static struct fingerprint hash_finish(XXH3_state_t *hash)
{
    XXH128_hash_t value = XXH3_128bits_digest(hash);
    XXH3_freeState(hash);
    struct fingerprint fingerprint;
    snprintf(fingerprint.text, sizeof fingerprint.text, "%016" PRIx64 "%016" PRIx64, value.high64,
             value.low64);
    return fingerprint;
}

static void hash_text(XXH3_state_t *hash, const char *text)
{
    XXH3_128bits_update(hash, text, strlen(text) + 1);
}

struct fingerprint fingerprint_words(const struct words *words)
{
    XXH3_state_t *hash = hash_start();
    for (size_t i = 0; i < words->count; i++)
        hash_text(hash, words->items[i]);
    return hash_finish(hash);
}

static bool cannot_read(const char *path, int error, struct problem *problem)
{
    return problem_set(problem, "cannot read %s: %s", path, strerror(error));
}

static bool hash_bytes(XXH3_state_t *hash, const char *path, struct problem *problem)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return cannot_read(path, errno, problem);
    char buffer[READ_BYTES];
    for (size_t count; (count = fread(buffer, 1, sizeof buffer, file)) > 0;)
        XXH3_128bits_update(hash, buffer, count);
    bool ok = !ferror(file) || cannot_read(path, errno, problem);
    fclose(file);
    return ok;
}

static bool hash_entry(XXH3_state_t *hash, const FTSENT *entry, enum depth depth,
                       struct problem *problem)
{
    const char *path = entry->fts_path;
    if (entry->fts_info == FTS_DP)
        return true;
    if (entry->fts_errno || entry->fts_info == FTS_SLNONE)
        return cannot_read(path, entry->fts_errno ? entry->fts_errno : ENOENT, problem);
    if (entry->fts_info == FTS_DC)
        return cannot_read(path, ELOOP, problem);
    bool is_file = entry->fts_info == FTS_F;
    if (!is_file && entry->fts_info != FTS_D)
        return problem_set(problem, "each run must read %s anew, so it has to be a plain file",
                           path);

    const struct stat *status = entry->fts_statp;
    hash_text(hash, entry->fts_level > 0 ? entry->fts_name : "");
    int64_t shape[] = {entry->fts_level, status->st_mode, is_file ? status->st_size : 0};
    XXH3_128bits_update(hash, shape, sizeof shape);
    if (!is_file)
        return true;
    if (depth == HASH_CONTENT)
        return hash_bytes(hash, path, problem);
    struct timespec time = depth == HASH_WRITES ? status->st_mtim : status->st_ctim;
    int64_t stamp[] = {(int64_t)status->st_ino, time.tv_sec, time.tv_nsec};
    XXH3_128bits_update(hash, stamp, sizeof stamp);
    return true;
}

static int by_name(const FTSENT **first, const FTSENT **second)
{
    return strcmp((*first)->fts_name, (*second)->fts_name);
}

static bool hash_tree(char *path, enum depth depth, struct fingerprint *fingerprint,
                      struct problem *problem)
{
    FTS *tree = fts_open((char *[]){path, NULL}, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    if (!tree)
        return cannot_read(path, errno, problem);
    XXH3_state_t *hash = hash_start();
    bool ok = true;
    while (ok) {
        errno = 0;
        const FTSENT *entry = fts_read(tree);
        if (!entry) {
            ok = errno == 0 || cannot_read(path, errno, problem);
            break;
        }
        ok = hash_entry(hash, entry, depth, problem);
    }
    fts_close(tree);
    *fingerprint = hash_finish(hash);
    return ok;
}

bool inputs_hash(struct inputs *inputs, const char *path, struct fingerprint *content,
                 struct problem *problem)
{
    for (size_t i = 0; i < inputs->count; i++) {
        if (strcmp(inputs->items[i].path, path) == 0) {
            *content = inputs->items[i].content;
            return true;
        }
    }
    if (strcmp(path, "-") == 0)
        return problem_set(problem, "the runs cannot share standard input: name a file");
    struct input input = {.path = strdup(path)};
    CHECK(input.path);
    // The times come first, so that a change while the bytes are read is noticed later.
    if (!hash_tree(input.path, HASH_CHANGES, &input.changes, problem) ||
        !hash_tree(input.path, HASH_WRITES, &input.writes, problem) ||
        !hash_tree(input.path, HASH_CONTENT, &input.content, problem)) {
        free(input.path);
        return false;
    }
    struct input *items = reallocarray(inputs->items, inputs->count + 1, sizeof *items);
    CHECK(items);
    inputs->items = items;
    items[inputs->count++] = input;
    *content = input.content;
    return true;
}

static bool still_matches(char *path, enum depth depth, struct fingerprint *known)
{
    struct problem unused;
    struct fingerprint before = *known;
    return hash_tree(path, depth, known, &unused) && strcmp(known->text, before.text) == 0;
}

bool inputs_check_unchanged(struct inputs *inputs, struct problem *problem)
{
    for (struct input *input = inputs->items; input < inputs->items + inputs->count; input++) {
        // The change time cannot be set back, but it also moves when a file gets another link,
        // as the guest does whenever another checkout takes it from the cache.
        if (!still_matches(input->path, HASH_CHANGES, &input->changes) &&
            !(still_matches(input->path, HASH_WRITES, &input->writes) &&
              still_matches(input->path, HASH_CONTENT, &input->content)))
            return problem_set(problem,
                               "%s changed during the comparison, so the runs under way were "
                               "dropped: give the command again",
                               input->path);
    }
    return true;
}

void inputs_free(struct inputs *inputs)
{
    for (size_t i = 0; i < inputs->count; i++)
        free(inputs->items[i].path);
    free(inputs->items);
    *inputs = (struct inputs){0};
}

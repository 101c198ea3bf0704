// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/vm/initramfs.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/check.h"
#include "vm-images/job.h"

enum {
    // QEMU loads the initramfs below 2 GiB.
    MOST_PUT_BYTES = 1536 << 20,
    // While it unpacks them the guest holds the files twice, and its root takes half its memory.
    MEMORY_PER_PUT_BYTE = 4,
    GUEST_PAGE_BYTES = 4096,
    MOST_SCRIPT_BYTES = 1 << 20,
    // A virtual second can take the host half a minute.
    VIRTUAL_HEARTBEAT_MS = 100,
    REAL_HEARTBEAT_MS = 500,
};

struct packer {
    struct archive *archive;
    int64_t entries;
    uint64_t put_bytes; // of the guest's memory, taken so far
    uint64_t most_put_bytes;
    struct problem *problem;
};

static bool fail_archive(struct packer *packer)
{
    return problem_set(packer->problem, "cannot pack the guest's files: %s",
                       archive_error_string(packer->archive));
}

static bool add_header(struct packer *packer, const char *name, mode_t mode, int64_t bytes)
{
    struct archive_entry *entry = archive_entry_new();
    CHECK(entry);
    archive_entry_copy_pathname(entry, name);
    archive_entry_set_mode(entry, mode);
    archive_entry_set_size(entry, bytes);
    archive_entry_set_nlink(entry, 1);
    archive_entry_set_ino64(entry, ++packer->entries);
    int status = archive_write_header(packer->archive, entry);
    archive_entry_free(entry);
    return status >= ARCHIVE_WARN || fail_archive(packer);
}

static bool add_data(struct packer *packer, const void *data, size_t bytes)
{
    return archive_write_data(packer->archive, data, bytes) == (ssize_t)bytes ||
           fail_archive(packer);
}

static bool add_file(struct packer *packer, const char *name, const void *data, size_t bytes)
{
    return add_header(packer, name, S_IFREG | 0644, (int64_t)bytes) &&
           add_data(packer, data, bytes);
}

static bool add_list(struct packer *packer, const char *name, const struct words *list)
{
    size_t bytes = 0;
    for (size_t i = 0; i < list->count; i++)
        bytes += strlen(list->items[i]) + 1;
    bool ok = add_header(packer, name, S_IFREG | 0644, (int64_t)bytes);
    for (size_t i = 0; ok && i < list->count; i++)
        ok = add_data(packer, list->items[i], strlen(list->items[i]) + 1);
    return ok;
}

static bool add_command(struct packer *packer, const struct vm_request *request)
{
    struct words line = {0};
    words_append(&line, &request->wrapper);
    words_append(&line, &request->command);
    bool ok = add_list(packer, JOB_COMMAND_FILE, &line);
    words_free(&line);
    return ok;
}

static bool add_gets(struct packer *packer, const struct vm_request *request)
{
    struct words paths = {0};
    for (size_t i = 0; i < request->gets.count; i++) {
        const char *path = request->gets.items[i];
        bool is_rooted = request->system == SYSTEM_ROOTED && *path == '/';
        words_add(&paths, "%s%s", is_rooted ? JOB_OWN_ROOT : "", path);
    }
    bool ok = add_list(packer, JOB_GET_FILE, &paths);
    words_free(&paths);
    return ok;
}

static bool add_content(struct packer *packer, const char *path, off_t bytes)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return problem_set(packer->problem, "%s: %s", path, strerror(errno));
    char buffer[65536];
    bool ok = true;
    for (size_t got; ok && (got = fread(buffer, 1, sizeof buffer, file)) > 0;) {
        bytes -= (off_t)got;
        ok = bytes < 0 || add_data(packer, buffer, got);
        if (bytes < 0)
            break;
    }
    if (ok && (ferror(file) || bytes != 0))
        ok = problem_set(packer->problem, "%s: %s", path,
                         ferror(file) ? strerror(errno) : "its size changed while it was read");
    fclose(file);
    return ok;
}

static bool reserve_memory(struct packer *packer, const FTSENT *found)
{
    packer->put_bytes += GUEST_PAGE_BYTES + found->fts_statp->st_size;
    if (packer->put_bytes <= packer->most_put_bytes)
        return true;
    return problem_set(packer->problem,
                       "with %s the files pass %s; they may take a quarter of --memory, and at "
                       "most %s",
                       found->fts_path, quantity_describe_size(packer->most_put_bytes).text,
                       quantity_describe_size(MOST_PUT_BYTES).text);
}

static bool add_found(struct packer *packer, const char *name, const FTSENT *found)
{
    const char *path = found->fts_path;
    const struct stat *status = found->fts_statp;
    switch (found->fts_info) {
    case FTS_D:
        return add_header(packer, name, S_IFDIR | 0755, 0);
    case FTS_DP:
        return true;
    case FTS_F:
        return reserve_memory(packer, found) &&
               add_header(packer, name, S_IFREG | (status->st_mode & S_IXUSR ? 0755 : 0644),
                          status->st_size) &&
               add_content(packer, path, status->st_size);
    case FTS_DC:
        return problem_set(packer->problem, "%s links to a folder that holds it", path);
    case FTS_SLNONE:
        return problem_set(packer->problem, "%s links to nothing", path);
    case FTS_DEFAULT:
        return problem_set(packer->problem, "%s is neither a file nor a folder", path);
    default:
        return problem_set(packer->problem, "%s: %s", path, strerror(found->fts_errno));
    }
}

static int compare_names(const FTSENT **left, const FTSENT **right)
{
    return strcmp((*left)->fts_name, (*right)->fts_name);
}

// Links are followed: what they point to may not exist in the guest.
static bool add_put(struct packer *packer, char *path)
{
    FTS *walk = fts_open((char *[]){path, NULL}, FTS_LOGICAL | FTS_NOCHDIR, compare_names);
    if (!walk)
        return problem_set(packer->problem, "--put=%s: %s", path, strerror(errno));
    size_t folder_length = request_file_name(path) - path;
    bool ok = true;
    for (const FTSENT *found; ok && (found = fts_read(walk));) {
        char name[PATH_MAX];
        if (snprintf(name, sizeof name, JOB_OVERLAY JOB_HOME "/%s",
                     found->fts_path + folder_length) >= PATH_MAX)
            ok = problem_set(packer->problem, "a path under %s is too long", path);
        else
            ok = add_found(packer, name, found);
    }
    fts_close(walk);
    return ok || problem_prefix(packer->problem, "--put: ");
}

static bool add_script(struct packer *packer)
{
    char *script = malloc(MOST_SCRIPT_BYTES + 1);
    CHECK(script);
    size_t bytes = fread(script, 1, MOST_SCRIPT_BYTES + 1, stdin);
    bool ok;
    if (bytes == 0)
        ok = problem_set(packer->problem,
                         "nothing to run: give a command after '--', or a script on standard "
                         "input; on a terminal you get a shell");
    else if (bytes > MOST_SCRIPT_BYTES)
        ok = problem_set(packer->problem, "the script on standard input passes %s: use --put",
                         quantity_describe_size(MOST_SCRIPT_BYTES).text);
    else
        ok = add_header(packer, JOB_OVERLAY "/run", S_IFDIR | 0755, 0) &&
             add_file(packer, JOB_OVERLAY REQUEST_SCRIPT_PATH, script, bytes);
    free(script);
    return ok;
}

static bool add_job(struct packer *packer, const struct vm_request *request)
{
    struct job_options options = {
        .heartbeat_ms = request->virtual_clock ? VIRTUAL_HEARTBEAT_MS : REAL_HEARTBEAT_MS,
        .interactive = request->interactive,
    };
    struct winsize window;
    if (request->interactive && ioctl(STDIN_FILENO, TIOCGWINSZ, &window) == 0) {
        options.rows = window.ws_row;
        options.columns = window.ws_col;
    }
    bool ok = add_header(packer, JOB_OVERLAY JOB_HOME, S_IFDIR | 0755, 0);
    for (size_t i = 0; ok && i < request->puts.count; i++)
        ok = add_put(packer, request->puts.items[i]);
    return ok && (!request->reads_script || add_script(packer)) && add_command(packer, request) &&
           add_list(packer, JOB_ENVIRONMENT_FILE, &request->environment) &&
           add_gets(packer, request) &&
           add_file(packer, JOB_OPTIONS_FILE, &options, sizeof options);
}

static bool append_job(int initramfs, const struct vm_request *request, struct problem *problem)
{
    struct packer packer = {
        .archive = archive_write_new(),
        .most_put_bytes = request->memory_bytes / MEMORY_PER_PUT_BYTE,
        .problem = problem,
    };
    CHECK(packer.archive);
    if (packer.most_put_bytes > MOST_PUT_BYTES)
        packer.most_put_bytes = MOST_PUT_BYTES;
    archive_write_set_format_cpio_newc(packer.archive);
    bool ok =
        (archive_write_open_fd(packer.archive, initramfs) == ARCHIVE_OK || fail_archive(&packer)) &&
        add_job(&packer, request) &&
        (archive_write_close(packer.archive) == ARCHIVE_OK || fail_archive(&packer));
    archive_write_free(packer.archive);
    return ok;
}

// The kernel unpacks one archive after another.
static bool append_archive(int initramfs, const char *path, struct problem *problem)
{
    int archive = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t sent = archive < 0 ? -1 : 1;
    while (sent > 0)
        sent = sendfile(initramfs, archive, NULL, INT_MAX);
    bool ok = sent == 0 || problem_set(problem, "%s: %s", path, strerror(errno));
    if (archive >= 0)
        close(archive);
    return ok;
}

int initramfs_create(const struct vm_request *request, const struct vm_files *files,
                     struct problem *problem)
{
    int initramfs = memfd_create("initramfs", 0);
    if (initramfs < 0) {
        problem_set(problem, "cannot make the initramfs: %s", strerror(errno));
        return -1;
    }
    if (append_archive(initramfs, files->modules, problem) &&
        append_archive(initramfs, files->overlay, problem) &&
        append_job(initramfs, request, problem))
        return initramfs;
    close(initramfs);
    return -1;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/store.h"

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/host_memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    CHUNK_BYTES = 32 << 20,     // memory is mapped this much at a time
    WARM_BYTES = 1 << 20,       // released room kept for reuse, to save system calls
    ASK_BYTES = 16 << 20,       // growth between two looks at the host's free memory
    HEADROOM_BYTES = 128 << 20, // left to the host, and to QEMU
};

// The start of a data file, in the unused place of handle 0. A file that has other contents is the
// user's, and is never overwritten.
static const char file_mark[] = "ssdlab scratch data\n";

struct store {
    struct arena arena;         // owns the store's tables
    struct problem problem;     // the latest failure
    uint32_t unit_bytes;        // the size of what each handle stands for
    uint64_t limit_bytes;       // data-limit
    int file;                   // -1 for memory
    uint8_t **chunks;           // memory: mappings of CHUNK_BYTES, each NULL until first needed
    size_t chunk_count;         // of `chunks`
    struct divisor chunk_units; // units in a chunk
    uint64_t unasked_bytes;     // growth left before the next look at the host's memory

    store_handle next_fresh; // the lowest handle that has never been used
    store_handle *released;  // a stack of handles to use again
    uint32_t released_count; // of `released`
    uint32_t warm_count; // handles at the top of the stack whose room has not gone back to the host

    uint8_t *zeros;  // a unit of zeros
    uint8_t *staged; // file: the unit on its way out
    uint8_t *loaded; // file: the unit last read
};

// Locks the file and empties it, provided that it is empty already or starts with our mark.
static bool file_claim(int file, const char *path, struct problem *problem)
{
    struct stat status;
    char start[sizeof file_mark] = "";
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode))
        return problem_set(problem, "data: %s is not a regular file", path);
    if (flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return problem_set(problem, "data: %s is in use by another drive; give each its own file",
                           path);
    if (status.st_size > 0 &&
        (pread(file, start, sizeof start - 1, 0) < 0 || strcmp(start, file_mark) != 0))
        return problem_set(
            problem, "data: %s holds something else, and is left as it is; name a new file", path);
    if (ftruncate(file, 0) != 0 ||
        pwrite(file, file_mark, sizeof file_mark - 1, 0) != sizeof file_mark - 1)
        return problem_set(problem, "data: cannot write %s: %s", path, strerror(errno));
    return true;
}

static bool file_open(struct store *store, const char *path, struct problem *problem)
{
    store->file = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0600);
    if (store->file < 0)
        return problem_set(problem, "data: cannot open %s: %s", path, strerror(errno));
    return file_claim(store->file, path, problem);
}

struct store *store_open(const struct settings *settings, uint32_t most_units,
                         struct problem *problem)
{
    struct store *store = calloc(1, sizeof *store);
    if (!store) {
        problem_set(problem, "out of memory");
        return NULL;
    }
    store->unit_bytes = (uint32_t)settings->unit_bytes;
    store->limit_bytes = settings->data_limit_bytes ? settings->data_limit_bytes : UINT64_MAX;
    store->file = -1;
    store->next_fresh = 1;
    store->chunk_units = divisor_make(CHUNK_BYTES / store->unit_bytes);
    store->chunk_count = ((size_t)most_units + 1) / store->chunk_units.value + 1;
    store->chunks = ARENA_NEW(&store->arena, uint8_t *, store->chunk_count);
    store->released = ARENA_NEW(&store->arena, store_handle, (size_t)most_units + 1);
    store->zeros = ARENA_NEW(&store->arena, uint8_t, store->unit_bytes);
    store->staged = ARENA_NEW(&store->arena, uint8_t, store->unit_bytes);
    store->loaded = ARENA_NEW(&store->arena, uint8_t, store->unit_bytes);

    bool ok = !store->arena.failed || problem_set(problem, "out of memory for the store's tables");
    if (ok && (settings->data.mode != DATA_FILE || file_open(store, settings->data.path, problem)))
        return store;
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    for (size_t i = 0; store->chunks && i < store->chunk_count; i++)
        if (store->chunks[i])
            munmap(store->chunks[i], CHUNK_BYTES);
    if (store->file >= 0)
        close(store->file);
    arena_free(&store->arena);
    free(store);
}

static store_handle next_handle(const struct store *store)
{
    return store->released_count ? store->released[store->released_count - 1] : store->next_fresh;
}

static uint8_t *memory_of(const struct store *store, store_handle handle)
{
    return store->chunks[divisor_divide(store->chunk_units, handle)] +
           (size_t)divisor_remainder(store->chunk_units, handle) * store->unit_bytes;
}

static off_t file_offset_of(const struct store *store, store_handle handle)
{
    return (off_t)handle * store->unit_bytes;
}

// Maps the memory for a handle if need be. False if the host is short of memory: asking first gives
// an error message, where running out would get the process killed.
static bool memory_provide(struct store *store, store_handle handle)
{
    if (store->unasked_bytes < store->unit_bytes) {
        if (host_memory_available_bytes() < HEADROOM_BYTES)
            return false;
        store->unasked_bytes = ASK_BYTES;
    }
    store->unasked_bytes -= store->unit_bytes;

    uint8_t **chunk = &store->chunks[divisor_divide(store->chunk_units, handle)];
    if (*chunk)
        return true;
    void *start =
        mmap(NULL, CHUNK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return false;
    // With huge pages, the kernel would fill in the holes that released units leave.
    madvise(start, CHUNK_BYTES, MADV_NOHUGEPAGE);
    *chunk = start;
    return true;
}

uint8_t *store_stage(struct store *store)
{
    if (store->file >= 0)
        return store->staged;
    store_handle handle = next_handle(store);
    if (store->warm_count || memory_provide(store, handle))
        return memory_of(store, handle);
    problem_set(&store->problem, "the host has no memory left for the drive's data; free some, or "
                                 "use data=file:PATH or data=none");
    return NULL;
}

static bool file_write(struct store *store, store_handle handle)
{
    // Writing past the process's limit would raise SIGXFSZ.
    struct rlimit limit;
    off_t offset = file_offset_of(store, handle);
    if (handle == store->next_fresh && getrlimit(RLIMIT_FSIZE, &limit) == 0 &&
        (rlim_t)offset + store->unit_bytes > limit.rlim_cur)
        return problem_set(&store->problem, "cannot write the data file: %s", strerror(EFBIG));
    ssize_t written = pwrite(store->file, store->staged, store->unit_bytes, offset);
    return written == (ssize_t)store->unit_bytes ||
           problem_set(&store->problem, "cannot write the data file: %s",
                       strerror(written < 0 ? errno : ENOSPC));
}

bool store_commit(struct store *store, store_handle *handle)
{
    store_handle next = next_handle(store);
    const uint8_t *bytes = store->file >= 0 ? store->staged : memory_of(store, next);
    *handle = ZERO_HANDLE;
    if (!memcmp(bytes, store->zeros, store->unit_bytes))
        return true;
    if ((uint64_t)(store_units_held(store) + 1) * store->unit_bytes > store->limit_bytes)
        return problem_set(&store->problem, "the drive's data has reached data-limit=%s",
                           quantity_format_size(store->limit_bytes).text);
    if (store->file >= 0 && !file_write(store, next))
        return false;

    if (store->released_count)
        store->released_count--;
    else
        store->next_fresh++;
    store->warm_count -= store->warm_count > 0;
    *handle = next;
    return true;
}

const uint8_t *store_bytes(struct store *store, store_handle handle)
{
    if (handle == ZERO_HANDLE)
        return store->zeros;
    if (store->file < 0)
        return memory_of(store, handle);
    ssize_t got =
        pread(store->file, store->loaded, store->unit_bytes, file_offset_of(store, handle));
    if (got == (ssize_t)store->unit_bytes)
        return store->loaded;
    problem_set(&store->problem, "cannot read the data file: %s",
                got < 0 ? strerror(errno) : "it has been cut short");
    return NULL;
}

// Returns a released unit's memory or disk space to the host. Only whole pages of the host's memory
// can go back, and any rest stays until the handle is used again.
static void room_give_back(struct store *store, store_handle handle)
{
    if (store->file >= 0) {
        fallocate(store->file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                  file_offset_of(store, handle), store->unit_bytes);
        return;
    }
    size_t host_page = (size_t)getpagesize();
    uint8_t *start = memory_of(store, handle);
    size_t skipped = (host_page - (uintptr_t)start % host_page) % host_page;
    if (skipped + host_page <= store->unit_bytes)
        madvise(start + skipped, (store->unit_bytes - skipped) / host_page * host_page,
                MADV_DONTNEED);
}

void store_release(struct store *store, store_handle handle)
{
    if (handle == ZERO_HANDLE)
        return;
    CHECK(handle < store->next_fresh && store_units_held(store) > 0);
    store->released[store->released_count++] = handle;
    // With too many warm handles, the one that was released longest ago gives its room back.
    if ((uint64_t)++store->warm_count * store->unit_bytes > WARM_BYTES)
        room_give_back(store, store->released[store->released_count - store->warm_count--]);
}

uint32_t store_units_held(const struct store *store)
{
    return store->next_fresh - 1 - store->released_count;
}

const char *store_problem(const struct store *store)
{
    return store->problem.text;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/unpack.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "common/arithmetic.h"
#include "common/check.h"

enum {
    SIGNATURE_BYTES = 512,
    CHUNK_BYTES = 1 << 16,
    MOST_WRAPPINGS = 4,
    ZSTD_MOST_WINDOW_BITS = 31, // the most that zstd --long can use
};

// One layer of compression or archiving. It reads from the layer outside it, and the outermost
// layer just reads from the caller's source.
struct unpacker {
    const char *name;
    struct unpacker *outer;
    text_source *source;
    void *context;
    bool ended;

    unsigned char signature[SIGNATURE_BYTES]; // the first bytes that it gives, read ahead
    size_t signature_bytes;
    size_t signature_used;

    struct archive *archive;
    char member[128]; // the name of the archive's one file, for messages
    bool outer_failed;
    struct problem outer_problem; // libarchive's callback has nowhere else to put it

    z_stream gzip;
    bool has_gzip;
    bool inside_member; // a gzip member or a zstd frame is unfinished, so the input may not end

    ZSTD_DStream *zstd;
    ZSTD_inBuffer zstd_input;

    unsigned char chunk[]; // CHUNK_BYTES of input; the outermost layer has none
};

ssize_t unpacker_read(void *unpacker, void *buffer, size_t size, struct problem *problem)
{
    struct unpacker *layer = unpacker;
    size_t waiting = min_u64(size, layer->signature_bytes - layer->signature_used);
    if (waiting > 0) {
        memcpy(buffer, layer->signature + layer->signature_used, waiting);
        layer->signature_used += waiting;
        return (ssize_t)waiting;
    }
    ssize_t count = layer->ended ? 0 : layer->source(layer->context, buffer, size, problem);
    layer->ended = count == 0;
    return count;
}

static bool refuse_damage(const struct unpacker *layer, const char *cause, struct problem *problem)
{
    return problem_set(problem, "%s is damaged or cut short: %s", layer->name,
                       cause ? cause : "it cannot be unpacked");
}

// This uses zlib directly because libarchive does not check gzip's CRC, and a damaged trace can
// still look like valid numbers.
static ssize_t read_gzip(void *context, void *buffer, size_t size, struct problem *problem)
{
    struct unpacker *layer = context;
    z_stream *gzip = &layer->gzip;
    gzip->next_out = buffer;
    gzip->avail_out = (uInt)size;
    while (gzip->avail_out == size) {
        if (gzip->avail_in == 0) {
            ssize_t count = unpacker_read(layer->outer, layer->chunk, CHUNK_BYTES, problem);
            if (count < 0 || (count == 0 && !layer->inside_member))
                return count;
            gzip->next_in = layer->chunk;
            gzip->avail_in = (uInt)count;
        }
        // Zeros may pad the last member to a whole block.
        if (!layer->inside_member && *gzip->next_in == 0) {
            gzip->next_in++;
            gzip->avail_in--;
            continue;
        }
        int status = inflate(gzip, Z_NO_FLUSH);
        layer->inside_member = status != Z_STREAM_END;
        if (status == Z_STREAM_END) {
            inflateReset(gzip);
        } else if (status != Z_OK) {
            refuse_damage(layer, gzip->msg ? gzip->msg : "the gzip data ends early", problem);
            return -1;
        }
    }
    return (ssize_t)(size - gzip->avail_out);
}

static bool start_gzip(struct unpacker *layer, struct problem *problem)
{
    layer->source = read_gzip;
    layer->has_gzip = inflateInit2(&layer->gzip, 16 + MAX_WBITS) == Z_OK;
    return layer->has_gzip || problem_set(problem, "out of memory");
}

// This uses libzstd directly because libarchive refuses the large windows of zstd --long.
static ssize_t read_zstd(void *context, void *buffer, size_t size, struct problem *problem)
{
    struct unpacker *layer = context;
    ZSTD_inBuffer *input = &layer->zstd_input;
    ZSTD_outBuffer output = {buffer, size, 0};
    while (output.pos == 0) {
        if (input->pos == input->size) {
            ssize_t count = unpacker_read(layer->outer, layer->chunk, CHUNK_BYTES, problem);
            if (count < 0 || (count == 0 && !layer->inside_member))
                return count;
            *input = (ZSTD_inBuffer){layer->chunk, (size_t)count, 0};
        }
        size_t status = ZSTD_decompressStream(layer->zstd, &output, input);
        layer->inside_member = status != 0;
        if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation)
            problem_set(problem, "out of memory for the window of %s", layer->name);
        else if (ZSTD_isError(status))
            refuse_damage(layer, ZSTD_getErrorName(status), problem);
        else if (input->size == 0 && output.pos == 0)
            refuse_damage(layer, "the zstd data ends early", problem);
        else
            continue;
        return -1;
    }
    return (ssize_t)output.pos;
}

static bool start_zstd(struct unpacker *layer, struct problem *problem)
{
    layer->source = read_zstd;
    layer->zstd = ZSTD_createDStream();
    if (!layer->zstd)
        return problem_set(problem, "out of memory");
    ZSTD_DCtx_setParameter(layer->zstd, ZSTD_d_windowLogMax, ZSTD_MOST_WINDOW_BITS);
    return true;
}

static la_ssize_t feed_archive(struct archive *archive, void *context, const void **buffer)
{
    (void)archive;
    struct unpacker *layer = context;
    *buffer = layer->chunk;
    ssize_t count = layer->outer_failed ? -1
                                        : unpacker_read(layer->outer, layer->chunk, CHUNK_BYTES,
                                                        &layer->outer_problem);
    layer->outer_failed = count < 0;
    return count;
}

static bool refuse_archive(const struct unpacker *layer, struct problem *problem)
{
    if (!layer->outer_failed)
        return refuse_damage(layer, archive_error_string(layer->archive), problem);
    *problem = layer->outer_problem;
    return false;
}

// Sets `name` to NULL at the end. Folders, and the "._" files that macOS adds, do not count.
static bool next_member(struct unpacker *layer, const char **name, struct problem *problem)
{
    for (;;) {
        struct archive_entry *entry;
        int status = archive_read_next_header(layer->archive, &entry);
        *name = NULL;
        if (status == ARCHIVE_EOF)
            return true;
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            return refuse_archive(layer, problem);
        *name = archive_entry_pathname(entry) ? archive_entry_pathname(entry) : "a file";
        const char *slash = strrchr(*name, '/');
        if (archive_entry_filetype(entry) == AE_IFREG &&
            strncmp(slash ? slash + 1 : *name, "._", 2) != 0)
            return true;
    }
}

static bool finish_archive(struct unpacker *layer, struct problem *problem)
{
    const char *second;
    if (!next_member(layer, &second, problem))
        return false;
    if (second)
        return problem_set(problem, "%s holds more than one file (%s, %.127s): unpack the trace",
                           layer->name, layer->member, second);
    // The checksum of an outer wrapping comes after the archive's end.
    ssize_t count;
    do {
        count = unpacker_read(layer->outer, layer->chunk, CHUNK_BYTES, problem);
    } while (count > 0);
    return count == 0;
}

static ssize_t read_archive(void *context, void *buffer, size_t size, struct problem *problem)
{
    struct unpacker *layer = context;
    la_ssize_t count = archive_read_data(layer->archive, buffer, size);
    if (count > 0)
        return count;
    return (count < 0 ? refuse_archive(layer, problem) : finish_archive(layer, problem)) ? 0 : -1;
}

struct wrapping {
    const char *magic;
    size_t at;                               // the offset of `magic` in the file
    int (*support)(struct archive *archive); // for what libarchive unpacks
    bool is_filter;                          // it compresses one stream, and is no archive of files
    bool (*start)(struct unpacker *layer, struct problem *problem); // for the rest
};

static bool start_archive(struct unpacker *layer, const struct wrapping *wrapping,
                          struct problem *problem)
{
    layer->source = read_archive;
    layer->archive = archive_read_new();
    if (!layer->archive)
        return problem_set(problem, "out of memory");
    wrapping->support(layer->archive);
    if (wrapping->is_filter) {
        archive_read_support_format_raw(layer->archive);
        archive_read_support_format_empty(layer->archive);
    }
    if (archive_read_open(layer->archive, layer, NULL, feed_archive, NULL) != ARCHIVE_OK)
        return refuse_archive(layer, problem);
    if (wrapping->is_filter && archive_filter_count(layer->archive) < 2)
        return refuse_damage(layer, NULL, problem);
    const char *name;
    if (!next_member(layer, &name, problem))
        return false;
    if (!name)
        return problem_set(problem, "%s is empty once unpacked", layer->name);
    snprintf(layer->member, sizeof layer->member, "%s", name);
    return true;
}

static const struct wrapping *find_wrapping(const struct unpacker *layer)
{
    static const struct wrapping wrappings[] = {
        {"\x1f\x8b", .start = start_gzip},
        {"BZh", .support = archive_read_support_filter_bzip2, .is_filter = true},
        {"\3757zXZ", .support = archive_read_support_filter_xz, .is_filter = true},
        {"\x28\xb5\x2f\xfd", .start = start_zstd},
        {"\x50\x2a\x4d\x18", .start = start_zstd}, // as pzstd starts
        {"PK\3\4", .support = archive_read_support_format_zip_streamable},
        {"ustar", 257, .support = archive_read_support_format_tar},
    };
    for (const struct wrapping *each = wrappings; each < wrappings + COUNT_OF(wrappings); each++) {
        size_t length = strlen(each->magic);
        // A text could have "ustar" at tar's offset by chance, as in "mustard". A real tar header
        // also has a NUL before it.
        if (each->at + length <= layer->signature_bytes &&
            memcmp(layer->signature + each->at, each->magic, length) == 0 &&
            (each->at == 0 || memchr(layer->signature, 0, each->at)))
            return each;
    }
    return NULL;
}

static bool read_signature(struct unpacker *layer, struct problem *problem)
{
    while (layer->signature_bytes < SIGNATURE_BYTES && !layer->ended) {
        ssize_t count = layer->source(layer->context, layer->signature + layer->signature_bytes,
                                      SIGNATURE_BYTES - layer->signature_bytes, problem);
        if (count < 0)
            return false;
        layer->signature_bytes += (size_t)count;
        layer->ended = count == 0;
    }
    return true;
}

static bool add_layer(struct unpacker **top, const struct wrapping *wrapping,
                      struct problem *problem)
{
    struct unpacker *layer = calloc(1, sizeof *layer + CHUNK_BYTES);
    if (!layer)
        return problem_set(problem, "out of memory");
    layer->name = (*top)->name;
    layer->outer = *top;
    layer->context = layer;
    *top = layer;
    return wrapping->support ? start_archive(layer, wrapping, problem)
                             : wrapping->start(layer, problem);
}

static bool add_layers(struct unpacker **top, struct problem *problem)
{
    for (int depth = 0; read_signature(*top, problem); depth++) {
        const struct wrapping *wrapping = find_wrapping(*top);
        if (!wrapping)
            return true;
        if (depth == MOST_WRAPPINGS)
            return problem_set(problem, "%s is packed more than %d times over", (*top)->name,
                               MOST_WRAPPINGS);
        if (!add_layer(top, wrapping, problem))
            return false;
    }
    return false;
}

struct unpacker *unpacker_open(const char *name, text_source *source, void *context,
                               struct problem *problem)
{
    struct unpacker *top = calloc(1, sizeof *top);
    if (!top) {
        problem_set(problem, "out of memory");
        return NULL;
    }
    top->name = name;
    top->source = source;
    top->context = context;
    if (add_layers(&top, problem))
        return top;
    unpacker_close(top);
    return NULL;
}

const unsigned char *unpacker_first_bytes(const struct unpacker *unpacker)
{
    return unpacker->signature;
}

void unpacker_close(struct unpacker *unpacker)
{
    while (unpacker) {
        struct unpacker *outer = unpacker->outer;
        if (unpacker->archive)
            archive_read_free(unpacker->archive);
        if (unpacker->has_gzip)
            inflateEnd(&unpacker->gzip);
        ZSTD_freeDStream(unpacker->zstd);
        free(unpacker);
        unpacker = outer;
    }
}

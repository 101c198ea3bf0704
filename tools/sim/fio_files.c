// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/fio_files.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/quantity.h"

enum {
    FILE_ALIGNMENT_BYTES = 1 << 20,
    NAME_BYTES = 4 * FIO_TEXT_BYTES,
};

static const char DRIVE_NAME[] = "/dev/nvme0n1";

bool fio_files_need_a_device(const struct fio_options *options)
{
    return (!options->size.bytes && !options->filesize) || options->offset.percent ||
           options->offset_increment.percent;
}

static bool is_device(const char *name)
{
    return strncasecmp(name, "/dev/", strlen("/dev/")) == 0 || name[0] == '$';
}

static bool is_nameless(const struct fio_options *options)
{
    return !*options->filename && !*options->filename_format && !*options->directory &&
           options->nrfiles == 1;
}

bool fio_files_are_plain(const struct fio_options *options)
{
    return !is_nameless(options) && !is_device(options->filename);
}

// ---- Names

// A filename may list several, with colons between them. Returns the length of the first.
static size_t first_name_length(const char *list)
{
    size_t length = 0;
    while (list[length] && list[length] != ':')
        length += list[length] == '\\' && list[length + 1] ? 2 : 1;
    return length;
}

static size_t count_files(const struct fio_options *options)
{
    if (!*options->filename)
        return options->nrfiles;
    size_t count = 1;
    for (const char *at = options->filename; at[first_name_length(at)]; count++)
        at += first_name_length(at) + 1;
    return count;
}

static void print_formatted(FILE *out, const struct fio_options *options, uint64_t clone,
                            size_t number)
{
    const char *at =
        *options->filename_format ? options->filename_format : "$jobname.$jobnum.$filenum";
    for (; *at; at++) {
        if (strncasecmp(at, "$jobname", strlen("$jobname")) == 0) {
            fputs(options->name, out);
            at += strlen("jobname");
        } else if (strncasecmp(at, "$jobnum", strlen("$jobnum")) == 0) {
            fprintf(out, "%" PRIu64, clone);
            at += strlen("jobnum");
        } else if (strncasecmp(at, "$filenum", strlen("$filenum")) == 0) {
            fprintf(out, "%zu", number);
            at += strlen("filenum");
        } else {
            fputc(*at, out);
        }
    }
}

static void make_name(const struct fio_files *files, const struct fio_options *options,
                      uint64_t clone, size_t number, char name[NAME_BYTES])
{
    const char *listed = options->filename;
    for (size_t i = 0; *listed && i < number; i++)
        listed += first_name_length(listed) + 1;
    memset(name, 0, NAME_BYTES);
    FILE *out = check_memory(fmemopen(name, NAME_BYTES - 1, "w"));
    if (*options->directory && *listed != '/')
        fprintf(out, "%s/", options->directory);
    if (*options->filename)
        fwrite(listed, 1, first_name_length(listed), out);
    else if (is_nameless(options) && files->nameless_share_drive)
        fputs(DRIVE_NAME, out);
    else
        print_formatted(out, options, clone, number);
    fclose(out);
    // The same namespace has a character device too, for io_uring_cmd.
    if (strcasecmp(name, "/dev/ng0n1") == 0 || strcasecmp(name, DRIVE_NAME) == 0)
        snprintf(name, NAME_BYTES, "%s", DRIVE_NAME);
}

static size_t find_file(const struct fio_files *files, const char *name)
{
    size_t index = 0;
    while (index < files->count && strcmp(files->items[index].name, name) != 0)
        index++;
    return index;
}

// ---- Regions

static uint64_t extent_bytes(struct fio_extent extent, uint64_t whole_bytes)
{
    return extent.bytes + whole_bytes * extent.percent / 100;
}

static uint64_t least_request_bytes(const struct fio_options *options)
{
    uint64_t least = UINT64_MAX;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        least = min_u64(least, options->bsrange[i].least_bytes ? options->bsrange[i].least_bytes
                                                               : options->bs[i].least_bytes);
    return least;
}

// The job's region in file `number` of its `count`, if that is `file_bytes` long. The region is
// empty if it would start past the end, and may reach past it.
static struct job_file find_region(const struct fio_options *options, uint64_t clone, size_t number,
                                   size_t count, uint64_t file_bytes)
{
    uint64_t step = least_request_bytes(options);
    uint64_t offset = add_saturating(
        extent_bytes(options->offset, file_bytes),
        multiply_saturating(clone, extent_bytes(options->offset_increment, file_bytes)));
    offset = min_u64(offset, 1ULL << 61);
    uint64_t align = options->offset_align ? options->offset_align : step;
    if (options->offset.percent || options->offset_increment.percent)
        offset = divide_up(offset, align) * align;

    // fio divides the size among the files. The remainder goes to the first few, one request's
    // worth each.
    uint64_t share = options->size.bytes / count;
    uint64_t end = options->filesize ? options->filesize : file_bytes;
    uint64_t region = end - min_u64(end, offset);
    if (!options->filesize && share > 0)
        region = share + (number < options->size.bytes % count / step ? step : 0);
    if (options->size.percent && options->size.percent < 100)
        region = min_u64(region, extent_bytes(options->size, offset + region)) / step * step;
    return (struct job_file){
        .file_bytes = file_bytes, .offset_bytes = offset, .region_bytes = region};
}

bool fio_files_add(struct fio_files *files, const struct fio_options *options, uint64_t clone,
                   struct problem *problem)
{
    size_t count = count_files(options);
    files->uses += count;
    if (files->uses > FIO_MOST_FILES)
        return problem_set(problem, "the jobs can have at most %d files in all", FIO_MOST_FILES);
    if (options->openfiles > 0 && options->openfiles < count)
        return problem_set(problem, "sim keeps all of a job's files open: leave out openfiles");
    for (size_t i = 0; i < count; i++) {
        char name[NAME_BYTES];
        make_name(files, options, clone, i, name);
        size_t index = find_file(files, name);
        struct fio_placed_file *file = &files->items[index];
        if (index == files->count)
            files->items[files->count++].name = check_memory(strdup(name));
        if (files->count > 1 && (is_device(name) || is_device(files->items[0].name)))
            return problem_set(problem, "it uses %.100s beside %.100s, and sim has one drive", name,
                               files->items[0].name);
        struct job_file region = find_region(options, clone, i, count, 0);
        if (!fio_files_need_a_device(options))
            file->bytes = max_u64(file->bytes, region.offset_bytes + region.region_bytes);
    }
    return true;
}

bool fio_files_lay_out(struct fio_files *files, struct problem *problem)
{
    // A lone file of no given size is one that exists, and stands for the drive.
    files->is_whole_drive =
        files->count == 1 && (is_device(files->items[0].name) || files->items[0].bytes == 0);
    if (files->is_whole_drive)
        files->items[0].bytes = files->drive_bytes;
    uint64_t end = 0;
    for (struct fio_placed_file *file = files->items; file < files->items + files->count; file++) {
        if (file->bytes == 0)
            return problem_set(problem, "no job gives a size or a filesize for %.100s", file->name);
        file->start_bytes = divide_up(end, FILE_ALIGNMENT_BYTES) * FILE_ALIGNMENT_BYTES;
        end = min_u64(file->start_bytes + file->bytes, 1ULL << 62);
    }
    return end <= files->drive_bytes ||
           problem_set(
               problem, "the jobs' files take %s, and the drive holds %s: enlarge it with --size",
               quantity_describe_size(end).text, quantity_describe_size(files->drive_bytes).text);
}

struct job_file *fio_files_of(const struct fio_files *files, const struct fio_options *options,
                              uint64_t clone, size_t *count, struct problem *problem)
{
    *count = count_files(options);
    struct job_file *regions = check_memory(calloc(*count, sizeof *regions));
    for (size_t i = 0; i < *count; i++) {
        char name[NAME_BYTES];
        make_name(files, options, clone, i, name);
        const struct fio_placed_file *file = &files->items[find_file(files, name)];
        regions[i] = find_region(options, clone, i, *count, file->bytes);
        regions[i].start_bytes = file->start_bytes;
        uint64_t reach = regions[i].offset_bytes + regions[i].region_bytes;
        if (regions[i].offset_bytes < file->bytes && reach <= file->bytes)
            continue;
        problem_set(problem, "its offset and size reach %s, and %s holds %s%s",
                    quantity_describe_size(reach).text, files->is_whole_drive ? "the drive" : name,
                    quantity_describe_size(file->bytes).text,
                    files->is_whole_drive
                        ? ": give them as percentages, or enlarge the drive with --size"
                        : "");
        free(regions);
        return NULL;
    }
    return regions;
}

void fio_files_describe(const struct fio_files *files, struct json_object *run)
{
    struct json_object *rows = files->is_whole_drive ? NULL : json_add_array(run, "files");
    for (size_t i = 0; rows && i < files->count; i++) {
        struct json_object *row = json_add_object(rows, NULL);
        json_add_text(row, "name", files->items[i].name);
        json_add_count(row, "offset_bytes", files->items[i].start_bytes);
        json_add_count(row, "bytes", files->items[i].bytes);
    }
}

void fio_files_free(struct fio_files *files)
{
    for (size_t i = 0; i < files->count; i++)
        free(files->items[i].name);
}

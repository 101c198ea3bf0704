// SPDX-License-Identifier: GPL-2.0-or-later
// Where the files of a job file lie on the drive.
//
// sim has no file system. A job that names a device works on the whole drive. Otherwise each file
// is one stretch of the drive, and they lie one after another in the order of their first use.
#pragma once

#include "tools/result/json.h"
#include "tools/sim/fio_options.h"

struct fio_placed_file {
    char *name;
    uint64_t start_bytes;
    uint64_t bytes; // as much as the job that reaches furthest into it needs
};

// Set `drive_bytes` and `nameless_share_drive`, and leave the rest zero. Then add every job, lay
// the files out, and ask for each job's files.
struct fio_files {
    uint64_t drive_bytes;
    // Jobs with no filename share the drive, as with fio's --filename, and have no files of their
    // own.
    bool nameless_share_drive;

    struct fio_placed_file items[FIO_MOST_FILES];
    size_t count;
    size_t uses;         // a file counts once for each job that has it
    bool is_whole_drive; // there is one file, and it is all of the drive
};

// Whether fio could run the job only on something that exists, and not on files that it makes.
bool fio_files_need_a_device(const struct fio_options *options);

// Whether the options ask for files of a file system, by their names, their folder or their number.
bool fio_files_are_plain(const struct fio_options *options);

// Notes the files that one job uses. `clone` says which of its `numjobs` copies it is.
bool fio_files_add(struct fio_files *files, const struct fio_options *options, uint64_t clone,
                   struct problem *problem);
// Gives each file its place on the drive, once every job has been added.
bool fio_files_lay_out(struct fio_files *files, struct problem *problem);

// Gives the job's files and its regions in them, in an array that the caller frees. NULL on
// failure.
struct job_file *fio_files_of(const struct fio_files *files, const struct fio_options *options,
                              uint64_t clone, size_t *count, struct problem *problem);

// Adds the member `files`, unless the jobs share the whole drive.
void fio_files_describe(const struct fio_files *files, struct json_object *run);

void fio_files_free(struct fio_files *files);

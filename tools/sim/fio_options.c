// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/fio_options.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "common/suggest.h"

enum fio_type {
    FIO_SWITCH, // bool
    FIO_NUMBER, // uint64_t, from `least` to `most`
    FIO_TIME,   // uint64_t, ns
    FIO_EXTENT,
    FIO_CUSTOM,
    FIO_ONLY, // accepted with the values in `only`, which change nothing
};

struct fio_option {
    const char *names; // separated by spaces; the others are fio's aliases
    enum fio_type type;
    size_t offset;
    uint64_t least, most;
    bool (*parse)(struct fio_options *options, const char *value, struct problem *problem);
    const char *only;
};

// These shape fio's reports, its buffers or its threads, and no request.
static const char harmless_names[] =
    "name description group_reporting new_group stats thread cpus_allowed cpus_allowed_policy "
    "cpumask nice invalidate refill_buffers scramble_buffers zero_buffers buffer_pattern "
    "buffer_compress_percentage buffer_compress_chunk dedupe_percentage mem iomem mem_align "
    "iomem_align fixedbufs registerfiles hipri sqthread_poll userspace_reap clocksource "
    "gtod_reduce disable_lat disable_clat disable_slat disable_bw disable_bw_measurement "
    "lat_percentiles clat_percentiles slat_percentiles percentile_list significant_figures "
    "unified_rw_reporting unit_base disk_util write_bw_log write_lat_log write_iops_log "
    "write_hist_log write_iolog log_avg_msec log_hist_msec log_offset per_job_logs "
    "softrandommap allow_file_create allow_mounted_write exitall_on_error do_verify";

static bool list_has(const char *list, const char *word)
{
    for (size_t length; *list; list += length + (list[length] == ' ')) {
        length = strcspn(list, " ");
        if (strlen(word) == length && strncasecmp(list, word, length) == 0)
            return true;
    }
    return false;
}

static bool refuse_value(const char *value, const char *supported, struct problem *problem)
{
    return problem_set(problem, "'%.60s' is not supported; sim takes: %s", value, supported);
}

static bool parse_rw(struct fio_options *options, const char *value, struct problem *problem)
{
    static const char patterns[] =
        "read write trim rw readwrite randread randwrite randtrim randrw";
    if (!list_has(patterns, value))
        return refuse_value(value, patterns, problem);
    options->is_random = strncasecmp(value, "rand", 4) == 0;
    value += options->is_random ? 4 : 0;
    options->reads = list_has("read rw readwrite", value);
    options->writes = list_has("write rw readwrite", value);
    options->trims = list_has("trim", value);
    return true;
}

static bool parse_rwmixwrite(struct fio_options *options, const char *value,
                             struct problem *problem)
{
    uint64_t percent;
    if (!fio_parse_number(value, &percent, problem))
        return false;
    options->rwmixread = 100 - percent;
    return percent <= 100 || problem_set(problem, "it takes 0 to 100, not %.60s", value);
}

static bool parse_bs(struct fio_options *options, const char *value, struct problem *problem)
{
    return fio_parse_directions(value, fio_parse_size, options->bs, problem);
}

static bool parse_bsrange(struct fio_options *options, const char *value, struct problem *problem)
{
    return fio_parse_directions(value, fio_parse_size_range, options->bs, problem);
}

static bool parse_bssplit(struct fio_options *options, const char *value, struct problem *problem)
{
    return fio_parse_directions(value, fio_parse_size_split, options->bs, problem);
}

static bool parse_blockalign(struct fio_options *options, const char *value,
                             struct problem *problem)
{
    return fio_parse_directions(value, fio_parse_size, options->blockalign, problem);
}

static bool parse_distribution(struct fio_options *options, const char *value,
                               struct problem *problem)
{
    struct distribution_spec *spec = &options->random_distribution;
    *spec = (struct distribution_spec){0};
    if (strcasecmp(value, "random") == 0)
        return true;
    // To fio, a comma starts the zones of another direction.
    if (strncasecmp(value, "zoned:", 6) == 0 && !strpbrk(value, ",."))
        return distribution_parse_zones(value + 6, spec, problem);
    if (strncasecmp(value, "zipf:", 5) != 0)
        return refuse_value(value, "random, zipf:0.9, zoned:90/10:10/90", problem);
    if (!distribution_parse_exponent(value + 5, spec, problem))
        return false;
    spec->kind = DISTRIBUTION_FIO_ZIPF;
    return spec->exponent != 1 || problem_set(problem, "fio cannot run zipf:1; try zipf:0.99");
}

static bool parse_ioengine(struct fio_options *options, const char *value, struct problem *problem)
{
    static const char engines[] = "libaio io_uring psync sync pvsync pvsync2";
    options->is_asynchronous = list_has("libaio io_uring", value);
    return list_has(engines, value) || refuse_value(value, engines, problem);
}

static bool is_partition(const char *device)
{
    const char *end = device + strlen(device);
    const char *digits = end;
    while (isdigit((unsigned char)digits[-1]))
        digits--;
    return digits < end && digits[-1] == 'p' && isdigit((unsigned char)digits[-2]);
}

static bool parse_filename(struct fio_options *options, const char *value, struct problem *problem)
{
    bool is_device =
        strncasecmp(value, "/dev/", 5) == 0 && !strchr(value, ':') && !is_partition(value);
    if ((!is_device && value[0] != '$') || strlen(value) >= sizeof options->filename)
        return problem_set(problem, "sim has no files and no partitions: name the drive, "
                                    "/dev/nvme0n1, and give each job an offset and a size");
    snprintf(options->filename, sizeof options->filename, "%s", value);
    return true;
}

static bool parse_direct(struct fio_options *options, const char *value, struct problem *problem)
{
    options->direct = strcmp(value, "1") == 0;
    return options->direct || problem_set(problem, "sim has no page cache: use direct=1");
}

static bool parse_buffered(struct fio_options *options, const char *value, struct problem *problem)
{
    return parse_direct(options, strcmp(value, "0") == 0 ? "1" : "0", problem);
}

#define FIELD(type_, field) .type = FIO_##type_, .offset = offsetof(struct fio_options, field)
#define NUMBER(field, least_, most_) FIELD(NUMBER, field), .least = (least_), .most = (most_)
#define CUSTOM(function) .type = FIO_CUSTOM, .parse = (function)
#define ONLY(values) .type = FIO_ONLY, .only = (values)

static const struct fio_option table[] = {
    {"rw readwrite", CUSTOM(parse_rw)},
    {"rwmixread", NUMBER(rwmixread, 0, 100)},
    {"rwmixwrite", CUSTOM(parse_rwmixwrite)},
    {"bs blocksize", CUSTOM(parse_bs)},
    {"bsrange blocksize_range", CUSTOM(parse_bsrange)},
    {"bssplit", CUSTOM(parse_bssplit)},
    {"blockalign ba", CUSTOM(parse_blockalign)},
    {"random_distribution", CUSTOM(parse_distribution)},
    {"norandommap", FIELD(SWITCH, norandommap)},
    {"randrepeat", FIELD(SWITCH, randrepeat)},
    {"randseed", NUMBER(randseed, 0, UINT64_MAX)},
    {"filename", CUSTOM(parse_filename)},
    {"offset fileoffset", FIELD(EXTENT, offset)},
    {"offset_increment", FIELD(EXTENT, offset_increment)},
    {"size", FIELD(EXTENT, size)},
    {"io_size io_limit", FIELD(EXTENT, io_size)},
    {"number_ios", NUMBER(number_ios, 0, UINT64_MAX)},
    {"loops", NUMBER(loops, 1, UINT32_MAX)},
    {"time_based", FIELD(SWITCH, time_based)},
    {"runtime timeout", FIELD(TIME, runtime_ns)},
    {"ramp_time", FIELD(TIME, ramp_time_ns)},
    {"startdelay", FIELD(TIME, startdelay_ns)},
    {"rate", NUMBER(rate, 0, UINT64_MAX)},
    {"rate_iops", NUMBER(rate_iops, 0, UINT32_MAX)},
    {"ioengine", CUSTOM(parse_ioengine)},
    {"direct", CUSTOM(parse_direct)},
    {"buffered", CUSTOM(parse_buffered)},
    {"iodepth", NUMBER(iodepth, 1, LANE_MOST_DEPTH)},
    {"fsync fdatasync", NUMBER(fsync, 0, UINT32_MAX)},
    {"end_fsync", FIELD(SWITCH, end_fsync)},
    {"numjobs", NUMBER(numjobs, 1, FIO_MOST_JOBS)},
    {"stonewall wait_for_previous", FIELD(SWITCH, stonewall)},
    {"exitall", FIELD(SWITCH, exitall)},
    {"random_generator", ONLY("tausworthe tausworthe64")},
    {"percentage_random", ONLY("100")},
    {"iodepth_batch_submit iodepth_batch iodepth_batch_complete_min iodepth_batch_complete "
     "iodepth_batch_complete_max nrfiles",
     ONLY("1")},
    {"kb_base", ONLY("1024")},
    {"verify sync", ONLY("0 none")},
};

void fio_options_init(struct fio_options *options)
{
    *options = (struct fio_options){
        .reads = true, .rwmixread = 50, .randrepeat = true, .loops = 1, .iodepth = 1, .numjobs = 1};
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        options->bs[i].least_bytes = options->bs[i].most_bytes = 4096;
}

static bool parse_bounded(const struct fio_option *option, const char *value, uint64_t *number,
                          struct problem *problem)
{
    if (!fio_parse_number(value, number, problem))
        return false;
    return (*number >= option->least && *number <= option->most) ||
           problem_set(problem, "it takes %" PRIu64 " to %" PRIu64 ", not %.60s", option->least,
                       option->most, value);
}

static bool parse_value(const struct fio_option *option, struct fio_options *options,
                        const char *value, struct problem *problem)
{
    void *field = (char *)options + option->offset;
    if (!value && option->type == FIO_SWITCH)
        value = "1";
    if (!value || !*value)
        return problem_set(problem, "it needs a value");
    if (strchr(value, '$') && option->parse != parse_filename)
        return problem_set(problem, "variables are not supported: write the value out");
    switch (option->type) {
    case FIO_SWITCH:
        *(bool *)field = strcmp(value, "1") == 0;
        return list_has("0 1", value) || refuse_value(value, "0 1", problem);
    case FIO_NUMBER:
        return parse_bounded(option, value, field, problem);
    case FIO_TIME:
        return fio_parse_time(value, field, problem);
    case FIO_EXTENT:
        return fio_parse_extent(value, field, problem);
    case FIO_CUSTOM:
        return option->parse(options, value, problem);
    default:
        return list_has(option->only, value) || refuse_value(value, option->only, problem);
    }
}

static bool refuse_name(const char *name, struct problem *problem)
{
    char names[COUNT_OF(table)][32];
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        snprintf(names[i], sizeof names[i], "%.*s", (int)strcspn(table[i].names, " "),
                 table[i].names);
        suggestion_offer(&suggestion, names[i]);
    }
    problem_set(problem, "; remove it, or run the file with fio in 'ssdlab vm'");
    if (suggestion.best)
        problem_set(problem, "; did you mean '%s'?", suggestion.best);
    return problem_prefix(problem, "sim does not support the option '%.60s'", name);
}

bool fio_options_set(struct fio_options *options, const char *name, const char *value,
                     struct problem *problem)
{
    for (size_t i = 0; i < COUNT_OF(table); i++)
        if (list_has(table[i].names, name))
            return parse_value(&table[i], options, value, problem) ||
                   problem_prefix(problem, "%s: ", name);
    return list_has(harmless_names, name) || refuse_name(name, problem);
}

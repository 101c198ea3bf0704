// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/fio_options.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "common/quantity.h"
#include "tools/sim/fio_unmodelled.h"

enum fio_type {
    FIO_SWITCH,  // bool
    FIO_NUMBER,  // uint64_t, from `least` to `most`
    FIO_NUMBERS, // one for each direction, up to `most`
    FIO_TIME,    // uint64_t, ns; with no unit it counts in steps of `least`
    FIO_TEXT,
    FIO_EXTENT,
    FIO_CUSTOM,
    FIO_EITHER, // bool: it takes the values in `only`, and those in `on_values` set it
    FIO_ONLY,   // accepted with the values in `only`, which change nothing
};

// One row of the table of the options that sim models.
struct fio_option {
    const char *names; // separated by spaces; the others are fio's aliases
    enum fio_type type;
    size_t offset; // of its field in struct fio_options
    uint64_t least, most;
    bool (*parse)(struct fio_options *options, const char *value, struct problem *problem);
    const char *only, *on_values;
};

static bool refuse_value(const char *value, const char *supported, struct problem *problem)
{
    return problem_set(problem, "'%.60s' is not supported; sim takes: %s", value, supported);
}

// Cuts "name:rest" at its colon. Returns the rest, or NULL if there is no colon.
static const char *split_name(const char *value, char name[32])
{
    size_t length = strcspn(value, ":");
    snprintf(name, 32, "%.*s", (int)length, value);
    return value[length] ? value + length + 1 : NULL;
}

static bool parse_count(const char *text, uint64_t *count, struct problem *problem)
{
    return fio_parse_number(text, count, problem) &&
           ((*count >= 1 && *count <= UINT32_MAX) ||
            problem_set(problem, "the number after the colon takes 1 to %u", UINT32_MAX));
}

static bool parse_gap(const char *text, int64_t *gap_bytes, struct problem *problem)
{
    struct fio_extent gap;
    if (!fio_parse_extent(text + (*text == '-'), &gap, problem))
        return false;
    *gap_bytes = *text == '-' ? -(int64_t)gap.bytes : (int64_t)gap.bytes;
    return !gap.percent || problem_set(problem, "the gap is a size, such as 4k or -8k");
}

static bool parse_rw(struct fio_options *options, const char *value, struct problem *problem)
{
    static const char patterns[] = "read write trim rw readwrite trimwrite randread randwrite "
                                   "randtrim randrw randtrimwrite";
    char name[32];
    const char *rest = split_name(value, name);
    if (!fio_list_has(patterns, name))
        return refuse_value(value, patterns, problem);
    options->is_random = strncasecmp(name, "rand", 4) == 0;
    const char *kinds = name + (options->is_random ? 4 : 0);
    options->reads = fio_list_has("read rw readwrite", kinds);
    options->writes = fio_list_has("write rw readwrite trimwrite", kinds);
    options->trims = fio_list_has("trim trimwrite", kinds);
    options->run_length = 1;
    options->gap_bytes = 0;
    return !rest || (options->is_random ? parse_count(rest, &options->run_length, problem)
                                        : parse_gap(rest, &options->gap_bytes, problem));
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
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        if (options->bsrange[i].split_count)
            return problem_set(problem, "after bssplit, fio would take sizes from the one and "
                                        "limits from the other: keep one of them");
    return fio_parse_directions(value, fio_parse_size_range, options->bsrange, problem);
}

static bool parse_bssplit(struct fio_options *options, const char *value, struct problem *problem)
{
    return fio_parse_directions(value, fio_parse_size_split, options->bsrange, problem);
}

static bool parse_blockalign(struct fio_options *options, const char *value,
                             struct problem *problem)
{
    return fio_parse_directions(value, fio_parse_size, options->blockalign, problem);
}

static bool parse_pareto(const char *text, struct distribution_spec *spec, struct problem *problem)
{
    double share = 0;
    if (!quantity_parse_real(text, &share, problem) || share < 0.001 || share > 0.999)
        return problem_set(problem, "pareto takes 0.001 to 0.999, not '%.60s'", text);
    spec->kind = DISTRIBUTION_FIO_PARETO;
    spec->exponent = log(share) / log1p(-share);
    return true;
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
    if (strncasecmp(value, "pareto:", 7) == 0)
        return parse_pareto(value + 7, spec, problem);
    if (strncasecmp(value, "zipf:", 5) != 0)
        return refuse_value(value, "random, zipf:0.9, pareto:0.2, zoned:90/10:10/90", problem);
    if (!distribution_parse_exponent(value + 5, spec, problem))
        return false;
    spec->kind = DISTRIBUTION_FIO_ZIPF;
    return spec->exponent != 1 || problem_set(problem, "fio cannot run zipf:1; try zipf:0.99");
}

static bool parse_ioengine(struct fio_options *options, const char *value, struct problem *problem)
{
    static const char engines[] = "libaio io_uring io_uring_cmd posixaio psync sync pvsync pvsync2";
    options->is_passthrough = fio_list_has("io_uring_cmd", value);
    options->is_asynchronous = fio_list_has("libaio io_uring io_uring_cmd posixaio", value);
    return fio_list_has(engines, value) ||
           problem_set(problem,
                       "'%.60s' does not send a disk the job's requests as they are; sim "
                       "takes: %s",
                       value, engines);
}

static bool parse_buffered(struct fio_options *options, const char *value, struct problem *problem)
{
    options->direct = strcmp(value, "0") == 0;
    return fio_list_has("0 1", value) || refuse_value(value, "0 1", problem);
}

static bool parse_randseed(struct fio_options *options, const char *value, struct problem *problem)
{
    options->has_randseed = true;
    return fio_parse_number(value, &options->randseed, problem);
}

static bool parse_verify(struct fio_options *options, const char *value, struct problem *problem)
{
    static const char methods[] =
        "0 none md5 crc64 crc32c crc32c-intel crc32 crc16 crc7 xxhash sha1 "
        "sha256 sha512 sha3-224 sha3-256 sha3-384 sha3-512 meta pattern null";
    options->has_verify_option = true;
    options->verify = !fio_list_has("0 none", value);
    return fio_list_has(methods, value) || refuse_value(value, methods, problem);
}

static bool parse_verify_pattern(struct fio_options *options, const char *value,
                                 struct problem *problem)
{
    (void)value, (void)problem;
    options->verify |= !options->has_verify_option;
    return true;
}

static bool parse_zonemode(struct fio_options *options, const char *value, struct problem *problem)
{
    options->is_strided = fio_list_has("strided", value);
    options->is_zbd = fio_list_has("zbd", value);
    return fio_list_has("none strided zbd", value) ||
           refuse_value(value, "none strided zbd", problem);
}

static bool parse_dataplacement(struct fio_options *options, const char *value,
                                struct problem *problem)
{
    options->fdp = fio_list_has("fdp", value);
    options->has_streams = fio_list_has("streams", value);
    return fio_list_has("none fdp streams", value) ||
           refuse_value(value, "none fdp streams", problem);
}

// "0,2-4"
static bool parse_plids(struct fio_options *options, const char *value, struct problem *problem)
{
    options->plid_count = 0;
    for (char *end = (char *)value; *value; value = end + (*end == ',')) {
        unsigned long first = strtoul(value, &end, 10), last = first;
        if (end > value && *end == '-')
            last = strtoul(end + 1, &end, 10);
        if (end == value || (*end && *end != ',') || last < first || last > UINT16_MAX - 1 ||
            last - first >= JOB_MOST_STREAMS - options->plid_count)
            return problem_set(problem, "it takes up to %d numbers, such as 0,2-4",
                               JOB_MOST_STREAMS);
        while (first <= last)
            options->plids[options->plid_count++] = (uint16_t)first++;
    }
    return true;
}

static bool parse_file_service(struct fio_options *options, const char *value,
                               struct problem *problem)
{
    static const char types[] = "roundrobin random sequential";
    char name[32];
    const char *rest = split_name(value, name);
    options->file_service_type = fio_list_has("random", name)       ? FILES_AT_RANDOM
                                 : fio_list_has("sequential", name) ? FILES_ONE_BY_ONE
                                                                    : FILES_IN_TURN;
    options->requests_a_file = 1;
    if (!fio_list_has(types, name))
        return refuse_value(value, types, problem);
    return !rest || parse_count(rest, &options->requests_a_file, problem);
}

static bool parse_exit_what(struct fio_options *options, const char *value, struct problem *problem)
{
    options->exit_what = fio_list_has("all", value)         ? FIO_EXIT_ALL
                         : fio_list_has("stonewall", value) ? FIO_EXIT_STONEWALL
                                                            : FIO_EXIT_GROUP;
    return fio_list_has("group stonewall all", value) ||
           refuse_value(value, "group stonewall all", problem);
}

// "iops:10%" or "bw_slope:1m"
static bool parse_steadystate(struct fio_options *options, const char *value,
                              struct problem *problem)
{
    struct speed_criterion *criterion = &options->steadystate;
    char name[32], limit[32];
    const char *rest = split_name(value, name);
    if (!rest || !fio_list_has("iops iops_slope bw bw_slope", name))
        return refuse_value(value, "iops, iops_slope, bw or bw_slope, then a limit: iops:2%",
                            problem);
    options->has_steadystate = true;
    criterion->is_of_bytes = fio_list_has("bw bw_slope", name);
    criterion->is_of_slope = fio_list_has("iops_slope bw_slope", name);
    criterion->is_percent = *rest && rest[strlen(rest) - 1] == '%';
    snprintf(limit, sizeof limit, "%.*s", (int)strlen(rest) - criterion->is_percent, rest);
    uint64_t bytes = 0;
    if (criterion->is_percent || !criterion->is_of_bytes)
        return quantity_parse_real(limit, &criterion->limit, problem);
    bool ok = fio_parse_number(limit, &bytes, problem);
    criterion->limit = (double)bytes;
    return ok;
}

#define FIELD(type_, field) .type = FIO_##type_, .offset = offsetof(struct fio_options, field)
#define NUMBER(field, least_, most_) FIELD(NUMBER, field), .least = (least_), .most = (most_)
#define NUMBERS(field, most_) FIELD(NUMBERS, field), .most = (most_)
#define SECONDS(field) FIELD(TIME, field), .least = 1000000000
#define CUSTOM(function) .type = FIO_CUSTOM, .parse = (function)
#define EITHER(field, off, on) FIELD(EITHER, field), .only = off " " on, .on_values = (on)
#define ONLY(values) .type = FIO_ONLY, .only = (values)

#define LARGEST_BYTES (1ULL << 60)

static const struct fio_option table[] = {
    {"rw readwrite", CUSTOM(parse_rw)},
    {"rw_sequencer", EITHER(repeats_offset, "sequential", "identical")},
    {"rwmixread", NUMBER(rwmixread, 0, 100)},
    {"rwmixwrite", CUSTOM(parse_rwmixwrite)},
    {"percentage_random", NUMBERS(percentage_random, 100)},
    {"bs blocksize", CUSTOM(parse_bs)},
    {"bsrange blocksize_range", CUSTOM(parse_bsrange)},
    {"bssplit", CUSTOM(parse_bssplit)},
    {"blockalign ba", CUSTOM(parse_blockalign)},
    {"random_distribution", CUSTOM(parse_distribution)},
    {"random_generator", EITHER(uses_lfsr, "tausworthe tausworthe64", "lfsr")},
    {"norandommap", FIELD(SWITCH, norandommap)},
    {"randrepeat", FIELD(SWITCH, randrepeat)},
    {"randseed", CUSTOM(parse_randseed)},
    {"zonemode", CUSTOM(parse_zonemode)},
    {"zonesize", NUMBER(zonesize, 0, LARGEST_BYTES)},
    {"zonerange", NUMBER(zonerange, 0, LARGEST_BYTES)},
    {"zoneskip", NUMBER(zoneskip, 0, LARGEST_BYTES)},
    {"zonecapacity", NUMBER(zonecapacity, 0, LARGEST_BYTES)},
    {"max_open_zones", NUMBER(max_open_zones, 0, 4096)},
    {"job_max_open_zones", NUMBER(job_max_open_zones, 0, 4096)},
    {"read_beyond_wp", FIELD(SWITCH, read_beyond_wp)},
    // These four came with fio 3.34 to 3.38.
    {"fdp", FIELD(SWITCH, fdp)},
    {"dataplacement data_placement", CUSTOM(parse_dataplacement)},
    {"plids fdp_pli", CUSTOM(parse_plids)},
    {"plid_select fdp_pli_select", EITHER(draws_plids, "roundrobin", "random")},

    {"name", FIELD(TEXT, name)},
    {"filename", FIELD(TEXT, filename)},
    {"filename_format", FIELD(TEXT, filename_format)},
    {"directory", FIELD(TEXT, directory)},
    {"nrfiles nr_files", NUMBER(nrfiles, 1, FIO_MOST_FILES)},
    {"openfiles", NUMBER(openfiles, 0, UINT32_MAX)},
    {"filesize", NUMBER(filesize, 0, LARGEST_BYTES)},
    {"file_service_type", CUSTOM(parse_file_service)},
    {"offset fileoffset", FIELD(EXTENT, offset)},
    {"offset_increment", FIELD(EXTENT, offset_increment)},
    {"offset_align", NUMBER(offset_align, 0, JOB_MOST_REQUEST_BYTES)},
    {"size", FIELD(EXTENT, size)},
    {"io_size io_limit", FIELD(EXTENT, io_size)},
    {"number_ios", NUMBER(number_ios, 0, UINT64_MAX)},
    {"loops", NUMBER(loops, 1, UINT32_MAX)},

    {"time_based", FIELD(SWITCH, time_based)},
    {"runtime timeout", SECONDS(runtime_ns)},
    {"ramp_time", SECONDS(ramp_time_ns)},
    {"startdelay", SECONDS(startdelay_ns)},
    {"rate", NUMBERS(rate, UINT64_MAX)},
    {"rate_iops", NUMBERS(rate_iops, UINT32_MAX)},
    {"rate_process", EITHER(is_poisson, "linear", "poisson")},
    {"thinktime", FIELD(TIME, thinktime_ns), .least = 1000},
    {"thinktime_blocks", NUMBER(thinktime_blocks, 0, UINT32_MAX)},
    {"flow", NUMBER(flow, 0, UINT32_MAX)},
    {"flow_id", NUMBER(flow_id, 0, UINT32_MAX)},
    {"steadystate ss", CUSTOM(parse_steadystate)},
    {"steadystate_duration ss_dur", SECONDS(steadystate_duration_ns)},
    {"steadystate_ramp_time ss_ramp", SECONDS(steadystate.ramp_ns)},

    {"ioengine", CUSTOM(parse_ioengine)},
    {"io_submit_mode", EITHER(offloads, "inline", "offload")},
    {"direct", FIELD(SWITCH, direct)},
    {"buffered", CUSTOM(parse_buffered)},
    {"sync", EITHER(sync, "0 none", "1 sync dsync")},
    {"iodepth", NUMBER(iodepth, 1, LANE_MOST_DEPTH)},
    {"iodepth_low", NUMBER(iodepth_low, 0, UINT32_MAX)},
    {"iodepth_batch_submit iodepth_batch", NUMBER(iodepth_batch_submit, 0, UINT32_MAX)},
    {"iodepth_batch_complete_min iodepth_batch_complete",
     NUMBER(iodepth_batch_complete_min, 0, UINT32_MAX)},
    {"fsync", NUMBER(fsync, 0, UINT32_MAX)},
    {"fdatasync", NUMBER(fdatasync, 0, UINT32_MAX)},
    {"end_fsync", FIELD(SWITCH, end_fsync)},
    {"fsync_on_close", FIELD(SWITCH, fsync_on_close)},
    {"verify", CUSTOM(parse_verify)},
    {"verify_pattern", CUSTOM(parse_verify_pattern)},
    {"do_verify", FIELD(SWITCH, do_verify)},
    {"verify_backlog", NUMBER(verify_backlog, 0, UINT32_MAX)},
    {"verify_backlog_batch", NUMBER(verify_backlog_batch, 0, UINT32_MAX)},

    {"numjobs", NUMBER(numjobs, 1, FIO_MOST_JOBS)},
    {"stonewall wait_for_previous", FIELD(SWITCH, stonewall)},
    {"new_group", FIELD(SWITCH, new_group)},
    {"group_reporting", FIELD(SWITCH, group_reporting)},
    {"wait_for", FIELD(TEXT, wait_for)},
    {"exitall", FIELD(SWITCH, exitall)},
    {"exit_what", CUSTOM(parse_exit_what)},
    {"kb_base", ONLY("1024")},
};

void fio_options_init(struct fio_options *options)
{
    *options = (struct fio_options){
        .reads = true,
        .run_length = 1,
        .rwmixread = 50,
        .percentage_random = {100, 100, 100},
        .randrepeat = true,
        .is_strided = true,
        .nrfiles = 1,
        .requests_a_file = 1,
        .loops = 1,
        .thinktime_blocks = 1,
        .iodepth = 1,
        .iodepth_batch_submit = 1,
        .do_verify = true,
        .numjobs = 1,
    };
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        options->bs[i].least_bytes = options->bs[i].most_bytes = 4096;
}

static bool parse_numbers(const struct fio_option *option, const char *value, uint64_t *numbers,
                          struct problem *problem)
{
    if (!fio_parse_numbers(value, numbers, problem))
        return false;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        if (numbers[i] > option->most)
            return problem_set(problem, "it takes 0 to %" PRIu64 ", not %.60s", option->most,
                               value);
    return true;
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
    switch (option->type) {
    case FIO_SWITCH:
        *(bool *)field = strcmp(value, "1") == 0;
        return fio_list_has("0 1", value) || refuse_value(value, "0 1", problem);
    case FIO_NUMBER:
        return parse_bounded(option, value, field, problem);
    case FIO_TIME:
        return fio_parse_time(value, option->least, field, problem);
    case FIO_NUMBERS:
        return parse_numbers(option, value, field, problem);
    case FIO_TEXT:
        return snprintf(field, FIO_TEXT_BYTES, "%s", value) < FIO_TEXT_BYTES ||
               problem_set(problem, "it is longer than the limit of %d bytes", FIO_TEXT_BYTES - 1);
    case FIO_EITHER:
        *(bool *)field = fio_list_has(option->on_values, value);
        return fio_list_has(option->only, value) || refuse_value(value, option->only, problem);
    case FIO_EXTENT:
        return fio_parse_extent(value, field, problem);
    case FIO_CUSTOM:
        return option->parse(options, value, problem);
    default:
        return fio_list_has(option->only, value) || refuse_value(value, option->only, problem);
    }
}

static bool pass_over(const char *name, const char *value, struct problem *problem)
{
    char names[COUNT_OF(table)][32];
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        snprintf(names[i], sizeof names[i], "%.*s", (int)strcspn(table[i].names, " "),
                 table[i].names);
        suggestion_offer(&suggestion, names[i]);
    }
    return fio_pass_over(name, value, &suggestion, problem);
}

bool fio_options_set(struct fio_options *options, const char *name, const char *value,
                     struct problem *problem)
{
    for (size_t i = 0; i < COUNT_OF(table); i++)
        if (fio_list_has(table[i].names, name))
            return parse_value(&table[i], options, value, problem) ||
                   problem_prefix(problem, "%s: ", name);
    return pass_over(name, value, problem);
}

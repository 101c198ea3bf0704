// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/fio_value.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/config_file.h"
#include "common/text.h"

static const uint64_t LARGEST_NUMBER = 1ULL << 60;

// Returns what follows the digits, or NULL if there are none.
static const char *read_digits(const char *text, uint64_t *number)
{
    if (!isdigit((unsigned char)text[0]))
        return NULL;
    char *rest;
    errno = 0;
    *number = strtoull(text, &rest, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
    return errno ? NULL : rest;
}

// 0 for a unit that fio does not have.
static uint64_t size_unit(const char *unit)
{
    static const char letters[] = "kmgtp";
    if (!*unit || strcasecmp(unit, "b") == 0)
        return 1;
    const char *letter = strchr(letters, tolower((unsigned char)*unit));
    bool is_decimal = strcasecmp(unit + 1, "ib") == 0;
    if (!letter || !(is_decimal || !unit[1] || strcasecmp(unit + 1, "b") == 0))
        return 0;
    uint64_t bytes = 1;
    for (const char *at = letters; at <= letter; at++)
        bytes *= is_decimal ? 1000 : 1024;
    return bytes;
}

static bool scale(uint64_t *number, uint64_t unit, struct problem *problem)
{
    if (unit > 1 && *number > LARGEST_NUMBER / unit)
        return problem_set(problem, "it is too large");
    *number *= unit;
    return true;
}

bool fio_parse_number(const char *text, uint64_t *number, struct problem *problem)
{
    const char *rest = read_digits(text, number);
    uint64_t unit = rest ? size_unit(rest) : 0;
    if (!unit)
        return problem_set(problem, "'%.60s' is not a whole number, such as 32, 4k or 10g", text);
    return scale(number, unit, problem);
}

bool fio_parse_extent(const char *text, struct fio_extent *extent, struct problem *problem)
{
    *extent = (struct fio_extent){0};
    if (!strchr(text, '%'))
        return fio_parse_number(text, &extent->bytes, problem) &&
               (extent->bytes <= LARGEST_NUMBER || problem_set(problem, "it is too large"));
    const char *rest = read_digits(text, &extent->percent);
    if (rest && strcmp(rest, "%") == 0 && extent->percent <= 100)
        return true;
    return problem_set(problem, "'%.60s' is not a whole percentage up to 100%%", text);
}

bool fio_parse_time(const char *text, uint64_t plain_ns, uint64_t *ns, struct problem *problem)
{
    static const struct {
        const char *name;
        uint64_t us;
    } units[] = {
        {"us", 1},        {"usec", 1},     {"ms", 1000},      {"msec", 1000},    {"s", 1000000},
        {"sec", 1000000}, {"m", 60000000}, {"min", 60000000}, {"h", 3600000000}, {"d", 86400000000},
    };
    const char *rest = read_digits(text, ns);
    if (rest && !*rest)
        return scale(ns, plain_ns, problem);
    for (size_t i = 0; rest && i < COUNT_OF(units); i++)
        if (strcasecmp(rest, units[i].name) == 0)
            return scale(ns, units[i].us * 1000, problem);
    return problem_set(problem, "'%.60s' is not a time, such as 30, 500ms or 2m", text);
}

static bool parse_request_bytes(char *text, uint64_t *bytes, struct problem *problem)
{
    if (!fio_parse_number(text_trim(text), bytes, problem))
        return false;
    if (*bytes == 0 || *bytes > JOB_MOST_REQUEST_BYTES || *bytes % 512 != 0)
        return problem_set(problem, "it takes multiples of 512 up to 1g, not '%.60s'%s", text,
                           strcasestr(text, "ib") ? " (to fio, KiB is 1000 and K is 1024)" : "");
    return true;
}

bool fio_parse_size(char *text, struct job_sizes *sizes, struct problem *problem)
{
    *sizes = (struct job_sizes){0};
    bool ok = parse_request_bytes(text, &sizes->least_bytes, problem);
    sizes->most_bytes = sizes->least_bytes;
    return ok;
}

bool fio_parse_size_range(char *text, struct job_sizes *sizes, struct problem *problem)
{
    char *first = strsep(&text, "-:");
    uint64_t ends[2] = {0};
    if (!text)
        return problem_set(problem, "'%.60s' is not a range, such as 4k-64k", first);
    if (!parse_request_bytes(first, &ends[0], problem) ||
        !parse_request_bytes(text, &ends[1], problem))
        return false;
    *sizes = (struct job_sizes){.least_bytes = min_u64(ends[0], ends[1]),
                                .most_bytes = max_u64(ends[0], ends[1])};
    return true;
}

// A percentage that is left out comes back as 0.
static bool parse_split(char *text, struct size_split *split, struct problem *problem)
{
    if (!parse_request_bytes(strsep(&text, "/"), &split->bytes, problem))
        return false;
    text = text ? text_trim(text) : NULL;
    if (!text || !*text)
        return true;
    if (!fio_parse_number(text, &split->percent, problem))
        return false;
    return (split->percent >= 1 && split->percent <= 100) ||
           problem_set(problem, "a percentage takes 1 to 100, not %.60s", text);
}

bool fio_parse_size_split(char *text, struct job_sizes *sizes, struct problem *problem)
{
    *sizes = (struct job_sizes){.least_bytes = UINT64_MAX};
    uint64_t total = 0;
    uint64_t blanks = 0;
    while (text) {
        if (sizes->split_count == JOB_MOST_SPLITS)
            return problem_set(problem, "there can be at most %d sizes", JOB_MOST_SPLITS);
        struct size_split *split = &sizes->splits[sizes->split_count++];
        if (!parse_split(strsep(&text, ":"), split, problem))
            return false;
        total += split->percent;
        blanks += split->percent == 0;
        sizes->least_bytes = min_u64(sizes->least_bytes, split->bytes);
        sizes->most_bytes = max_u64(sizes->most_bytes, split->bytes);
    }
    if (blanks ? total + blanks > 100 : total != 100)
        return problem_set(problem, "the percentages must add up to 100");
    for (size_t i = 0; blanks > 0; i++) {
        if (sizes->splits[i].percent == 0) {
            sizes->splits[i].percent = (100 - total) / blanks--;
            total += sizes->splits[i].percent;
        }
    }
    return true;
}

bool fio_parse_directions(const char *text, fio_sizes_parser *parser,
                          struct job_sizes sizes[JOB_DIRECTIONS], struct problem *problem)
{
    bool has_more = false;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++) {
        size_t length = strcspn(text, ",");
        has_more = text[length] != '\0';
        char part[CONFIG_MAX_LINE_BYTES + 1];
        snprintf(part, sizeof part, "%.*s", (int)length, text);
        if (length > 0 && !parser(part, &sizes[i], problem))
            return false;
        text += has_more ? length + 1 : 0;
    }
    return !has_more || problem_set(problem, "it takes at most three parts: read,write,trim");
}

static bool parse_as_size(char *text, struct job_sizes *sizes, struct problem *problem)
{
    return fio_parse_number(text_trim(text), &sizes->least_bytes, problem);
}

bool fio_parse_numbers(const char *text, uint64_t numbers[JOB_DIRECTIONS], struct problem *problem)
{
    struct job_sizes sizes[JOB_DIRECTIONS];
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        sizes[i].least_bytes = numbers[i];
    bool ok = fio_parse_directions(text, parse_as_size, sizes, problem);
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        numbers[i] = sizes[i].least_bytes;
    return ok;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/ftl/support.h"

#include "common/arithmetic.h"
#include "common/random.h"
#include "tools/check/shadow.h"

#include <stdio.h>
#include <unistd.h>

bool settings_from_text(const char *text, struct settings *settings, struct problem *problem)
{
    struct settings_source source = {0};
    char words[2048], *rest;
    snprintf(words, sizeof words, "%s", text);
    for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        char *value = strchr(word, '=');
        require(value, "'%s' has no value", word);
        *value++ = '\0';
        if (!settings_source_set(&source, LAYER_OPTION, word, value, problem))
            return false;
    }
    return ftl_configure(&source, settings, problem);
}

size_t policy_count(enum policy_role role)
{
    size_t count = 0;
    while (policy_listed(role, count) && policy_is_built_in(policy_listed(role, count)->name))
        count++;
    return count;
}

const struct ssdlab_policy *policy_nth(enum policy_role role, size_t index)
{
    return policy_listed(role, index % max_u64(1, policy_count(role)));
}

struct ftl *drive_open_with(const char *text, const struct ftl_hooks *hooks)
{
    struct settings settings;
    struct problem problem;
    struct ftl *ftl = NULL;
    if (settings_from_text(text, &settings, &problem))
        ftl = hooks ? ftl_open(&settings, hooks, &problem) : shadow_open_drive(&settings, &problem);
    require(ftl, "%s: %s", text, problem.text);
    return ftl;
}

struct ftl *drive_open(const char *format, ...)
{
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return drive_open_with(text, NULL);
}

void drive_close(struct ftl *ftl)
{
    struct problem problem;
    require(ftl_verify(ftl, &problem) && ftl_close(ftl, &problem), "%s", problem.text);
}

void assert_refused(const char *text, const char *part)
{
    struct settings settings;
    struct problem problem;
    require(!settings_from_text(text, &settings, &problem) || !ftl_open(&settings, NULL, &problem),
            "%s was accepted", text);
    assert_contains(problem.text, part);
}

double least_spare(const char *text)
{
    static const char lead[] = "The least that works is spare=";
    char with_none[2048];
    struct settings settings;
    struct problem problem;
    snprintf(with_none, sizeof with_none, "%.2000s spare=0", text);
    assert_false(settings_from_text(with_none, &settings, &problem));
    if (strstr(problem.text, "No spare is enough"))
        return 1;
    const char *found = strstr(problem.text, lead);
    require(found, "%s: %s", text, problem.text);
    return strtod(found + strlen(lead), NULL);
}

static uint64_t request_run(struct ftl_result (*run)(struct ftl *, const struct ftl_request *),
                            struct ftl *ftl, uint64_t offset, uint64_t length, uint64_t now_ns)
{
    struct ftl_result result =
        run(ftl, &(struct ftl_request){
                     .offset_bytes = offset, .length_bytes = length, .arrival_ns = now_ns});
    require(result.status == FTL_OK, "status %d", result.status);
    return result.completion_ns;
}

uint64_t write_at(struct ftl *ftl, uint64_t offset, uint64_t length, uint64_t now_ns)
{
    return request_run(ftl_write, ftl, offset, length, now_ns);
}

uint64_t read_at(struct ftl *ftl, uint64_t offset, uint64_t length, uint64_t now_ns)
{
    return request_run(ftl_read, ftl, offset, length, now_ns);
}

void trim_at(struct ftl *ftl, uint64_t offset, uint64_t length, uint64_t now_ns)
{
    request_run(ftl_trim, ftl, offset, length, now_ns);
}

void submit_at(struct ftl *ftl, enum ftl_request_kind kind, uint64_t offset, uint64_t length,
               uint64_t now_ns, uint64_t tag)
{
    struct ftl_request request = {offset, length, now_ns, .kind = kind, .tag = tag};
    struct ftl_result result = ftl_submit(ftl, &request);
    require(result.status == FTL_OK && result.completion_ns == FTL_PENDING, "status %d",
            result.status);
}

uint64_t completion_of(struct ftl *ftl, uint64_t tag)
{
    struct ftl_completion completion;
    require(ftl_advance(ftl, FTL_PENDING, &completion), "nothing is outstanding");
    assert_int_equal(completion.tag, tag);
    assert_int_equal(completion.status, FTL_OK);
    return completion.completion_ns;
}

uint64_t completions_await(struct ftl *ftl)
{
    struct ftl_completion completion = {0};
    while (ftl_advance(ftl, FTL_PENDING, &completion))
        assert_int_equal(completion.status, FTL_OK);
    return completion.completion_ns;
}

bool ones_give(void *context, uint64_t position, void *bytes, size_t length)
{
    (void)context;
    (void)position;
    memset(bytes, 1, length);
    return true;
}

const struct drive_stats *stats_of(const struct ftl *ftl)
{
    static struct drive_stats stats;
    ftl_stats(ftl, 0, &stats);
    return &stats;
}

double wa_of(const struct ftl *ftl)
{
    return (double)ftl_counters(ftl)->nand_bytes_programmed /
           (double)ftl_counters(ftl)->host_bytes_written;
}

double gc_wa_of(const struct ftl *ftl)
{
    return 1 + (double)ftl_counters(ftl)->gc_units_moved /
                   (double)ftl_counters(ftl)->host_units_written;
}

void write_zones(struct ftl *ftl, double drives, double hot_writes, double hot_space, uint64_t seed)
{
    struct random random = random_make(seed, "test zones");
    uint64_t unit_bytes = ftl_settings(ftl)->unit_bytes;
    uint64_t units = ftl_settings(ftl)->user_bytes / unit_bytes;
    uint64_t hot_units = (uint64_t)(hot_space * (double)units);
    uint64_t now_ns = 0;
    for (uint64_t left = (uint64_t)(drives * (double)units); left; left--) {
        uint64_t unit = random_fraction(&random) < hot_writes
                            ? random_below(&random, hot_units)
                            : hot_units + random_below(&random, units - hot_units);
        now_ns = write_at(ftl, unit * unit_bytes, unit_bytes, now_ns);
    }
}

void write_uniform(struct ftl *ftl, double drives, uint64_t seed)
{
    write_zones(ftl, drives, 1, 1, seed);
}

void write_skewed(struct ftl *ftl, unsigned drives, unsigned doublings)
{
    struct random random = random_make(drives, "skewed");
    uint64_t units = ftl_settings(ftl)->user_bytes / 4096;
    for (uint64_t i = 0; i < drives * units; i++)
        write_at(ftl, random_below(&random, units >> random_below(&random, doublings)) * 4096, 4096,
                 0);
}

const char *scratch_path(const char *name)
{
    static char path[200];
    const char *folder = getenv("TMPDIR");
    snprintf(path, sizeof path, "%s/ssdlab-%d-%s", folder ? folder : "/tmp", (int)getpid(), name);
    unlink(path);
    return path;
}

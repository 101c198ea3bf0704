// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/ycsb_spec.h"

#include <fnmatch.h>
#include <inttypes.h>
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "common/quantity.h"
#include "common/suggest.h"

enum {
    CHOICES = YCSB_EXPONENTIAL + 1,
    MEAN_KEY_BYTES = 23,
};

enum property_type {
    COUNT,
    REAL,
    CHOICE,
    TEXT
};

struct property {
    const char *name;
    size_t offset;
    enum property_type type;
    double least, most;
    const char *choices[CHOICES]; // by value; NULL where this property has none
};

// clang-format off
#define AT(field) offsetof(struct ycsb_spec, field)
#define SHAPES [YCSB_UNIFORM] = "uniform", [YCSB_ZIPFIAN] = "zipfian"

static const struct property properties[] = {
    {"recordcount", AT(records), COUNT, .least = 1, .most = 2e9},
    {"operationcount", AT(operations), COUNT, .most = 1e12},
    {"threadcount", AT(threads), COUNT, .least = 1, .most = 256},
    {"target", AT(operations_per_second), COUNT, .most = 1e9},
    {"maxexecutiontime", AT(most_seconds), COUNT, .most = 1e9},
    {"fieldcount", AT(fields), COUNT, .least = 1, .most = YCSB_MOST_FIELDS},
    {"fieldlength", AT(field_bytes), COUNT, .least = 1, .most = YCSB_MOST_RECORD_BYTES},
    {"minfieldlength", AT(least_field_bytes), COUNT, .least = 1, .most = YCSB_MOST_RECORD_BYTES},
    {"fieldlengthdistribution", AT(field_distribution), CHOICE,
     .choices = {[YCSB_CONSTANT] = "constant", SHAPES}},
    {"insertorder", AT(keys_are_ordered), CHOICE, .choices = {"hashed", "ordered"}},
    {"zeropadding", AT(key_padding), COUNT, .least = 1, .most = YCSB_MOST_PADDING},
    {"readproportion", AT(proportions[YCSB_READ]), REAL, .most = 100},
    {"updateproportion", AT(proportions[YCSB_UPDATE]), REAL, .most = 100},
    {"insertproportion", AT(proportions[YCSB_INSERT]), REAL, .most = 100},
    {"scanproportion", AT(proportions[YCSB_SCAN]), REAL, .most = 100},
    {"readmodifywriteproportion", AT(proportions[YCSB_READ_MODIFY_WRITE]), REAL, .most = 100},
    {"requestdistribution", AT(request_distribution), CHOICE,
     .choices = {SHAPES, "latest", "hotspot", "sequential", "exponential"}},
    {"hotspotdatafraction", AT(hot_data_share), REAL, .most = 1},
    {"hotspotopnfraction", AT(hot_operation_share), REAL, .most = 1},
    {"exponential.percentile", AT(exponential_percentile), REAL, .least = 1, .most = 99.9999},
    {"exponential.frac", AT(exponential_share), REAL, .least = 1e-9, .most = 1},
    {"minscanlength", AT(least_scan), COUNT, .least = 1, .most = 1e6},
    {"maxscanlength", AT(most_scan), COUNT, .least = 1, .most = 1e6},
    {"scanlengthdistribution", AT(scan_distribution), CHOICE, .choices = {SHAPES}},
    {"writeallfields", AT(writes_all_fields), CHOICE, .choices = {"false", "true"}},
    {"rocksdb.sync", AT(syncs), CHOICE, .choices = {"false", "true"}},
    {"rocksdb.options", AT(rocksdb_options), .type = TEXT},
};

// Name and value, as patterns. These change nothing that reaches the drive: RocksDB reads whole
// records, and values are always checked.
static const char *const ignored[][2] = {
    {"workload", "*CoreWorkload"}, {"insertstart", "0"}, {"fieldnameprefix", "field"},
    {"readallfields", "*"}, {"readallfieldsbyname", "*"}, {"dataintegrity", "*"}, {"table", "*"},
    {"db", "*"}, {"rocksdb.dir", "*"}, {"fieldlengthhistogram", "*"}, {"measurement*", "*"},
    {"histogram.*", "*"}, {"hdrhistogram.*", "*"}, {"timeseries.*", "*"}, {"export*", "*"},
    {"status*", "*"}, {"reportlatencyforeacherror", "*"}, {"latencytrackederrors", "*"},
    {"core_workload_insertion_*", "*"}, {"maxscanrate", "0"}, {"scanoptimelimit", "0"},
    {"discardscannedrecord", "*"},
};
// clang-format on

void ycsb_spec_init(struct ycsb_spec *spec, char letter)
{
    static const double mixes[][YCSB_OPERATIONS] = {
        {[YCSB_READ] = 0.5, [YCSB_UPDATE] = 0.5},
        {[YCSB_READ] = 0.95, [YCSB_UPDATE] = 0.05},
        {[YCSB_READ] = 1},
        {[YCSB_READ] = 0.95, [YCSB_INSERT] = 0.05},
        {[YCSB_SCAN] = 0.95, [YCSB_INSERT] = 0.05},
        {[YCSB_READ] = 0.5, [YCSB_READ_MODIFY_WRITE] = 0.5},
        [YCSB_DEFAULTS - 'a'] = {[YCSB_READ] = 0.95, [YCSB_UPDATE] = 0.05},
    };
    CHECK(letter >= 'a' && letter <= YCSB_DEFAULTS);
    *spec = (struct ycsb_spec){
        .operations = YCSB_NOT_GIVEN,
        .threads = 1,
        .fields = 10,
        .field_bytes = 100,
        .least_field_bytes = 1,
        .key_padding = 1,
        .request_distribution = letter == YCSB_DEFAULTS ? YCSB_UNIFORM
                                : letter == 'd'         ? YCSB_LATEST
                                                        : YCSB_ZIPFIAN,
        .hot_data_share = 0.2,
        .hot_operation_share = 0.8,
        .exponential_percentile = 95,
        .exponential_share = 0.8571428571,
        .least_scan = 1,
        .most_scan = letter == 'e' ? 100 : 1000,
        .scan_distribution = YCSB_UNIFORM,
    };
    memcpy(spec->proportions, mixes[letter - 'a'], sizeof spec->proportions);
}

bool ycsb_property_makes_workload(const char *name)
{
    return strcasecmp(name, "workload") == 0 || fnmatch("*proportion", name, FNM_CASEFOLD) == 0;
}

static bool parse_choice(const struct property *property, const char *value, unsigned *field,
                         struct problem *problem)
{
    struct suggestion suggestion = {.typed = value};
    char names[128] = "";
    for (unsigned i = 0; i < CHOICES; i++) {
        const char *choice = property->choices[i];
        if (!choice)
            continue;
        if (strcasecmp(choice, value) == 0) {
            *field = i;
            return true;
        }
        suggestion_offer(&suggestion, choice);
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", *names ? ", " : "",
                 choice);
    }
    return suggestion_refuse(&suggestion, property->name, names, problem);
}

static bool parse_number(const struct property *property, const char *value, void *field,
                         struct problem *problem)
{
    bool is_count = property->type == COUNT;
    if (is_count ? !quantity_parse_count(value, field, problem)
                 : !quantity_parse_real(value, field, problem))
        return problem_prefix(problem, "%s: ", property->name);
    double number = is_count ? (double)*(uint64_t *)field : *(double *)field;
    return (number >= property->least && number <= property->most) ||
           problem_set(problem, "%s: it takes %.13g to %.13g, not %s", property->name,
                       property->least, property->most, value);
}

static bool pass_over(const char *name, const char *value, struct problem *problem)
{
    for (size_t i = 0; i < COUNT_OF(ignored); i++)
        if (fnmatch(ignored[i][0], name, FNM_CASEFOLD) == 0)
            return fnmatch(ignored[i][1], value, FNM_CASEFOLD) == 0 ||
                   problem_set(problem, "%s: this driver has only %s, not '%s'", name,
                               ignored[i][1] + (*ignored[i][1] == '*'), value);
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(properties); i++)
        suggestion_offer(&suggestion, properties[i].name);
    return suggestion_refuse(&suggestion, "the YCSB driver",
                             "the properties in docs/reference/workloads.md", problem);
}

bool ycsb_spec_set(void *spec, const char *name, const char *value, struct problem *problem)
{
    for (size_t i = 0; i < COUNT_OF(properties); i++) {
        const struct property *property = &properties[i];
        void *field = (char *)spec + property->offset;
        if (strcasecmp(name, property->name) != 0)
            continue;
        if (property->type == CHOICE)
            return parse_choice(property, value, field, problem);
        if (property->type != TEXT)
            return parse_number(property, value, field, problem);
        snprintf(field, PROPERTIES_MOST_ENTRY_BYTES + 1, "%s", value);
        return true;
    }
    return pass_over(name, value, problem);
}

static double sum_proportions(const struct ycsb_spec *spec)
{
    double sum = 0;
    for (size_t i = 0; i < YCSB_OPERATIONS; i++)
        sum += spec->proportions[i];
    return sum;
}

double ycsb_spec_share(const struct ycsb_spec *spec, enum ycsb_operation operation)
{
    return spec->proportions[operation] / sum_proportions(spec);
}

bool ycsb_spec_check(const struct ycsb_spec *spec, struct problem *problem)
{
    if (sum_proportions(spec) == 0)
        return problem_set(problem, "every operation's proportion is 0");
    if (spec->least_scan > spec->most_scan)
        return problem_set(problem, "minscanlength is above maxscanlength");
    if (spec->least_field_bytes > spec->field_bytes)
        return problem_set(problem, "minfieldlength is above fieldlength");
    if (spec->fields * spec->field_bytes > YCSB_MOST_RECORD_BYTES)
        return problem_set(problem, "fieldcount times fieldlength may be at most %d",
                           YCSB_MOST_RECORD_BYTES);
    return true;
}

// The text may lie in `number`.
static const char *format_value(const struct property *property, const void *field,
                                struct quantity_text *number)
{
    if (property->type == TEXT)
        return field;
    if (property->type == CHOICE)
        return property->choices[*(const unsigned *)field];
    if (property->type == REAL)
        *number = quantity_format_real(*(const double *)field);
    else
        snprintf(number->text, sizeof number->text, "%" PRIu64, *(const uint64_t *)field);
    return number->text;
}

bool ycsb_spec_list(const struct ycsb_spec *spec, property_handler *handler, void *context,
                    struct problem *problem)
{
    for (size_t i = 0; i < COUNT_OF(properties); i++) {
        const struct property *property = &properties[i];
        const void *field = (const char *)spec + property->offset;
        struct quantity_text number;
        if (!handler(context, property->name, format_value(property, field, &number), problem))
            return false;
    }
    return true;
}

static double mean_field_bytes(const struct ycsb_spec *spec)
{
    if (spec->field_distribution == YCSB_CONSTANT)
        return (double)spec->field_bytes;
    double exponent = spec->field_distribution == YCSB_ZIPFIAN ? -0.99 : 0;
    double weights = 0;
    double bytes = 0;
    for (uint64_t length = spec->least_field_bytes; length <= spec->field_bytes; length++) {
        double weight = pow((double)(length - spec->least_field_bytes + 1), exponent);
        weights += weight;
        bytes += weight * (double)length;
    }
    return bytes / weights;
}

double ycsb_spec_record_bytes(const struct ycsb_spec *spec)
{
    return MEAN_KEY_BYTES +
           (double)spec->fields * (YCSB_FIELD_HEADER_BYTES + mean_field_bytes(spec));
}

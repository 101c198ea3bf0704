// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/result/explanation.h"

#include <stdlib.h>
#include <string.h>

#include "common/arithmetic.h"
#include "ftl/insight/sources.h"

static bool has_any(struct owner_counts counts)
{
    return counts.host_bytes > 0 || counts.copied_bytes > 0;
}

static void add_counts(struct json_object *row, struct owner_counts counts)
{
    json_add_count(row, "host_bytes_written", counts.host_bytes);
    json_add_count(row, "gc_bytes_copied", counts.copied_bytes);
}

static void add_named_owner(struct json_object *rows, const char *name, struct owner_counts counts)
{
    if (!has_any(counts))
        return;
    struct json_object *row = json_add_object(rows, NULL);
    json_add_text(row, "name", name);
    add_counts(row, counts);
}

static void add_ranges(struct json_object *rows, const struct explanation *explanation)
{
    uint64_t bytes = explanation->range_bytes, end = explanation->address_bytes;
    for (uint64_t i = 0; i < OWNER_RANGES && i * bytes < end; i++) {
        struct json_object *row = json_add_object(rows, NULL);
        json_add_count(row, "start_bytes", i * bytes);
        json_add_count(row, "end_bytes", min_u64((i + 1) * bytes, end));
        add_counts(row, explanation->ranges[i]);
    }
}

// `sim` has no controller, and so no namespaces.
static void add_namespaces(struct json_object *rows, const struct explanation *explanation)
{
    for (unsigned nsid = 1; nsid < OWNER_NAMESPACES; nsid++) {
        char name[32];
        snprintf(name, sizeof name, "namespace %u", nsid);
        add_named_owner(rows, name, explanation->namespaces[nsid]);
    }
    if (json_length(rows) > 0)
        add_named_owner(rows, "no namespace", explanation->namespaces[0]);
}

static void add_streams(struct json_object *rows, const struct snapshot *change)
{
    for (size_t i = 0; i < change->stats.stream_count; i++)
        add_named_owner(rows, change->stats.streams[i].name, change->explanation.streams[i]);
    add_named_owner(rows, STATIC_DATA_NAME, change->explanation.streams[OWNER_STATIC]);
}

static int by_name(const void *one, const void *other)
{
    return strverscmp(((const struct file_kind *)one)->name,
                      ((const struct file_kind *)other)->name);
}

static void add_files(struct json_object *rows, const struct explanation *explanation)
{
    struct file_kind kinds[OWNER_FILE_KINDS_MOST];
    memcpy(kinds, explanation->file_kinds, sizeof kinds);
    qsort(kinds, explanation->file_kind_count, sizeof *kinds, by_name);
    for (size_t i = 0; i < explanation->file_kind_count; i++)
        add_named_owner(rows, kinds[i].name, kinds[i].counts);
}

static void add_delays(struct json_object *parent, const char *key,
                       const struct explanation *explanation, double share)
{
    double mean_ns[DELAY_CAUSES];
    if (!explanation_mean_delays(explanation, share, mean_ns)) {
        json_add_null(parent, key);
        return;
    }
    struct json_object *object = json_add_object(parent, key);
    for (unsigned cause = 0; cause < DELAY_CAUSES; cause++)
        json_add_real(object, delay_cause_names[cause].key, mean_ns[cause]);
}

static void add_history(struct json_object *rows, const struct explanation *explanation)
{
    for (size_t i = 0; i < explanation->history_count; i++) {
        const struct history_sample *sample = &explanation->history[i];
        struct json_object *row = json_add_object(rows, NULL);
        json_add_count(row, "host_bytes_written", sample->host_bytes_written);
        json_add_count(row, "closed", sample->closed);
        struct json_object *streams = json_add_array(row, "streams");
        struct json_object *percents = json_add_array(row, "valid_percents");
        for (size_t each = 0; each < sample->listed; each++) {
            json_add_count(streams, NULL, sample->streams[each]);
            json_add_count(percents, NULL, sample->valid_percents[each]);
        }
    }
}

void explanation_add(struct json_object *result, const struct snapshot *change)
{
    const struct explanation *explanation = &change->explanation;
    if (!explanation->is_on)
        return;
    struct json_object *member = json_add_object(result, "explain");
    struct owner_counts all = {0};
    for (size_t i = 0; i < OWNER_RANGES; i++) {
        all.host_bytes += explanation->ranges[i].host_bytes;
        all.copied_bytes += explanation->ranges[i].copied_bytes;
    }
    add_counts(member, all);
    json_add_array(member, "findings");
    add_files(json_add_array(member, "by_file"), explanation);
    add_streams(json_add_array(member, "by_stream"), change);
    add_namespaces(json_add_array(member, "by_namespace"), explanation);
    add_ranges(json_add_array(member, "by_range"), explanation);
    struct json_object *delays = json_add_object(member, "read_ns_by_cause");
    add_delays(delays, "all", explanation, 1);
    add_delays(delays, "slowest", explanation, 0.01);
    add_history(json_add_array(member, "superblocks"), explanation);
    explanation_add_findings(result);
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/stats/explanation.h"

#include "common/arithmetic.h"

#include <math.h>
#include <string.h>

const struct cause_name delay_cause_names[DELAY_CAUSES] = {
    [DELAY_GC] = {"gc", "behind GC"},
    [DELAY_PROGRAMS] = {"programs", "behind programs"},
    [DELAY_ERASES] = {"erases", "behind erases"},
    [DELAY_OTHER_READS] = {"other_reads", "behind other reads"},
    [DELAY_CHANNEL] = {"channel", "on the channel"},
    [DELAY_LINK] = {"link", "on the link"},
    [DELAY_SENSING] = {"sensing", "sensing"},
    [DELAY_CONTROLLER] = {"controller", "in the controller"},
    [DELAY_MAP] = {"map", "fetching the map"},
};

// The counts of a kind of file can shrink: a database's table file of unknown level moves to
// another kind once its level is known. So the differences stop at zero.
static void owners_subtract(struct owner_counts *owners, const struct owner_counts *earlier,
                            size_t count)
{
    for (size_t i = 0; i < count; i++) {
        owners[i].host_bytes -= min_u64(owners[i].host_bytes, earlier[i].host_bytes);
        owners[i].copied_bytes -= min_u64(owners[i].copied_bytes, earlier[i].copied_bytes);
    }
}

static void file_kinds_subtract(struct explanation *explanation, const struct explanation *earlier)
{
    for (uint64_t i = 0; i < explanation->file_kind_count; i++) {
        struct file_kind *kind = &explanation->file_kinds[i];
        for (uint64_t old = 0; old < earlier->file_kind_count; old++)
            if (strcmp(kind->name, earlier->file_kinds[old].name) == 0)
                owners_subtract(&kind->counts, &earlier->file_kinds[old].counts, 1);
    }
}

// The history starts afresh at the last sample of `earlier`, which is that snapshot's end.
static void history_subtract(struct explanation *explanation, const struct explanation *earlier)
{
    if (!earlier->history_count || !explanation->history_count)
        return;
    const struct history_sample *origin = &earlier->history[earlier->history_count - 1];
    struct history_sample *samples = explanation->history;
    uint64_t first = 1;
    while (first < explanation->history_count &&
           samples[first].host_bytes_written <= origin->host_bytes_written)
        first++;
    uint64_t kept = explanation->history_count - first;
    memmove(&samples[1], &samples[first], kept * sizeof *samples);
    samples[0] = *origin;
    explanation->history_count = 1 + kept;
    for (uint64_t i = 0; i < explanation->history_count; i++)
        samples[i].host_bytes_written -= origin->host_bytes_written;
}

void explanation_subtract(struct explanation *explanation, const struct explanation *earlier)
{
    owners_subtract(explanation->ranges, earlier->ranges, OWNER_RANGES);
    owners_subtract(explanation->namespaces, earlier->namespaces, OWNER_NAMESPACES);
    owners_subtract(explanation->streams, earlier->streams, OWNER_STATIC + 1);
    file_kinds_subtract(explanation, earlier);
    for (unsigned bucket = 0; bucket < LATENCY_BUCKETS; bucket++) {
        struct delays *delays = &explanation->read_delays[bucket];
        delays->reads -= earlier->read_delays[bucket].reads;
        for (unsigned cause = 0; cause < DELAY_CAUSES; cause++)
            delays->ns[cause] -= earlier->read_delays[bucket].ns[cause];
    }
    history_subtract(explanation, earlier);
}

bool explanation_mean_delays(const struct explanation *explanation, double share,
                             double mean_ns[DELAY_CAUSES])
{
    double all = 0;
    for (unsigned bucket = 0; bucket < LATENCY_BUCKETS; bucket++)
        all += (double)explanation->read_delays[bucket].reads;
    double wanted = fmax(1, ceil(share * all - 1e-6)), left = wanted;
    memset(mean_ns, 0, DELAY_CAUSES * sizeof *mean_ns);
    for (unsigned bucket = LATENCY_BUCKETS; bucket-- > 0;) {
        const struct delays *delays = &explanation->read_delays[bucket];
        double taken = fmin(left, (double)delays->reads);
        for (unsigned cause = 0; taken > 0 && cause < DELAY_CAUSES; cause++)
            mean_ns[cause] += (double)delays->ns[cause] * taken / (double)delays->reads / wanted;
        left -= taken;
    }
    return all > 0;
}

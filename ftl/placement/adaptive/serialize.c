// SPDX-License-Identifier: GPL-2.0-or-later
// The order of the calls in this file is the format. A new field gets a new version, and is read
// only from files of that version on.
#include "ftl/placement/adaptive/serialize.h"

#include "common/check.h"
#include "ftl/placement/adaptive/state.h"

static void runs_serialize(struct ssdlab_archive *archive, struct runs *runs)
{
    for (struct run *run = runs->all; run < runs->all + COUNT_OF(runs->all); run++) {
        ssdlab_keep_u64(archive, &run->next_unit);
        ssdlab_keep_u64(archive, &run->units);
        ssdlab_keep_u64(archive, &run->requests);
        ssdlab_keep_u64(archive, &run->started_at);
        ssdlab_keep_u64(archive, &run->written_at);
        ssdlab_keep_u64(archive, &run->written_before_at);
        ssdlab_keep_u64(archive, &run->stream);
        ssdlab_keep_u64(archive, &run->lane);
        ssdlab_keep_u64(archive, &run->overwriting);
    }
    ssdlab_keep_u64(archive, &runs->next_trial);
    ssdlab_keep_u64(archive, &runs->current);
    ssdlab_keep_u64(archive, &runs->lanes);
}

static void stream_serialize(struct ssdlab_archive *archive, struct adaptive_stream *stream)
{
    ssdlab_keep_u64(archive, &stream->is_planned);
    ssdlab_keep_u64(archive, &stream->wait);
    ssdlab_keep_u64(archive, &stream->stand_in);
    ssdlab_keep_u64(archive, &stream->judged_as);
    ssdlab_keep(archive, stream->patience, sizeof stream->patience);
}

static void table_serialize(struct ssdlab_archive *archive, struct life_table *table)
{
    ssdlab_keep_u64(archive, &table->writes);
    ssdlab_keep_u64(archive, &table->births);
    ssdlab_keep_u64(archive, &table->joint_deaths);
    for (struct life_row *row = table->rows; row < table->rows + RUNGS; row++) {
        ssdlab_keep_u64(archive, &row->deaths);
        ssdlab_keep_u64(archive, &row->sightings);
        ssdlab_keep_u64(archive, &row->moves);
    }
}

void adaptive_serialize(struct ssdlab_drive *drive, struct ssdlab_archive *archive)
{
    struct adaptive *state = drive->state;
    ssdlab_keep_u64(archive, &state->now);
    ssdlab_keep_u64(archive, &state->ticked_at);
    ssdlab_keep_u64(archive, &state->planned_at);
    ssdlab_keep_u64(archive, &state->plans);
    ssdlab_keep_u64(archive, &state->census_steps);
    ssdlab_keep_u64(archive, &state->price);
    ssdlab_keep_u64(archive, &state->price_sum);
    ssdlab_keep_u64(archive, &state->price_weight);
    ssdlab_keep(archive, state->last_dead, sizeof state->last_dead);
    runs_serialize(archive, &state->runs);
    ssdlab_keep_u64(archive, &state->scan_position);
    ssdlab_keep(archive, state->runners_up, sizeof state->runners_up);
    for (unsigned i = 0; i < ADAPTIVE_STREAMS_MOST; i++)
        stream_serialize(archive, &state->streams[i]);
    ssdlab_keep(archive, state->group_streams, sizeof state->group_streams);
    for (unsigned i = 0; i < CLASSES; i++)
        ssdlab_keep(archive, state->routes[i], sizeof state->routes[i]);
    for (unsigned i = 0; i < CLASSES; i++)
        table_serialize(archive, &state->tables[i]);
    if (archive->version < 2)
        return;
    ssdlab_keep_u64(archive, &state->watch.surprise_sum);
    ssdlab_keep_u64(archive, &state->watch.deaths);
    ssdlab_keep_u64(archive, &state->watch.usual);
    ssdlab_keep_u64(archive, &state->watch.spread);
    ssdlab_keep_u64(archive, &state->watch.calm_at);
    ssdlab_keep(archive, state->entry_ages, sizeof state->entry_ages);
}

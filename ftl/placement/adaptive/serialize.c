// SPDX-License-Identifier: GPL-2.0-or-later
// The order of the calls in this file is the format. A new field gets a new version, and is read
// only from files of that version on.
#include "ftl/placement/adaptive/serialize.h"

#include "ftl/placement/adaptive/state.h"

static void runs_serialize(struct archive *archive, struct runs *runs)
{
    for (struct run *run = runs->all; run < runs->all + COUNT_OF(runs->all); run++) {
        archive_u64(archive, &run->next_unit);
        archive_u64(archive, &run->units);
        archive_u64(archive, &run->requests);
        archive_u64(archive, &run->started_at);
        archive_u64(archive, &run->written_at);
        archive_u64(archive, &run->written_before_at);
        archive_u64(archive, &run->stream);
        archive_u64(archive, &run->lane);
        archive_u64(archive, &run->overwriting);
    }
    archive_u64(archive, &runs->next_trial);
    archive_u64(archive, &runs->current);
    archive_u64(archive, &runs->lanes);
}

static void stream_serialize(struct archive *archive, struct adaptive_stream *stream)
{
    archive_u64(archive, &stream->is_planned);
    archive_u64(archive, &stream->wait);
    archive_u64(archive, &stream->stand_in);
    archive_u64(archive, &stream->judged_as);
    archive_u64s(archive, stream->patience, RUNGS);
}

static void table_serialize(struct archive *archive, struct life_table *table)
{
    archive_u64(archive, &table->writes);
    archive_u64(archive, &table->births);
    archive_u64(archive, &table->joint_deaths);
    for (struct life_row *row = table->rows; row < table->rows + RUNGS; row++) {
        archive_u64(archive, &row->deaths);
        archive_u64(archive, &row->sightings);
        archive_u64(archive, &row->moves);
    }
}

void adaptive_serialize(struct archive *archive, void *policy_state, uint32_t version)
{
    struct adaptive *state = policy_state;
    (void)version;
    archive_u64(archive, &state->now);
    archive_u64(archive, &state->ticked_at);
    archive_u64(archive, &state->planned_at);
    archive_u64(archive, &state->plans);
    archive_u64(archive, &state->census_steps);
    archive_u64(archive, &state->price);
    archive_u64(archive, &state->price_sum);
    archive_u64(archive, &state->price_weight);
    archive_u64s(archive, state->last_dead, COUNT_OF(state->last_dead));
    runs_serialize(archive, &state->runs);
    archive_u64(archive, &state->scan_position);
    archive_u64s(archive, state->runners_up, RUNNERS_UP);
    for (unsigned i = 0; i < ADAPTIVE_STREAMS_MOST; i++)
        stream_serialize(archive, &state->streams[i]);
    archive_u64s(archive, state->group_streams, GROUPS);
    for (unsigned i = 0; i < CLASSES; i++)
        archive_u64s(archive, state->routes[i], COUNT_OF(state->routes[i]));
    for (unsigned i = 0; i < CLASSES; i++)
        table_serialize(archive, &state->tables[i]);
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/lanes.h"

#include <stdlib.h>

static uint32_t count_slots(const struct lane *lane)
{
    return lane->depth ? lane->depth : 1;
}

bool lanes_init(struct lanes *lanes, const struct source *source)
{
    *lanes = (struct lanes){.source = source,
                            .states = calloc(source->lane_count, sizeof(struct lane_state))};
    size_t slot_count = 0;
    for (size_t i = 0; i < source->lane_count; i++)
        slot_count += count_slots(&source->lanes[i]);
    return slots_init(&lanes->slots, slot_count) && lanes->states;
}

void lanes_free(struct lanes *lanes)
{
    for (size_t i = 0; lanes->states && i < lanes->source->lane_count; i++)
        free(lanes->states[i].watch);
    free(lanes->states);
    slots_free(&lanes->slots);
}

static void start_lane(struct lanes *lanes, size_t index, uint64_t now_ns)
{
    const struct lane *lane = &lanes->source->lanes[index];
    struct lane_state *state = &lanes->states[index];
    state->started = true;
    state->start_ns = now_ns;
    state->is_paced = lane->depth == 0;
    state->has_rules = lane->flow_weight > 0 || lane->speed_criterion.seconds > 0;
    state->deadline_ns = lane->runtime_ns ? add_saturating(now_ns, lane->runtime_ns) : UINT64_MAX;
    struct speed_watch **watch = &lanes->states[lane->speed_group.first].watch;
    if (lane->speed_criterion.seconds > 0 && !*watch)
        *watch = speed_watch_create(lane->speed_criterion, now_ns);
    // Queue all of this lane's slots together, as a real process fills its whole queue before the
    // next one runs. A closed loop keeps those bursts, and they decide which data shares a
    // superblock.
    for (uint32_t i = 0; i < count_slots(lane); i++)
        slots_add(&lanes->slots, now_ns, index);
}

static bool have_finished(const struct lanes *lanes, struct lane_range range)
{
    for (size_t i = range.first; i < range.end; i++)
        if (!lanes->states[i].ended || lanes->states[i].in_flight > 0)
            return false;
    return true;
}

void lanes_start_waiting(struct lanes *lanes, uint64_t now_ns)
{
    for (size_t i = lanes->phase_first; lanes->unstarted > 0 && i < lanes->phase_end; i++) {
        if (lanes->states[i].started || !have_finished(lanes, lanes->source->lanes[i].waits_for))
            continue;
        start_lane(lanes, i, now_ns);
        lanes->unstarted--;
    }
}

bool lanes_start_phase(struct lanes *lanes, uint64_t now_ns)
{
    const struct source *source = lanes->source;
    if (lanes->phase_end == source->lane_count)
        return false;
    lanes->phase_first = lanes->phase_end;
    do {
        lanes->phase_end++;
    } while (lanes->phase_end < source->lane_count &&
             !source->lanes[lanes->phase_end].starts_phase);
    lanes->unstarted = lanes->phase_end - lanes->phase_first;
    lanes_start_waiting(lanes, now_ns);
    return true;
}

// Gives one parked slot back to each lane that has a flow weight, so that it checks again whether
// it may send.
static void wake_flows(struct lanes *lanes, uint64_t now_ns)
{
    for (size_t i = lanes->phase_first; i < lanes->phase_end; i++) {
        if (lanes->source->lanes[i].flow_weight == 0 || lanes->states[i].parked_slots == 0)
            continue;
        lanes->states[i].parked_slots--;
        slots_add(&lanes->slots, now_ns, i);
    }
}

static void end_range(struct lanes *lanes, struct lane_range range)
{
    for (size_t i = range.first; i < range.end; i++)
        lanes->states[i].ended = true;
}

void lanes_end(struct lanes *lanes, size_t index, uint64_t now_ns)
{
    lanes->states[index].ended = true;
    end_range(lanes, lanes->source->lanes[index].stops);
    wake_flows(lanes, now_ns);
    lanes_start_waiting(lanes, now_ns);
}

void lanes_drain(struct lanes *lanes, size_t index, uint64_t now_ns)
{
    struct lane_state *lane = &lanes->states[index];
    lane->parked_slots++;
    if (lane->in_flight > 0)
        return;
    uint64_t resume_ns = max_u64(now_ns, lane->quiet_ns) + lane->next->pause_us * 1000ULL;
    lane->next->waits_for_earlier = false;
    lane->next->earliest_ns = max_u64(lane->next->earliest_ns, resume_ns - lane->start_ns);
    for (; lane->parked_slots > 0; lane->parked_slots--)
        slots_add(&lanes->slots, resume_ns, index);
}

// Whether the lane has sent more than its share among the running lanes of its flow:
//   its requests / all their requests > its weight / all their weights
// The lane that is furthest behind is never ahead, so some lane can always go on.
static bool is_ahead_of_flow(const struct lanes *lanes, size_t index)
{
    const struct lane *all = lanes->source->lanes;
    unsigned __int128 weights = 0, requests = 0;
    for (size_t i = lanes->phase_first; i < lanes->phase_end; i++) {
        const struct lane_state *state = &lanes->states[i];
        if (all[i].flow_id != all[index].flow_id || !all[i].flow_weight || !state->started ||
            state->ended)
            continue;
        weights += all[i].flow_weight;
        requests += state->flow_requests;
    }
    return lanes->states[index].flow_requests * weights > all[index].flow_weight * requests;
}

bool lanes_admit(struct lanes *lanes, size_t index, uint64_t now_ns)
{
    const struct lane *lane = &lanes->source->lanes[index];
    struct lane_state *state = &lanes->states[index];
    if (lane->flow_weight > 0 && is_ahead_of_flow(lanes, index)) {
        state->parked_slots++;
        return false;
    }
    if (lane->speed_criterion.seconds > 0 &&
        speed_watch_note(lanes->states[lane->speed_group.first].watch, now_ns,
                         state->next->length_bytes)) {
        end_range(lanes, lane->speed_group);
        lanes_end(lanes, index, now_ns);
        return false;
    }
    state->flow_requests++;
    if (lane->flow_weight > 0)
        wake_flows(lanes, now_ns);
    return true;
}

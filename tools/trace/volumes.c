// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/volumes.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    LISTED_VOLUMES = 16,
};

struct known_volume {
    struct volume_id id; // its text is the start of `name`
    size_t text_bytes;
    char *name;
    uint16_t index;
};

static bool is_same(const struct known_volume *known, const struct volume_id *id)
{
    if (known->id.numbers[0] != id->numbers[0] || known->id.numbers[1] != id->numbers[1])
        return false;
    return !id->text || ((id->ignores_case ? strncasecmp : strncmp)(known->name, id->text,
                                                                    known->text_bytes) == 0 &&
                         !id->text[known->text_bytes]);
}

static uint64_t hash_id(const struct volume_id *id)
{
    uint64_t hash = key_hash(id->numbers[0]) + id->numbers[1];
    for (const char *at = id->text; at && *at; at++)
        hash = key_hash(hash + (unsigned char)(id->ignores_case ? *at | 0x20 : *at));
    return hash;
}

// "hm_0", "/dev/sdb", "8,16" or "3".
static char *make_name(const struct volume_id *id)
{
    char name[TRACE_MOST_NAME_BYTES + 64];
    if (id->text && id->number_count == 0)
        snprintf(name, sizeof name, "%s", id->text);
    else if (id->text)
        snprintf(name, sizeof name, "%s_%" PRIu64, id->text, id->numbers[0]);
    else if (id->number_count == 2)
        snprintf(name, sizeof name, "%" PRIu64 ",%" PRIu64, id->numbers[0], id->numbers[1]);
    else
        snprintf(name, sizeof name, "%" PRIu64, id->numbers[0]);
    for (char *at = name; id->ignores_case && *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return strdup(name);
}

// A host's disk may be chosen by its number alone.
static bool is_chosen(const char *choice, const struct known_volume *known)
{
    if (!choice || (known->id.ignores_case ? strcasecmp : strcmp)(choice, known->name) == 0)
        return true;
    return known->text_bytes && known->id.number_count &&
           strcmp(choice, known->name + known->text_bytes + 1) == 0;
}

// Makes room for one more volume in both arrays. They double whenever the count reaches a power of
// two.
static bool make_room(struct volumes *volumes)
{
    size_t count = volumes->known_count;
    if (count & (count - 1))
        return true;
    size_t room = count ? 2 * count : 1;
    struct known_volume *known = reallocarray(volumes->known, room, sizeof *known);
    if (!known)
        return false;
    volumes->known = known;
    struct trace_volume *chosen = reallocarray(volumes->chosen, room, sizeof *chosen);
    if (chosen)
        volumes->chosen = chosen;
    return chosen != NULL;
}

static bool add_volume(struct volumes *volumes, const struct volume_id *id, struct problem *problem)
{
    struct known_volume known = {*id, id->text ? strlen(id->text) : 0, NULL, VOLUME_NOT_CHOSEN};
    if (volumes->known_count == TRACE_MOST_VOLUMES)
        return problem_set(problem, "there are more volumes than the limit of %d",
                           TRACE_MOST_VOLUMES);
    if (known.text_bytes > TRACE_MOST_NAME_BYTES)
        return problem_set(problem, "a volume's name is longer than the limit of %d bytes",
                           TRACE_MOST_NAME_BYTES);
    known.id.text = known.name = make_room(volumes) ? make_name(id) : NULL;
    if (!known.name)
        return problem_set(problem, "out of memory");
    if (is_chosen(volumes->choice, &known)) {
        known.index = (uint16_t)volumes->chosen_count;
        volumes->chosen[volumes->chosen_count++] = (struct trace_volume){.name = known.name};
    }
    volumes->known[volumes->known_count++] = known;
    if (volumes->choice && volumes->chosen_count > 1)
        return problem_set(problem, "--volume=%s may be %s or %s: give the whole name",
                           volumes->choice, volumes->chosen[0].name, known.name);
    return true;
}

bool volumes_find(struct volumes *volumes, const struct volume_id *id, uint16_t *index,
                  struct problem *problem)
{
    // Most lines name the same volume as the line before. Otherwise look it up by its hash; if two
    // volumes have the same hash, the later one takes the next free key.
    if (!volumes->known_count || !is_same(&volumes->known[volumes->last], id)) {
        uint64_t key = hash_id(id);
        do {
            uint64_t *place = key_table_claim(&volumes->by_hash, key++);
            if (!place)
                return problem_set(problem, "out of memory");
            if (!*place && !add_volume(volumes, id, problem))
                return false;
            if (!*place)
                *place = volumes->known_count;
            volumes->last = *place - 1;
        } while (!is_same(&volumes->known[volumes->last], id));
    }
    *index = volumes->known[volumes->last].index;
    return true;
}

bool volumes_refuse_choice(const struct volumes *volumes, const char *trace_name,
                           struct problem *problem)
{
    char list[LISTED_VOLUMES * 48] = "";
    for (size_t i = 0; i < volumes->known_count && i < LISTED_VOLUMES; i++)
        snprintf(list + strlen(list), sizeof list - strlen(list), " %.40s", volumes->known[i].name);
    return problem_set(problem, "%s has no volume '%.80s'; it has%s%s", trace_name, volumes->choice,
                       list, volumes->known_count > LISTED_VOLUMES ? " and more" : "");
}

void volumes_free(struct volumes *volumes)
{
    for (size_t i = 0; i < volumes->known_count; i++)
        free(volumes->known[i].name);
    free(volumes->known);
    free(volumes->chosen);
    key_table_free(&volumes->by_hash);
}

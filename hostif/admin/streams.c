// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/admin/streams.h"

#include <stddef.h>

static void resource_close(struct stream_resource *resource)
{
    *resource = (struct stream_resource){.owner = resource->owner};
}

// A closed resource was last used at 0, so it is taken before any open one.
static struct stream_resource *least_recently_used(struct streams *streams, uint32_t owner)
{
    struct stream_resource *least = NULL;

    for (uint32_t i = 0; i < streams->count; i++) {
        struct stream_resource *resource = &streams->resources[i];
        if (resource->owner == owner && (least == NULL || resource->last_use < least->last_use))
            least = resource;
    }
    return least;
}

static struct stream_resource *resource_find(struct streams *streams, uint32_t nsid, uint16_t id)
{
    for (uint32_t i = 0; i < streams->count; i++)
        if (streams->resources[i].nsid == nsid && streams->resources[i].id == id)
            return &streams->resources[i];
    return NULL;
}

static struct stream_resource *resource_choose(struct streams *streams, uint32_t nsid, uint16_t id)
{
    uint32_t owner = streams_owned(streams, nsid) > 0 ? nsid : 0;

    // Where it can be, the host's stream n is also stream n in the log pages.
    if (id <= streams->count) {
        struct stream_resource *namesake = &streams->resources[id - 1];
        if (namesake->owner == owner && namesake->nsid == 0)
            return namesake;
    }
    return least_recently_used(streams, owner);
}

uint32_t streams_use(struct streams *streams, uint32_t nsid, uint16_t id)
{
    struct stream_resource *resource = resource_find(streams, nsid, id);

    if (resource == NULL)
        resource = resource_choose(streams, nsid, id);
    if (resource == NULL)
        return 0;
    *resource = (struct stream_resource){resource->owner, nsid, id, ++streams->uses};
    return (uint32_t)(resource - streams->resources) + 1;
}

void streams_close(struct streams *streams, uint32_t nsid, uint16_t id)
{
    struct stream_resource *resource = resource_find(streams, nsid, id);

    if (resource != NULL)
        resource_close(resource);
}

void streams_close_all(struct streams *streams, uint32_t nsid)
{
    for (uint32_t i = 0; i < streams->count; i++)
        if (streams->resources[i].nsid == nsid)
            resource_close(&streams->resources[i]);
}

uint32_t streams_allocate(struct streams *streams, uint32_t nsid, uint32_t wanted)
{
    uint32_t given = 0;

    for (; given < wanted && streams_owned(streams, 0) > 0; given++) {
        if (given == 0)
            streams_close_all(streams, nsid);
        *least_recently_used(streams, 0) = (struct stream_resource){.owner = nsid};
    }
    return given;
}

void streams_release(struct streams *streams, uint32_t nsid)
{
    for (uint32_t i = 0; i < streams->count; i++)
        if (streams->resources[i].owner == nsid)
            streams->resources[i] = (struct stream_resource){0};
}

uint32_t streams_owned(const struct streams *streams, uint32_t owner)
{
    uint32_t count = 0;

    for (uint32_t i = 0; i < streams->count; i++)
        count += streams->resources[i].owner == owner;
    return count;
}

uint32_t streams_list(const struct streams *streams, uint32_t nsid, uint16_t ids[STREAMS_MAX])
{
    uint32_t count = 0;

    for (uint32_t i = 0; i < streams->count; i++) {
        const struct stream_resource *resource = &streams->resources[i];
        if (resource->nsid == 0 || (nsid == 0 ? resource->owner != 0 : resource->nsid != nsid))
            continue;
        uint32_t place = count++;
        for (; place > 0 && ids[place - 1] > resource->id; place--)
            ids[place] = ids[place - 1];
        ids[place] = resource->id;
    }
    return count;
}

// SPDX-License-Identifier: GPL-2.0-or-later
// The Streams directive's bookkeeping: which of the FTL's streams each of the host's identifiers
// has. Namespaces are named by NSID.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    STREAMS_MAX = 32
};

// One of the FTL's streams.
struct stream_resource {
    uint32_t owner;    // the namespace that it is set aside for; 0 while it is shared
    uint32_t nsid;     // of the stream that is open on it; 0 for none
    uint16_t id;       // that stream's identifier
    uint64_t last_use; // by `uses`
};

struct streams {
    uint32_t count; // of resources
    uint64_t uses;
    struct stream_resource resources[STREAMS_MAX];
};

// The FTL's stream, from 1, for a write. Opens it if need be, closing the one least recently used.
// 0 when other namespaces own every resource.
uint32_t streams_use(struct streams *streams, uint32_t nsid, uint16_t id);

void streams_close(struct streams *streams, uint32_t nsid, uint16_t id);
void streams_close_all(struct streams *streams, uint32_t nsid);

// Sets aside up to `wanted` shared resources for a namespace that has none; returns how many.
uint32_t streams_allocate(struct streams *streams, uint32_t nsid, uint32_t wanted);
void streams_release(struct streams *streams, uint32_t nsid);

// `owner` 0 counts the shared ones.
uint32_t streams_owned(const struct streams *streams, uint32_t owner);

// A namespace's open identifiers in rising order, and their number. `nsid` 0 gives those on shared
// resources, of any namespace.
uint32_t streams_list(const struct streams *streams, uint32_t nsid, uint16_t ids[STREAMS_MAX]);

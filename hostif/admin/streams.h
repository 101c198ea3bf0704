// SPDX-License-Identifier: GPL-2.0-or-later
// The Streams directive's bookkeeping. The host may use any identifier from 1 to 65,535 in each
// namespace, but the FTL has only a few streams, which the specification calls resources. A host's
// stream is open while it holds one. Resources are shared by all namespaces, unless they have been
// set aside for one. Namespaces are named by NSID.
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
    uint64_t last_use; // the value of `uses` at its last write
};

struct streams {
    uint32_t count; // of resources
    uint64_t uses;  // counts the writes, as a clock for finding the least recently used
    struct stream_resource resources[STREAMS_MAX]; // the first `count` exist
};

// The FTL's stream, from 1, for a write with this identifier, which must not be 0. It opens the
// host's stream if need be, closing the one least recently used. Returns 0 if other namespaces own
// every resource.
uint32_t streams_use(struct streams *streams, uint32_t nsid, uint16_t id);

void streams_close(struct streams *streams, uint32_t nsid, uint16_t id);
void streams_close_all(struct streams *streams, uint32_t nsid);

// Sets aside up to `wanted` shared resources for a namespace that has none; returns how many.
uint32_t streams_allocate(struct streams *streams, uint32_t nsid, uint32_t wanted);
// Makes a namespace's resources shared again, and closes their streams.
void streams_release(struct streams *streams, uint32_t nsid);

// The number of resources that are set aside for a namespace; `owner` 0 counts the shared ones.
uint32_t streams_owned(const struct streams *streams, uint32_t owner);

// A namespace's open identifiers in rising order, and their number. `nsid` 0 gives those on shared
// resources, of any namespace.
uint32_t streams_list(const struct streams *streams, uint32_t nsid, uint16_t ids[STREAMS_MAX]);

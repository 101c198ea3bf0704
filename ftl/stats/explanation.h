// SPDX-License-Identifier: GPL-2.0-or-later
// What explain=on counts, as plain data: whose data GC copies, what reads wait for, and how the
// superblocks change. The files of ftl/insight/ collect it, and the host reads it as log page DDh.
#pragma once

#include "ftl/stats/stats.h"

#include <stdbool.h>

enum {
    OWNER_RANGES = 100,          // equal ranges of addresses that the drive is cut into
    OWNER_NAMESPACES = 17,       // by NSID; 0 stands for addresses outside every namespace
    OWNER_STATIC = STREAMS_MOST, // in place of a stream, for data from before the drive started
    OWNER_FILE_KINDS_MOST = 64,
    OWNER_NAME_BYTES = 48,
    HISTORY_SAMPLES_MOST = 64,
    HISTORY_SUPERBLOCKS_MOST = 64, // in one sample
};

// An owner is a range of addresses, a namespace, a stream or a kind of file. Its write
// amplification is 1 + copied_bytes / host_bytes. Over all the owners of one table, these add up to
// host_bytes_written, and to gc_bytes_copied less the copies of DFTL's map pages.
struct owner_counts {
    uint64_t host_bytes;   // that the host wrote
    uint64_t copied_bytes; // that GC, wear levelling and folding then moved
};

struct file_kind {
    char name[OWNER_NAME_BYTES]; // it ends with NUL, and may come from the guest
    struct owner_counts counts;  // summed over the files of this kind
};

// Where a read's time goes. Log page DDh gives the parts in this order.
enum delay_cause {
    DELAY_GC,          // its die was reading or programming for GC, wear levelling or folding
    DELAY_PROGRAMS,    // its die was programming the host's data, or the map
    DELAY_ERASES,      // its die was erasing
    DELAY_OTHER_READS, // its die was reading another page, which may be of the same command
    DELAY_CHANNEL,     // its page waited for the channel, and crossed it
    DELAY_LINK,        // its data waited for the link to the host, and crossed it
    DELAY_SENSING,     // its die sensed its own page
    DELAY_CONTROLLER,  // the command waited for the processor, and was decoded
    DELAY_MAP,         // its map entries had to come from NAND first
    DELAY_CAUSES
};
extern const struct cause_name delay_cause_names[DELAY_CAUSES];

// A group of reads, and their time by cause. The parts add up to the sum of their latencies.
struct delays {
    uint64_t reads;            // how many there are
    uint64_t ns[DELAY_CAUSES]; // by enum delay_cause, summed over them
};

// The closed superblocks at one moment. If there are too many to list, they are sorted by stream
// and valid ratio, and an evenly spaced sample of them is listed.
struct history_sample {
    uint64_t host_bytes_written;                      // so far
    uint32_t closed;                                  // how many closed superblocks there are
    uint32_t listed;                                  // how many of them the two arrays hold
    uint8_t streams[HISTORY_SUPERBLOCKS_MOST];        // each listed superblock's stream
    uint8_t valid_percents[HISTORY_SUPERBLOCKS_MOST]; // rounded down
};

struct explanation {
    uint64_t is_on; // 0 with explain=off, and then so is all the rest

    uint64_t address_bytes; // of the whole drive
    uint64_t range_bytes;   // the addresses in each range; the last ranges may have fewer, or none
    struct owner_counts ranges[OWNER_RANGES];         // by range of addresses
    struct owner_counts namespaces[OWNER_NAMESPACES]; // by NSID; 0 is for no namespace
    struct owner_counts streams[OWNER_STATIC + 1];    // by the stream that the host's write went to
    uint64_t file_kind_count;                         // 0 if nobody tells the drive of files
    struct file_kind file_kinds[OWNER_FILE_KINDS_MOST]; // the first `file_kind_count` are in use

    struct delays read_delays[LATENCY_BUCKETS]; // by the bucket of the read's whole latency

    // Evenly spaced in host writes. The last sample is of the drive as it is now.
    uint64_t history_count;
    struct history_sample history[HISTORY_SAMPLES_MOST]; // the oldest first
};

// Turns `explanation` into the change since `earlier`, which is of the same drive.
void explanation_subtract(struct explanation *explanation, const struct explanation *earlier);

// The mean time by cause of the slowest `share` of the reads, or of all if `share` is 1. Where the
// share ends inside a bucket, its reads from that bucket count at the bucket's means. False if
// there were no reads.
bool explanation_mean_delays(const struct explanation *explanation, double share,
                             double mean_ns[DELAY_CAUSES]);

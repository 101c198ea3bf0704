// SPDX-License-Identifier: GPL-2.0-or-later
// Everything that a drive counts, as plain data. Log pages and results are made from it.
//
// The counters and the gauges are X macros: a list that is expanded once to declare the fields, and
// again wherever all of them are saved, subtracted or printed.
#pragma once

#include <stdint.h>

// Counts that only grow. They leave out prefill and age. Log pages give them in this order, so a
// new one goes at the end.
#define DRIVE_COUNTERS(X)                                                                          \
    X(host_bytes_written)    /* by Write commands */                                               \
    X(nand_bytes_programmed) /* whole pages, for any reason */                                     \
    X(gc_bytes_copied)       /* live units moved by GC, merges, levelling, folding */              \
    X(blocks_erased)                                                                               \
    X(host_bytes_read)                                                                             \
    X(nand_bytes_read)          /* for any reason, without ECC */                                  \
    X(nand_bytes_read_for_host) /* to serve Read commands: the numerator of ra */                  \
    X(host_units_written)       /* a unit counts once for each write that touches it */            \
    X(gc_units_moved)                                                                              \
    X(gc_victims)                                                                                  \
    X(host_writes) /* commands */                                                                  \
    X(host_reads)                                                                                  \
    X(host_trims) /* ranges, of Dataset Management and Write Zeroes */                             \
    X(host_flushes)                                                                                \
    X(host_bytes_trimmed)                                                                          \
    X(unwritten_bytes_read) /* of host_bytes_read: never written, so no NAND time */               \
    X(buffered_bytes_read)  /* of host_bytes_read: found in the write buffer */                    \
    X(cached_bytes_read)    /* of host_bytes_read: found in the read cache */                      \
    X(rmw_units)            /* read from NAND to complete a smaller write */                       \
    X(coalesced_units)      /* overwritten in the write buffer, at no cost */                      \
    X(padding_bytes)        /* of nand_bytes_programmed */                                         \
    X(busy_ns)              /* with a command in the drive */                                      \
    X(background_victims)   /* of gc_victims: collected in idle time */                            \
    X(wear_victims)         /* of gc_victims: chosen to level wear */                              \
    X(map_hits)             /* dftl */                                                             \
    X(map_misses)                                                                                  \
    X(map_bytes_read)                                                                              \
    X(map_bytes_written)                                                                           \
    X(switch_merges) /* hybrid */                                                                  \
    X(partial_merges)                                                                              \
    X(full_merges)                                                                                 \
    X(program_failures)                                                                            \
    X(erase_failures)                                                                              \
    X(uncorrectable_reads)                                                                         \
    X(power_cuts)                                                                                  \
    X(lost_units)       /* written by the host, and taken back by a power cut */                   \
    X(die_busy_ns)      /* summed over the dies */                                                 \
    X(suspends)         /* of programs and erases */                                               \
    X(forced_victims)   /* of gc_victims: finished all at once, while a write waited */            \
    X(fallback_victims) /* of gc_victims: the emptiest, taken without asking the policy */         \
    X(diverted_units)   /* of gc_units_moved: sent to another stream than the placement chose */   \
    X(map_bytes_read_for_host) /* of nand_bytes_read: the map's, to serve Read commands */         \
    X(overhead_bytes)          /* of nand_bytes_programmed: those of write-overhead */             \
    X(folded_bytes)            /* of gc_bytes_copied: out of the SLC cache */                      \
    X(folded_victims)          /* of gc_victims: the SLC cache's */                                \
    X(handle_updates)          /* FDP: the host moved a handle on to an empty reclaim unit */      \
    X(zone_appends)            /* of host_writes */                                                \
    X(zone_resets)             /* of zones that were not empty */                                  \
    X(zone_finishes)           /* of zones that were not full */

// The drive's condition now. Erase counts include prefill and age.
#define DRIVE_GAUGES(X)                                                                            \
    X(raw_bytes)                                                                                   \
    X(user_bytes)                                                                                  \
    X(valid_bytes) /* units that hold live data */                                                 \
    X(blocks)                                                                                      \
    X(free_blocks)                                                                                 \
    X(factory_bad_blocks)                                                                          \
    X(retired_blocks)    /* failed or worn out in use */                                           \
    X(erase_count_least) /* over the blocks that left the factory good */                          \
    X(erase_count_most)                                                                            \
    X(erase_count_total)   /* pe_fairness = total / good blocks / most */                          \
    X(wear_bytes_written)  /* host writes behind those erases: with age, without prefill */        \
    X(endurance_bytes)     /* of wear_bytes_written: until the first block reached pe-limit */     \
    X(policy_memory_bytes) /* that the placement, the victim policy and the scheduler hold */      \
    X(policy_record_bytes) /* of that: the records, which grow with the capacity */

// Why a byte was programmed. Log pages and state files give the counts in this order.
enum program_cause {
    CAUSE_HOST,              // it is a byte that the host wrote
    CAUSE_GC,                // GC copied it, or a merge of the hybrid map did
    CAUSE_WEAR_LEVELING,     // it was copied to free a block that had worn little
    CAUSE_PADDING,           // a page had to be programmed before it was full
    CAUSE_READ_MODIFY_WRITE, // it is the rest of a unit of which the host wrote only a part
    CAUSE_MAP,               // it belongs to a page of the map that DFTL wrote back
    CAUSE_PARITY,            // it is of the pages that write-overhead stands for
    CAUSE_FOLDING,           // it was copied out of the SLC cache
    PROGRAM_CAUSES
};

// The name of a cause, for scripts and for people.
struct cause_name {
    const char *key;   // in JSON and in text pages
    const char *words; // in a sentence
};
extern const struct cause_name program_cause_names[PROGRAM_CAUSES];

#define DRIVE_STATS_FIELD(name) uint64_t name;
struct drive_counters {
    DRIVE_COUNTERS(DRIVE_STATS_FIELD)
    // These add up to nand_bytes_programmed, less drive_counters_unknown_bytes.
    uint64_t nand_bytes_by_cause[PROGRAM_CAUSES];
};
struct drive_gauges {
    DRIVE_GAUGES(DRIVE_STATS_FIELD)
};
#undef DRIVE_STATS_FIELD

// The programmed bytes whose cause is not known. There are some only on a drive that was loaded
// from a state file with no counts by cause.
uint64_t drive_counters_unknown_bytes(const struct drive_counters *counters);

enum {
    LATENCY_BUCKETS = 496,
    VALID_RATIO_BUCKETS = 101,
    ERASE_BUCKETS = 256,
    STREAMS_MOST = 40,
    LIFETIME_CLASSES = 8,
    SERIES_MOST = 64,
    POLICY_COUNTERS_MOST = 32,
    POLICY_COUNTER_NAME_BYTES = 32,
};

// Buckets 0 to 15 are 128 ns wide. From 2,048 ns on, each doubling of the latency has 16 buckets. A
// bucket keeps the sum of its latencies, and a percentile is given as the mean of its bucket. That
// is exact if all in the bucket are equal, and otherwise within 1/16.
struct latency_histogram {
    uint64_t counts[LATENCY_BUCKETS];  // the commands in each bucket
    uint64_t sums_ns[LATENCY_BUCKETS]; // the sum of their latencies
    uint64_t max_ns;                   // the longest latency of all
};

void latency_record(struct latency_histogram *histogram, uint64_t ns);
unsigned latency_bucket_of(uint64_t ns);
uint64_t latency_bucket_start_ns(unsigned bucket);
uint64_t latency_count(const struct latency_histogram *histogram);
// Both give 0 for an empty histogram. `share` is 0.99 for p99.
double latency_mean_ns(const struct latency_histogram *histogram);
uint64_t latency_percentile_ns(const struct latency_histogram *histogram, double share);

struct stream_stats {
    char name[16];           // "host", "gc", "narrow-3"; ends with NUL
    uint64_t width_dies;     // of its superblocks
    uint64_t host_units;     // counter: written into it by the host
    uint64_t gc_units;       // counter: copied into it by GC
    uint64_t victims;        // counter: its superblocks collected
    uint64_t survivor_units; // counter: copied out of them
    uint64_t blocks;         // held now
    uint64_t valid_units;    // held now
};

// A sample of the time series: the counters as they stood at one moment. The percentiles are of the
// commands since the previous sample.
struct series_sample {
    uint64_t time_ns;               // by the drive's clock
    uint64_t commands;              // reads and writes
    uint64_t host_bytes_written;    // since the start of the run
    uint64_t host_bytes_read;       // likewise
    uint64_t nand_bytes_programmed; // likewise
    uint32_t free_blocks;           // at that moment
    uint32_t read_p99_us;           // the 99th percentile of the reads' latency
    uint32_t write_p99_us;          // and of the writes'
    uint32_t unused; // in place of padding, so that two snapshots can be compared as bytes
};

// A count that one of the drive's policies keeps.
struct policy_counter {
    char name[POLICY_COUNTER_NAME_BYTES]; // ends with NUL
    uint64_t value;                       // the count itself
};

struct drive_stats {
    uint64_t start_ns;                      // the counters cover the drive's clock from here ...
    uint64_t end_ns;                        // ... to here
    struct drive_counters counters;         // what has happened in that time
    struct drive_gauges gauges;             // how the drive stands at its end
    struct latency_histogram read_latency;  // of the host's reads, from arrival to completion
    struct latency_histogram write_latency; // of its writes, likewise

    uint64_t victim_valid_ratios[VALID_RATIO_BUCKETS]; // victims, by floor(100 x valid ratio)

    uint64_t erase_bucket_width;          // bucket i starts at erase_count_least + i x width
    uint64_t erase_counts[ERASE_BUCKETS]; // blocks

    uint64_t stream_count;                     // of `streams`
    struct stream_stats streams[STREAMS_MOST]; // by the stream's number

    // For placement=plan: its chunks of data, by the class of lifetime that it predicted at a
    // write, and by the class of the lifetime that followed.
    uint64_t lifetimes[LIFETIME_CLASSES][LIFETIME_CLASSES];

    uint64_t policy_counter_count;                               // of `policy_counters`
    struct policy_counter policy_counters[POLICY_COUNTERS_MOST]; // in the policies' own order

    // The time series. Its samples are evenly spaced in host bytes, read and written, over the
    // whole run: whenever it fills up, every second sample is dropped. The first is the run's start
    // and the last is its end.
    uint64_t series_count;
    struct series_sample series[SERIES_MOST]; // the oldest first
};

// Turns `stats` into the change since `earlier`, a snapshot of the same drive. Gauges stay as they
// are. If the largest latency dates from before `earlier`, the mean of the highest bucket in use
// replaces it.
void drive_stats_subtract(struct drive_stats *stats, const struct drive_stats *earlier);

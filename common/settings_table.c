// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/settings.h"

#include "common/check.h"

#define KIB 1024.0
#define MIB (1024 * KIB)
#define TIB (MIB * MIB)
#define SECOND 1e9

#define ROW(name_, field, type_, initial_)                                                         \
    .name = (name_), .group = GROUP, .offset = offsetof(struct settings, field),                   \
    .type = SETTING_##type_, .initial = (initial_)
#define RANGE(least_, most_) .least = (least_), .most = (most_)
#define WATCHING(name_, field, type_, initial_)                                                    \
    ROW(name_, field, type_, initial_), .local = true, .only_watches = true, .before = (initial_)
#define CHOICES(...) .choices = ((const char *const[]){__VA_ARGS__, NULL})

// clang-format off
const struct setting settings_table[] = {
#define GROUP "whole drive"
    {ROW("profile", profile, NAME, "default"),
     .help = "A named set of values that the other settings start from."},
    {ROW("scale", scale, SHARE, "1"), RANGE(1.0 / 65536, 1), .fixed = true, .before = "1",
     .help = "Shrinks the drive that the other settings describe, and keeps its WA, throughput and "
             "latency, unless the result warns otherwise. Its blocks get fewer pages, and erase in "
             "proportion."},
    {ROW("seed", seed, COUNT, "1"), RANGE(0, 0x1p53),
     .help = "Seeds every random choice: ageing, victims, faults and simulated workloads."},
    {ROW("data", data, DATA, "ram"),
     .help = "Where the bytes live: in memory, nowhere (reads give zeros), or in a sparse "
             "scratch file. Only state keeps them from run to run."},
    {ROW("data-limit", data_limit_bytes, SIZE, "0"), RANGE(0, 1024 * TIB), .local = true,
     .help = "Most memory or disk that the bytes may take; writes past it fail. 0 leaves it to "
             "what the host has free."},
    {ROW("prefill", prefill, SHARE, "0"), RANGE(0, 1), .fixed = true,
     .help = "Share of the capacity written in order, with zeros, before the run. It is 100% "
             "with age, unless given."},
    {ROW("age", age, AMOUNT, "0x"), RANGE(0, 10000), .fixed = true,
     .help = "Uniform random writes over the prefilled part before the run, so that GC starts in "
             "steady state."},
    {ROW("state", state, PATH, ""), .local = true,
     .help = "File that the whole drive is loaded from, if it exists, and saved to at exit."},
    {ROW("state-save", state_save, SWITCH, "on"), .local = true,
     .help = "With off, the state file is only a starting point and is never written."},
    {ROW("record", record, PATH, ""), .local = true, .only_watches = true,
     .help = "File that gets a line for each command that the drive serves."},
#undef GROUP
#define GROUP "looking inside"
    {WATCHING("explain", explain, SWITCH, "off"),
     .help = "With on, the result says whose data GC copied, what reads waited for, and how the "
             "superblocks changed. No other figure changes."},
    {WATCHING("timeline", timeline, PATH, ""),
     .help = "File that gets the work of each die and channel, GC's victims and the host's "
             "commands, for Perfetto to show."},
    {WATCHING("timeline-start", timeline_start_ns, TIME, "0"), RANGE(0, 1e6 * SECOND),
     .help = "When the timeline starts, on the drive's clock. It counts from the end of sim's "
             "warm-up, or from the start of a VM."},
    {WATCHING("timeline-length", timeline_length_ns, TIME, "0"), RANGE(0, 1e6 * SECOND),
     .help = "How long the timeline lasts. With 0 it lasts until it has timeline-events."},
    {WATCHING("timeline-events", timeline_events, COUNT, "100000"), RANGE(1, 4000000),
     .help = "Most events in the timeline. Each takes at most 300 bytes of the file."},
#undef GROUP
#define GROUP "plug-in"
    {ROW("plugin", plugin, PATH, ""), .local = true, .before = "",
     .help = "A compiled policy of your own. It takes each role that it can fill, unless an option "
             "names another policy for it. No file can give this setting."},
    {ROW("plugin-settings", plugin_settings, LIST, ""), .before = "",
     .help = "The settings that the plug-in declares, as QEMU takes them. The commands of ssdlab "
             "also take each as an option of its own."},
#undef GROUP
#define GROUP "geometry"
    {ROW("channels", channels, COUNT, "2"), RANGE(1, 64), .fixed = true,
     .help = "Buses between the controller and the dies."},
    {ROW("dies-per-channel", dies_per_channel, COUNT, "4"), RANGE(1, 64), .fixed = true,
     .help = "Dies that share a channel. They sense, program and erase at the same time."},
    {ROW("planes-per-die", planes_per_die, COUNT, "1"), RANGE(1, 8), .fixed = true,
     .help = "Planes of a die. They work together on the same page of their blocks."},
    {ROW("blocks-per-plane", blocks_per_plane, COUNT, "1024"), RANGE(4, 1 << 24), .fixed = true, .scales = true,
     .help = "Erase blocks in a plane, which is also the number of full-width superblocks."},
    {ROW("pages-per-block", pages_per_block, COUNT, "32"), RANGE(1, 16384), .fixed = true, .scales = true,
     .help = "Pages in an erase block."},
    {ROW("page-size", page_bytes, SIZE, "16K"), RANGE(512, 256 * KIB), .fixed = true,
     .help = "Bytes that NAND programs at once: a whole number of units, at most 64."},
    {ROW("map-unit", unit_bytes, SIZE, "auto"), RANGE(512, 256 * KIB), .fixed = true,
     .help = "Bytes that one map entry covers; a smaller write reads the rest first. auto is 4K, "
             "or the page if that is smaller."},
    {ROW("lba-size", lba_bytes, SIZE, "512"), RANGE(512, 4096), .fixed = true,
     .help = "The logical block that the host sees: 512 or 4096."},
    {ROW("cell", cell, CHOICE, "slc"), CHOICES("slc", "mlc", "tlc", "qlc"), .fixed = true, .before = "slc",
     .help = "A cell holds 1, 2, 3 or 4 bits, so a word line has that many pages. They are "
             "programmed together, and take different times to read."},
#undef GROUP
#define GROUP "capacity"
    {ROW("spare", spare, SHARE, "0.125"), RANGE(0, 0.99), .fixed = true, .scales = true,
     .help = "(raw - user) / raw. Open superblocks and the GC reserve come out of it."},
    {ROW("over-provisioning", over_provisioning, SHARE, "auto"), RANGE(0, 99), .fixed = true, .scales = true,
     .help = "(raw - user) / user: the other way to give spare."},
    {ROW("size", user_bytes, SIZE, "auto"), RANGE(512, 1024 * TIB), .fixed = true, .scales = true,
     .help = "User capacity. Sets blocks-per-plane to the least that gives this much at the "
             "spare asked for, so the drive may be a little larger. A size too small for the "
             "default blocks, such as 64M, gets fewer pages-per-block, unless you give that, "
             "blocks-per-plane or a profile. The default t-erase then shrinks in proportion."},
    {ROW("write-overhead", write_overhead, SHARE, "0"), RANGE(0, 1), .before = "0",
     .help = "Pages of parity, map and journal that are programmed for each page of data. They "
             "count in WA and take their time, and lie outside the raw capacity."},
#undef GROUP
#define GROUP "controller"
    {ROW("namespaces", namespaces, COUNT, "1"), RANGE(1, 16), .fixed = true,
     .help = "Conventional namespaces of equal size, which share the FTL. The guest can delete them "
             "and create others."},
    {ROW("io-queues", io_queues, COUNT, "16"), RANGE(1, 63),
     .help = "Most pairs of I/O queues that the host may create."},
#undef GROUP
#define GROUP "timing"
    {ROW("t-read", read_ns, TIME, "40us"), RANGE(0, SECOND),
     .help = "Time that a die takes to sense a page; the mean over the pages of a word line."},
    {ROW("t-program", program_ns, TIME, "200us"), RANGE(0, SECOND),
     .help = "Time that a die takes to program a page. A word line takes this for each of "
             "its pages."},
    {ROW("t-erase", erase_ns, TIME, "2ms"), RANGE(0, SECOND),
     .help = "Time that a die takes to erase a block."},
    {ROW("t-byte", byte_ns, TIME, "1.25ns"), RANGE(0, 1000),
     .help = "Time that a byte takes on a channel."},
    {ROW("ecc-bytes", ecc_bytes, REAL, "64"), RANGE(0, 512),
     .help = "Bytes of error correction that cross the channel with each 512-byte sector."},
    {ROW("t-suspend", suspend_ns, TIME, "20us"), RANGE(0, SECOND), .before = "20us",
     .help = "Time that a die loses each time that it suspends a program or an erase."},
    {ROW("t-pulse", pulse_ns, TIME, "0"), RANGE(0, SECOND), .before = "0",
     .help = "Programs and erases go in pulses of this length, and can be suspended only between "
             "two. With 0 they can be suspended at any moment."},
    {ROW("t-finish", finish_ns, TIME, "0"), RANGE(0, SECOND), .before = "0",
     .help = "A program or an erase that has no more than this left is not suspended. The read "
             "waits for it to finish."},
    {ROW("t-command", command_ns, TIME, "1us"), RANGE(0, SECOND), .before = "0",
     .help = "Time that the controller spends on each command. It handles one at a time."},
    {ROW("t-pipeline", pipeline_ns, TIME, "0"), RANGE(0, SECOND), .before = "0",
     .help = "Time that each command then takes to pass through the controller, side by side with "
             "others. It adds to latency and does not limit throughput."},
    {ROW("link", link_bytes_per_second, LINK, "pcie4x4"), RANGE(MIB, TIB), .before = "none",
     CHOICES("none", "pcie3x4", "pcie4x4", "pcie5x4"),
     .help = "The link to the host, which carries this much data each way. The three of PCIe carry "
             "3.6, 7.2 and 14.4 GB a second, and none takes no time."},
    {ROW("timing", timing, SWITCH, "on"),
     .help = "With off, every command completes at once."},
#undef GROUP
#define GROUP "scheduling"
    {ROW("read-priority", read_priority, SWITCH, "on"), .before = "off",
     .help = "With on, a read that the host waits for passes the other work of its die and its "
             "channel."},
    {ROW("read-priority-limit", read_priority_limit, COUNT, "16"), RANGE(1, 1000000), .before = "16",
     .help = "Reads that may pass in a row before the other work gets a turn, so that it cannot "
             "starve."},
    {ROW("suspend", suspend, CHOICE, "all"), CHOICES("off", "erase", "all"), .before = "off",
     .help = "What a read may interrupt: nothing, erases, or programs too. It takes effect only "
             "with read-priority."},
    {ROW("scheduler", scheduler, NAME, "first-ready"), .before = "oldest",
     .help = "The policy by which a die chooses among its ready operations, when no read has "
             "priority."},
#undef GROUP
#define GROUP "placement"
    {ROW("placement", placement, NAME, "dwf"), .fixed = true,
     .help = "The policy that gives each write its stream. The default is single with "
             "mapping=hybrid, on a drive that is all zones, and with fdp=on and no profile."},
    {ROW("partitions", partitions, COUNT, "8"), RANGE(2, 32), .fixed = true,
     .help = "Partitions of placement=partitions."},
    {ROW("partition-ratio", partition_ratio, REAL, "0"), RANGE(0, 1e6), .fixed = true,
     .help = "Largest ratio of update frequencies within a partition; the last partition takes "
             "the rest. It is 1 or more, or 0 to fit the ratio to the number of partitions."},
    {ROW("temperatures", temperatures, CHOICE, "online"), CHOICES("online", "oracle"), .fixed = true,
     .help = "Whether partitions and hotcold count writes as they come, or know the workload "
             "beforehand (sim only)."},
    {ROW("temperature-chunk", temperature_chunk_bytes, SIZE, "auto"), RANGE(512, 1024 * MIB), .fixed = true,
     .help = "Bytes that share one 4-byte record in online partitions, hotcold and adaptive. "
             "auto is one unit."},
    {ROW("hot-share", hot_share, SHARE, "0.1"), RANGE(0, 1), .fixed = true,
     .help = "Share of the units that hotcold takes for hot."},
    {ROW("hot-false-positives", hot_false_positives, SHARE, "0"), RANGE(0, 1), .fixed = true,
     .help = "Share of the cold units that hotcold's oracle calls hot."},
    {ROW("hot-false-negatives", hot_false_negatives, SHARE, "0"), RANGE(0, 1), .fixed = true,
     .help = "Share of the hot units that hotcold's oracle calls cold."},
    {ROW("streams", streams, COUNT, "8"), RANGE(1, 32), .fixed = true,
     .help = "Streams that placement=streams offers the host, or that autostream or segmented "
             "uses."},
    {ROW("autostream-decay", autostream_decay_bytes, SIZE, "auto"), RANGE(512, 1024 * TIB), .scales = true,
     .help = "Host writes after which autostream halves a chunk's count. auto is the capacity "
             "divided by 16."},
    {ROW("held-superblocks", held_superblocks, COUNT, "0"), RANGE(0, 36), .fixed = true, .before = "0",
     .help = "With 0, a stream opens a superblock when it is first written. Otherwise every stream "
             "of the placement opens one at the start, and idle ones are added to make this many."},
    {ROW("superblock-width", superblock_width, SHARE, "1"), RANGE(1.0 / 4096, 1), .fixed = true,
     .help = "Share of the dies that a superblock spans, rounded to whole dies."},
    {ROW("small-width", small_width, SHARE, "1/4"), RANGE(1.0 / 4096, 1), .fixed = true,
     .help = "Share of the dies that a narrow superblock of plan or adaptive spans."},
    {ROW("adaptive-bits", adaptive_bits, CHOICE, "32"), CHOICES("32", "4"), .fixed = true, .before = "32",
     .help = "Bits that adaptive keeps for each unit. With 4 it needs an eighth of the memory of "
             "the map, and gives up a little of its gain."},
    {ROW("adaptive-rules", adaptive_rules, CHOICE, "2"), CHOICES("1", "2"), .before = "1",
     .help = "With 1, adaptive chooses as it did in the first release, so that figures from then "
             "can be repeated. That costs WA on a drive with static data."},
    {ROW("plan-predictor", plan_predictor, SWITCH, "on"), .fixed = true,
     .help = "With off, plan routes by request size alone (the paper's NoPred)."},
    {ROW("plan-tick", plan_tick_ns, TIME, "0"), RANGE(0, 3600 * SECOND), .fixed = true,
     .help = "The lifetime that ends the predictor's first class. 0 measures lifetimes in host "
             "writes, by plan-tick-bytes."},
    {ROW("plan-tick-bytes", plan_tick_bytes, SIZE, "auto"), RANGE(512, 1024 * TIB), .fixed = true, .scales = true,
     .help = "Host writes that make a tick when plan-tick is 0. auto is the capacity divided by "
             "256."},
#undef GROUP
#define GROUP "flexible data placement"
    {ROW("fdp", fdp, SWITCH, "off"), .fixed = true, .before = "off",
     .help = "With on, the host can choose among reclaim unit handles for each write. A write that "
             "names none uses the first, unless the drive has an slc-cache or a placement other "
             "than single."},
    {ROW("fdp-handles", fdp_handles, COUNT, "8"), RANGE(1, 32), .fixed = true, .before = "8",
     .help = "Reclaim unit handles. Each keeps a reclaim unit open, which comes out of the spare."},
    {ROW("fdp-isolation", fdp_isolation, CHOICE, "initial"), CHOICES("initial", "persistent"),
     .fixed = true, .before = "initial",
     .help = "With initial, GC may mix the survivors of different handles. With persistent it never "
             "does, and each handle keeps a second superblock open for its own."},
    {ROW("fdp-unit-size", fdp_unit_bytes, SIZE, "0"), RANGE(0, 1024 * TIB), .fixed = true, .before = "0",
     .help = "Bytes in a reclaim unit, which is a block on each plane of a whole number of dies. 0 "
             "follows superblock-width. With scale, give the size on the full-size drive."},
#undef GROUP

#define GROUP "zones"
    {ROW("zoned", zoned, SWITCH, "off"), .fixed = true, .before = "off",
     .help = "With on, the capacity is a zoned namespace: zones that the host writes in order and "
             "resets whole, and that GC never touches."},
    {ROW("zone-size", zone_bytes, SIZE, "16M"), RANGE(16 * KIB, TIB), .fixed = true, .scales = true,
     .before = "16M",
     .help = "Addresses that a zone spans. It is a power of two, since Linux takes no other."},
    {ROW("zone-capacity", zone_capacity_bytes, SIZE, "0"), RANGE(0, TIB), .fixed = true, .scales = true,
     .before = "0",
     .help = "Bytes of a zone that can be written; 0 is all of them. A zone takes whole blocks, and "
             "the drive has as many zones as its size has room for."},
    {ROW("zone-width", zone_width, SHARE, "1"), RANGE(1.0 / 4096, 1), .fixed = true, .before = "1",
     .help = "Share of the dies that a zone writes to at once, rounded to whole dies."},
    {ROW("zones-open", zones_open, COUNT, "14"), RANGE(1, 32), .fixed = true, .before = "14",
     .help = "Most zones that can be open at once. No more are open than zones-active allows."},
    {ROW("zones-active", zones_active, COUNT, "14"), RANGE(1, 32), .fixed = true, .before = "14",
     .help = "Most zones that can be open or closed at once, as against empty or full."},
    {ROW("conventional-size", conventional_bytes, SIZE, "0"), RANGE(0, 1024 * TIB), .fixed = true,
     .scales = true, .before = "0",
     .help = "The part of a zoned drive that stays conventional, as F2FS needs for its metadata. It "
             "is the first namespace, and the zones are the next."},
    {ROW("t-append", append_ns, TIME, "0"), RANGE(0, SECOND), .before = "0",
     .help = "Time that the controller spends on a Zone Append, beyond t-command."},
    {ROW("t-zone", zone_ns, TIME, "0"), RANGE(0, SECOND), .before = "0",
     .help = "Time to record the reset or the finish of a zone, before NAND erases or pads it."},
    {ROW("t-zone-unmap", zone_unmap_ns, TIME, "0"), RANGE(0, SECOND), .before = "0",
     .help = "Time that a reset takes for each written unit of its zone, to forget where it lay."},
#undef GROUP

#define GROUP "GC and wear"
    {ROW("gc", gc, NAME, "auto"),
     .help = "The policy that chooses victims. auto is greedy, unless the placement has its own."},
    {ROW("gc-choices", gc_choices, COUNT, "10"), RANGE(1, 100000),
     .help = "Superblocks that d-choices samples."},
    {ROW("gc-age-exponent", gc_age_exponent, REAL, "0.5"), RANGE(0, 4),
     .help = "Power of the age in cost-benefit's score; 1 is the textbook's."},
    {ROW("gc-unit", gc_unit, CHOICE, "superblock"), CHOICES("superblock", "block"), .fixed = true,
     .help = "What GC takes as one victim."},
    {ROW("gc-reserve", gc_reserve, COUNT, "auto"), RANGE(1, 1 << 24),
     .help = "Superblocks kept free for GC; host writes wait rather than take them. auto is the "
             "least that is safe."},
    {ROW("gc-pacing", gc_pacing, SWITCH, "on"), .before = "off",
     .help = "With on, GC starts ahead of need and moves a stripe at a time, in step with the "
             "host's writes. With off, it moves whole victims while a write waits."},
    {ROW("gc-read-ahead", gc_read_ahead, COUNT, "4"), RANGE(1, 1024), .before = "4",
     .help = "Stripes of survivors that paced GC may have read and not yet programmed."},
    {ROW("gc-background", gc_background, SHARE, "0"), RANGE(0, 1),
     .help = "Share of the spare space that GC frees ahead of need while the drive is idle."},
    {ROW("gc-background-gain", gc_background_gain, SHARE, "auto"), RANGE(0, 1), .before = "0",
     .help = "Share of a victim that must be dead for GC to take it in idle time. auto is what GC "
             "gains under uniform writes; less frees more ahead of a burst, and raises WA."},
    {ROW("gc-idle-time", gc_idle_ns, TIME, "1ms"), RANGE(0, 3600 * SECOND), .before = "1ms",
     .help = "Time with no command after which the drive counts as idle, for gc-background and "
             "the SLC cache."},
    {ROW("gc-start", gc_start, SHARE, "0"), RANGE(0, 1), .before = "0",
     .help = "While no more than this share of the blocks is free, GC takes one whole victim for "
             "each request, as FEMU does. It may exceed the spare. 0 turns it off."},
    {ROW("gc-start-gain", gc_start_gain, SHARE, "1/8"), RANGE(0, 1), .before = "1/8",
     .help = "Share of a victim that must be dead for gc-start to take it."},
    {ROW("gc-force", gc_force, SHARE, "0"), RANGE(0, 1), .before = "0",
     .help = "While no more than this share of the blocks is free, a write waits for GC to take "
             "every victim that gains anything. It may exceed the spare. 0 turns it off."},
    {ROW("free-block-order", free_block_order, CHOICE, "reuse"), CHOICES("reuse", "queue"), .before = "reuse",
     .help = "reuse gives a stream the block that was just freed for it, as the models of the "
             "literature do. queue gives it the one that has been free longest, which levels wear "
             "by itself. Dynamic and static wear-leveling use neither."},
    {ROW("wear-leveling", wear_leveling, CHOICE, "off"), CHOICES("off", "dynamic", "static", "ban"),
     .fixed = true,
     .help = "dynamic uses the least worn free block first; static also moves data off the least "
             "worn blocks; ban collects a random superblock now and then."},
    {ROW("wear-threshold", wear_threshold, COUNT, "16"), RANGE(1, 100000),
     .help = "Erases by which a block may trail those that GC has just freed, before static "
             "levelling frees it."},
    {ROW("wear-interval", wear_interval, COUNT, "100"), RANGE(2, 1000000),
     .help = "Victims from one random victim of Ban's levelling to the next."},
    {ROW("pe-limit", pe_limit, COUNT, "0"), RANGE(0, 10000000),
     .help = "Erases after which a block is worn out and retired. 0 is no limit."},
#undef GROUP
#define GROUP "reads, buffer and map"
    {ROW("partial-reads", partial_reads, SWITCH, "off"),
     .help = "With on, only the sectors asked for cross the channel, not the whole page."},
    {ROW("read-cache", read_cache_bytes, SIZE, "0"), RANGE(0, 65536 * MIB), .scales = true,
     .help = "Cache of the pages most recently read whole."},
    {ROW("write-buffer", write_buffer_bytes, SIZE, "auto"), RANGE(0, 4096 * MIB),
     .help = "Holds host data until it is programmed. auto is what one die programs at once for "
             "each stream, and twice that for each die. With 0 a write waits for its program, and "
             "pads its last word line."},
    {ROW("mapping", mapping, CHOICE, "page"), CHOICES("page", "dftl", "hybrid"), .fixed = true,
     .help = "The whole map in memory; a map paged from NAND on demand; or a block map with log "
             "blocks."},
    {ROW("map-cache", map_cache_bytes, SIZE, "auto"), RANGE(512, 65536 * MIB), .scales = true,
     .help = "Memory for dftl's map pages. auto is a sixteenth of the map."},
#undef GROUP
#define GROUP "SLC cache"
    {ROW("slc-cache", slc_cache_bytes, SIZE, "0"), RANGE(0, 1024 * TIB), .fixed = true, .scales = true, .before = "0",
     .help = "Most data that is written fast, at one bit a cell, to be folded into full blocks later. "
             "Beyond slc-static it borrows free blocks, so it shrinks as the drive fills."},
    {ROW("slc-static", slc_static_bytes, SIZE, "0"), RANGE(0, 1024 * TIB), .fixed = true, .scales = true, .before = "0",
     .help = "The part of slc-cache that even a full drive has. Its blocks come out of the spare."},
    {ROW("slc-fold-pace", slc_fold_pace, REAL, "0.3"), RANGE(0, 16), .before = "0.3",
     .help = "Data that a full cache folds for each byte that the host writes. Under 1, writes "
             "bypass the cache until the drive has been idle. From 1, they wait for room in it."},
    {ROW("t-slc-read", slc_read_ns, TIME, "25us"), RANGE(0, SECOND), .before = "25us",
     .help = "Time that a die takes to sense a page of the cache."},
    {ROW("t-slc-program", slc_program_ns, TIME, "100us"), RANGE(0, SECOND), .before = "100us",
     .help = "Time that a die takes to program a page of the cache."},
#undef GROUP
#define GROUP "faults"
    {ROW("power-loss-protection", power_loss_protection, SWITCH, "on"), .fixed = true,
     .help = "With off, the write buffer is volatile, and Flush and FUA pad and program it."},
    {ROW("power-cut-interval", power_cut_interval, COUNT, "0"), RANGE(0, 0x1p53),
     .help = "Mean number of page programs between seeded power cuts. 0 is none."},
    {ROW("bad-blocks", bad_blocks, SHARE, "0"), RANGE(0, 0.5), .fixed = true,
     .help = "Share of the blocks that are bad from the factory. They come out of the spare."},
    {ROW("program-failures", program_failures, SHARE, "0"), RANGE(0, 0.1),
     .help = "Chance that a page program fails and retires its block."},
    {ROW("erase-failures", erase_failures, SHARE, "0"), RANGE(0, 1),
     .help = "Chance that an erase fails and retires its block."},
    {ROW("read-failures", read_failures, SHARE, "0"), RANGE(0, 1),
     .help = "Chance that a page read for the host, or to complete its small write, cannot be corrected. A retry draws again."},
#undef GROUP
};
// clang-format on

const size_t settings_count = COUNT_OF(settings_table);
_Static_assert(COUNT_OF(settings_table) <= SETTINGS_MOST, "raise SETTINGS_MOST");

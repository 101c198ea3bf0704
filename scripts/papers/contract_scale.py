# SPDX-License-Identifier: GPL-2.0-or-later
"""The Unwritten Contract's section 5.1: how large requests are, and how many are in flight."""
from typing import Callable

from papers.contract_cases import Measure, observe
from papers.contract_grid import (APPLICATIONS, EXT4, F2FS, FILE_SYSTEMS, LEVELDB, LOG_STRUCTURED, PATTERNS, RANDOM,
                                  ROCKSDB, SEQUENTIAL, SQLITE_RB, SQLITE_WAL, SQLITES, VARMAIL, XFS, Cell, Grid)
from papers.findings import Axis, Chart, Claim, Finding, listed
from papers.lab import Json

KIB = 1024
SATA_QUEUE = 32
READ_AHEAD_KIB = 128
MAIL_THREADS = 16


def spread(kind: str, of: str, statistic: str) -> Callable[[Cell], float]:
    """A statistic of the sizes in KiB, or of the depths, of the reads or the writes. It is 0 if there are none."""
    def of_cell(cell: Cell) -> float:
        found = (cell.reading if kind == "reads" else cell.writing)["request_scale"][kind][of]
        return float(found[statistic]) / (KIB if of == "size" else 1) if found else 0
    return of_cell


def figure_3(grid: Grid) -> Finding:
    read_size = Measure(grid, "Median read (KiB)", ".0f", spread("reads", "size", "p50"))
    write_size = Measure(grid, "Median write (KiB)", ".0f", spread("writes", "size", "p50"))
    read_depth = Measure(grid, "Median depth of reads", ".0f", spread("reads", "depth", "p50"))
    write_depth = Measure(grid, "Median depth of writes", ".0f", spread("writes", "depth", "p50"))
    mean_write = Measure(grid, "Mean write (KiB)", ".0f", spread("writes", "size", "mean"))
    claims = [
        observe("Observation 1: LevelDB and RocksDB make larger writes than SQLite and Varmail. We compare the means.",
                [LOG_STRUCTURED, PATTERNS, FILE_SYSTEMS],
                lambda name, *rest: all(mean_write(name, *rest) > mean_write(other, *rest)
                                        for other in (*SQLITES, VARMAIL))),
        observe(f"Observation 2: the scale of reads is often low. We take that as a median size times a median "
                f"depth of at most {READ_AHEAD_KIB} KiB.", [APPLICATIONS, PATTERNS, FILE_SYSTEMS],
                lambda *case: read_size(*case) * read_depth(*case) <= READ_AHEAD_KIB, in_most=True),
        observe(f"Observation 3: neither LevelDB nor RocksDB fills a queue of {SATA_QUEUE}, and RocksDB uses only a "
                "few more places. We allow 8 more.", [PATTERNS, FILE_SYSTEMS],
                lambda *rest: max(write_depth(name, *rest) for name in LOG_STRUCTURED) < SATA_QUEUE and
                write_depth(ROCKSDB, *rest) <= write_depth(LEVELDB, *rest) + 8),
        observe(f"Observation 6: a file system's barriers limit what threads gain. We ask that Varmail's "
                f"{MAIL_THREADS} threads keep fewer writes than that in flight.", [[VARMAIL], PATTERNS, FILE_SYSTEMS],
                lambda *case: write_depth(*case) < MAIL_THREADS),
        observe("Observation 7: SQLite's sequential queries make smaller reads on F2FS than on ext4 and XFS.",
                [SQLITES, (EXT4, XFS)],
                lambda name, fs: read_size(name, SEQUENTIAL, F2FS) < read_size(name, SEQUENTIAL, fs))]
    return Finding(
        "Figure 3: request sizes and queue depths", claims,
        [read_size.chart("KiB"), write_size.chart("KiB"),
         read_depth.chart("requests in flight"), write_depth.chart("requests in flight")],
        [mean_write.table()],
        ["The paper draws quartiles too. They are in each analysis, under request_scale.",
         "Our guest's one processor keeps the queue short too, so observations 3 and 6 are easier to meet here."])


def depth_chart(name: str, analysis: Json) -> Chart:
    return Chart(f"{name} on ext4, random inserts", Axis("time (s)"), Axis("requests in flight"),
                 {kind: [(row["until_ns"] / 1e9, row[kind]) for row in analysis["queue_depth_over_time"]]
                  for kind in ("reads", "writes")}, "lines", "Each point is the mean of an interval.")


def figure_4(grid: Grid) -> Finding:
    empty = Measure(grid, "Time with an empty queue, while writing", ".0%",
                    lambda cell: cell.writing["empty_queue_share"])
    reads = {name: grid[name, RANDOM, EXT4].writing["request_scale"]["reads"] for name in LOG_STRUCTURED}
    table = [["compaction on ext4", "reads", "median read (KiB)", "median depth"]] + [
        [name, str(grid[name, RANDOM, EXT4].writing["reads"]), f"{each['size']['p50'] / KIB:.0f}",
         str(each["depth"]["p50"])] for name, each in reads.items() if each["size"]]
    claims = [
        Claim("Observation 4: an application's barriers, such as fsync, often drain the queue to nothing.",
              f"The queue is empty for {min(empty.values.values()):.0%} to {max(empty.values.values()):.0%} of the "
              "time. But it is also empty while the guest's one processor computes, and a recording cannot tell "
              "that from a barrier.", None),
        observe(f"Observation 5: compaction reads files of 2 MB, but Linux sends them in pieces of at most "
                f"{READ_AHEAD_KIB} KB, one at a time. We compare the medians.", [LOG_STRUCTURED],
                lambda name: bool(reads[name]["size"]) and reads[name]["size"]["p50"] <= READ_AHEAD_KIB * KIB and
                reads[name]["depth"]["p50"] == 1)]
    return Finding(
        "Figure 4: queue depth during compaction", claims,
        [depth_chart(name, grid[name, RANDOM, EXT4].writing) for name in LOG_STRUCTURED], [table, empty.table()])


def discard_share(cell: Cell) -> float:
    return float(100 * cell.writing["trims"] / sum(cell.writing[kind] for kind in ("reads", "writes", "trims")))


def figure_5(grid: Grid) -> Finding:
    share = Measure(grid, "Discards (% of requests)", ".2f", discard_share)
    wal_shares = [share(SQLITE_WAL, pattern, EXT4) for pattern in PATTERNS]
    claims = [
        observe("Observation 8: ext4 and XFS often discard more than F2FS, which delays and merges its discards.",
                [APPLICATIONS, PATTERNS, (EXT4, XFS)],
                lambda name, pattern, fs: share(name, pattern, fs) > share(name, pattern, F2FS), in_most=True),
        observe("SQLiteWAL uses its log again, and so discards far less than SQLiteRB and Varmail. We ask for a tenth.",
                [(SQLITE_RB, VARMAIL), PATTERNS, (EXT4, XFS)],
                lambda name, *rest: share(SQLITE_WAL, *rest) < share(name, *rest) / 10,
                reason=f"SQLiteWAL's share on ext4 is {listed(wal_shares, '.2f')} percent for the three patterns. In "
                       "the mixed one of the short form, ext4 discards one range of 124 KiB a hundred times. It is "
                       "never written, so it is not the log, but space that ext4 sets aside and gives back.")]
    return Finding("Figure 5: the share of discards", claims, [share.chart("% of requests")])

# SPDX-License-Identifier: GPL-2.0-or-later
"""The Unwritten Contract's sections 5.2 and 5.3: where requests go in the logical space."""
from itertools import product

from papers.contract_cases import Measure, curve_charts, observe
from papers.contract_grid import (APPLICATIONS, EXT4, F2FS, FILE_SYSTEMS, LEVELDB, LOG_STRUCTURED, PATTERNS, RANDOM,
                                  ROCKSDB, SEQUENTIAL, SQLITE_RB, SQLITE_WAL, SQLITES, VARMAIL, XFS, Cell, Grid)
from papers.findings import Axis, Finding
from papers.lab import Json

CACHE_PERCENTS = (1, 5, 10, 50, 100)  # of the logical space
HIGH_UNALIGNED = 0.25  # where `ssdlab analyze` calls the rule broken
SMALL_BLOCK, LARGE_BLOCK = 128 << 10, 1 << 20


def miss_percent(analysis: Json, kind: str, map_pages: float) -> float:
    """An analysis sizes its caches by the map pages in use, so this goes between its two nearest rows."""
    curve = sorted({(row["cache_map_pages"], 100 * (row[kind] or 0)) for row in analysis["miss_ratio_curve"]})
    for (smaller, high), (larger, low) in zip(curve, curve[1:]):
        if map_pages <= larger:
            return float(high + (low - high) * max(0, map_pages - smaller) / (larger - smaller))
    return float(curve[-1][1])


def figure_6(grid: Grid, fs_mib: int) -> Finding:
    def misses(cell: Cell, kind: str, percent: int) -> float:
        # A map page covers 1 MiB.
        return miss_percent(cell.reading if kind == "reads" else cell.writing, kind, fs_mib * percent / 100)

    reads = Measure(grid, "Read misses with a cache of 1% (%)", ".2f", lambda cell: misses(cell, "reads", 1))
    writes = Measure(grid, "Write misses with a cache of 1% (%)", ".2f", lambda cell: misses(cell, "writes", 1))
    lag = max(writes(*case, XFS) - min(writes(*case, fs) for fs in FILE_SYSTEMS)
              for case in product((*LOG_STRUCTURED, *SQLITES), PATTERNS))
    claims = [
        observe("Observation 9: RocksDB's random queries miss more than LevelDB's, since it does not read ahead.",
                [FILE_SYSTEMS], lambda fs: reads(ROCKSDB, RANDOM, fs) > reads(LEVELDB, RANDOM, fs)),
        observe("Observation 10: XFS has the best locality on all workloads, since it uses freed space at once. We "
                "compare the writes.", [APPLICATIONS, PATTERNS],
                lambda *case: writes(*case, XFS) <= min(writes(*case, fs) for fs in FILE_SYSTEMS),
                reason=f"Under the databases it is never more than {lag:.2f} points behind the best. For Varmail, "
                       "the short form's cache of 1% holds only 5 map pages. XFS does touch the fewest, and is the "
                       "best with a cache of 5%."),
        observe("Observation 11: Varmail's writes miss much more on ext4 than on XFS and F2FS. We ask for twice.",
                [PATTERNS, (XFS, F2FS)],
                lambda pattern, fs: writes(VARMAIL, pattern, EXT4) >= 2 * writes(VARMAIL, pattern, fs),
                reason="The paper's cause is that ext4 sets space aside for each of 32 cores. Our guest has one."),
        observe("Observation 12: Varmail's writes often miss more on F2FS than on XFS.", [PATTERNS],
                lambda pattern: writes(VARMAIL, pattern, F2FS) > writes(VARMAIL, pattern, XFS), in_most=True),
        observe("Observation 13: most of SQLite's queries miss most on F2FS.", [SQLITES, PATTERNS],
                lambda *case: reads(*case, F2FS) > max(reads(*case, EXT4), reads(*case, XFS)), in_most=True)]
    charts = curve_charts(
        grid, Axis("cache (% of the logical space)", "log"), Axis("misses (%)"),
        lambda cell: {f", {kind}": [(percent, misses(cell, kind, percent)) for percent in CACHE_PERCENTS]
                      for kind in ("reads", "writes")})
    return Finding("Figure 6: miss ratio curves", claims, charts, [reads.table(), writes.table()],
                   ["The observations are judged with the paper's smallest cache, where the curves differ most. "
                    "Our cache starts empty in each phase."])


def unaligned(grid: Grid, block_bytes: int) -> Measure:
    return Measure(grid, f"Unaligned ratio, blocks of {block_bytes >> 10} KiB", ".2f",
                   lambda cell: next(row["ratio"] for row in cell.left["unaligned_ratio"]
                                     if row["block_size"] == block_bytes))


def figure_7(grid: Grid) -> Finding:
    small, large = unaligned(grid, SMALL_BLOCK), unaligned(grid, LARGE_BLOCK)
    claims = [
        observe("Larger blocks give higher ratios.", [APPLICATIONS, PATTERNS, FILE_SYSTEMS],
                lambda *case: large(*case) >= small(*case), in_most=True),
        observe("Observation 14: LevelDB and RocksDB can have high ratios on ext4 and XFS, though they write their "
                "files in order.", [LOG_STRUCTURED, (EXT4, XFS)],
                lambda name, fs: any(large(name, pattern, fs) > HIGH_UNALIGNED for pattern in PATTERNS)),
        observe("On F2FS their ratios are often lower.", [LOG_STRUCTURED, PATTERNS, (EXT4, XFS)],
                lambda name, pattern, fs: large(name, pattern, F2FS) < large(name, pattern, fs), in_most=True,
                reason="Our F2FS writes the partly filled last page of a growing file again in place, and one such "
                       "page spoils a whole block. When we forbade that with the mount option mode=lfs, the ratio "
                       "of the short form's sequential LevelDB fell from 0.50 to 0.07."),
        observe("Observation 15: SQLite has high ratios on F2FS, but for SQLiteWAL's sequential inserts.",
                [(SQLITE_RB, SQLITE_WAL), PATTERNS],
                lambda *case: (large(*case, F2FS) > HIGH_UNALIGNED) == (case != (SQLITE_WAL, SEQUENTIAL)),
                reason="Even under sequential inserts, our F2FS overwrites SQLite's log in place, and some pages of "
                       "the database at each checkpoint. With mode=lfs the short form's ratio fell from 0.40 to "
                       "0.02."),
        observe("Observation 16: Varmail only appends, and yet has high ratios, even on F2FS.",
                [PATTERNS, FILE_SYSTEMS], lambda *rest: large(VARMAIL, *rest) > HIGH_UNALIGNED)]
    return Finding("Figure 7: unaligned ratios", claims,
                   [measure.chart("share of the live data") for measure in (small, large)],
                   notes=[f"We call a ratio high above {HIGH_UNALIGNED}, with blocks of 1 MiB. The paper divides by the "
                          "size of the application's files, so that its ratio can pass 1. We divide by all the data "
                          "that the drive holds."])

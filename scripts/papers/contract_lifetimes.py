# SPDX-License-Identifier: GPL-2.0-or-later
"""The Unwritten Contract's sections 5.4 and 5.5: when data dies, and how long it lives."""
import statistics
from itertools import product

from papers.contract_cases import Measure, curve_charts, observe
from papers.contract_grid import (APPLICATIONS, EXT4, F2FS, FILE_SYSTEMS, LOG_STRUCTURED, MIXED, PATTERNS, RANDOM,
                                  SQLITE_RB, SQLITES, VARMAIL, XFS, Cell, Grid)
from papers.findings import Axis, Claim, Finding, Point, listed

MIB = 1 << 20
TAIL_BELOW = 0.9  # a valid ratio; a block with a dead page or two is not part of the tail
PLAIN, SEGMENTED = "non_segmented", "segmented"
SMALL_DATABASE = ("In the short form SQLiteWAL's log of 4 MiB is larger than its database, and is most of the live "
                  "data. With 16 MiB of sequential inserts, the observation holds on both file systems.")
GHOSTS = "Data that F2FS has not discarded counts as live, and makes zombies only where F2FS writes over a part of it."


def how_short(grid: Grid, fs_mib: int) -> str:
    most = max(cell.left["bytes_written"] for cell in grid.values()) / (fs_mib * MIB)
    return f"The paper writes the whole space many times over, and these runs at most {most:.1f} times."


def zombie_curve(cell: Cell, ftl: str) -> list[Point]:
    """Valid ratios against flash space in MiB. An analysis gives that space as a share of the pages written."""
    written_mib = cell.left["unique_pages_written"] * cell.left["page_size"] / MIB
    return [(row["space"] * written_mib, row["valid_ratio"]) for row in cell.left["zombie_curves"][ftl]["curve"]]


def tail_mib(cell: Cell, ftl: str) -> float:
    """The length of the curve's sloping part."""
    places = [space for space, ratio in zombie_curve(cell, ftl) if ratio < TAIL_BELOW]
    return places[-1] - places[0] if places else 0


def live_mib(cell: Cell) -> float:
    """The area under the curve, which is what the drive takes to be live."""
    return float(zombie_curve(cell, PLAIN)[-1][0] / cell.left["zombie_curves"][PLAIN]["space_per_live"])


def figure_8(grid: Grid, fs_mib: int) -> Finding:
    def curves(cell: Cell) -> dict[str, list[Point]]:
        return {label: [(space / fs_mib, ratio) for space, ratio in zombie_curve(cell, ftl)]
                for ftl, label in ((PLAIN, ""), (SEGMENTED, ", segmented"))}

    tail = Measure(grid, "The tail (MiB)", ".1f", lambda cell: tail_mib(cell, PLAIN))
    segmented = Measure(grid, "The tail, segmented (MiB)", ".1f", lambda cell: tail_mib(cell, SEGMENTED))
    live = Measure(grid, "Data that the drive takes to be live (MiB)", ".1f", live_mib)

    def is_shorter(*case: str) -> bool:
        return segmented(*case) < 0.98 * tail(*case)

    shorter = [sum(is_shorter(*case, fs) for case in product(APPLICATIONS, PATTERNS)) for fs in FILE_SYSTEMS]
    ghosts = statistics.median(live(*case, F2FS) / live(*case, EXT4) for case in product(APPLICATIONS, PATTERNS))
    claims = [
        observe("Observation 17: LevelDB and RocksDB have large tails with the random and mixed patterns. We ask that "
                "the tail be a quarter of the curve.", [LOG_STRUCTURED, (RANDOM, MIXED), FILE_SYSTEMS],
                lambda *case: tail(*case) >= zombie_curve(grid[case], PLAIN)[-1][0] / 4,
                reason=f"{GHOSTS} {how_short(grid, fs_mib)}"),
        observe("Observation 18: on ext4 and XFS, SQLite has long, thin tails. We ask that its blocks be under a "
                "quarter full on average.", [SQLITES, PATTERNS, (EXT4, XFS)],
                lambda *case: grid[case].left["zombie_curves"][PLAIN]["space_per_live"] > 4, reason=SMALL_DATABASE),
        observe("Observation 19: a segmented FTL typically has a shorter tail. Within 2% we call it as long.",
                [APPLICATIONS, PATTERNS, FILE_SYSTEMS], is_shorter, in_most=True,
                reason=f"Of 15 cases each on ext4, XFS and F2FS, it is so in {listed(shorter, 'd')}. We have not "
                       "found why the file systems differ."),
        Claim("Observation 20: no file system keeps the data of two directories apart.",
              "A recording does not say which directory a block belongs to.", None),
        observe("Observation 21: F2FS has a larger tail than ext4 and XFS, since it delays its discards. That is so "
                "for SQLite and Varmail, and for the other databases unless they are written in order.",
                [[f"{name}, {pattern}" for name, pattern in product(APPLICATIONS, PATTERNS)
                  if name not in LOG_STRUCTURED or pattern in (RANDOM, MIXED)]],
                lambda case: tail(*case.split(", "), F2FS) > max(tail(*case.split(", "), fs) for fs in (EXT4, XFS)),
                reason=f"The cause is there: under F2FS the drive holds a median of {ghosts:.1f} times as much data as "
                       f"under ext4. {GHOSTS} {how_short(grid, fs_mib)}")]
    return Finding("Figure 8: zombie curves", claims,
                   curve_charts(grid, Axis("flash space, over the logical space"), Axis("valid ratio"), curves),
                   [measure.table() for measure in (tail, segmented, live)],
                   [f"We measure a tail by the space of the blocks that are under {TAIL_BELOW:.0%} valid, and not empty. "
                    "The paper runs until its curves are stable. Ours are those at the end of the writing."])


def write_counts(cell: Cell) -> dict[str, list[Point]]:
    return {"": [(100 * row["pages_share"], row["writes"]) for row in cell.left["write_counts"]]}


def figure_9(grid: Grid, fs_mib: int) -> Finding:
    peak = Measure(grid, "Writes of the hottest page, over those of the median one", ".0f",
                   lambda cell: cell.left["lifetimes"]["most_writes"] / cell.left["lifetimes"]["median_writes"])
    traffic = Measure(grid, "Bytes written, over the logical space", ".2f",
                      lambda cell: cell.left["bytes_written"] / (fs_mib * MIB))
    highest = [max(peak(*case) for case in product(names, PATTERNS, FILE_SYSTEMS))
               for names in (LOG_STRUCTURED, [SQLITE_RB], [VARMAIL])]
    claims = [
        observe("Log-structured applications have the flatter curves. We compare the peaks.",
                [LOG_STRUCTURED, PATTERNS, FILE_SYSTEMS],
                lambda name, *rest: all(peak(name, *rest) < peak(other, *rest) for other in (*SQLITES, VARMAIL)),
                in_most=True,
                reason=f"Their peaks are at most {highest[0]:.0f}, against SQLiteRB's {highest[1]:.0f}. But Varmail's reach "
                       f"only {highest[2]:.0f}: a peak is a page that is written again and again, so it grows with the "
                       f"run. {how_short(grid, fs_mib)}"),
        Claim("Observation 22: an application's data and the file system's journal have very different lifetimes.",
              "A recording does not say which blocks are the journal's.", None),
        Claim("Observation 23: every file system prefers some addresses, and so writes them more often.",
              f"That shows only in a long run. {how_short(grid, fs_mib)}", None),
        observe("Observation 24: on ext4 and XFS, SQLite's curves have high peaks. We ask for 10 times the median.",
                [SQLITES, PATTERNS, (EXT4, XFS)], lambda *case: peak(*case) >= 10, reason=SMALL_DATABASE)]
    return Finding("Figure 9: writes of each page", claims,
                   curve_charts(grid, Axis("pages written, hottest first (%)"), Axis("writes", "log"), write_counts),
                   [peak.table(), traffic.table()])

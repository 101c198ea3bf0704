# SPDX-License-Identifier: GPL-2.0-or-later
"""The Unwritten Contract's sections 5.4 and 5.5: when data dies, and how long it lives."""
from itertools import product

from papers.contract_cases import Measure, curve_charts, observe
from papers.contract_grid import (APPLICATIONS, EXT4, F2FS, FILE_SYSTEMS, LOG_STRUCTURED, MIXED, PATTERNS, RANDOM,
                                  SQLITES, VARMAIL, XFS, Cell, Grid)
from papers.findings import Axis, Claim, Finding, Point

MIB = 1 << 20
FTLS = {"non_segmented": "", "segmented": ", segmented"}


def figure_8(grid: Grid, fs_mib: int) -> Finding:
    def curves(cell: Cell) -> dict[str, list[Point]]:
        # An analysis measures space in the pages that were written, and the paper in the logical space.
        written = cell.left["unique_pages_written"] * cell.left["page_size"] / (fs_mib * MIB)
        return {label: [(row["space"] * written, row["valid_ratio"]) for row in cell.left["zombie_curves"][ftl]["curve"]]
                for ftl, label in FTLS.items()}

    tail = Measure(grid, "Zombie blocks", ".0f", lambda cell: cell.left["zombie_curves"]["non_segmented"]["zombie_blocks"])
    segmented = Measure(grid, "Zombie blocks, segmented", ".0f",
                        lambda cell: cell.left["zombie_curves"]["segmented"]["zombie_blocks"])
    mixed_data = Measure(grid, "Live data that lies in zombie blocks", ".0%",
                         lambda cell: cell.left["zombie_curves"]["non_segmented"]["zombie_data"])
    claims = [
        observe("Observation 17: LevelDB and RocksDB have large tails with the random and mixed patterns. We ask that "
                "a quarter of the live data lie in zombie blocks.", [LOG_STRUCTURED, (RANDOM, MIXED), FILE_SYSTEMS],
                lambda *case: mixed_data(*case) >= 0.25),
        observe("Observation 18: on ext4 and XFS, SQLite has long, thin tails. We ask that its zombie blocks be "
                "under a quarter full on average.", [SQLITES, PATTERNS, (EXT4, XFS)],
                lambda *case: grid[case].left["zombie_curves"]["non_segmented"]["space_per_live"] > 4),
        observe("Observation 19: a segmented FTL typically has a shorter tail.", [APPLICATIONS, PATTERNS, FILE_SYSTEMS],
                lambda *case: segmented(*case) < tail(*case), in_most=True),
        Claim("Observation 20: no file system keeps the data of two directories apart.",
              "A recording does not say which directory a block belongs to.", None),
        observe("Observation 21: F2FS has a larger tail than ext4 and XFS, since it delays its discards. That is so "
                "for SQLite and Varmail, and for the other databases unless they are written in order.",
                [[f"{name}, {pattern}" for name, pattern in product(APPLICATIONS, PATTERNS)
                  if name not in LOG_STRUCTURED or pattern in (RANDOM, MIXED)]],
                lambda case: tail(*case.split(", "), F2FS) > max(tail(*case.split(", "), fs) for fs in (EXT4, XFS)))]
    return Finding("Figure 8: zombie curves", claims,
                   curve_charts(grid, Axis("flash space, over the logical space"), Axis("valid ratio"), curves),
                   [tail.table(), segmented.table(), mixed_data.table()],
                   ["A zombie block holds both live and dead data, and we measure a tail by their number. The paper "
                    "runs until its curves are stable. Ours are those at the end of the writing."])


def write_counts(cell: Cell) -> dict[str, list[Point]]:
    return {"": [(100 * row["pages_share"], row["writes"]) for row in cell.left["write_counts"]]}


def figure_9(grid: Grid, fs_mib: int) -> Finding:
    peak = Measure(grid, "Writes of the hottest page, over those of the median one", ".0f",
                   lambda cell: cell.left["lifetimes"]["most_writes"] / cell.left["lifetimes"]["median_writes"])
    traffic = Measure(grid, "Bytes written, over the logical space", ".2f",
                      lambda cell: cell.left["bytes_written"] / (fs_mib * MIB))
    claims = [
        observe("Log-structured applications have the flatter curves. We compare the peaks.",
                [LOG_STRUCTURED, PATTERNS, FILE_SYSTEMS],
                lambda name, *rest: all(peak(name, *rest) < peak(other, *rest) for other in (*SQLITES, VARMAIL)),
                in_most=True),
        Claim("Observation 22: an application's data and the file system's journal have very different lifetimes.",
              "A recording does not say which blocks are the journal's.", None),
        Claim("Observation 23: every file system prefers some addresses, and so writes them more often.",
              f"That shows only after the whole space has been written many times. The paper writes it at least 50 "
              f"times, and these runs at most {max(traffic.values.values()):.1f} times.", None),
        observe("Observation 24: on ext4 and XFS, SQLite's curves have high peaks. We ask for 10 times the median.",
                [SQLITES, PATTERNS, (EXT4, XFS)], lambda *case: peak(*case) >= 10)]
    return Finding("Figure 9: writes of each page", claims,
                   curve_charts(grid, Axis("pages written, hottest first (%)"), Axis("writes", "log"), write_counts),
                   [peak.table(), traffic.table()])

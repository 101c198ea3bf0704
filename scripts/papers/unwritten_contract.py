# SPDX-License-Identifier: GPL-2.0-or-later
"""He, Kannan, Arpaci-Dusseau and Arpaci-Dusseau: The Unwritten Contract of Solid State Drives (2017)."""
from typing import Callable

from papers import contract_lifetimes, contract_locality, contract_scale
from papers.contract_grid import SEGMENTS, Grid, run_grid, sizes
from papers.findings import Claim, Finding, Reproduction
from papers.lab import Lab


def reproduce(lab: Lab) -> Reproduction:
    size = sizes(lab)
    grid: Grid = {}

    def run(lab: Lab) -> Finding:
        grid.update(run_grid(lab))
        return Finding("Section 4: the grid", [Claim(
            "Five applications run with three patterns on ext4, XFS and F2FS, with discard.",
            f"All {len(grid)} ran, read back what they wrote, and left a file system that checks clean.", True)],
            notes=["The figures come from the recorded requests, so it does not matter to them whether GC ran."])

    steps: list[Callable[[Lab], Finding]] = [
        run,
        lambda _: contract_scale.figure_3(grid),
        lambda _: contract_scale.figure_4(grid),
        lambda _: contract_scale.figure_5(grid),
        lambda _: contract_locality.figure_6(grid, size.fs_mib),
        lambda _: contract_locality.figure_7(grid),
        lambda _: contract_lifetimes.figure_8(grid, size.fs_mib),
        lambda _: contract_lifetimes.figure_9(grid, size.fs_mib)]
    return Reproduction(
        "The Unwritten Contract of Solid State Drives",
        ["He, Kannan, Arpaci-Dusseau and Arpaci-Dusseau, EuroSys 2017. Its 24 observations are about applications "
         "and file systems, so a verdict says whether one holds for ours. The paper had Linux 4.5 on 32 cores, "
         "LevelDB 1.18, RocksDB 4.11 and SQLite 3.8. We have Debian 12's versions on one core, and our own drivers "
         "in place of db_bench and Filebench.",
         f"The file system has {size.fs_mib} MiB, in {SEGMENTS} segments, on a new drive with the speed of a SATA "
         f"link. LevelDB and RocksDB get {size.log_structured_mib} MiB of keys and values, and SQLite "
         f"{size.sqlite_mib} MiB. Their inserts are what we call writing, and their queries reading. Varmail has "
         f"{size.small_mail_mib} MiB of files (S), ten times as much (L), or both (mix).",
         "Its Figures 1 and 2 are drawings, and its Tables 1 and 2 sum up other papers."],
        lab.find(steps))

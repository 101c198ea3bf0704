# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs PLAN's applications: once in the VM, and then as a looped recording until WA has settled.

In the VM an application writes a few megabytes a second, so there it could never write the drive many
times over, for each configuration and seed. docs/results/plan.md explains the method and its limits.
"""
from dataclasses import dataclass
from typing import Sequence

from papers.findings import change
from papers.lab import Lab, Row, option
from papers.plan_setup import CONFIGURATIONS, FEMU_GC, options
from papers.recordings import Recording, recording_of

# The replays' drive has the paper's pages, its 1,024 superblocks and its spare. It gives up channels
# before pages in a block, because with blocks of a page or two partial GC would be ideal. A replay
# takes no time, so the predictor measures lifetimes in host writes.
SCALE = 128
PAPERS_BLOCK_PAGES = 256
BLOCK_PAGES = 8 * PAPERS_BLOCK_PAGES // SCALE
ONE_CHANNEL = ("--profile=plan", "--channels=1", "--timing=off")
SMALL_DRIVE = (*ONE_CHANNEL, f"--pages-per-block={BLOCK_PAGES}", "--plan-tick=0", "--pace=full", "--skip-reads")

# Of our file systems only F2FS passes hints on, and only in the newer guest.
HINTS = ("--fs=f2fs", "--fdp=on", "--guest=trixie",
         "--param=rocksdb.options=use_direct_io_for_flush_and_compaction=true")


@dataclass(frozen=True)
class Application:
    workload: str
    dataset_mib: int
    fs_mib: int  # the file system must end up past the other data, even on the fullest drive
    length: float
    threads: int
    gives_hints: bool = False


def vm_options(application: Application, configuration: str, seed: int) -> list[str]:
    """On the paper's drive at full size, whose blocks are large enough to take speeds from."""
    return [f"--workload={application.workload}", f"--dataset={application.dataset_mib}M",
            f"--fs-size={application.fs_mib}M", f"--length={application.length}",
            f"--threads={application.threads}", "--discard=on", "--clock=virtual", "--timeout=7200s",
            "--profile=plan", "--prefill=0", *FEMU_GC, *options(CONFIGURATIONS[configuration]),
            *(HINTS if application.gives_hints else ()), f"--seed={seed}", "--record-once"]


def record(lab: Lab, application: Application, configuration: str, seed: int) -> Recording:
    rows = lab.compare("vm", *vm_options(application, configuration, seed), expected=["no_gc"])
    return recording_of(lab, rows[0])


def replay(lab: Lab, recording: Recording, settings: str, fills_percent: Sequence[float],
           held_superblocks: Sequence[int]) -> list[Row]:
    """Loops the run phase on the small drive, beside as much other data as makes up each fill."""
    full_bytes = recording.result["user_bytes"]
    small_bytes = full_bytes // SCALE
    # The file system goes to the end of the small drive, and the other data to its start. In the VM it lay
    # at the end too, but at the start with FDP.
    has_fdp = recording.result["settings"]["fdp"] == "on"
    end_bytes = recording.result["workload"]["fs_bytes"] if has_fdp else full_bytes
    part = recording.cut("run", *recording.run_span(), moved_bytes=small_bytes - end_bytes)
    trace = f"--trace={part.relative_to(lab.folder)}"
    own_bytes = lab.kept("sim", trace, *SMALL_DRIVE, "--write-buffer=0", "--prefill=0")["valid_bytes"]
    prefills = (f"{fill - 100 * own_bytes / small_bytes:.3f}%" for fill in fills_percent)
    return lab.compare("sim", trace, *SMALL_DRIVE, *FEMU_GC, *options(settings), "--run=steady",
                       "--loop-from=0", option("prefill", prefills), option("held-superblocks", held_superblocks))


def small_blocks_flatter(lab: Lab) -> str:
    """Measures how much of partial GC's gain comes from the small blocks alone, and says so."""
    rows = lab.compare("sim", "--workload=uniform", "--bs=16K", *ONE_CHANNEL, "--write-buffer=0",
                       "--placement=dwf", "--warmup=2x", "--run=1x",
                       option("pages-per-block", (BLOCK_PAGES, PAPERS_BLOCK_PAGES)), "--gc-unit=superblock,block")
    small, large = (change(block.mean("gc_wa"), whole.mean("gc_wa")) for whole, block in (rows[:2], rows[2:]))
    return ("Small blocks flatter partial GC, because some are far emptier than others by chance. Under "
            f"uniform writes it changes WA by {small:+.0%} with our {BLOCK_PAGES} pages a block, and by "
            f"{large:+.0%} with the paper's {PAPERS_BLOCK_PAGES}.")

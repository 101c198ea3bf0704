# SPDX-License-Identifier: GPL-2.0-or-later
"""The Unwritten Contract's grid: each application, with each pattern, on each file system.

A cell is one run in the VM. Its recording is cut into the parts that the paper's figures are about,
and `ssdlab analyze` measures those.
"""
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from papers.lab import Json, Lab, Row, option
from papers.recordings import recording_of

LEVELDB, ROCKSDB, SQLITE_RB, SQLITE_WAL, VARMAIL = "LevelDB", "RocksDB", "SQLiteRB", "SQLiteWAL", "Varmail"
LOG_STRUCTURED = (LEVELDB, ROCKSDB)
SQLITES = (SQLITE_RB, SQLITE_WAL)
APPLICATIONS = (*LOG_STRUCTURED, *SQLITES, VARMAIL)

# For Varmail the first two are a small and a large set of files.
SEQUENTIAL, RANDOM, MIXED = "seq/S", "rand/L", "mix"
PATTERNS = {SEQUENTIAL: "sequential", RANDOM: "random", MIXED: "mixed"}

EXT4, XFS, F2FS = "ext4", "XFS", "F2FS"
FILE_SYSTEMS = (EXT4, XFS, F2FS)

WORKLOADS = {LEVELDB: "kv-leveldb", ROCKSDB: "kv-rocksdb",
             SQLITE_RB: "kv-sqlite-journal", SQLITE_WAL: "kv-sqlite-wal"}

# The paper's drive has 16 channels and blocks of 128 KiB, which fill together.
SUPERBLOCK = "2M"
SEGMENTS = 8
SATA_LINK = "550M"


@dataclass
class Sizes:
    fs_mib: int
    log_structured_mib: int  # of data
    sqlite_mib: int
    small_mail_mib: int  # the large set is ten times as much
    mail_mib: int  # all three sets get as many operations as --length=1 gives a set of this size


SHORT = Sizes(512, 24, 2, 1, 4)
LONG = Sizes(1024, 192, 16, 12, 240)


def sizes(lab: Lab) -> Sizes:
    return SHORT if lab.is_short else LONG


@dataclass
class Cell:
    """The analyses of one application, pattern and file system."""

    writing: Json  # the phase that writes: a database's inserts, or the mail server's run
    reading: Json  # a database's queries, or the mail server's run again
    left: Json  # everything from mkfs to the end of that writing, for what it leaves on the drive


Grid = dict[tuple[str, ...], Cell]  # by application, pattern and file system


def analyze(lab: Lab, trace: Path, metrics: str) -> Json:
    return lab.kept("analyze", str(trace.relative_to(lab.folder)), f"--metrics={metrics}",
                    f"--block-size={SUPERBLOCK}", f"--segment-size={sizes(lab).fs_mib // SEGMENTS}M",
                    inputs=[trace])


def writing_span(drive: Json, application: Json) -> tuple[int, int]:
    """When a phase wrote. It stops short of the unmount, which sends the discards that F2FS has put off."""
    return drive["start_ns"], drive["start_ns"] + application["elapsed_ns"]


def read_cell(lab: Lab, row: Row, writes_in_load: bool) -> Cell:
    recording = recording_of(lab, row)
    result = recording.result
    load = result["workload"]["load"]
    writing = writing_span(load["drive"], load) if writes_in_load else writing_span(result, result["workload"]["run"])
    requests = "scale,depth-over-time,miss-ratios"
    return Cell(analyze(lab, recording.cut("writing", *writing), requests),
                analyze(lab, recording.cut("reading", *recording.run_span()), requests),
                analyze(lab, recording.cut("left", 0, writing[1]), "temperatures,alignment,zombies"))


def record(lab: Lab, *options: str) -> list[Row]:
    """Runs and records each combination on each file system, which changes fastest."""
    fs_mib = sizes(lab).fs_mib
    return lab.compare("vm", *options, option("fs", (name.lower() for name in FILE_SYSTEMS)),
                       "--discard=on", f"--fs-size={fs_mib}M", f"--size={fs_mib + 64}M", "--prefill=0",
                       f"--link={SATA_LINK}", "--clock=virtual", "--record-once",
                       f"--timeout={900 if lab.is_short else 36000}s")


def run_databases(lab: Lab, applications: Sequence[str], mib: int, queries_a_key: float) -> Grid:
    rows = iter(record(lab, option("workload", (WORKLOADS[name] for name in applications)),
                       option("param", (f"pattern={pattern}" for pattern in PATTERNS.values())),
                       "--param=operation=query", f"--dataset={mib}M", f"--length={queries_a_key}"))
    return {(application, pattern, fs): read_cell(lab, next(rows), writes_in_load=True)
            for application in applications for pattern in PATTERNS for fs in FILE_SYSTEMS}


def run_mail(lab: Lab) -> Grid:
    small = sizes(lab).small_mail_mib
    grid: Grid = {}
    for pattern, workload, mib in ((SEQUENTIAL, "mail-server", small), (RANDOM, "mail-server", 10 * small),
                                   (MIXED, "mail-server-mixed", 11 * small)):
        rows = record(lab, f"--workload={workload}", f"--dataset={mib}M",
                      f"--length={sizes(lab).mail_mib / mib:.3g}")
        for fs, row in zip(FILE_SYSTEMS, rows):
            grid[VARMAIL, pattern, fs] = read_cell(lab, row, writes_in_load=False)
    return grid


def run_grid(lab: Lab) -> Grid:
    return (run_databases(lab, LOG_STRUCTURED, sizes(lab).log_structured_mib, queries_a_key=0.1) |
            run_databases(lab, SQLITES, sizes(lab).sqlite_mib, queries_a_key=1) | run_mail(lab))

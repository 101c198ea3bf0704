# SPDX-License-Identifier: GPL-2.0-or-later
"""What `compare vm --record-once` leaves of a run in the VM, and the parts that can be cut from it."""
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Iterator

from papers.lab import Json, Lab, Row


@dataclass
class Recording:
    path: Path
    result: Json  # the run's own, which has the times that a comparison leaves out of its rows

    def run_span(self) -> tuple[int, int]:
        """When the workload's run phase starts and ends, by the clock of the recording."""
        return self.result["start_ns"], self.result["start_ns"] + self.result["elapsed_ns"]

    def cut(self, name: str, start_ns: int, end_ns: int, moved_bytes: int = 0) -> Path:
        """Writes the requests that arrive between two times to a file beside the recording.

        `moved_bytes` is added to every address. A request whose address is then negative is left out.
        """
        part = self.path.with_suffix(f".{name}.trace")
        if not part.exists() or part.stat().st_mtime_ns < self.path.stat().st_mtime_ns:
            unfinished = part.with_suffix(".new")
            with self.path.open() as lines, unfinished.open("w") as kept:
                kept.writelines(selected(lines, start_ns, end_ns, moved_bytes))
            unfinished.replace(part)
        return part


def selected(lines: Iterable[str], start_ns: int, end_ns: int, moved_bytes: int) -> Iterator[str]:
    for line in lines:
        if line[0] == "#":
            yield line
            continue
        arrival, completion, kind, offset_text, rest = line.split(" ", 4)
        offset = 0 if kind == "flush" else int(offset_text) + moved_bytes
        if start_ns <= int(arrival) < end_ns and offset >= 0:
            yield f"{arrival} {completion} {kind} {offset} {rest}"


def recording_of(lab: Lab, row: Row) -> Recording:
    path = lab.folder / "runs" / f"{row.json['runs'][0]['id']}.trace"
    return Recording(path, json.loads(path.with_suffix(".json").read_text()))

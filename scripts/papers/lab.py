# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs ssdlab for a paper's experiments, and keeps account of what each finding rests on."""
import hashlib
import json
import os
import subprocess
import sys
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable, Optional, Sequence

from papers.findings import Finding, counted

ROOT = Path(__file__).resolve().parents[2]
USAGE_STATUS = 2

Json = Any


class LabError(Exception):
    """ssdlab failed, and the message says why."""


class Refusal(LabError):
    """ssdlab refused its options, and ran nothing."""


@dataclass
class Row:
    """One row of a comparison: a combination of options, run with one seed or several."""

    json: Json

    def mean(self, key: str) -> float:
        return float(self.json["figures"][key]["mean"])

    def figure(self, key: str) -> tuple[float, float]:
        """The mean and the standard deviation, which is 0 for one seed."""
        return self.mean(key), float(self.json["figures"][key]["stdev"] or 0)

    @property
    def result(self) -> Json:
        """The whole result of the first seed."""
        return self.json["result"]


def option(name: str, values: Iterable[object]) -> str:
    """An option of `compare` that lists these values."""
    return f"--{name}=" + ",".join(str(value) for value in values)


def path_option(name: str, path: Path) -> str:
    """A comma in a file's name would otherwise end a value of a list."""
    return f"--{name}=" + str(path).replace(",", "\\,")


def comparison(target: str, options: Iterable[str]) -> list[str]:
    return ["compare", target, *options, "--results=runs"]


class Lab:
    def __init__(self, ssdlab: Path, folder: Path, traces: Optional[Path], is_short: bool,
                 seeds: Optional[int] = None) -> None:
        if not os.access(ssdlab, os.X_OK):
            raise LabError(f"{ssdlab} is not built: run ./configure and make")
        self.ssdlab = ssdlab.resolve()
        self.folder = folder.resolve()
        self.traces = traces.resolve() if traces else None
        self.is_short = is_short
        self.seeds = seeds  # if the user has said how many
        self.build = hashlib.sha256(self.ssdlab.read_bytes()).hexdigest()
        self.commands: list[list[str]] = []
        self.warned_rows: Counter[str] = Counter()
        self.warnings: dict[str, str] = {}
        (self.folder / "runs").mkdir(parents=True, exist_ok=True)

    def run(self, *words: str) -> str:
        """Runs ssdlab in the output folder, and returns what it printed."""
        done = subprocess.run([str(self.ssdlab), *words], cwd=self.folder, capture_output=True,
                              encoding="utf-8", errors="replace", check=False)
        if done.returncode == 0:
            return done.stdout
        message = done.stderr.split("\nTry '")[0].strip() or f"ssdlab {words[0]} was killed"
        raise (Refusal if done.returncode == USAGE_STATUS else LabError)(message)

    def write(self, name: str, text: str) -> str:
        """Puts an input file in the output folder, and returns its name."""
        (self.folder / name).write_text(text)
        return name

    def compare(self, target: str, *options: str, expected: Sequence[str] = ()) -> list[Row]:
        """The rows of `ssdlab compare`, in which the last list changes fastest.

        The report lists their warnings, but for the `expected` codes, which are about figures that it
        does not use.
        """
        words = comparison(target, options)
        rows = json.loads(self.run(*words, "--quiet", "--json=-"))["rows"]
        self.note_command(words)
        for row in rows:
            for warning in row["warnings"]:
                if warning["code"] not in expected:
                    self.warned_rows[warning["code"]] += 1
                    self.warnings.setdefault(warning["code"], warning["message"])
        return [Row(row) for row in rows]

    def compare_side_by_side(self, target: str, each_options: Sequence[Sequence[str]]) -> None:
        """Runs comparisons of one run each, as many at a time as there are processors.

        compare() then finds their results kept. It repeats one that failed, and reports the error.
        """
        running: list[subprocess.Popen[bytes]] = []
        try:
            for number, options in enumerate(each_options, 1):
                while sum(child.poll() is None for child in running) >= len(os.sched_getaffinity(0)):
                    time.sleep(0.05)
                print(f"reproduce: {target} run {number} of {len(each_options)}", file=sys.stderr)
                running.append(subprocess.Popen([str(self.ssdlab), *comparison(target, options)], cwd=self.folder,
                                                stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
            for child in running:
                child.wait()
        finally:
            for child in running:
                child.terminate()
                child.wait()

    def kept(self, *words: str, inputs: Sequence[Path] = ()) -> Json:
        """The JSON of another command. Like a comparison's runs, it is worked out only once."""
        stamps = [(path.stat().st_size, path.stat().st_mtime_ns) for path in inputs]
        digest = hashlib.sha256(repr((self.build, words, stamps)).encode()).hexdigest()
        path = self.folder / "runs" / f"{words[0]}-{digest[:24]}.json"
        if not path.exists():
            self.run(*words, "--quiet", f"--json={path}")
        self.note_command(list(words))
        return json.loads(path.read_text())

    def note_command(self, words: list[str]) -> None:
        if ["ssdlab", *words] not in self.commands:
            self.commands.append(["ssdlab", *words])

    def find(self, experiments: Iterable[Callable[["Lab"], Finding]]) -> list[Finding]:
        """Runs each experiment, and gives its finding the commands and the warnings behind it."""
        findings = []
        for experiment in experiments:
            self.commands, self.warned_rows, self.warnings = [], Counter(), {}
            finding = experiment(self)
            finding.commands = self.commands
            finding.notes += [f"{counted(count, 'row')} warned of {code}. The first said: {self.warnings[code]}"
                              for code, count in self.warned_rows.items()]
            print(f"reproduce: done with {finding.title}", file=sys.stderr)
            findings.append(finding)
        return findings

    def trace_files(self) -> list[Path]:
        """The files in the user's folder of traces and in the folders below, but for hidden ones."""
        if not self.traces:
            return []
        folder = self.traces
        return sorted(path for path in folder.rglob("*") if path.is_file() and
                      not any(part.startswith(".") for part in path.relative_to(folder).parts))

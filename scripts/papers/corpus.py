# SPDX-License-Identifier: GPL-2.0-or-later
"""The user's traces, as the corpus of the paper on workload characteristics."""
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Iterable

from papers.findings import Finding, Point
from papers.lab import Json, Lab, LabError

METRICS = "--metrics=temperatures,reads,locality"
MOST_TRACES = 200  # that `ssdlab analyze` takes at once
SHORT_MOST_BYTES = 200 << 20  # of all the files that the short form reads
LEAST_SELECTED = 10


@dataclass
class Trace:
    path: Path
    analysis: Json

    @property
    def name(self) -> str:
        return self.path.name

    def count(self, key: str) -> int:
        return int(self.analysis[key])

    @property
    def mean_writes(self) -> float:
        """How often it writes each of its pages."""
        return self.count("pages_written") / max(1, self.count("unique_pages_written"))


@dataclass
class Corpus:
    traces: list[Trace] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)  # a sentence for each file that is left out


@dataclass
class Selection:
    """Which traces a figure is made from."""

    papers: Callable[[Trace], bool]
    papers_text: str
    usable: Callable[[Trace], bool]  # the least that the figure needs
    usable_text: str


@dataclass
class Experiment:
    title: str  # "Figure 3: ..."
    paper: str  # its main claim
    selection: Selection
    run: Callable[[Lab, list[Trace], str, Finding], None]  # is given that claim, and fills in the finding


def read_corpus(lab: Lab) -> Corpus:
    """The short form takes the smallest files first, and stops at its limit."""
    corpus, total_bytes = Corpus(), 0
    for path in sorted(lab.trace_files(), key=lambda each: each.stat().st_size):
        total_bytes += path.stat().st_size
        if len(corpus.traces) == MOST_TRACES or (lab.is_short and total_bytes > SHORT_MOST_BYTES):
            corpus.skipped.append(f"Skipped {path.name}: the corpus is limited to {MOST_TRACES} traces, and "
                                  f"in the short form to {SHORT_MOST_BYTES >> 20} MiB of files.")
            continue
        try:
            corpus.traces.append(Trace(path, lab.kept("analyze", str(path), METRICS, inputs=[path])))
        except LabError as error:
            corpus.skipped.append(f"Skipped {path.name}: {error}")
    corpus.traces.sort(key=lambda trace: trace.path)
    return corpus


def select(traces: list[Trace], selection: Selection) -> tuple[list[Trace], str]:
    """The traces that the paper would take; or if those are few, all that can be used. And which it was."""
    usable = [trace for trace in traces if selection.usable(trace)]
    papers = [trace for trace in usable if selection.papers(trace)]
    if len(papers) >= LEAST_SELECTED:
        return papers, f"This is over the {len(papers)} traces that have {selection.papers_text}, as in the paper."
    if len(usable) < 2:
        return [], f"It needs two traces with {selection.usable_text}, and --traces has {len(usable)}."
    return usable, (f"The paper takes traces with {selection.papers_text}. Here they number {len(papers)}, so "
                    f"this is over all {len(usable)} that have {selection.usable_text}, however short.")


def summary_of(lab: Lab, traces: list[Trace]) -> Json:
    paths = [trace.path for trace in traces]
    return lab.kept("analyze", *map(str, paths), METRICS, inputs=paths)["summary"]


def rows_with(rows: Json, **keys: object) -> list[Json]:
    return [row for row in rows if all(row[key] == value for key, value in keys.items())]


def one_row(rows: Json, **keys: object) -> Json:
    return rows_with(rows, **keys)[0]


def spread_curves(rows: Iterable[Json], x_key: str) -> dict[str, list[Point]]:
    """The paper's boxes and whiskers, as five curves."""
    labels = {"max": "most", "p75": "75th percentile", "p50": "median", "p25": "25th percentile", "min": "least"}
    rows = list(rows)
    return {label: [(row[x_key], row[key]) for row in rows] for key, label in labels.items()}

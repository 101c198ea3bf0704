# SPDX-License-Identifier: GPL-2.0-or-later
"""What a reproduction found, in the form that `ssdlab report` draws (docs/reference/report.md)."""
import statistics
from dataclasses import asdict, dataclass, field
from typing import Any, Iterable, Optional, Sequence

MOST_CURVES = 8

Point = Sequence[float]  # x, y, and perhaps the standard deviation of y
Table = list[list[str]]  # the first row has the titles


@dataclass
class Claim:
    """One thing that the paper says, and what we measured of it."""

    paper: str
    ours: str
    holds: Optional[bool]  # None if there is no data to judge it by
    reason: str = ""  # why ours differs, where we have found out; it is shown only if it does

    def verdict(self) -> str:
        return "lacks data" if self.holds is None else "reproduced" if self.holds else "differs"

    def as_json(self) -> dict[str, str]:
        reason = self.reason or "We have not found the reason."
        ours = f"{self.ours} {reason}" if self.verdict() == "differs" else self.ours
        return {"paper": self.paper, "ours": ours, "verdict": self.verdict()}


@dataclass
class Axis:
    label: str
    scale: str = "linear"  # or "log", or "binary" for sizes


@dataclass
class Chart:
    title: str
    x: Axis
    y: Axis
    curves: dict[str, list[Point]]
    style: str = "points"  # or "lines", "steps", "dots" or "bars"
    note: str = ""
    categories: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        curves = [{"label": label, "points": points} for label, points in self.curves.items()]
        note = self.note
        if len(curves) > MOST_CURVES:
            note += f" It shows the first {MOST_CURVES} of {len(curves)} curves."
        return asdict(self) | {"curves": curves[:MOST_CURVES], "note": note.strip()}


def bars(title: str, measure: str, categories: Iterable[str],
         series: dict[str, list[tuple[float, float]]], note: str = "") -> Chart:
    """A bar for each category and series. Each value is a mean and a standard deviation."""
    curves: dict[str, list[Point]] = {
        label: [(index, *value) for index, value in enumerate(values)]
        for label, values in series.items()}
    return Chart(title, Axis(""), Axis(measure), curves, "bars", note, list(categories))


@dataclass
class Finding:
    """One figure or table of the paper."""

    title: str
    claims: list[Claim]
    charts: list[Chart] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    commands: list[list[str]] = field(default_factory=list)

    def verdict(self) -> str:
        verdicts = {claim.verdict() for claim in self.claims}
        if verdicts == {"reproduced", "lacks data"}:
            return "lacks some data"
        return "differs" if "differs" in verdicts else verdicts.pop()

    def as_json(self) -> dict[str, Any]:
        return {"title": self.title, "verdict": self.verdict(), "notes": self.notes,
                "claims": [claim.as_json() for claim in self.claims],
                "charts": [chart.as_json() for chart in self.charts],
                "tables": self.tables, "commands": self.commands}


@dataclass
class Reproduction:
    title: str
    notes: list[str]
    findings: list[Finding]

    def as_json(self) -> dict[str, Any]:
        return {"format": 1, "kind": "reproduction", "notes": self.notes,
                "findings": [finding.as_json() for finding in self.findings]}


def change(value: float, baseline: float) -> float:
    return value / baseline - 1


def listed(numbers: Iterable[float], form: str) -> str:
    """Numbers as words of a sentence: "1, 2 and 3"."""
    texts = [format(number, form) for number in numbers]
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def counted(count: int, noun: str) -> str:
    """For a noun whose plural ends in s: "1 seed" or "5 seeds"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def rises(numbers: Sequence[float]) -> bool:
    return all(first < second for first, second in zip(numbers, numbers[1:]))


def falls(numbers: Sequence[float]) -> bool:
    return rises(numbers[::-1])


def mean_and_deviation(values: list[float]) -> tuple[float, float]:
    return statistics.mean(values), statistics.stdev(values) if len(values) > 1 else 0.0

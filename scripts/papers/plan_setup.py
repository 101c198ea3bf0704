# SPDX-License-Identifier: GPL-2.0-or-later
"""The drives of PLAN's evaluation, which its fio workload and its applications share.

docs/results/plan.md says which parts of the set-up come from the paper, which from its code, and which are
our fit.
"""
from papers.findings import Point
from papers.lab import Row

FILL_PERCENT = 77.4
FEMU_GC = ("--gc-start=25%", "--gc-force=5%", "--write-buffer=0")

HELD, ON_DEMAND = "held open", "opened on demand"
READINGS = {HELD: 18, ON_DEMAND: 0}  # held-superblocks

BASELINE, PARTIAL_GC, MULTI_STREAM = "Baseline", "Partial GC", "Multi-stream"
PLAN, NARROWER_PLAN = "PLAN-Pred-1/4", "PLAN-Pred-1/8"
CONFIGURATIONS = {
    BASELINE: "placement=dwf",
    PARTIAL_GC: "placement=dwf gc-unit=block",
    MULTI_STREAM: "placement=streams streams=16",
    "AutoStream": "placement=autostream streams=16",
    "PLAN-NoPred-1/4": "placement=plan plan-predictor=off small-width=1/4",
    "PLAN-NoPred-1/8": "placement=plan plan-predictor=off small-width=1/8",
    PLAN: "placement=plan small-width=1/4",
    NARROWER_PLAN: "placement=plan small-width=1/8",
}

WA_MEASURE = "pages programmed for each page that the host wrote"


def options(settings: str) -> list[str]:
    return [f"--{setting}" for setting in settings.split()]


def valid_ratio_cdf(row: Row) -> list[Point]:
    buckets = row.result["histograms"]["victim_valid_percent"]
    total, below = sum(bucket["count"] for bucket in buckets), 0
    points: list[Point] = [(buckets[0]["from"], 0)]
    for bucket in buckets:
        below += bucket["count"]
        points.append((bucket["from"], 100 * below / total))
    return points


def median_victims(curves: dict[str, list[Point]]) -> tuple[str, bool, str]:
    """PLAN's nearest rival by the median victim, whether PLAN's is emptier, and a sentence on both."""
    median = {name: next(x for x, y in points if y >= 50) for name, points in curves.items()}
    rival = min((name for name in median if not name.startswith("PLAN")), key=lambda name: median[name])
    return rival, median[PLAN] < median[rival], (
        f"The median victim of {PLAN} is {median[PLAN]}% valid. Of the other schemes {rival} has the "
        f"lowest median, at {median[rival]}%.")

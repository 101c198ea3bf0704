# SPDX-License-Identifier: GPL-2.0-or-later
"""The drive of the d-choices paper, which all of its experiments wear out."""
from papers.findings import Axis, Chart, Point
from papers.lab import Lab, Row

CYCLES = 5000
FAIRNESS, ENDURANCE, WA = "pe_fairness", "endurance", "gc_wa"
MEASURES = {FAIRNESS: "PE fairness", ENDURANCE: "endurance (drive writes)", WA: "WA"}
DWF, HCWF = "DWF", "HCWF"


def blocks(lab: Lab) -> int:
    return 1000 if lab.is_short else 10000


def seeds(lab: Lab) -> int:
    return 1 if lab.is_short else 5


def table_seeds(lab: Lab) -> int:
    """The paper's tables are compared digit by digit, which one run is too noisy for."""
    return max(3, seeds(lab))


def mode_options(mode: str, hot_share: str) -> dict[str, object]:
    if mode == DWF:
        return {"placement": "dwf"}
    return {"placement": "hotcold", "temperatures": "oracle", "hot_share": hot_share}


def wear_out(lab: Lab, *words: str, **changes: object) -> list[Row]:
    """Runs the paper's drive until a block is worn out.

    Each change replaces an option, or with None removes it. A tuple lists values to compare. The
    rows come in the order of the changes, with the last changing fastest.

    The paper's GC takes a whole victim at a time, so ours is not paced. With pacing, HCWF wears
    less evenly than in the paper.
    """
    usual = {"channels": 1, "dies_per_channel": 1, "page_size": "4K", "timing": "off",
             "gc": "d-choices", "gc_pacing": "off", "run": "wearout",
             "blocks_per_plane": blocks(lab), "pages_per_block": 32, "spare": 0.1,
             "gc_choices": 10, "pe_limit": CYCLES, "repeats": seeds(lab)}
    options = {name: value for name, value in usual.items() if name not in changes} | changes
    return lab.compare("sim", *words, *(
        f"--{name.replace('_', '-')}=" + (",".join(map(str, value)) if isinstance(value, tuple) else str(value))
        for name, value in options.items() if value is not None))


def curve(xs: tuple[float, ...], rows: list[Row], key: str) -> list[Point]:
    return [(x, *row.figure(key)) for x, row in zip(xs, rows)]


def chart(title: str, x: Axis, key: str, curves: dict[str, list[Point]]) -> Chart:
    return Chart(title, x, Axis(MEASURES[key]), curves)

# SPDX-License-Identifier: GPL-2.0-or-later
"""One figure over the Unwritten Contract's grid, and how an observation is judged by it."""
from itertools import product
from typing import Callable, Iterable, Sequence

from papers.contract_grid import APPLICATIONS, FILE_SYSTEMS, PATTERNS, Cell, Grid
from papers.findings import Axis, Chart, Claim, Point, Table, bars
from papers.lab import Json

MOST_NAMED = 4


class Measure:
    """A number for each cell of the grid."""

    def __init__(self, grid: Grid, title: str, form: str, of_cell: Callable[[Cell], Json]) -> None:
        self.title = title
        self.form = form
        self.values = {case: float(of_cell(cell)) for case, cell in grid.items()}

    def __call__(self, *case: str) -> float:
        """The number for an application, a pattern and a file system."""
        return self.values[case]

    def table(self) -> Table:
        return [[self.title, *FILE_SYSTEMS]] + [
            [", ".join(case)] + [format(self(*case, fs), self.form) for fs in FILE_SYSTEMS]
            for case in product(APPLICATIONS, PATTERNS)]

    def chart(self, unit: str) -> Chart:
        cases = list(product(APPLICATIONS, PATTERNS))
        return bars(self.title, unit, (", ".join(case) for case in cases),
                    {fs: [(self(*case, fs), 0) for case in cases] for fs in FILE_SYSTEMS})


def curve_charts(grid: Grid, x: Axis, y: Axis, curves: Callable[[Cell], dict[str, list[Point]]]) -> list[Chart]:
    """A chart for each application and pattern, with the curves of all three file systems."""
    return [Chart(f"{application}, {pattern}", x, y,
                  {f"{fs}{label}": points for fs in FILE_SYSTEMS
                   for label, points in curves(grid[application, pattern, fs]).items()}, "lines")
            for application, pattern in product(APPLICATIONS, PATTERNS)]


def observe(paper: str, cases: Sequence[Iterable[str]], holds: Callable[..., bool],
            in_most: bool = False, reason: str = "") -> Claim:
    """Judges an observation in every combination of the lists in `cases`.

    It must hold in all of them, or with `in_most`, for a claim that says "often", in more than half.
    """
    results = {case: holds(*case) for case in product(*cases)}
    failed = [", ".join(case) for case, result in results.items() if not result]
    held = len(results) - len(failed)
    ours = f"That is so in {held} of {len(results)} cases."
    if failed and held:
        more = f"; and {len(failed) - MOST_NAMED} more" if len(failed) > MOST_NAMED else ""
        ours += f" It is not for {'; '.join(failed[:MOST_NAMED])}{more}."
    return Claim(paper + (" It must hold in most cases." if in_most else ""), ours,
                 2 * held > len(results) if in_most else not failed, reason)

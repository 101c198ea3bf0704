# SPDX-License-Identifier: GPL-2.0-or-later
"""The d-choices paper under uniform writes: its mean field model, and simulation beside it."""
import math
from typing import Sequence

from papers.d_choices_drive import ENDURANCE, FAIRNESS, MEASURES, table_seeds, wear_out
from papers.findings import Axis, Chart, Claim, Finding, Point, change, falls, listed, rises
from papers.lab import Json, Lab

PAPERS_BLOCKS = 10000
CYCLES = 1000

# Spare, d, cycles; then fairness and endurance, each from the paper's simulation and from its model.
TABLE_1 = (
    (0.10, 10, 500, 0.9351, 0.9387, 98.6894, 99.0881),
    (0.10, 10, 1000, 0.9538, 0.9566, 201.042, 201.956),
    (0.10, 2, 500, 0.8854, 0.8913, 66.1325, 66.5848),
    (0.10, 2, 1000, 0.9210, 0.9225, 137.577, 137.833),
    (0.06, 100, 500, 0.9244, 0.9283, 67.1248, 67.4176),
    (0.06, 100, 1000, 0.9464, 0.9491, 137.456, 137.859),
)

# The paper varies one of these at a time: a symbol, the option, and rising values.
SWEEPS: tuple[tuple[str, str, Sequence[float]], ...] = (
    ("d", "gc-choices", (1, 2, 10, 100)),
    ("spare", "spare", (0.05, 0.1, 0.2)),
    ("b", "pages-per-block", (16, 32, 64)),
)


def predict(lab: Lab, changes: dict[str, float]) -> Json:
    options = {"spare": 0.1, "gc-choices": 10, "pages-per-block": 32, "pe-limit": CYCLES} | changes
    return lab.kept("model", *(f"--{name}={value}" for name, value in options.items()))


def table_1(lab: Lab) -> Finding:
    tables = [[["spare, d, cycles", f"simulated {figure}", "paper's", "by the model", "paper's"]]
              for figure in ("fairness", "endurance")]
    simulation_gap = model_gap = 0.0
    for spare, choices in dict.fromkeys(line[:2] for line in TABLE_1):
        lines = [line for line in TABLE_1 if line[:2] == (spare, choices)]
        rows = wear_out(lab, "--workload=uniform", blocks_per_plane=PAPERS_BLOCKS, spare=spare,
                        gc_choices=choices, repeats=table_seeds(lab),
                        pe_limit=tuple(line[2] for line in lines))
        for row, (_, _, cycles, *papers) in zip(rows, lines):
            model = predict(lab, {"spare": spare, "gc-choices": choices, "pe-limit": cycles})
            ours = [row.mean(FAIRNESS), model[FAIRNESS], row.mean(ENDURANCE), model[ENDURANCE]]
            gaps = [abs(change(*pair)) for pair in zip(ours, papers)]
            simulation_gap, model_gap = max(simulation_gap, *gaps[::2]), max(model_gap, *gaps[1::2])
            cells = [f"{value:#.4g}" for pair in zip(ours, papers) for value in pair]
            for table, half in zip(tables, (cells[:4], cells[4:])):
                table.append([f"{spare}, {choices}, {cycles}", *half])
    return Finding(
        "Table 1: the mean field model against simulation",
        [Claim("Its simulation gives the figures below. We allow 2%, since it averages 20 runs.",
               f"Ours is at most {simulation_gap:.1%} from them.", simulation_gap <= 0.02),
         Claim("Its model gives the figures below, within 1% of its simulation. We allow as much.",
               f"Our solution of its equations is at most {model_gap:.1%} from them.", model_gap <= 0.01)],
        tables=tables,
        notes=[f"These runs have the paper's {PAPERS_BLOCKS:,} blocks, and {table_seeds(lab)} seeds."])


def wear_deviation(model: Json) -> float:
    rows = model["erase_counts"]
    mean = sum(row["erases"] * row["share"] for row in rows)
    return math.sqrt(sum((row["erases"] - mean) ** 2 * row["share"] for row in rows))


def figure_1(lab: Lab) -> Finding:
    claims, charts = [], []
    for symbol, name, values in SWEEPS:
        models = [predict(lab, {name: value}) for value in values]
        deviations = [wear_deviation(model) for model in models]
        claims.append(Claim(f"Erase counts vary less as {symbol} grows.",
                            f"For {symbol} = {listed(values, 'g')}, their standard deviation is "
                            f"{listed(deviations, '.1f')}.", falls(deviations)))
        charts.append(Chart(
            f"Erase counts for each {symbol}", Axis(f"cycles short of {CYCLES:,}"), Axis("blocks (%)"),
            {f"{symbol} = {value}": [(CYCLES - row["erases"], 100 * row["share"])
                                     for row in model["erase_counts"] if row["share"] > 1e-5]
             for value, model in zip(values, models)}, "lines"))
    return Finding("Figure 1: the distribution of erase counts", claims, charts,
                   notes=[f"These are the model's, when the first block has had {CYCLES:,} cycles."])


def against_cycles(lab: Lab, key: str, symbol: str, name: str,
                   values: Sequence[float]) -> tuple[list[float], Chart]:
    """The model's figures at the last cycle, and a chart with the simulation beside the model."""
    models = [predict(lab, {name: value}) for value in values]
    limits = (100, 300)
    rows = iter(wear_out(lab, "--workload=uniform", blocks_per_plane=PAPERS_BLOCKS,
                         **{name.replace("-", "_"): tuple(values)}, pe_limit=limits))
    curves: dict[str, list[Point]] = {}
    for value, model in zip(values, models):
        curves[f"{symbol} = {value}, model"] = [(life["pe_limit"], life[key])
                                                for life in model["by_pe_limit"]]
        curves[f"{symbol} = {value}, simulated"] = [(limit, *next(rows).figure(key)) for limit in limits]
    return [model[key] for model in models], Chart(
        f"For each {symbol}", Axis("cycles that a block lasts"), Axis(MEASURES[key]), curves)


def trends(lab: Lab, title: str, key: str, form: str, falls_with: str) -> Finding:
    finding = Finding(title, [], notes=[f"These runs have the paper's {PAPERS_BLOCKS:,} blocks."])
    for symbol, name, values in SWEEPS:
        figures, chart = against_cycles(lab, key, symbol, name, values)
        should_fall = symbol == falls_with
        finding.charts.append(chart)
        finding.claims.append(Claim(
            f"It {'falls' if should_fall else 'rises'} as {symbol} grows.",
            f"For {symbol} = {listed(values, 'g')}, the model gives {listed(figures, form)} at "
            f"{CYCLES:,} cycles.", (falls if should_fall else rises)(figures)))
    return finding


def figure_2(lab: Lab) -> Finding:
    return trends(lab, "Figure 2: fairness under uniform writes", FAIRNESS, ".3f", falls_with="")


def figure_3(lab: Lab) -> Finding:
    finding = trends(lab, "Figure 3: endurance under uniform writes", ENDURANCE, ".1f", falls_with="b")
    fifo, greedy = (row.mean(ENDURANCE) for row in wear_out(
        lab, "--workload=uniform", pe_limit=CYCLES, gc=("fifo", "greedy")))
    finding.claims.append(Claim("FIFO lasts less long than greedy GC.",
                                f"Simulated, they last {fifo:.1f} and {greedy:.1f} drive writes.",
                                fifo < greedy))
    return finding


EXPERIMENTS = [table_1, figure_1, figure_2, figure_3]

# SPDX-License-Identifier: GPL-2.0-or-later
"""What PLAN's Figures 3 to 6 say of its four applications, beside what ours give."""
from dataclasses import replace
from statistics import mean
from typing import Callable

from papers.findings import (Axis, Chart, Claim, Finding, Point, Table, bars, change, counted, listed,
                             mean_and_deviation)
from papers.lab import Lab, Row
from papers.plan_replays import SCALE, Application, record, replay, small_blocks_flatter, vm_options
from papers.plan_setup import (BASELINE, CONFIGURATIONS, FILL_PERCENT, HELD, MULTI_STREAM, NARROWER_PLAN,
                               ON_DEMAND, PARTIAL_GC, PLAN, READINGS, WA_MEASURE, median_victims,
                               valid_ratio_cdf)

TPCC, YCSB, FILE_SERVER, BUILD = "TPC-C-like", "YCSB-A", "file server", "build cycle"

# The database and the source tree are about the paper's share of the drive. The other two have 100 GB
# and more in the paper, and here are as large as the time allows.
SHORT = {TPCC: Application("tpcc-like", 24, 256, 1, threads=30),
         YCSB: Application("ycsb-a", 32, 256, 1, threads=1),
         FILE_SERVER: Application("file-server", 64, 256, 1, threads=16),
         BUILD: Application("build-cycle", 24, 256, 0.5, threads=1)}
LONG = {TPCC: Application("tpcc-like", 24, 256, 8, threads=30),
        YCSB: Application("ycsb-a", 128, 384, 2, threads=1),
        FILE_SERVER: Application("file-server", 256, 512, 4, threads=16),
        BUILD: Application("build-cycle", 24, 256, 4, threads=1)}

REPLAYED = [name for name in CONFIGURATIONS if name != MULTI_STREAM]
FILLS = (76, 77, FILL_PERCENT, 78, 79)

NO_STREAMS = ("Multi-stream is missing here, because ext4 gives the drive no hints and Linux does not tag writes by "
              "process, as the authors' kernel did. It has a section of its own below, under YCSB on F2FS.")

Runs = dict[tuple[str, str, str], list[Row]]  # by application, configuration and reading; a row a seed
Measure = Callable[[Row], float]


def applications(lab: Lab) -> dict[str, Application]:
    return SHORT if lab.is_short else LONG


def hinting_application(lab: Lab) -> Application:
    return replace(applications(lab)[YCSB], gives_hints=True)


def seeds(lab: Lab) -> range:
    return range(1, 1 + (lab.seeds or (1 if lab.is_short else 3)))


def method(lab: Lab) -> str:
    datasets = listed((each.dataset_mib for each in applications(lab).values()), "d")
    return (f"The applications are our own drivers, on ext4 with discard: a TPC-C-like mix on MariaDB, "
            f"YCSB-A on RocksDB, a file server and a build cycle, with {datasets} MiB of data. Each is "
            f"recorded in the VM, with {counted(len(seeds(lab)), 'seed')}. Its writes and trims are then "
            f"looped on a drive of 1/{SCALE} of the paper's size until WA has settled. Other data fills "
            f"that drive to {FILL_PERCENT}%, which is the fit for fio and was not fitted again.")


def record_all(lab: Lab) -> None:
    """Keeps every processor busy with a VM. The experiments then find their runs done."""
    runs = [(BASELINE, seed) for seed in seeds(lab)] + [(PLAN, 1)]
    lab.compare_side_by_side("vm", [vm_options(hinting_application(lab), BASELINE, 1)] + [
        vm_options(application, *run) for application in applications(lab).values() for run in runs])


def run_replays(lab: Lab) -> Runs:
    runs: Runs = {}
    for title, application in applications(lab).items():
        for seed in seeds(lab):
            recording = record(lab, application, BASELINE, seed)
            for name in REPLAYED:
                rows = replay(lab, recording, CONFIGURATIONS[name], [FILL_PERCENT], list(READINGS.values()))
                for reading, row in zip(READINGS, rows):
                    runs.setdefault((title, name, reading), []).append(row)
    return runs


def run_fills(lab: Lab) -> dict[str, list[tuple[float, float]]]:
    """For each application and fill, the WA of the baseline and of PLAN, with the first seed."""
    found = {}
    for title, application in applications(lab).items():
        recording = record(lab, application, BASELINE, 1)
        baseline, plan = (replay(lab, recording, CONFIGURATIONS[name], FILLS, [READINGS[HELD]])
                          for name in (BASELINE, PLAN))
        found[title] = [(wa(first), wa(second)) for first, second in zip(baseline, plan)]
    return found


def wa(row: Row) -> float:
    return row.mean("gc_wa")


def erases(row: Row) -> float:
    """Settled runs differ in length, so erases are counted for each GiB that the host wrote."""
    return row.mean("blocks_erased") / row.mean("host_bytes_written") * 2**30


def changes(runs: Runs, title: str, measure: Measure, name: str = PLAN, baseline: str = BASELINE,
            reading: str = HELD) -> list[float]:
    """The change for each seed. Both configurations were given the same recording."""
    return [change(measure(row), measure(other))
            for row, other in zip(runs[title, name, reading], runs[title, baseline, reading])]


def sentence(runs: Runs, title: str, measure: Measure, name: str = PLAN) -> str:
    held = changes(runs, title, measure, name)
    by_seed = f" ({listed(held, '+.0%')} by seed)" if len(held) > 1 else ""
    return (f"{mean(held):+.1%} with superblocks held open{by_seed}, and "
            f"{mean(changes(runs, title, measure, name, reading=ON_DEMAND)):+.0%} if they open on demand.")


def charts(runs: Runs, measure: Measure, what: str, unit: str) -> list[Chart]:
    return [bars(f"{what}, with superblocks {reading}", unit, SHORT,
                 {name: [mean_and_deviation([measure(row) for row in runs[title, name, reading]]) for title in SHORT]
                  for name in REPLAYED}) for reading in READINGS]


def tables(runs: Runs, measure: Measure, what: str, form: str) -> list[Table]:
    def cell(rows: list[Row]) -> str:
        average, deviation = mean_and_deviation([measure(row) for row in rows])
        return format(average, form) + (f" ± {deviation:{form}}" if len(rows) > 1 else "")

    return [[[f"{what}, {reading}", *SHORT]] +
            [[name, *(cell(runs[title, name, reading]) for title in SHORT)] for name in REPLAYED]
            for reading in READINGS]


def depends_on_fill(wa_by_fill: list[tuple[float, float]]) -> str:
    gains = [change(plan, baseline) for baseline, plan in wa_by_fill]
    return (f"The paper does not state this workload's fill, and between {FILLS[0]}% and {FILLS[-1]}% "
            f"our change runs from {max(gains):+.0%} to {min(gains):+.0%}.")


def mean_changes(runs: Runs, name: str, baseline: str, reading: str) -> dict[str, float]:
    return {title: mean(changes(runs, title, wa, name, baseline, reading)) for title in SHORT}


def small_change(runs: Runs, paper: str, name: str, baseline: str, reason: str) -> Claim:
    found = mean_changes(runs, name, baseline, HELD)
    ours = ", ".join(f"{title} {value:+.0%}" for title, value in found.items())
    return Claim(f"{paper} We allow 10%.", f"With superblocks held open: {ours}.", min(found.values()) > -0.1,
                 reason)


def held_space_explains(runs: Runs) -> str:
    gain = -min(mean_changes(runs, NARROWER_PLAN, PLAN, ON_DEMAND).values())
    return ("Narrower superblocks hold less space open, which leaves GC more. If they open on demand, the "
            f"largest gain is {gain:.0%}.") if gain < 0.1 else ""


def figure_3(lab: Lab) -> Finding:
    runs, fills = run_replays(lab), run_fills(lab)

    def claim(title: str, paper: str, least: float, most: float) -> Claim:
        return Claim(paper, sentence(runs, title, wa), least <= -mean(changes(runs, title, wa)) <= most,
                     depends_on_fill(fills[title]))

    return Finding(
        "Figure 3: WA of the applications",
        [claim(TPCC, "On TPC-C, PLAN-Pred-1/4 lowers WA by at least 25%.", 0.25, 1),
         claim(FILE_SERVER, "On the file server it lowers WA by at least 25%.", 0.25, 1),
         claim(BUILD, "On the kernel build it lowers WA by more than half.", 0.5, 1),
         claim(YCSB, "On YCSB it lowers WA by 5%. We allow 0% to 10%.", 0, 0.1),
         small_change(runs, "Partial GC brings little benefit.", PARTIAL_GC, BASELINE, small_blocks_flatter(lab)),
         small_change(runs, "Width 1/8 lowers WA only marginally beyond 1/4.", NARROWER_PLAN, PLAN,
                      held_space_explains(runs))],
        charts(runs, wa, "Settled WA", WA_MEASURE), tables(runs, wa, "WA", ".2f"), [NO_STREAMS])


def figure_4(lab: Lab) -> Finding:
    runs = run_replays(lab)
    gains = {name: -mean(changes(runs, BUILD, erases, name)) for name in REPLAYED if name.startswith("PLAN")}
    best = max(gains, key=lambda name: gains[name])
    most = 1 - 1 / mean(wa(row) for row in runs[BUILD, BASELINE, HELD])
    return Finding(
        "Figure 4: blocks erased by the applications",
        [Claim("On the kernel build, PLAN erases up to 69% fewer blocks. We allow 62% to 76%.",
               f"{best} erases the fewest: {sentence(runs, BUILD, erases, best)}", 0.62 <= gains[best] <= 0.76,
               f"Our baseline copies so little that no scheme could save more than {most:.0%}."
               if most < 0.62 else "")],
        charts(runs, erases, "Blocks erased", "blocks for each GiB written"),
        tables(runs, erases, "erases a GiB", ".0f"))


def dead_victims_explain(curves: dict[str, list[Point]], rival: str) -> str:
    plan, other = (max((y for x, y in curves[name] if x == 0), default=0) for name in (PLAN, rival))
    return (f"A loop of our recording deletes whole superblocks at once under either scheme: {plan:.0f}% of "
            f"PLAN's victims and {other:.0f}% of {rival}'s hold no valid data. So the median turns on "
            "a few victims.") if min(plan, other) > 25 else ""


def figure_5(lab: Lab) -> Finding:
    runs = run_replays(lab)
    curves = {title: {name: valid_ratio_cdf(runs[title, name, HELD][0]) for name in REPLAYED}
              for title in SHORT}
    claims = []
    for title, papers_name in ((TPCC, "TPC-C"), (FILE_SERVER, "the file server"), (BUILD, "the kernel build")):
        rival, is_left, ours = median_victims(curves[title])
        reason = small_blocks_flatter(lab) if rival == PARTIAL_GC else dead_victims_explain(curves[title], rival)
        claims.append(Claim(f"On {papers_name}, PLAN's curves lie to the left of the others'.", ours, is_left, reason))
    return Finding(
        "Figure 5: valid data in GC's victims, under the applications",
        claims,
        [Chart(f"{title}, with superblocks held open", Axis("valid data in the victim (%)"),
               Axis("victims at most this valid (%)"), each, "steps") for title, each in curves.items()],
        notes=["These curves are those of the first seed."])


def figure_6(lab: Lab) -> Finding:
    speeds = {title: [record(lab, application, name, 1).result["workload"]["run"]["operations_per_second"]
                      for name in (BASELINE, PLAN)] for title, application in applications(lab).items()}
    gains = {title: change(plan, baseline) for title, (baseline, plan) in speeds.items()}
    return Finding(
        "Figure 6: throughput of the applications",
        [Claim(f"{papers_name} keeps its speed under PLAN-Pred-1/4. We allow a loss of 5%.",
               f"{gains[title]:+.1%}.", gains[title] > -0.05)
         for title, papers_name in ((TPCC, "TPC-C"), (YCSB, "YCSB"), (BUILD, "The kernel build"))] +
        [Claim("The file server gains about 10%, because GC takes less of the drive's time.",
               f"These runs end before GC starts. Without GC the change is {gains[FILE_SERVER]:+.1%}.", None)],
        [bars("Throughput, against the baseline's", "operations a second, normalized", speeds,
              {BASELINE: [(1, 0)] * len(gains), PLAN: [(1 + gain, 0) for gain in gains.values()]})],
        [[["operations a second", BASELINE, PLAN, "change"]] +
         [[title, *(f"{speed:.0f}" for speed in each), f"{gains[title]:+.1%}"] for title, each in speeds.items()]],
        ["Small blocks flatter narrow superblocks, so these runs are in the VM, on the drive at full size, with "
         "the first seed. The guest has one processor that does an instruction a nanosecond. It writes too "
         "little for GC to start, so this shows what narrow superblocks cost, and not what they gain."])


def fill_levels(lab: Lab) -> Finding:
    fills = run_fills(lab)
    return Finding(
        "The fill level under the applications",
        [Claim("The drive is filled with valid data to certain levels.",
               f"We kept fio's {FILL_PERCENT}%. The table shows how much the figures depend on that.", None)],
        [Chart("PLAN's WA against the baseline's, with superblocks held open", Axis(f"fill, over {FILLS[0]}% (points)"),
               Axis("PLAN's WA over the baseline's"),
               {title: [(fill - FILLS[0], plan / baseline) for fill, (baseline, plan) in zip(FILLS, each)]
                for title, each in fills.items()})],
        [[["baseline's WA, and PLAN's change", *fills]] +
         [[f"{fill}% full", *(f"{baseline:.2f}, {change(plan, baseline):+.0%}" for baseline, plan in at_fill)]
          for fill, *at_fill in zip(FILLS, *fills.values())]],
        ["These runs have the first seed."])

# SPDX-License-Identifier: GPL-2.0-or-later
"""Sections 4.3, 4.4 and 5.2 of the paper on workload characteristics: read amplification and read cost."""
import statistics

from papers.corpus import Experiment, Selection, Trace, one_row, rows_with, spread_curves, summary_of
from papers.findings import Axis, Chart, Claim, Finding, Point, counted, listed, rises
from papers.lab import Json, Lab

SECTOR = 512
PAGE_AXIS = Axis("page size (bytes)", "binary")
COST_AXIS = Axis("time, over that with 512-byte pages")

FOR_READS = Selection(lambda trace: trace.count("reads") >= 5000, "at least 5,000 reads",
                      lambda trace: trace.count("reads") > 0, "reads")


def amplification(trace: Trace, page_bytes: int, cache_pages: int) -> Json:
    return one_row(trace.analysis["read_amplification"], page_size=page_bytes, cache_pages=cache_pages)


def figure_10(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    rows = rows_with(summary_of(lab, traces)["read_amplification"], cache_pages=1)
    large = [row for row in rows if row["page_size"] >= 4096]
    worst = max(row["max"] / (row["page_size"] / SECTOR) for row in large)
    finding.claims = [
        Claim(paper, f"From 4 to 64 KiB its median is {listed((row['p50'] for row in large), '.2f')}.",
              rises([row["p50"] for row in large])),
        Claim("It never exceeds half of the page's sectors.", f"From 4 KiB up it reaches {worst:.0%} of them.",
              worst <= 0.5)]
    finding.charts = [Chart("Behind a buffer of one page", PAGE_AXIS, Axis("read amplification", "log"),
                            spread_curves(rows, "page_size"))]


def figure_11(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    typical = 0
    for trace in traces:
        rows = rows_with(trace.analysis["read_cost"], flash="slc-mlc")
        full = {row["page_size"]: row["full_ns"] for row in rows}
        typical += full[4096] < full[SECTOR] and full[4096] < full[65536]
        if len(finding.charts) < 4:
            finding.charts.append(Chart(trace.name, PAGE_AXIS, COST_AXIS, {
                label: [(row["page_size"], row[key]) for row in rows]
                for label, key in (("whole pages", "full_normalized"), ("partial reads", "partial_normalized"))}))
    finding.claims = [Claim(paper, f"For {typical} traces of {len(traces)}, pages of 4 KiB cost less than those of "
                            "512 bytes and those of 64 KiB.", typical > len(traces) / 2)]
    finding.notes.append("The paper draws three traces, and we draw the first four.")


def figure_12(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    summary = summary_of(lab, traces)
    full, partial = (rows_with(summary[f"{kind}_read_cost"], flash="slc-mlc") for kind in ("full", "partial"))
    best = min(row["p75"] for row in partial)
    finding.claims = [
        Claim(paper, f"With 64 KiB pages the median cost is {full[-1]['p50']:.2f} for whole pages, and "
              f"{partial[-1]['p50']:.2f} with partial reads.", partial[-1]["p50"] < full[-1]["p50"]),
        Claim("For three traces in four, they at least halve the cost of 512-byte pages.",
              f"At the best page size, three in four cost at most {best:.2f} of that.", best <= 0.5)]
    finding.charts = [Chart(title, PAGE_AXIS, Axis(COST_AXIS.label, "log"), spread_curves(rows, "page_size"))
                      for title, rows in (("Whole pages", full), ("Partial reads", partial))]


def figure_17(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    dots: dict[str, list[Point]] = {
        f"{counted(pages, 'page')} cached": [(row["estimated"], row["simulated"]) for trace in traces
                                  for row in [amplification(trace, 16384, pages)]] for pages in (0, 1, 16)}
    medians = [statistics.median(y / x for x, y in points) for points in dots.values()]
    finding.claims = [Claim(paper, f"With 0, 1 and 16 pages cached, the median of simulated over estimated is "
                            f"{listed(medians, '.2f')}.", medians[0] >= 1 > medians[-1],
                            "Misaligned reads, which the estimate leaves out, add more to the median trace than the "
                            "cache takes away." if medians[-1] >= 1 else "")]
    finding.charts = [Chart("With 16 KiB pages, a dot for each trace", Axis("estimated from the sizes"),
                            Axis("simulated"), dots, "dots")]


def figure_18(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    for page_bytes, cache_pages in ((4096, 1), (4096, 8), (16384, 1), (16384, 8)):
        rows = [amplification(trace, page_bytes, cache_pages) for trace in traces]
        discounts, savings = [row["discount"] for row in rows], [row["estimated"] - row["simulated"] for row in rows]
        case = f"{page_bytes >> 10} KiB pages, {cache_pages} cached"
        if len(set(discounts)) < 3 or len(set(savings)) < 3:
            finding.claims.append(Claim(paper, f"{case}: the traces are too few, or too much alike.", None))
            continue
        correlation = statistics.correlation(discounts, savings)
        below = sum(saving < 0 for saving in savings)
        finding.claims.append(Claim(
            paper, f"{case}: the correlation is {correlation:.2f}.", correlation >= 0.7,
            f"For {below} traces of {len(rows)}, misaligned reads cost more than the cache saves." if below else ""))
        finding.charts.append(Chart(case, Axis("discount"), Axis("estimated less simulated"),
                                    {"": list(zip(discounts, savings))}, "dots",
                                    f"It leaves out {counted(below, 'dot')} below zero." if below else ""))


EXPERIMENTS = [
    Experiment("Figure 10: read amplification", "It rises steadily with the page size.", FOR_READS, figure_10),
    Experiment("Figure 11: read cost of single traces",
               "Typically, larger pages lower the cost of reads up to 4 KiB, and raise it beyond.",
               FOR_READS, figure_11),
    Experiment("Figure 12: read cost with and without partial reads",
               "Partial reads take away what large pages add to the cost.", FOR_READS, figure_12),
    Experiment("Figure 17: simulated against estimated read amplification",
               "With no cache it is at or above the estimate, and a cache brings it below.", FOR_READS, figure_17),
    Experiment("Figure 18: the locality discount",
               "What the cache saves goes in a line with the discount. We ask for a correlation of 0.7.",
               FOR_READS, figure_18),
]

# SPDX-License-Identifier: GPL-2.0-or-later
"""Sections 3, 4.1, 4.2 and 5.1 of the paper on workload characteristics: temperatures, WA and locality."""
import math
import statistics
from functools import partial

from papers.corpus import Experiment, Selection, Trace, one_row, rows_with, spread_curves, summary_of
from papers.findings import (Axis, Chart, Claim, Finding, Point, bars, change, counted, listed, mean_and_deviation,
                             rises)
from papers.lab import Lab, Refusal, Row, option, path_option

SECTOR, PAGE = 512, 4096
PAGE_SIZES = (4096, 8192, 16384, 32768, 65536)
PARTITIONS = (2, 3, 4, 6, 8, 12, 16, 24)
LEAST_BLOCKS = 1024
PAGE_AXIS, PARTITION_AXIS = Axis("page size (bytes)", "binary"), Axis("partitions")

FOR_TEMPERATURES = Selection(
    lambda trace: trace.count("writes") >= 5000 and trace.count("reads") + trace.count("writes") >= 10000,
    "at least 10,000 requests and 5,000 writes", lambda trace: trace.count("writes") > 0, "writes")
FOR_WA = Selection(
    lambda trace: trace.count("pages_written") >= 100000 and trace.mean_writes >= 4,
    "at least 100,000 page writes, and four to each page on average",
    lambda trace: trace.count("unique_pages_written") >= 8 * LEAST_BLOCKS, "32 MiB or more of written pages")

WA_METHOD = ("As in the paper, each drive has the capacity that its trace writes, starts empty, and has greedy GC and "
             "an oracle. A trace is looped until it has written each page four times on average. Blocks have 128 "
             f"pages, or fewer if the drive would have under {LEAST_BLOCKS:,} blocks. A drive whose spare cannot hold "
             "a block for each partition is left out. WA covers the whole run, so it is not a settled one.")


def figure_1(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    summary = summary_of(lab, traces)
    needed = [one_row(summary[f"partitions_for_ratio_{name}"], page_size=SECTOR) | {"ratio": ratio}
              for name, ratio in (("1_5", 1.5), ("2", 2), ("3", 3))]
    lowest = rows_with(summary["lowest_ratio"], page_size=SECTOR)[1:]
    two, eight = needed[1], one_row(lowest, partitions=8)
    even = [trace.name for trace in traces
            if one_row(trace.analysis["by_page_size"], page_size=SECTOR)["partitions_needed"]["2"] < 2]
    finding.claims = [
        Claim(paper, f"They need {two['min']:g} to {two['max']:g}, with a median of {two['p50']:g}.",
              2 <= two["min"] and two["max"] <= 16,
              f"These write no sector more than twice as often as another: {', '.join(even)}." if even else ""),
        Claim("With 8 partitions the ratio is never above 5.", f"It is at most {eight['max']:.2f}.", eight["max"] <= 5)]
    finding.charts = [
        Chart("Partitions needed", Axis("ratio of write counts in a partition"), PARTITION_AXIS,
              spread_curves(needed, "ratio")),
        Chart("The lowest ratio for so many partitions", Axis("partitions", "binary"), Axis("ratio", "log"),
              spread_curves(lowest, "partitions"))]


def figure_6(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    rows = summary_of(lab, traces)["lowest_ratio"]
    moves = [abs(one_row(trace.analysis["by_page_size"], page_size=size)["partitions_needed"]["2"] -
                 trace.analysis["partitions_needed"]["2"]) for trace in traces for size in PAGE_SIZES[1:]]
    near = sum(move <= 2 for move in moves)
    finding.claims = [Claim(paper, f"Of {len(moves)} pairs of a trace and a larger page, {near} "
                            f"are within 2, and the furthest is {max(moves)} off.", max(moves) <= 2)]
    finding.charts = [Chart("Median of the lowest ratio", PAGE_AXIS, Axis("ratio", "log"), {
        f"{count} partitions": [(row["page_size"], row["p50"]) for row in rows_with(rows, partitions=count)]
        for count in (2, 4, 8, 16)})]


def loops_of(trace: Trace) -> int:
    return math.ceil(4 / trace.mean_writes)


def runs_of(lab: Lab, trace: Trace, spare_percent: int, page_bytes: int, counts: tuple[int, ...],
            ratio: int = 0) -> dict[int, Row]:
    """A run for each count of partitions that the spare can hold."""
    block_pages = 128
    while trace.count("unique_pages_written") // block_pages < LEAST_BLOCKS:
        block_pages //= 2
    while counts:
        try:
            rows = lab.compare(
                "sim", path_option("trace", trace.path), "--fit", "--skip-reads", "--pace=full", "--timing=off",
                f"--loops={loops_of(trace)}", "--prefill=0", "--write-buffer=0", "--gc-pacing=off",
                f"--pages-per-block={block_pages}", f"--page-size={page_bytes}", f"--map-unit={page_bytes}",
                f"--over-provisioning={spare_percent}%", "--placement=partitions", "--temperatures=oracle",
                f"--partition-ratio={ratio}", option("partitions", counts))
            return dict(zip(counts, rows))
        except Refusal as refusal:
            if " spare: " not in str(refusal):
                raise
            counts = counts[:-1]
    return {}


def wa_of(lab: Lab, trace: Trace, spare_percent: int, page_bytes: int,
          counts: tuple[int, ...] = PARTITIONS) -> dict[int, float]:
    """WA in bytes for each count of partitions that the spare can hold."""
    return {count: row.mean("wa") for count, row in runs_of(lab, trace, spare_percent, page_bytes, counts).items()}


def mean_curve(lab: Lab, traces: list[Trace], spare_percent: int, page_bytes: int) -> list[Point]:
    """It has only the counts of partitions that every trace's drive can hold."""
    each = [wa_of(lab, trace, spare_percent, page_bytes) for trace in traces]
    return [(count, *mean_and_deviation([wa[count] for wa in each]))
            for count in PARTITIONS if all(count in wa for wa in each)]


def plain_curve(wa: dict[int, float]) -> list[Point]:
    return list(wa.items())


def figure_2(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    curves = {f"{percent}% over-provisioning": mean_curve(lab, traces, percent, PAGE) for percent in (7, 28)}
    tight, roomy = ({point[0]: point[1] for point in points} for points in curves.values())
    finding.claims = [
        Claim(paper, f"For 2, 8 and 24 partitions the mean WA is {listed((tight[2], tight[8], tight[24]), '.2f')}.",
              tight[2] - tight[8] > abs(tight[8] - tight[24])),
        Claim("At 28% their number hardly matters. We allow 10%.",
              f"The mean WA is from {min(roomy.values()):.2f} to {max(roomy.values()):.2f}.",
              change(max(roomy.values()), min(roomy.values())) <= 0.1)]
    finding.charts = [Chart("Mean WA", PARTITION_AXIS, Axis("WA"), curves, note="Whiskers are one standard deviation.")]
    finding.notes.append(WA_METHOD)


def figure_3(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    low = sum(wa_of(lab, trace, 50, PAGE, (4,))[4] < 1.05 for trace in traces)
    finding.claims = [Claim(paper, f"It is for {low} of {len(traces)}.", low >= 0.7 * len(traces))]
    finding.charts = [Chart(trace.name, PARTITION_AXIS, Axis("WA"), {
        f"{percent}% over-provisioning": plain_curve(wa_of(lab, trace, percent, PAGE)) for percent in (7, 28, 50, 100)})
        for trace in traces[:4]]
    finding.notes.append("The paper draws two traces, and we draw the first four.")


def coldest_writes(trace: Trace, run: Row) -> float:
    """How often one loop of the trace writes a page of the coldest partition, on average."""
    coldest = [stream for stream in run.result["streams"] if stream["valid_units"] > 0][-1]
    return float(coldest["host_units"] / coldest["valid_units"] / loops_of(trace))


def reason_of_coldest_cut(pairs: list[tuple[Trace, list[Row]]]) -> str:
    """Empty unless the place of the lowest cut accounts for every large change, up or down."""
    apart = [[coldest_writes(trace, run) for run in sorted(pair, key=lambda run: run.mean("wa"))]
             for trace, pair in pairs if abs(change(*(run.mean("wa") for run in pair))) >= 0.05]
    if not all(better == 1 < worse for better, worse in apart):
        return ""
    return ("What decides is where the lowest cut falls, and not the ratio. Our traces are short, so many of their "
            "pages are written only once. When a trace is looped, those die in the order in which they were written, "
            "and a partition of them alone needs little GC. Wherever WA changes by 5% or more, up or down "
            f"({counted(len(apart), 'trace')}), the better run is the one whose coldest partition has only such pages.")


def ratio_3_against_2(page_bytes: int, lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    pairs = []
    columns = ["WA", "writes to a coldest page"]
    table = [["trace", "partitions for a ratio of 3", *columns, "for a ratio of 2", *columns]]
    for trace in traces:
        needed = one_row(trace.analysis["by_page_size"], page_size=page_bytes)["partitions_needed"]
        counts = {ratio: needed[str(ratio)] for ratio in (3, 2)}
        pair = [run for ratio, count in counts.items()
                for run in runs_of(lab, trace, 7, page_bytes, (max(2, count),), ratio).values()]
        if len(pair) == 2:
            pairs.append((trace, pair))
            table.append([trace.name] + [
                cell for count, run in zip(counts.values(), pair)
                for cell in (str(count), f"{run.mean('wa'):.2f}", f"{coldest_writes(trace, run):.2f}")])
    changes = [change(*(run.mean("wa") for run in pair)) for _, pair in pairs]
    finding.tables = [table] if changes else []
    small = sum(each < 0.05 for each in changes)
    edges = (-math.inf, -0.05, 0, 0.05, 0.1, math.inf)
    finding.claims = [Claim(paper, f"It rises by less than 5% for {small} traces of {len(changes)}, and by at most "
                            f"{max(changes, default=0):.1%}.", small >= 0.8 * len(changes) if changes else None,
                            reason_of_coldest_cut(pairs))]
    finding.charts = [bars("Change of WA, at 7% over-provisioning", "traces",
                           ("under -5%", "-5% to 0", "0 to 5%", "5% to 10%", "over 10%"),
                           {"": [(sum(low <= each < high for each in changes), 0)
                                 for low, high in zip(edges, edges[1:])]})]


def figure_7(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    for percent in (7, 28):
        curves = {f"{size >> 10} KiB pages": points for size in PAGE_SIZES
                  if (points := mean_curve(lab, traces, percent, size))}
        with_two = [points[0][1] for points in curves.values()]
        finding.claims.append(Claim(paper, f"At {percent}%, with two partitions and pages from 4 KiB up, the mean "
                                    f"WA is {listed(with_two, '.2f')}.", rises(with_two)))
        finding.charts.append(Chart(f"Mean WA at {percent}% over-provisioning", PARTITION_AXIS, Axis("WA"), curves))
    finding.notes.append("WA is in bytes, so it counts the rest of a page that a small write has to bring along.")


def figure_8(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    gains = []
    for index, trace in enumerate(traces):
        curves = {size: wa_of(lab, trace, 7, size) for size in PAGE_SIZES}
        for size, wa in curves.items():
            knee = one_row(trace.analysis["by_page_size"], page_size=size)["partitions_needed"]["3"]
            beyond = [value for count, value in wa.items() if count >= knee]
            gains += [1 - min(beyond) / beyond[0]] if len(beyond) > 1 else []
        if index < 4:
            finding.charts.append(Chart(trace.name, PARTITION_AXIS, Axis("WA"), {
                f"{size >> 10} KiB pages": plain_curve(wa) for size, wa in curves.items()}))
    median = statistics.median(gains or [0])
    finding.claims = [Claim(paper, f"Over {len(gains)} curves at 7%, any more partitions lower WA by a median of "
                            f"{median:.1%}, and by at most {max(gains, default=0):.1%}.",
                            median <= 0.05 if gains else None)]
    finding.notes.append("The paper draws two traces, and we draw the first four.")


def figure_14(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    def chart(trace: Trace) -> Chart:
        rows = trace.analysis["locality"]["writes"]
        return Chart(trace.name, Axis("window T (requests)", "log"), Axis("P(D,T)"), {
            f"D = {distance}": [(row["window"], row["probability"]) for row in rows_with(rows, distance=distance)]
            for distance in (1, 16, 64, 1024)})
    casa = [trace for trace in traces if "casa" in trace.name.lower()]
    finding.charts = [chart(trace) for trace in (casa or traces)[:4]]
    if casa:
        widest = one_row(casa[0].analysis["locality"]["writes"], distance=1024, window=5000)["probability"]
        finding.claims = [Claim(paper, f"In the widest it is {widest:.2f}.", widest >= 0.9)]
    else:
        finding.claims = [Claim(paper, "No file has casa in its name. The charts show the first four traces.", None)]


def figure_15(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    rows = summary_of(lab, traces)["locality_by_distance"][1:]
    medians = [one_row(rows, distance=distance)["p50"] for distance in (1, 16, 64)]
    reached = statistics.median(one_row(trace.analysis["locality"]["writes"], distance=1, window=5000)["probability"]
                                for trace in traces)
    finding.claims = [Claim(paper, f"For D = 1, 16 and 64, waiting adds a median of {listed(medians, '.2f')}.",
                            medians[0] < medians[-1],
                            f"Waiting brings the median trace to {reached:.2f} even for D = 1, and a probability "
                            "cannot pass 1." if reached > 0.8 else "")]
    finding.charts = [Chart("What waiting for 5,000 requests adds", Axis("distance D (pages)", "binary"),
                            Axis("difference in P(D,T)"), spread_curves(rows, "distance"))]


def figure_16(lab: Lab, traces: list[Trace], paper: str, finding: Finding) -> None:
    rows = summary_of(lab, traces)["locality_by_window"]
    medians = [one_row(rows, window=window)["p50"] for window in (1, 25, 250)]
    finding.claims = [Claim(paper, f"For T = 1, 25 and 250, distance adds a median of {listed(medians, '.2f')}.",
                            max(medians) - min(medians) <= 0.1)]
    finding.charts = [Chart("What a distance of 1,024 pages adds", Axis("window T (requests)", "log"),
                            Axis("difference in P(D,T)"), spread_curves(rows, "window"))]


RATIO_3 = "Allowing a ratio of 3 for 2 raises WA by less than 5% in almost all cases. We ask for four in five."

EXPERIMENTS = [
    Experiment("Figure 1: partitions needed", "For a ratio of 2, traces need 2 to 16 partitions.",
               FOR_TEMPERATURES, figure_1),
    Experiment("Figure 2: WA against the number of partitions",
               "At 7% over-provisioning, more partitions lower WA, with diminishing returns.", FOR_WA, figure_2),
    Experiment("Figure 3: WA of single traces", "With four partitions and 50% over-provisioning, WA is under 1.05 "
               "for almost 80% of the traces. We ask for 70%.", FOR_WA, figure_3),
    Experiment("Figure 4: a ratio of 3 against 2", RATIO_3, FOR_WA, partial(ratio_3_against_2, PAGE)),
    Experiment("Figure 6: skew against page size",
               "Pages larger than 4 KiB change the partitions that a trace needs by only 1 or 2.",
               FOR_TEMPERATURES, figure_6),
    Experiment("Figure 7: WA against page size", "Larger pages raise WA.", FOR_WA, figure_7),
    Experiment("Figure 8: the knee of WA at each page size",
               "Partitions beyond those for a ratio of 3 gain little. We allow a median of 5%.", FOR_WA, figure_8),
    Experiment("Figure 9: a ratio of 3 against 2, with 16 KiB pages", RATIO_3, FOR_WA,
               partial(ratio_3_against_2, 16384)),
    Experiment("Figure 14: the locality of one trace",
               "For FIU's casa, P(D,T) approaches 1 in a large window. We ask for 0.9.", FOR_TEMPERATURES, figure_14),
    Experiment("Figure 15: what waiting adds to locality", "Waiting adds more at a larger distance.",
               FOR_TEMPERATURES, figure_15),
    Experiment("Figure 16: what distance adds to locality",
               "Distance adds about as much whatever the window. We allow 0.1.", FOR_TEMPERATURES, figure_16),
]

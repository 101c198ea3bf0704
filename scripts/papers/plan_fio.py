# SPDX-License-Identifier: GPL-2.0-or-later
"""What PLAN's figures say of its fio workload, beside what ours gives in the simulator."""
from papers.findings import Axis, Chart, Claim, Finding, Table, bars, change
from papers.lab import Lab, Row, option
from papers.plan_setup import (BASELINE, CONFIGURATIONS, FEMU_GC, FILL_PERCENT, HELD, NARROWER_PLAN, ON_DEMAND,
                               PARTIAL_GC, PLAN, READINGS, WA_MEASURE, median_victims, options,
                               valid_ratio_cdf)

FILE_MIB = (256, 2560, 7680, 16384)
WIDTHS = {"full width": CONFIGURATIONS[BASELINE]} | {
    f"width {width}": f"placement=dwf superblock-width={width}" for width in ("1/2", "1/4", "1/8")}

IDLE_DIES = ("A narrow superblock keeps few dies busy: here they work for {:.0%} of the time, against "
             "{:.0%} at full width. A likely cause of the gap is that a copy waits for its read in our "
             "model, while in FEMU GC's operations wait for nothing.")


def four_files(lab: Lab, scale: int) -> list[str]:
    """The paper's fio workload and drive, with blocks and files that are `scale` times smaller."""
    # The first 26 GiB of requests are warm-up. The paper's processes issue 256 GiB each.
    each_mib = (10 if lab.is_short or scale > 1 else 256) * 1024 // scale
    lines = ["[global]", "filename=/dev/nvme0n1", "direct=1", "ioengine=libaio", "iodepth=32",
             "rw=randrw", "bs=4K", "norandommap", "randrepeat=0", f"io_size={each_mib}M"]
    for index, mib in enumerate(FILE_MIB):
        lines += [f"[file-{index + 1}]", f"offset={sum(FILE_MIB[:index]) // scale}M",
                  f"size={mib // scale}M"]
    jobs = lab.write(f"four-files-{scale}-{each_mib}.fio", "\n".join(lines) + "\n")
    return [f"--jobs={jobs}", "--profile=plan", f"--scale=1/{scale}", *FEMU_GC,
            f"--warmup={26 * 1024 // scale}M", f"--repeats={1 if lab.is_short else 3}"]


def run_both_readings(lab: Lab, configurations: dict[str, str]) -> dict[str, dict[str, Row]]:
    """For Multi-stream each process has a stream of its own, as in the paper."""
    rows = {name: lab.compare("sim", *four_files(lab, 1), f"--prefill={FILL_PERCENT}%", *options(settings),
                              *(["--stream-per-job"] if "placement=streams" in settings else []),
                              option("held-superblocks", READINGS.values()))
            for name, settings in configurations.items()}
    return {reading: {name: each[index] for name, each in rows.items()}
            for index, reading in enumerate(READINGS)}


def chart_of(rows: dict[str, dict[str, Row]], key: str, title: str, measure: str) -> Chart:
    return bars(title, measure, rows[HELD],
                {reading: [row.figure(key) for row in each.values()] for reading, each in rows.items()})


def table_of(rows: dict[str, dict[str, Row]], key: str, title: str, form: str) -> Table:
    """Each configuration's figure in both readings, and its change from the first one's."""
    first = next(iter(rows[HELD]))
    return [[title, HELD, "change", ON_DEMAND, "change"]] + [
        [name] + [cell for each in rows.values() for cell in (
            format(each[name].mean(key), form),
            f"{change(each[name].mean(key), each[first].mean(key)):+.0%}")]
        for name in rows[HELD]]


def changes(rows: dict[str, dict[str, Row]], name: str, baseline: str, key: str) -> tuple[float, str]:
    """The change with superblocks held open, and a sentence with both readings."""
    held, on_demand = (change(each[name].mean(key), each[baseline].mean(key)) for each in rows.values())
    return held, f"{held:+.0%} with superblocks held open, and {on_demand:+.0%} if they open on demand."


def idle_dies(rows: dict[str, dict[str, Row]], narrow: str, wide: str) -> str:
    return IDLE_DIES.format(*(rows[HELD][name].result["die_utilization"] for name in (narrow, wide)))


def figure_1(lab: Lab) -> Finding:
    rows = run_both_readings(lab, WIDTHS)
    held, on_demand = (each["full width"].mean("gc_wa") / each["width 1/8"].mean("gc_wa")
                       for each in rows.values())
    gain, sentence = changes(rows, "width 1/2", "full width", "iops")
    fastest = max(WIDTHS, key=lambda name: rows[HELD][name].mean("iops"))
    return Finding(
        "Figure 1: WA and throughput against superblock width",
        [Claim("WA at full width is 2.3 times that at 1/8. We allow 2.0 to 2.6.",
               f"{held:.2f} times with superblocks held open, and {on_demand:.2f} if they open on demand.",
               2.0 <= held <= 2.6),
         Claim("Half width is the fastest.", f"The fastest is {fastest}.", fastest == "width 1/2"),
         Claim("Half width is nearly 40% faster than full width. We allow 30% to 50%.", sentence,
               0.3 <= gain <= 0.5, idle_dies(rows, "width 1/2", "full width"))],
        [chart_of(rows, "gc_wa", "WA", WA_MEASURE),
         chart_of(rows, "iops", "Throughput", "requests a second")],
        [table_of(rows, "gc_wa", "WA", ".2f"), table_of(rows, "iops", "requests a second", ".0f")],
        ["The paper does not describe the four writers of this figure. We use its fio workload."])


def figure_3(lab: Lab) -> Finding:
    rows = run_both_readings(lab, CONFIGURATIONS)
    gain, sentence = changes(rows, PLAN, BASELINE, "gc_wa")
    partial, partial_sentence = changes(rows, PARTIAL_GC, BASELINE, "gc_wa")
    # Each page that a victim frees takes one of the host's, so a WA of A means 1 - 1/A valid.
    valid = [1 - 1 / rows[HELD][name].mean("gc_wa") for name in (PARTIAL_GC, BASELINE)]
    return Finding(
        "Figure 3: WA of fio",
        [Claim("On fio, PLAN-Pred-1/4 lowers WA by 42%. We allow 35% to 48%.", sentence,
               -0.48 <= gain <= -0.35),
         Claim("Partial GC brings little benefit. We allow 10%.", partial_sentence, partial > -0.1,
               "Among single blocks GC finds slightly emptier victims, and at so high a WA a little "
               f"counts for much. Its victims are {valid[0]:.1%} valid, against {valid[1]:.1%}.")],
        [chart_of(rows, "gc_wa", "WA on fio", WA_MEASURE)],
        [table_of(rows, "gc_wa", "WA", ".2f")],
        ["Our Multi-stream and AutoStream keep a victim's survivors in its own stream, where the "
         "authors' code has one stream for GC."])


def figure_4(lab: Lab) -> Finding:
    rows = run_both_readings(lab, CONFIGURATIONS)
    best = min((name for name in CONFIGURATIONS if name.startswith("PLAN")),
               key=lambda name: rows[HELD][name].mean("blocks_erased"))
    gain, sentence = changes(rows, best, BASELINE, "blocks_erased")
    return Finding(
        "Figure 4: blocks erased by fio",
        [Claim("On fio, PLAN erases up to 46% fewer blocks. We allow 39% to 52%, as for WA.",
               f"{best} erases the fewest: {sentence}", -0.52 <= gain <= -0.39)],
        [chart_of(rows, "blocks_erased", "Blocks erased on fio", "blocks")],
        [table_of(rows, "blocks_erased", "blocks erased", ".0f")])


def figure_5(lab: Lab) -> Finding:
    rows = run_both_readings(lab, CONFIGURATIONS)
    curves = {reading: {name: valid_ratio_cdf(row) for name, row in each.items()}
              for reading, each in rows.items()}
    _, is_left, sentence = median_victims(curves[HELD])
    return Finding(
        "Figure 5: valid data in GC's victims, under fio",
        [Claim("On fio, PLAN's curves lie to the left of the others'.", sentence, is_left)],
        [Chart(f"Superblocks {reading}", Axis("valid data in the victim (%)"),
               Axis("victims at most this valid (%)"), each, "steps")
         for reading, each in curves.items()])


def figure_6(lab: Lab) -> Finding:
    rows = run_both_readings(lab, CONFIGURATIONS)
    gain, sentence = changes(rows, PLAN, BASELINE, "iops")
    wider, wider_sentence = changes(rows, PLAN, NARROWER_PLAN, "iops")
    return Finding(
        "Figure 6: throughput of fio",
        [Claim("On fio, PLAN-Pred-1/4 is faster than the baseline.", sentence, gain > 0),
         Claim("It is 30% faster. We allow 20% to 40%.", sentence, 0.2 <= gain <= 0.4,
               idle_dies(rows, PLAN, BASELINE)),
         Claim("On fio, small superblocks of width 1/4 are faster than those of 1/8.", wider_sentence,
               wider > 0)],
        [chart_of(rows, "iops", "Throughput on fio", "requests a second")],
        [table_of(rows, "iops", "requests a second", ".0f")])


def fill_levels(lab: Lab) -> Finding:
    fills = (70, 73, 75, 76, 77, FILL_PERCENT, 78)
    names = {BASELINE: CONFIGURATIONS[BASELINE], PLAN: CONFIGURATIONS[PLAN],
             "width 1/8": WIDTHS["width 1/8"]}
    wa = {name: {fill: row.figure("gc_wa") for fill, row in zip(fills, lab.compare(
        "sim", *four_files(lab, 16), f"--held-superblocks={READINGS[HELD]}", *options(settings),
        option("prefill", (f"{fill}%" for fill in fills))))} for name, settings in names.items()}
    table = [["fill", "baseline's WA", "PLAN's change", "full width over 1/8"]] + [
        [f"{fill}%", f"{wa[BASELINE][fill][0]:.2f}",
         f"{change(wa[PLAN][fill][0], wa[BASELINE][fill][0]):+.0%}",
         f"{wa[BASELINE][fill][0] / wa['width 1/8'][fill][0]:.2f}"] for fill in fills]
    return Finding(
        "The fill level under fio, which the paper does not state",
        [Claim("The drive is filled with valid data to a certain level.",
               f"We fitted {FILL_PERCENT}% to its WA figures. The table shows how much they depend on that.", None)],
        [Chart("WA against the fill, with superblocks held open", Axis("fill, over 70% (points)"),
               Axis("WA"), {name: [(fill - 70, *value) for fill, value in each.items()]
                            for name, each in wa.items()})],
        [table], ["These runs use a drive scaled to 1/16, so they give WA and no speeds."])

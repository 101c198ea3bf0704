# SPDX-License-Identifier: GPL-2.0-or-later
"""The d-choices paper with hot and cold data: a share r of the writes goes to a share f of the pages."""
import math
from functools import partial
from typing import Callable

from papers.d_choices_drive import (DWF, ENDURANCE, FAIRNESS, HCWF, MEASURES, WA, chart, curve,
                                    mode_options, table_seeds, wear_out)
from papers.findings import Axis, Claim, Finding, change, falls, listed, rises
from papers.lab import Lab, Row

Skew = tuple[int, int]  # r and f, in percent
MILD, SHARP = (80, 20), (99, 1)
CHOICES = (1, 2, 10, 30, 100)
SPARES = (0.05, 0.1, 0.15)
BLOCK_PAGES = (32, 64, 128)
ERROR_SHARES = (0, 0.02, 0.1)
D_AXIS = Axis("d", "log")

# Why a trend may differ from the paper's. Each was checked with a small simulation that shares no
# code with ssdlab, and follows the paper's account of DWF and HCWF to the letter.
LITERAL = "A separate simulation of the paper's rules, with several runs on 1,000 blocks,"
SPARE_REASONS = {
    DWF: f"The trend is slighter than the chance differences between runs. {LITERAL} gives 0.952, "
         "0.949 and 0.944.",
    HCWF: f"{LITERAL} has our trend too: 0.84, 0.86 and 0.90. The paper's text says only that the main "
          "trends are like DWF's.",
}
BLOCK_REASONS = {
    DWF: f"The trend is slighter than the chance differences between runs. {LITERAL} gives 0.949 for "
         "b = 32 and 0.954 for 128.",
    HCWF: f"One run strays by 0.014, which hides so slight a trend. {LITERAL} does not show it either: "
          "0.864 for b = 32 and 0.859 for 128.",
}
FLAT_TOP = "With the hotter data, one run's endurance strays by 5%, which can hide the best d."

# Spare, r, f, and the best d for WA, for endurance and for fairness.
TABLE_2 = ((0.10, 62, 1, 11, 11, 2), (0.10, 80, 20, 13, 13, 2), (0.10, 95, 5, 10, 8, 1),
           (0.10, 94, 10, 8, 7, 1), (0.10, 99, 1, 27, 24, 1), (0.15, 80, 20, 11, 9, 2),
           (0.05, 80, 20, 22, 21, 2))


def skewed(lab: Lab, mode: str, skew: Skew, **changes: object) -> list[Row]:
    r, f = skew
    return wear_out(lab, f"--workload=zones:{r}/{f},{100 - r}/{100 - f}",
                    **mode_options(mode, f"{f}%"), **changes)


def name_of(skew: Skew) -> str:
    return f"{skew[0]}% on {skew[1]}%"


def by_choices(lab: Lab, mode: str) -> dict[Skew, list[Row]]:
    return {skew: skewed(lab, mode, skew, gc_choices=CHOICES) for skew in (MILD, SHARP)}


def means(rows: list[Row], key: str) -> list[float]:
    return [row.mean(key) for row in rows]


def fairness_figure(title: str, mode: str, lab: Lab) -> Finding:
    rows, by_spare = by_choices(lab, mode), skewed(lab, mode, MILD, spare=SPARES)
    mild, sharp, spares = (means(each, FAIRNESS) for each in (*rows.values(), by_spare))
    ten = CHOICES.index(10)
    claims = [
        Claim("Hotter data lowers fairness.", f"It is {mild[ten]:.3f} with {name_of(MILD)}, and "
              f"{sharp[ten]:.3f} with {name_of(SHARP)}.", sharp[ten] < mild[ten]),
        Claim("A large d is less fair than a small one.",
              f"For d = 2 and 100 it is {mild[1]:.3f} and {mild[-1]:.3f} on the first, and "
              f"{sharp[1]:.3f} and {sharp[-1]:.3f} on the second.",
              mild[-1] < mild[1] and sharp[-1] < sharp[1]),
        Claim("Less spare is fairer.", f"For a spare of {listed(SPARES, 'g')} it is "
              f"{listed(spares, '.3f')}.", falls(spares), SPARE_REASONS[mode])]
    if mode == HCWF:
        pairs = [(dwf.mean(FAIRNESS), hcwf.mean(FAIRNESS)) for skew, each in by_choices(lab, DWF).items()
                 for dwf, hcwf in zip(each[ten:], rows[skew][ten:])]
        fairer = sum(dwf > hcwf for dwf, hcwf in pairs)
        claims.append(Claim("DWF is fairer than HCWF, above all with a large d.",
                            f"From d = 10 up it is so in {fairer} cases of {len(pairs)}.",
                            fairer == len(pairs)))
    return Finding(title, claims, [
        chart("Against d", D_AXIS, FAIRNESS,
              {name_of(skew): curve(CHOICES, each, FAIRNESS) for skew, each in rows.items()}),
        chart("Against the spare", Axis("spare"), FAIRNESS,
              {name_of(MILD): curve(SPARES, by_spare, FAIRNESS)})])


def endurance_figure(title: str, mode: str, lab: Lab) -> Finding:
    rows = by_choices(lab, mode)
    mild, sharp = (means(each, ENDURANCE) for each in rows.values())
    ten = CHOICES.index(10)
    return Finding(title, [
        Claim("The best d is neither very small nor very large.",
              f"For d = {listed(CHOICES, 'g')} the drive lasts {listed(mild, '.0f')} drive writes with "
              f"{name_of(MILD)}, and {listed(sharp, '.0f')} with {name_of(SHARP)}.",
              all(max(lives) in lives[ten:-1] for lives in (mild, sharp)), FLAT_TOP),
        Claim("Hotter data makes the drive last longer.",
              f"For d = 10 it lasts {mild[ten]:.0f} and {sharp[ten]:.0f} drive writes.",
              sharp[ten] > mild[ten])],
        [chart("Against d", D_AXIS, ENDURANCE,
               {name_of(skew): curve(CHOICES, each, ENDURANCE) for skew, each in rows.items()})])


def figure_5(lab: Lab) -> Finding:
    finding = endurance_figure("Figure 5: endurance with hot data, DWF", DWF, lab)
    wa = skewed(lab, DWF, SHARP, blocks_per_plane=10000, pe_limit=None, warmup="40x", run="20x")[0].mean(WA)
    finding.claims.append(Claim(f"With {name_of(SHARP)}, WA is 1.575. We allow 1%.",
                                f"On 10,000 blocks it is {wa:.3f}.", abs(change(wa, 1.575)) <= 0.01))
    return finding


def figure_7(lab: Lab) -> Finding:
    finding = endurance_figure("Figure 7: endurance with hot data, HCWF", HCWF, lab)
    table = [["endurance, for d = 10", "DWF", "HCWF", "DWF, queue", "HCWF, queue"]]
    for skew, winner in ((MILD, HCWF), (SHARP, DWF)):
        lives = {mode: by_choices(lab, mode)[skew][CHOICES.index(10)].mean(ENDURANCE)
                 for mode in (DWF, HCWF)}
        finding.claims.append(Claim(
            f"With {name_of(skew)}, {winner} lasts longer.",
            f"DWF lasts {lives[DWF]:.0f} drive writes, and HCWF {lives[HCWF]:.0f}.",
            lives[winner] == max(lives.values())))
        queued = [skewed(lab, mode, skew, free_block_order="queue")[0].mean(ENDURANCE) for mode in lives]
        table.append([name_of(skew)] + [f"{life:.0f}" for life in (*lives.values(), *queued)])
    finding.tables.append(table)
    finding.notes.append("In the paper a victim becomes the next frontier, and our default order of free "
                         "blocks was chosen to match that. The table also has free-block-order=queue, "
                         "which passes blocks between hot and cold data.")
    return finding


def is_as_good(rows: dict[int, Row], choices: int, key: str, runs: int) -> tuple[int, bool]:
    """Our best d, and whether this d is within 1% of it, or within the noise of the runs."""
    best = (min if key == WA else max)(rows, key=lambda each: rows[each].mean(key))
    (ours, our_spread), (papers, papers_spread) = rows[best].figure(key), rows[choices].figure(key)
    standard_error = math.hypot(our_spread, papers_spread) / math.sqrt(runs)
    return best, abs(ours - papers) <= max(0.01 * ours, 2 * standard_error)


def table_2(lab: Lab) -> Finding:
    keys, runs, cycles = (WA, ENDURANCE, FAIRNESS), table_seeds(lab), 500
    tables = {key: [["spare, r, f", f"best d for {MEASURES[key]}", "paper's", "change at the paper's d"]]
              for key in keys}
    agreed = dict.fromkeys(keys, 0)
    for spare, r, f, *papers in TABLE_2:
        tried = tuple(sorted({1, 2, 5, 10, 20, 40, *map(int, papers)}))
        rows = dict(zip(tried, skewed(lab, DWF, (int(r), int(f)), spare=spare, pe_limit=cycles,
                                      repeats=runs, gc_choices=tried)))
        for key, choices in zip(keys, map(int, papers)):
            best, agrees = is_as_good(rows, choices, key, runs)
            agreed[key] += agrees
            tables[key].append([f"{spare}, {r}%, {f}%", str(best), str(choices),
                                f"{change(rows[choices].mean(key), rows[best].mean(key)):+.1%}"])
    reasons = {ENDURANCE: "A few seeds cannot tell neighbouring values of d apart. At a spare of 0.15, d = 9 and 10 "
                          "are 1.2% apart with 3 seeds, and 0.1% with 30, while one run strays by 1.8%."}
    return Finding(
        "Table 2: the best d",
        [Claim(f"The best d for {MEASURES[key]} is that of the table below.",
               f"In {count} rows of {len(TABLE_2)}, the paper's d is within 1% of our best, or within two "
               "standard errors.", count == len(TABLE_2), reasons.get(key, "")) for key, count in agreed.items()],
        tables=list(tables.values()),
        notes=[f"These runs last {cycles} cycles, with {runs} seeds. The paper does not give its cycles."])


def block_size_figure(title: str, mode: str, key: str, lab: Lab) -> Finding:
    rows = skewed(lab, mode, MILD, pages_per_block=BLOCK_PAGES)
    figures = means(rows, key)
    ours = f"For b = {listed(BLOCK_PAGES, 'g')} it is {listed(figures, '.4g')}."
    claim = (Claim("Larger blocks are slightly fairer.", ours, rises(figures), BLOCK_REASONS[mode])
             if key == FAIRNESS else Claim("Larger blocks last less long.", ours, falls(figures)))
    return Finding(title, [claim], [chart(name_of(MILD), Axis("pages in a block", "binary"), key,
                                          {mode: curve(BLOCK_PAGES, rows, key)})])


def with_errors(lab: Lab, key: str, title: str) -> tuple[Finding, float, float, float, float]:
    """A finding with only its chart; then the figure with no errors, and with the most of each kind."""
    skew = (90, 10)
    kinds = {"false positives": skewed(lab, HCWF, skew, hot_false_negatives=0, hot_false_positives=ERROR_SHARES),
             "false negatives": skewed(lab, HCWF, skew, hot_false_positives=0, hot_false_negatives=ERROR_SHARES),
             "both": [skewed(lab, HCWF, skew, hot_false_positives=share, hot_false_negatives=share)[0]
                      for share in ERROR_SHARES]}
    finding = Finding(title, [], [chart(name_of(skew), Axis("share of the pages mislabelled"), key,
                                        {kind: curve(ERROR_SHARES, rows, key) for kind, rows in kinds.items()})],
                      notes=["The paper's text does not give its shares of errors. The claims are judged at "
                             f"{ERROR_SHARES[-1]:.0%}. The skew is that of its caption; its text names another."])
    positives, negatives, both = (rows[-1].mean(key) for rows in kinds.values())
    return finding, kinds["both"][0].mean(key), positives, negatives, both


def figure_17(lab: Lab) -> Finding:
    finding, none, positives, negatives, both = with_errors(
        lab, FAIRNESS, "Figure 17: fairness when pages are mislabelled")
    finding.claims = [
        Claim(paper, f"It goes from {none:.3f} to {figure:.3f}.", holds) for paper, figure, holds in (
            ("False negatives raise fairness.", negatives, negatives > none),
            ("False positives lower it.", positives, positives < none),
            ("With both, it rises.", both, both > none))]
    return finding


def figure_18(lab: Lab) -> Finding:
    finding, none, positives, negatives, both = with_errors(
        lab, ENDURANCE, "Figure 18: endurance when pages are mislabelled")
    finding.claims = [
        Claim("The drive lasts longest with no errors.", f"It lasts {none:.0f} drive writes, against at most "
              f"{max(positives, negatives, both):.0f} with errors.", none > max(positives, negatives, both)),
        Claim("False positives do more harm than false negatives.",
              f"It lasts {positives:.0f} and {negatives:.0f} drive writes.", positives < negatives)]
    return finding


EXPERIMENTS: list[Callable[[Lab], Finding]] = [
    partial(fairness_figure, "Figure 4: fairness with hot data, DWF", DWF),
    figure_5,
    table_2,
    partial(fairness_figure, "Figure 6: fairness with hot data, HCWF", HCWF),
    figure_7,
    partial(block_size_figure, "Figure 11: fairness against block size, DWF", DWF, FAIRNESS),
    partial(block_size_figure, "Figure 12: endurance against block size, DWF", DWF, ENDURANCE),
    partial(block_size_figure, "Figure 13: fairness against block size, HCWF", HCWF, FAIRNESS),
    partial(block_size_figure, "Figure 14: endurance against block size, HCWF", HCWF, ENDURANCE),
    figure_17,
    figure_18,
]

# SPDX-License-Identifier: GPL-2.0-or-later
"""The d-choices paper's experiments on traces, each on a drive of the pages that it touches."""
import re
import statistics
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable, Iterable, Optional

from papers.d_choices_drive import (DWF, ENDURANCE, FAIRNESS, HCWF, MEASURES, WA, chart, curve,
                                    mode_options, wear_out)
from papers.findings import Axis, Chart, Claim, Finding, bars, falls, listed, rises
from papers.lab import Json, Lab, Row, path_option

WHERE = ("Its traces are public, in SNIA's IOTTA repository of block I/O traces: rsrch_0 and prxy_0 among "
         "those of MSR Cambridge, webmail among those of FIU, and the rest among the Nexus 5 smartphone "
         "traces. Put them in a folder, under names that hold the paper's names, and give it as --traces.")

HOT_SHARES = (0.1, 0.05, 0.01, 0.005, 0.001)
BLOCK_PAGES = (32, 64, 128)
SHORT_MOST_PAGES = 60000  # a larger drive takes too long to wear out


@dataclass
class Trace:
    pattern: str  # in its file's name, in any letter case
    writes_percent: float
    requests: int
    read_only_percent: float
    hot_writes_percent: tuple[float, ...]  # for each of HOT_SHARES


# The paper's Tables 3 and 4.
TRACES = {
    "rsrch0": Trace(r"rsrch.?0", 88.87, 3253639, 19.02, (68.69, 61.07, 54.46, 51.83, 17.67)),
    "prxy0": Trace(r"prxy.?0", 96.36, 22136692, 19.53, (94.12, 77.09, 61.92, 60.02, 4.41)),
    "webmail": Trace(r"webmail", 81.86, 7795815, 55.19, (69.89, 60.15, 48.96, 37.23, 6.77)),
    "Booting": Trace(r"booti", 23.31, 245792, 79.05, (19.50, 19.44, 15.88, 12.21, 8.77)),
    "Google Maps": Trace(r"maps", 76.58, 50806, 31.82, (43.83, 39.70, 28.96, 25.34, 15.74)),
    "Installing": Trace(r"install", 99.58, 416556, 0.48, (26.88, 18.89, 9.23, 7.13, 4.63)),
    "Movie": Trace(r"movie", 3.40, 32614, 96.88, (86.19, 85.47, 36.55, 22.02, 10.92)),
    "MusicFacebook": Trace(r"music.?(facebook|fb)", 63.32, 113553, 53.23, (57.83, 54.39, 47.21, 44.23, 38.24)),
    "MusicTwitter": Trace(r"music.?twitter", 73.55, 77637, 41.81, (58.23, 54.27, 48.18, 45.68, 39.21)),
}
SERVERS = ("rsrch0", "prxy0", "webmail")


def analysis_of(lab: Lab, path: Path) -> Json:
    return lab.kept("analyze", str(path), "--metrics=touched", inputs=[path])


def file_of(lab: Lab, name: str) -> Optional[Path]:
    """Of several files that have the trace's name, that whose length is nearest to the paper's."""
    def distance(path: Path) -> int:
        analysis = analysis_of(lab, path)
        return int(abs(analysis["pages_read"] + analysis["pages_written"] - TRACES[name].requests))
    paths = [path for path in lab.trace_files() if re.search(TRACES[name].pattern, path.name, re.IGNORECASE)]
    return min(paths, key=distance) if paths else None


def files(lab: Lab, names: Iterable[str] = TRACES, to_run: bool = True) -> dict[str, Path]:
    found = {name: path for name in names if (path := file_of(lab, name))}
    return {name: path for name, path in found.items() if not (to_run and lab.is_short) or
            analysis_of(lab, path)["unique_pages_touched"] <= SHORT_MOST_PAGES}


def judge(paper: str, names: Iterable[str], results: dict[str, tuple[str, bool]],
          reason: str = "") -> list[Claim]:
    """A claim about several traces: one row for those at hand, and one for those that are not."""
    known = {name: results[name] for name in names if name in results}
    missing = [name for name in names if name not in results]
    claims = [Claim(paper, " ".join(f"{name}: {text}." for name, (text, _) in known.items()),
                    all(holds for _, holds in known.values()), reason)] if known else []
    lack = f"Skipped, as not in --traces or too large for the short form: {', '.join(missing)}."
    return claims + ([Claim("The same, on its other traces." if known else paper, lack, None)] if missing else [])


def replay(lab: Lab, path: Path, mode: str, hot_share: str = "0.01", **changes: object) -> list[Row]:
    return wear_out(lab, path_option("trace", path), "--fit=touched", "--skip-reads", "--loops=forever",
                    "--pace=full", blocks_per_plane=None, **mode_options(mode, hot_share), **changes)


def table_3(lab: Lab) -> Finding:
    table = [["trace", "file", "requests", "paper's", "writes (%)", "paper's", "read-only (%)", "paper's"]]
    results = {}
    for name, path in files(lab, to_run=False).items():
        analysis, papers = analysis_of(lab, path), TRACES[name]
        requests = analysis["pages_read"] + analysis["pages_written"]
        writes, read_only = 100 * analysis["pages_written"] / requests, 100 * analysis["read_only_share"]
        gap = max(abs(writes - papers.writes_percent), abs(read_only - papers.read_only_percent))
        results[name] = (f"{requests:,} requests, and shares at most {gap:.1f} points off",
                         requests == papers.requests and gap <= 2)
        table.append([name, path.name, f"{requests:,}", f"{papers.requests:,}"] +
                     [f"{value:.2f}" for value in (writes, papers.writes_percent, read_only,
                                                   papers.read_only_percent)])
    return Finding("Table 3: the traces",
                   judge("The counts below, of requests cut into 4 KiB pages. We allow 2 points on a share.",
                         TRACES, results), tables=[table] if results else [])


def table_4(lab: Lab) -> Finding:
    table = [["trace"] + [title for share in HOT_SHARES for title in (f"f = {share}", "paper's")]]
    results = {}
    for name, path in files(lab, to_run=False).items():
        ours = {row["pages_share"]: 100 * row["writes_share"] for row in analysis_of(lab, path)["hot_writes"]}
        pairs = [(ours.get(share, 0), papers) for share, papers in zip(HOT_SHARES, TRACES[name].hot_writes_percent)]
        gap = max(abs(first - second) for first, second in pairs)
        results[name] = (f"at most {gap:.1f} points off", gap <= 2)
        table.append([name] + [f"{value:.2f}" for pair in pairs for value in pair])
    return Finding(
        "Table 4: writes to the hottest pages",
        judge("The hottest share f of the pages gets the percentage of the writes below. We allow 2 points.",
              TRACES, results,
              "We rank pages by their writes, as its section 7 says. Its figures cannot have been: by its "
              "Table 3, Movie writes 3.1% of its pages, so the top 5% would have all the writes. Its "
              "appendix ranks pages by all their accesses, which brings the figures nearer."),
        tables=[table] if results else [])


def figure_8(lab: Lab) -> Finding:
    charts, dwf_wins, hcwf_wins, best_shares = [], {}, {}, {}
    for name, path in files(lab).items():
        dwf = replay(lab, path, DWF)[0]
        hcwf = replay(lab, path, HCWF, ",".join(map(str, HOT_SHARES)))
        life, lives = dwf.mean(ENDURANCE), [row.mean(ENDURANCE) for row in hcwf]
        text = f"DWF lasts {life:.0f} drive writes, and HCWF {min(lives):.0f} to {max(lives):.0f}"
        dwf_wins[name], hcwf_wins[name] = (text, life > max(lives)), (text, life < min(lives))
        best_shares[name] = HOT_SHARES[lives.index(max(lives))]
        charts.append(bars(name, MEASURES[ENDURANCE], [DWF] + [f"HCWF, f = {share}" for share in HOT_SHARES],
                           {"": [row.figure(ENDURANCE) for row in (dwf, *hcwf)]}))
    phones = [name for name in TRACES if name not in SERVERS]
    is_typical = statistics.mode([best_shares[name] for name in phones if name in best_shares] or [0]) == 0.05
    return Finding("Figure 8: endurance on traces", [
        *judge("DWF lasts longer than HCWF with any f.", ("prxy0", "Movie"), dwf_wins,
               "On Movie the two are level within the chance differences between runs. With 6 seeds DWF lasts 2,604 "
               "drive writes and HCWF with f = 0.01 lasts 2,612, with standard deviations of 60 and 43."),
        *judge("HCWF lasts longer than DWF with any f.", ("rsrch0", "Installing"), hcwf_wins),
        *judge("For the servers, the best f is 0.01.", SERVERS,
               {name: (f"{best}", best == 0.01) for name, best in best_shares.items()}),
        *judge("For the smartphone, the best f is most often 0.05.", phones,
               {name: (f"{best}", is_typical) for name, best in best_shares.items()}),
    ], charts)


def both_modes(lab: Lab) -> dict[str, dict[str, Row]]:
    """For each trace, a row for each mode and for d = 10 and 100."""
    return {name: {f"{mode}, d = {choices}": row for mode in (DWF, HCWF)
                   for choices, row in zip((10, 100), replay(lab, path, mode, gc_choices=(10, 100)))}
            for name, path in files(lab).items()}


def mode_charts(rows: dict[str, dict[str, Row]], key: str) -> list[Chart]:
    labels = [label for each in list(rows.values())[:1] for label in each]
    return [bars("HCWF has f = 0.01", MEASURES[key], rows,
                 {label: [each[label].figure(key) for each in rows.values()] for label in labels})] if rows else []


def figure_9(lab: Lab) -> Finding:
    rows = both_modes(lab)
    few, many = ({name: [each[f"{mode}, d = {choices}"].mean(FAIRNESS) for mode in (DWF, HCWF)]
                  for name, each in rows.items()} for choices in (10, 100))
    return Finding("Figure 9: fairness on traces", [
        *judge("For d = 10, fairness is above 0.7 in both modes.", TRACES,
               {name: (listed(pair, ".2f"), min(pair) > 0.7) for name, pair in few.items()}),
        *judge("For d = 100 it is very low where most data is only read. We take that as under 0.35.",
               ("Booting", "Movie"), {name: (listed(pair, ".2f"), max(pair) < 0.35) for name, pair in many.items()}),
    ], mode_charts(rows, FAIRNESS))


def figure_10(lab: Lab) -> Finding:
    rows = both_modes(lab)
    pairs = {name: [each[f"{mode}, d = 10"].mean(WA) for mode in (DWF, HCWF)] for name, each in rows.items()}
    return Finding("Figure 10: WA on traces",
                   judge("DWF has a lower WA than HCWF.", ("prxy0", "Movie"),
                         {name: (f"{listed(pair, '.2f')} for d = 10", rises(pair)) for name, pair in pairs.items()}),
                   mode_charts(rows, WA))


def block_size_figure(title: str, key: str, lab: Lab) -> Finding:
    charts, results = [], {}
    for name, path in files(lab, SERVERS).items():
        rows = {f"{mode}, d = {choices}": replay(lab, path, mode, gc_choices=choices, pages_per_block=BLOCK_PAGES)
                for mode in (DWF, HCWF) for choices in (10, 100)}
        agreeing = sum((rises if key == FAIRNESS else falls)([each[0].mean(key), each[-1].mean(key)])
                       for each in rows.values())
        results[name] = (f"from b = 32 to 128 that holds for {agreeing} curves of {len(rows)}", agreeing == len(rows))
        charts.append(chart(name, Axis("pages in a block", "binary"), key,
                            {label: curve(BLOCK_PAGES, each, key) for label, each in rows.items()}))
    paper = "Larger blocks are slightly fairer." if key == FAIRNESS else "Larger blocks last less long."
    return Finding(title, judge(paper, SERVERS, results), charts)


EXPERIMENTS: list[Callable[[Lab], Finding]] = [
    table_3, table_4, figure_8, figure_9, figure_10,
    partial(block_size_figure, "Figure 15: fairness on traces against block size", FAIRNESS),
    partial(block_size_figure, "Figure 16: endurance on traces against block size", ENDURANCE),
]

# SPDX-License-Identifier: GPL-2.0-or-later
"""PLAN's Multi-stream row under YCSB, where RocksDB itself says which writes belong together.

Linux no longer tags a file system's writes with NVMe's streams directive. But F2FS turns RocksDB's hints
into handles of Flexible Data Placement, and a replay takes each recorded handle for a stream.
"""
from papers.findings import Axis, Chart, Claim, Finding, bars, change, listed
from papers.lab import Lab, Row
from papers.plan_replays import Application, record, replay
from papers.plan_setup import (BASELINE, CONFIGURATIONS, FILL_PERCENT, HELD, MULTI_STREAM, ON_DEMAND, READINGS,
                               WA_MEASURE, valid_ratio_cdf)

# The paper has no such scheme. It shows what Multi-stream would give with no hints.
ONE_STREAM = "One stream"
SCHEMES = CONFIGURATIONS | {ONE_STREAM: "placement=single"}


def stream_shares(row: Row) -> list[float]:
    """Of the host's writes, for each stream that it used."""
    units = [stream["host_units"] for stream in row.result["streams"] if stream["host_units"] > 0]
    return [count / sum(units) for count in units]


def standing(wa: dict[str, float]) -> str:
    """Words Multi-stream's WA against those of the baseline and of the best other scheme."""
    rival = min((name for name in wa if name != MULTI_STREAM), key=lambda name: wa[name])
    return (f"its WA is {wa[MULTI_STREAM]:.2f}, against {wa[BASELINE]:.2f} for the baseline, and the best of the "
            f"others is {rival} with {wa[rival]:.2f}")


def figure_5(lab: Lab, application: Application) -> Finding:
    recording = record(lab, application, BASELINE, 1)
    rows = {name: dict(zip(READINGS, replay(lab, recording, settings, [FILL_PERCENT], list(READINGS.values()))))
            for name, settings in SCHEMES.items()}
    wa = {reading: {name: each[reading].mean("gc_wa") for name, each in rows.items()} for reading in READINGS}
    shares = stream_shares(rows[MULTI_STREAM][HELD])
    reason = (f"One handle takes {max(shares):.0%} of the writes, so the hints have little to separate: they change "
              f"WA by {change(wa[HELD][MULTI_STREAM], wa[HELD][ONE_STREAM]):+.0%} against one stream for everything. "
              "RocksDB's hints tell the upper levels of its tables apart, but F2FS takes them all for warm. Our "
              "Multi-stream also lacks the baseline's stream for GC.")
    return Finding(
        "Figure 5: YCSB with RocksDB's own hints",
        [Claim("On YCSB, Multi-stream is the best. We compare WA.",
               f"With superblocks held open {standing(wa[HELD])}. If they open on demand {standing(wa[ON_DEMAND])}.",
               wa[HELD][MULTI_STREAM] <= min(wa[HELD].values()), reason)],
        [bars("Settled WA", WA_MEASURE, SCHEMES,
              {reading: [(value, 0) for value in each.values()] for reading, each in wa.items()}),
         Chart("Victims, with superblocks held open", Axis("valid data in the victim (%)"),
               Axis("victims at most this valid (%)"),
               {name: valid_ratio_cdf(each[HELD]) for name, each in rows.items()}, "steps")],
        [[["WA", *READINGS]] + [[name, *(f"{wa[reading][name]:.2f}" for reading in READINGS)] for name in rows]],
        ["This run is on F2FS, which passes RocksDB's hints on as handles of Flexible Data Placement. RocksDB writes "
         "its tables with direct I/O, or F2FS would take them all for hot. Every scheme gets the same recording, "
         "with the first seed, and only Multi-stream looks at its handles. Its streams took "
         f"{listed(shares, '.0%')} of the writes."])

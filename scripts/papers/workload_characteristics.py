# SPDX-License-Identifier: GPL-2.0-or-later
"""Yadgar, Gabel, Jaffer and Schroeder: SSD-based Workload Characteristics (2021)."""
from functools import partial
from typing import Callable

from papers import corpus_reads, corpus_writes
from papers.corpus import Corpus, Experiment, Trace, read_corpus, select
from papers.findings import Claim, Finding, Reproduction
from papers.lab import Lab

WHERE = ("Its 123 traces are public. Those of MSR Cambridge, of Microsoft's production servers and of FIU, and "
         "its own YCSB trace on RocksDB, are in SNIA's IOTTA repository of block I/O traces. Those of the "
         "Storage Performance Council are in the UMass Trace Repository. Put them in a folder, with a file for "
         "each volume, and give it as --traces.")


def table_1(lab: Lab, corpus: Corpus) -> Finding:
    table = [["trace", "reads", "writes", "pages written", "times each"]] + [
        [trace.name, f"{trace.analysis['reads']:,}", f"{trace.analysis['writes']:,}",
         f"{trace.analysis['unique_pages_written']:,}", f"{trace.mean_writes:.1f}"] for trace in corpus.traces]
    papers = sum(corpus_writes.FOR_TEMPERATURES.papers(trace) for trace in corpus.traces)
    return Finding("Table 1: the traces",
                   [Claim("It studies 123 traces, each with at least 10,000 requests and 5,000 writes.",
                          f"Here are {len(corpus.traces)} traces, of which {papers} are so long.",
                          True if papers >= 123 else None)],
                   tables=[table] if corpus.traces else [], notes=corpus.skipped)


def run(experiment: Experiment, traces: list[Trace], lab: Lab) -> Finding:
    """Runs an experiment on the traces that suit it, or says that there are none."""
    chosen, note = select(traces, experiment.selection)
    if not chosen:
        return Finding(experiment.title, [Claim(experiment.paper, f"Skipped. {note}", None)])
    finding = Finding(experiment.title, [], notes=[note])
    experiment.run(lab, chosen, experiment.paper, finding)
    return finding


def reproduce(lab: Lab) -> Reproduction:
    corpus = read_corpus(lab)
    experiments = sorted(corpus_writes.EXPERIMENTS + corpus_reads.EXPERIMENTS,
                         key=lambda each: int(each.title.split()[1].rstrip(":")))
    steps: list[Callable[[Lab], Finding]] = [lambda lab: table_1(lab, corpus)]
    steps += [partial(run, experiment, corpus.traces) for experiment in experiments]
    return Reproduction(
        "SSD-based Workload Characteristics and Their Performance Implications",
        ["Yadgar, Gabel, Jaffer and Schroeder, ACM Transactions on Storage, 2021. Most of its figures summarize "
         "a corpus of traces, and so do ours, over the traces that you gave. A verdict says whether the paper's "
         "finding holds on those. It confirms the paper's own numbers only if they are the paper's traces.",
         "Its Figures 5 and 13 are drawings, and its Table 2 lists the flash times that we use too.", WHERE],
        lab.find(steps))

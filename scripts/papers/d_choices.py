# SPDX-License-Identifier: GPL-2.0-or-later
"""Verschoren and Van Houdt: On the Endurance of the d-Choices Garbage Collection Algorithm (2019)."""
from papers import d_choices_skewed, d_choices_traces, d_choices_uniform
from papers.d_choices_drive import CYCLES, blocks, seeds
from papers.findings import Reproduction, counted
from papers.lab import Lab


def reproduce(lab: Lab) -> Reproduction:
    findings = lab.find(d_choices_uniform.EXPERIMENTS + d_choices_skewed.EXPERIMENTS +
                        d_choices_traces.EXPERIMENTS)
    return Reproduction(
        "On the Endurance of the d-Choices Garbage Collection Algorithm",
        ["Verschoren and Van Houdt, 2019. A run lasts until one block has had its cycles. Fairness is "
         "then the mean erase count over the highest, and endurance is what the host has written, in "
         "raw capacities. The paper's DWF is placement=dwf, and its HCWF is placement=hotcold with an "
         "oracle.",
         f"Unless a section says otherwise, the drive has {blocks(lab):,} blocks of 32 pages and a "
         f"spare of 0.1, d is 10, a block lasts {CYCLES:,} cycles, and we run {counted(seeds(lab), 'seed')}. "
         "The paper has 10,000 blocks and 50 runs. The most worn block ends a run, so with very hot "
         "data one run's fairness and endurance can be far from the mean.",
         "The paper's charts have no tables, so we judge them by what its text says of them.",
         d_choices_traces.WHERE],
        findings)

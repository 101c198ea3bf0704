# SPDX-License-Identifier: GPL-2.0-or-later
"""Zhang, Pei, Choi and Kim: Excessive SSD-Internal Parallelism Considered Harmful (2023)."""
from papers import plan_applications as applications, plan_fio as fio, plan_hints as hints
from papers.findings import Reproduction
from papers.lab import Lab
from papers.plan_setup import FILL_PERCENT


def reproduce(lab: Lab) -> Reproduction:
    length = ("Each process of fio issues 10 GiB, with one seed." if lab.is_short
              else "Each process of fio issues the paper's 256 GiB, with three seeds.")
    applications.record_all(lab)
    return Reproduction(
        "Excessive SSD-Internal Parallelism Considered Harmful",
        ["Zhang, Pei, Choi and Kim, HotStorage 2023. For fio the drive is that of its Table 1, at full size. WA "
         f"counts a 4 KiB write as a whole page, as the paper does. {length}",
         "From the paper come the drive, the configurations and the ratio of the four files. From its "
         "code, which we have read and not run, come the baseline's GC stream, a superblock held open "
         "for every stream, and FEMU's two GC thresholds. That the baseline held 18 superblocks is our "
         "inference.",
         f"The fill of {FILL_PERCENT}% and the files' sizes are our fit to the paper's WA. So fio's WA in Figures "
         "1 and 3 shows that our model can give the paper's figures, and does not confirm them. "
         "Throughput was not fitted.",
         applications.method(lab),
         "Each figure has two readings. The verdicts are on the one with superblocks held open. The "
         "other opens a superblock only when its stream is written, as ssdlab does by default. The "
         "difference between the two is a finding about our model, and not about the authors' drive."],
        lab.find([fio.figure_1, fio.figure_3, applications.figure_3, fio.figure_4, applications.figure_4,
                  fio.figure_5, applications.figure_5,
                  lambda lab: hints.figure_5(lab, applications.hinting_application(lab)),
                  fio.figure_6, applications.figure_6, fio.fill_levels, applications.fill_levels]))

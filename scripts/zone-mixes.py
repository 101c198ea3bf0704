#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Measures a policy on seeded random mixes of zones, against the best WA that each mix allows.

A mix has two to six zones, each written uniformly at its own rate. In a mix with an odd seed, one
of them is static: it holds data and is never written. Words after "--" go to `ssdlab sim`, in place
of --placement=adaptive.
"""

import argparse
import json
import math
import os
import random
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

SUPERBLOCKS = 1500
SUPERBLOCK_UNITS = 64
SIM = [
    *("sim", "--timing=off", "--gc-pacing=off", "--quiet", "--json=-", "--page-size=4K"),
    *("--channels=1", "--dies-per-channel=1", "--warmup=16x", "--run=8x"),
    f"--blocks-per-plane={SUPERBLOCKS}",
    f"--pages-per-block={SUPERBLOCK_UNITS}",
]


@dataclass(frozen=True)
class Mix:
    zones: list[tuple[int, int]]  # for each, its percent of the writes and of the space
    spare: float

    def workload(self) -> str:
        return "zones:" + ",".join(f"{writes}/{space}" for writes, space in self.zones)


def percents(weights: list[float], total: int) -> list[int]:
    """Splits the total in about these proportions, into whole parts of at least 1."""
    rest = total - len(weights)
    parts = [1 + int(rest * weight / sum(weights)) for weight in weights]
    parts[weights.index(max(weights))] += total - sum(parts)
    return parts


def draw_mix(seed: int) -> Mix:
    """Only random() is used, whose sequence Python promises to keep."""
    draw = random.Random(seed).random
    written = 2 + int(5 * draw()) - seed % 2
    static = (20 + int(51 * draw())) * (seed % 2)
    spaces = percents([50 ** draw() for _ in range(written)], 100 - static)
    writes = percents([10 ** draw() for _ in range(written)], 100)
    zones = list(zip(writes, spaces)) + ([(0, static)] if static else [])
    return Mix(zones, round(0.07 + 0.21 * draw(), 3))


def greedy_wa(room: float) -> float:
    """Desnoyers' WA of greedy GC under uniform writes, with `room` units of NAND for each of data."""
    k = 1 + 1 / (2 * SUPERBLOCK_UNITS)
    low, high = 1.0, 1e6
    for _ in range(60):
        middle = (low + high) / 2
        if middle * -math.expm1(-k * room / middle) < 1:
            low = middle
        else:
            high = middle
    return max(1.0, low / k)


def best_possible(mix: Mix) -> float:
    """Each written zone is a drive of its own, and the spare goes in small steps to the zone that
    gains most by it. No space is set aside for open superblocks or for GC's reserve."""
    steps = 4000
    step = 100 * mix.spare / (1 - mix.spare) / steps
    zones = [zone for zone in mix.zones if zone[0] > 0]

    def cost(index: int, taken: int) -> float:
        writes, space = zones[index]
        return writes / 100 * greedy_wa(1 + taken * step / space)

    taken = [0] * len(zones)
    gains = [cost(index, 0) - cost(index, 1) for index in range(len(zones))]
    for _ in range(steps):
        index = gains.index(max(gains))
        taken[index] += 1
        gains[index] = cost(index, taken[index]) - cost(index, taken[index] + 1)
    return sum(cost(index, count) for index, count in enumerate(taken))


def measure(ssdlab: str, mix: Mix, options: list[str]) -> float:
    words = [ssdlab, *SIM, f"--workload={mix.workload()}", f"--spare={mix.spare}", *options]
    done = subprocess.run(words, stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        raise SystemExit(f"zone-mixes: this failed: {' '.join(words)}")
    return float(json.loads(done.stdout)["gc_wa"])


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/zone-mixes.py", description=__doc__)
    parser.add_argument("--first", type=int, default=1, help="the first seed (1)")
    parser.add_argument("--count", type=int, default=40, help="how many mixes (40)")
    parser.add_argument("options", nargs="*", default=["--placement=adaptive"])
    arguments = parser.parse_args()
    if arguments.count < 1:
        parser.error("--count must be at least 1")
    ssdlab = os.environ.get("SSDLAB", str(Path(__file__).parent.parent / "build/ssdlab"))
    seeds = range(arguments.first, arguments.first + arguments.count)
    mixes = [draw_mix(seed) for seed in seeds]
    excesses = []
    print("| seed | workload | spare | best possible | WA | over |\n|---|---|---|---|---|---|")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        measured = pool.map(lambda mix: measure(ssdlab, mix, arguments.options), mixes)
        for seed, mix, wa in zip(seeds, mixes, measured):
            best = best_possible(mix)
            excesses.append(wa / best - 1)
            print(
                f"| {seed} | `{mix.workload()}` | {mix.spare} | {best:.3f} | {wa:.3f} "
                f"| {excesses[-1]:+.1%} |"
            )
    print(f"\nOver the best possible: mean {sum(excesses) / len(excesses):.2%}, most {max(excesses):.2%}")


if __name__ == "__main__":
    main()

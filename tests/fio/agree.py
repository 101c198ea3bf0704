#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: agree.py SSDLAB FIRST_SEED COUNT

Makes up a fio job file from each seed. Runs it in fio, on plain files, and in `ssdlab sim`, and
compares fio's I/O log with ssdlab's recording.

A job that leaves nothing to chance must send the same requests in the same order. The two programs
have different random numbers, so any other job is run in sim with many seeds, and each figure of
fio's log must be one that those runs could have given.

fio runs on the clock of ideal_clock.c, so that the host's speed does not shape a job with a rate.
When a job flushes with several requests in flight, fio's own flushes differ from one run to the
next. sim warns of that, and only the reads and writes of such a job are compared.
"""
import concurrent.futures
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile

DRIVE = ["--size=64M", "--pages-per-block=4", "--prefill=0", "--timing=off", "--quiet"]
CLOCK = os.path.abspath("ideal_clock.so")
PAGE_BYTES = 4096
DEVIATIONS = 5
SEED_COUNTS = (5, 40, 200)  # More are tried only while a figure is out of range.
KINDS = {"read": "read", "write": "write", "sync": "flush", "datasync": "flush"}


def make_sizes(rng):
    fixed = f"bs={rng.choice(['4k', '4k', '8k', '12k', '16k', '64k'])}"
    varied = rng.choice(["bsrange=4k-16k", "bsrange=8k-32k", "bssplit=4k/50:8k/30:32k/20",
                         "bssplit=4k/:16k/"])
    return rng.choice([[fixed]] * 5 + [[varied], [varied, "bs=128k"], ["bs=64k", varied]])


def make_section(rng, name, is_alone):
    def maybe(chance, *choices):
        if rng.random() < chance:
            lines.extend(rng.choice(choices).split())

    rw = rng.choice(["read", "write", "write", "rw", "randread", "randwrite", "randwrite", "randrw"])
    is_random, writes, is_mix = "rand" in rw, "read" not in rw, rw.endswith("rw")
    lines = [f"[{name}]", f"write_iolog={name}.log", f"rw={rw}", *make_sizes(rng)]
    lines.append(f"size={rng.choice(['768k', '1m', '1000k', '2m', '3m'])}")
    maybe(0.5, "ioengine=libaio", "ioengine=libaio iodepth=8", "ioengine=posixaio iodepth=4",
          "ioengine=sync", "ioengine=pvsync2")
    maybe(0.3, "loops=2", "loops=3")
    maybe(0.3, "io_size=512k", "io_size=1500k", "io_size=5m", "number_ios=40")
    maybe(0.2, "offset=64k", "offset=1m")
    maybe(0.25, "nrfiles=2", "nrfiles=3", "nrfiles=4 file_service_type=sequential",
          "nrfiles=2 file_service_type=roundrobin:5", "nrfiles=3 file_service_type=random")
    maybe(0.05, "thinktime=10 thinktime_blocks=16")
    maybe(0.2, "overwrite=1", "fallocate=none", "refill_buffers", "thread", "gtod_reduce=1")
    if is_mix:
        maybe(0.5, "rwmixread=70", "rwmixwrite=80")
    if writes:
        maybe(0.4, "fsync=8", "fsync=1", "fdatasync=5", "fdatasync=8 fsync=0", "fsync=4 fdatasync=6")
        maybe(0.2, "end_fsync=1")
    if is_random:
        maybe(0.4, "norandommap", "norandommap", "random_distribution=zoned:80/20:20/")
        maybe(0.3, f"randseed={rng.randrange(1, 1000)}")
        maybe(0.1, "percentage_random=50 norandommap", f"rw={rw}:4 norandommap")
    else:
        maybe(0.1, f"rw={rw}:8k")
    if writes and not is_mix:
        # Two jobs on one device spoil each other's data, so they read it back and compare nothing.
        maybe(0.25, "verify=crc32c" if is_alone else "verify=null", "verify=md5 do_verify=0")
    rates = ["rate=5m", "rate=7m,3m", "rate=,2m", "rate_iops=900", "rate_iops=300,1100"]
    maybe(0.4 if is_mix else 0.15, *rates)
    # fio 3.33 divides by zero when a Poisson job flushes, or sends a kind that has no rate.
    if lines[-1] in rates and lines[-1] != "rate=,2m" and not any("sync=" in line for line in lines):
        maybe(0.3, "rate_process=poisson")
    return lines


def make_job(seed):
    rng = random.Random(seed)
    names = ["a", "b"][: rng.choice([1] * 5 + [2])]
    lines = [line for name in names for line in make_section(rng, name, len(names) == 1)]
    return "\n".join(["[global]", "verify_state_save=0", "clocksource=clock_gettime", *lines, ""]), names


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    if done.returncode != 0:
        raise RuntimeError(f"{os.path.basename(command[0])} failed: {done.stderr}{done.stdout}")


def sim_result(folder):
    with open(f"{folder}/sim.json") as file:
        return json.load(file)


def run_fio(folder, names):
    """Each request is (kind, file, offset, bytes), here and below."""
    result = sim_result(folder)
    # Where sim takes a job file to be one for a device, a file of the drive's size stands for that.
    device = [] if "files" in result["sim"] else ["--filename=drive"]
    with open(f"{folder}/drive", "w") as drive:
        drive.truncate(result["user_bytes"])
    run(["env", f"LD_PRELOAD={CLOCK}", "fio", *device, "--output=fio.txt", "job.fio"], folder)
    requests = []
    for name in names:
        with open(f"{folder}/{name}.log") as log:
            for words in map(str.split, log):
                kind = KINDS.get(words[2])
                if kind == "flush":
                    requests.append((kind, "", 0, 0))
                elif kind:
                    requests.append((kind, words[1], int(words[3]), int(words[4])))
    return requests


def run_sim(ssdlab, folder, seed):
    run([ssdlab, "sim", *DRIVE, "--jobs=job.fio", f"--seed={seed}", "--record=sim.trace",
         "--json=sim.json"], folder)
    files = sim_result(folder)["sim"].get("files", [{"name": "drive", "offset_bytes": 0}])
    requests = []
    with open(f"{folder}/sim.trace") as recording:
        for words in (line.split() for line in recording if line[0] != "#"):
            kind, offset = words[2], int(words[3])
            if kind == "flush":
                requests.append((kind, "", 0, 0))
                continue
            file = [each for each in files if each["offset_bytes"] <= offset][-1]
            requests.append((kind, file["name"], offset - file["offset_bytes"], int(words[4])))
    os.remove(f"{folder}/sim.trace")
    return requests


def in_order(requests, names):
    """Jobs that run side by side have no order among them."""
    if len(names) == 1:
        return requests
    if any(each[1] == "drive" for each in requests):
        return sorted(requests)
    return sorted(requests, key=lambda each: each[1][:1])


def measure(requests):
    figures = {"flushes": sum(each[0] == "flush" for each in requests)}
    for kind, file in {each[:2] for each in requests if each[0] != "flush"}:
        spans = [(each[2], each[2] + each[3]) for each in requests if each[:2] == (kind, file)]
        pages = {page for start, end in spans for page in range(start // PAGE_BYTES, end // PAGE_BYTES)}
        figures |= {
            f"{file} {kind} requests": len(spans),
            f"{file} {kind} pages": sum(end - start for start, end in spans) / PAGE_BYTES,
            f"{file} {kind} distinct pages": len(pages),
            f"{file} {kind} mean page": statistics.fmean(pages),
            f"{file} {kind} sequential": sum(a[1] == b[0] for a, b in zip(spans, spans[1:])),
        }
    return figures


def find_outliers(theirs, ours):
    outliers = []
    for name in sorted(set(theirs).union(*ours)):
        values = [each.get(name, 0) for each in ours]
        value, mean, deviation = theirs.get(name, 0), statistics.fmean(values), statistics.stdev(values)
        if not min(values) <= value <= max(values) and abs(value - mean) > DEVIATIONS * deviation:
            outliers.append(f"{name}: fio {value:g}, sim {mean:g} +- {deviation:.3g}")
    return outliers


def compare(ssdlab, folder, names):
    """Returns how the two were compared, and the differences."""
    first = run_sim(ssdlab, folder, 1)
    flushes_vary = any(each["code"] == "job_flushes_vary" for each in sim_result(folder)["warnings"])
    remark = " but for flushes" if flushes_vary else ""

    def comparable(requests):
        if not flushes_vary:
            return in_order(requests, names)
        # A flush takes a file's turn, so the order among the files varies with the flushes.
        return sorted((each for each in in_order(requests, names) if each[0] != "flush"),
                      key=lambda each: each[1])

    runs = [comparable(first)]
    figures = [measure(runs[0])]
    theirs = comparable(run_fio(folder, names))
    for count in SEED_COUNTS:
        while len(runs) < count:
            runs.append(comparable(run_sim(ssdlab, folder, len(runs) + 1)))
            figures.append(measure(runs[-1]))
        if all(each == runs[0] for each in runs):
            pairs = zip(theirs + [None], runs[0] + [None])
            return "exactly" + remark, [f"request {i}: fio {a}, sim {b}"
                                        for i, (a, b) in enumerate(pairs) if a != b][:3]
        outliers = find_outliers(measure(theirs), figures)
        if not outliers:
            break
    return "by their figures" + remark, outliers


def check(ssdlab, seed):
    text, names = make_job(seed)
    with tempfile.TemporaryDirectory(dir=".") as folder:
        with open(f"{folder}/job.fio", "w") as job:
            job.write(text)
        try:
            method, differences = compare(ssdlab, folder, names)
        except RuntimeError as error:
            method, differences = "not at all", [str(error)[:300]]
    if differences:
        print(f"seed {seed}: {' '.join(text.split())}", *differences, sep="\n    ", flush=True)
    return "differ" if differences else f"agree {method}"


def main():
    ssdlab, first, count = os.path.abspath(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    source = os.path.join(os.path.dirname(__file__), "ideal_clock.c")
    run(["cc", "-O2", "-shared", "-fPIC", "-o", CLOCK, source], ".")
    # fio sleeps through most of a short run, so more run at once than there are processors.
    with concurrent.futures.ThreadPoolExecutor(6) as pool:
        verdicts = list(pool.map(lambda seed: check(ssdlab, seed), range(first, first + count)))
    print(", ".join(f"{verdicts.count(each)} {each}" for each in sorted(set(verdicts))))
    return "differ" in verdicts


if __name__ == "__main__":
    sys.exit(main())

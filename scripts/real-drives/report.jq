# SPDX-License-Identifier: GPL-2.0-or-later
# The tables and the charts' points of scripts/twins, from the figures that predict.sh prints.

# ---- Curves of a result

# The NAND bytes up to the moment when the host had written so much, between two rows of a series.
def nand_bytes_at($host):
    (map(select(.host_bytes_written <= $host)) | last) as $a | (map(select(.host_bytes_written > $host)) | first) as $b |
    $a.nand_bytes_programmed + ($b.nand_bytes_programmed - $a.nand_bytes_programmed) *
        ($host - $a.host_bytes_written) / ($b.host_bytes_written - $a.host_bytes_written);

# The WA of each tenth of an overwrite, placed at the end of that tenth, as the measurements are.
def wa_curve:
    (.user_bytes / 10) as $tenth | [{host_bytes_written: 0, nand_bytes_programmed: 0}] + .series |
    [range(1; (last.host_bytes_written - 1) / $tenth | floor + 1) as $i |
        {x: ($i / 10), y: ((nand_bytes_at($i * $tenth) - nand_bytes_at(($i - 1) * $tenth)) / $tenth)}];

def wa_peak: wa_curve | max_by(.y);
def wa_dip: wa_peak.x as $peak | wa_curve | map(select(.x > $peak)) | min_by(.y);

# The writes go at one speed and then at another. The cliff is where the two straight lines meet.
def cliff:
    def speed($from; $to):
        1e9 * ($to.host_bytes_written - $from.host_bytes_written) / ($to.elapsed_ns - $from.elapsed_ns);
    .series | last as $last |
    speed(first; .[length / 4 | floor]) as $before | speed(.[3 * length / 4 | floor]; $last) as $after |
    {$before, $after,
     bytes: (($last.elapsed_ns / 1e9 - $last.host_bytes_written / $after) / (1 / $before - 1 / $after))};

# ---- Tables

def miss: .predicted / .measured - 1;
def median: sort | (.[(length - 1) / 2 | floor] + .[length / 2 | floor]) / 2;
def percent: (1000 * fabs | round) as $tenths | "\($tenths / 10 | floor).\($tenths % 10)%";
def signed: (if . < -0.0005 then "−" elif . >= 0.0005 then "+" else "" end) + percent;
def judged($bound): if $bound != null and fabs > $bound then " MISSED" else "" end;
def short: if . >= 100 then round else 100 * . | round / 100 end;
def line: "| " + (map(tostring) | join(" | ")) + " |";
def header: line, (map("---") | line);

def kind:
    if .metric == "wa" then "WA"
    elif .metric | test("mean|p50") then "mean latency"
    elif .metric | test("p99$") then "p99"
    elif .metric | test("p999") then "p99.9"
    else "throughput" end;

def row_bound: {WA: 0.05, throughput: 0.15, "mean latency": 0.15, p99: 0.3}[kind];

def load_name:
    "\(.workload) \(.bs), \(.reads) reads, " +
    (if .rate == "" then "depth \(.depth)" else "\(.rate)/s" end) +
    (if .span == "100%" then "" else ", span \(.span)" end);

def worst($wanted):
    map(select(kind == $wanted)) |
    if length == 0 then "" else max_by(miss | fabs) | row_bound as $bound | miss | signed + judged($bound) end;

def check_report:
    map(select(.drive)) as $rows | ["WA", "throughput", "mean latency", "p99", "p99.9"] as $kinds |
    (["drive", "use", "load", "metric", "measured", "predicted", "error"] | header),
    ($rows[] | [.drive, .use, load_name, .metric, (.measured, .predicted | short), (miss | signed)] | line),
    "",
    (["profile", "checks", "median error"] + ($kinds | map("worst " + .)) | header),
    ($rows | map(select(.use == "check")) | group_by(.drive)[] |
        ["`\(first.drive)`", length, (map(miss | fabs) | median | percent + judged(0.1)), worst($kinds[])] | line),
    "",
    (["figure", "measured", "predicted", "error"] | header),
    (.[] | select(.name) | .bound as $bound |
        [.name, (.measured, .predicted | short), (miss | signed + judged($bound))] | line);

def scale_report:
    (["load", "metric", "full size", "1/128", "difference"] | header),
    (.[] | (if kind == "p99" then 0.15 else 0.05 end) as $bound |
        [.name, .metric, (.measured, .predicted | short), (miss | signed + judged($bound))] | line);

# ---- Points for charts.gnuplot: blocks of "x measured predicted is-a-check"

def block(x; $unit):
    (map([x, .measured / $unit, .predicted / $unit, (if .use == "check" then 1 else 0 end)]) | sort[] | @tsv), "", "";

def of($drive; $metric): map(select(.drive == $drive and .metric == $metric and .workload == "uniform"));

def latency_points:
    ("pm9a3", "7450-max", "cm7-r") as $drive | ("mean", "p99", "p999") as $member |
    of($drive; "read_latency_ns." + $member) | block(.rate | tonumber / 1000; 1000);

def spare_points:
    (["wa", 1], ["iops", 1000]) as [$metric, $unit] |
    of("7450-max"; $metric) | map(select(.reads == "0%")) | block(.span[:-1] | tonumber; $unit);

def depth_points:
    ("iops", "read_latency_ns.p99") as $metric | of("980-pro"; $metric) | block(.depth | tonumber; 1000);

def fill_points: first | wa_curve[] | [.x, .y] | @tsv;

def cliff_points: first.series[] | [.host_bytes_written * 128 / 1e9, .write_bytes_per_second / 1e9] | @tsv;

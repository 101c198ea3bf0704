# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154 # scripts/benchmark sets $samples
# Takes measurements, keeps them in $samples, and reports them.

# calculate EXPRESSION: in floating point.
calculate() {
    awk "BEGIN { printf \"%.10g\\n\", $1 }" </dev/null
}

# sample SIDE FIGURE BETTER EXPRESSION: one measurement. BETTER is more, less, or same for a figure
# that shows what work was done.
sample() {
    local value
    value=$(calculate "$4")
    printf '%s\t%s\t%s\t%s\n' "$1" "$2" "$3" "$value" >>"$samples"
}

# require_work WHAT DONE ASKED [TOLERANCE]: a run that did other work must give no figure.
require_work() {
    [[ $2 =~ ^[0-9.]+$ && $(calculate "($2 - $3) ^ 2 <= (${4:-0} * $3) ^ 2") == 1 ]] ||
        die "$1 is '$2' and should be $3, so the times cannot be compared"
}

# timed COMMAND...: runs it with its output in ./output, and sets wall_s and peak_bytes.
# shellcheck disable=SC2034 # they are for the caller
timed() {
    local start=$EPOCHREALTIME
    if ! /usr/bin/time -o usage -f %M timeout --foreground 1h "$@" >output 2>errors; then
        tail -n 20 errors >&2
        die "this failed: $*"
    fi
    wall_s=$(calculate "$EPOCHREALTIME - $start")
    peak_bytes=$(($(<usage) * 1024))
}

samples_report() {
    awk -F '\t' -f "$ROOT/scripts/benchmarks/report.awk" "$samples"
}

# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The simulations behind scripts/twins. Each figure is printed as one JSON object, for report.jq.
# They are plain runs of `ssdlab sim --profile`, at another scale and seed than calibrate's.

# simulate FILE OPTION...
simulate() {
    # shellcheck disable=SC2154 # scripts/twins sets it
    "$ssdlab" sim --seed=2 -q --json="$1" "${@:2}"
}

# capacities DRIVE AMOUNT: the amount as a multiple of the drive's capacity, so that it scales.
capacities() {
    [[ $2 != *x ]] || { echo "$2" && return; }
    jq -nr "\"\($(numfmt --from=iec "$2") / $("known_$1" | grep -oP 'size=\K\w+' | numfmt --from=iec))x\""
}

# predict_rows DRIVE: every row of its table.
predict_rows() (
    drive=$1 last_load=''
    # This takes the place of the function that prints a row. The rows of one load stand together.
    # shellcheck disable=SC2317 # table_DRIVE calls it
    figure() {
        local load=(--workload="$2" --bs="$3" --reads="$4" --depth="$5" ${6:+"--rate=$6"} --span="$7")
        if [[ -n ${12:-} ]]; then
            load+=(--prefill="${10}" --warmup="$(capacities "$drive" "${11}")" --run="$(capacities "$drive" "${12}")")
        elif [[ $2 == sequential || $4 == 100% ]]; then
            load+=(--warmup=256M --run=4G)
        elif [[ $2 == uniform ]]; then
            load+=(--age=3x --warmup=2G --run=16G)
        else
            load+=(--age=3x --warmup=12x --run=16G) # ageing is uniform, so a skew needs its own warm-up
        fi
        [[ ${load[*]} == "$last_load" ]] || simulate row.json --profile="$drive" --scale=1/128 "${load[@]}"
        last_load=${load[*]}
        jq -c '$ARGS.positional as [$drive, $use, $workload, $bs, $reads, $depth, $rate, $span, $metric, $value] |
            {$drive, $use, $workload, $bs, $reads, $depth, $rate, $span, $metric, measured: ($value | tonumber),
             predicted: getpath($metric | split("."))}' row.json --args "$drive" "${@:1:9}"
    }
    "table_$drive"
)

# other FILE NAME MEASURED BOUND FILTER: a figure that is no row of a table.
other() {
    jq -c -L "$ROOT/scripts/real-drives" --arg name "$2" \
        "include \"report\"; {\$name, measured: $3, bound: $4, predicted: ($5)}" "$1"
}

predict_others() {
    say "Simulating the 7450 PRO, a sequential fill and the SLC cache"
    local max=(--profile=7450-max --scale=1/128 --workload=uniform --depth=128) spare
    # The PRO has the NAND of the MAX, and gives 894 GiB of it to the user.
    simulate max.json --profile=7450-max --scale=1/128 --workload=uniform --prefill=0 --warmup=0 --run=4K
    spare=$(jq '1 - 894 * pow(2; 30) / 128 / .raw_bytes' max.json)
    simulate pro.json "${max[@]}" --spare="$spare" --age=3x --warmup=2G --run=16G
    other pro.json '7450 PRO: IOPS of uniform writes' 94200 0.1 .iops

    simulate fill.json "${max[@]}" --warmup=0 --run=1.9x
    simulate settled.json "${max[@]}" --warmup=4x --run=2x
    other fill.json '7450 MAX after a fill: WA until 0.4 overwrites' 1.04 0.05 'wa_curve | map(select(.x <= 0.4).y) | max'
    other fill.json '7450 MAX after a fill: WA at the peak' 2.46 0.05 'wa_peak.y'
    other fill.json '7450 MAX after a fill: overwrites at the peak' 0.6 0.15 'wa_peak.x'
    other fill.json '7450 MAX after a fill: WA at the dip' 1.76 0.05 'wa_dip.y'
    other fill.json '7450 MAX after a fill: overwrites at the dip' 1.0 0.15 'wa_dip.x'
    other settled.json '7450 MAX after a fill: settled WA (fitted)' 1.89 0.05 .wa

    local fresh=(--profile=980-pro --scale=1/128 --workload=sequential --bs=512K --depth=8 --prefill=0 --warmup=0)
    simulate cliff.json "${fresh[@]}" --run=0.2x
    simulate whole.json "${fresh[@]}" --run=1x
    other cliff.json '980 PRO: GB/s before the cliff (fitted)' 4 0.15 'cliff.before / 1e9'
    other cliff.json '980 PRO: GB written at the cliff (given)' 113 0.15 'cliff.bytes * 128 / 1e9'
    other cliff.json '980 PRO: GB/s after the cliff (fitted)' 1.5 0.15 'cliff.after / 1e9'
}

draw_charts() {
    local each
    for each in latency:rows spare:rows depth:rows fill:fill cliff:whole; do
        jq -rs -L "$ROOT/scripts/real-drives" "include \"report\"; ${each%:*}_points" "${each#*:}.json" >"${each%:*}.dat"
    done
    gnuplot "$ROOT/scripts/real-drives/charts.gnuplot"
}

# both NAME KEYS STATE OPTION...: one load on pm9a3, at full size and scaled. STATE is aged or fresh.
both() {
    local size start
    say "Simulating $1"
    for size in 1 128; do
        start=(--scale="1/$size")
        [[ $3 == fresh ]] || start+=(--state="aged-$size.ssd" --state-save=off)
        simulate "size-$size.json" --profile=pm9a3 --data=none "${start[@]}" "${@:4}"
    done
    jq -c --arg name "$1" --arg keys "$2" --slurpfile small size-128.json '($keys | split(" ")[]) as $metric |
        ($metric | split(".")) as $path |
        {$name, $metric, measured: getpath($path), predicted: ($small[0] | getpath($path))}' size-1.json
}

predict_scaled() {
    local size long=(--workload=uniform --warmup=8G --run=64G) p99=read_latency_ns.p99
    say "Ageing the full-size drive, which takes some minutes"
    rm -f aged-*.ssd
    for size in 1 128; do
        simulate aged.json --profile=pm9a3 --data=none --scale="1/$size" --state="aged-$size.ssd" --age=3x \
            --workload=uniform --warmup=0 --run=4K
    done
    both 'uniform writes, depth 128' 'wa iops' aged "${long[@]}" --depth=128
    both 'uniform reads, depth 512' "iops $p99" aged "${long[@]}" --reads=100% --depth=512
    both '12% reads, 45,000 requests a second' "wa $p99" aged "${long[@]}" --reads=12% --depth=448 --rate=45000
    both '30% reads, depth 32' "wa iops $p99" aged "${long[@]}" --reads=30% --depth=32
    both '70% reads, depth 256' "wa iops $p99" aged "${long[@]}" --reads=70% --depth=256
    both 'sequential reads' "read_bytes_per_second $p99" fresh "${long[@]}" --workload=sequential --bs=128K --reads=100%
    both 'sequential writes' 'wa write_bytes_per_second' fresh "${long[@]}" --workload=sequential --bs=512K --depth=8
    rm aged-*.ssd
}

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab calibrate` against drives whose settings it is not told, and `ssdlab measure` in the guest.
# It takes about half an hour.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# draw SEED NAME VALUE...: prints --NAME with one of the values.
draw() {
    local values=("${@:3}") hash
    hash=$(echo "$1 $2" | sha256sum)
    echo "--$2=${values[16#${hash:0:8} % ${#values[@]}]}"
}

hidden_drive() {
    draw "$1" size 240G 480G 894G
    draw "$1" channels 4 8
    draw "$1" dies-per-channel 2 4 8
    draw "$1" planes-per-die 1 2 4
    draw "$1" over-provisioning {10..40}%
    draw "$1" write-overhead {1..6}%
    draw "$1" t-read {35..80}us
    draw "$1" t-program {200..700}us
    draw "$1" t-byte 0.{50..99}ns
    draw "$1" t-suspend {10..50}us
    draw "$1" t-pulse {20..150}us
    draw "$1" t-command {500..2000}ns
    draw "$1" t-pipeline {3..12}us
    draw "$1" link {3000..7000}M
    draw "$1" placement single dwf
    printf '%s\n' --cell=tlc --pages-per-block=768 --t-erase=3.5ms --partial-reads=on
}

# rows USE WORKLOAD BS READS DEPTH RATE SPAN METRIC...: of the drive in $drive. Its seed and its
# scale are not those that calibrate uses.
rows() {
    local length=(--age=3x --warmup=1x --run=2x) metric
    [[ $4 != 100% && $2 != sequential ]] || length=(--warmup=256M --run=16G)
    [[ $2 != zones* ]] || length=(--age=3x --warmup=12x --run=2x)
    "$SSDLAB" sim "${drive[@]}" --scale=1/128 --seed=77 --workload="$2" --bs="$3" --reads="$4" --depth="$5" \
        ${6:+"--rate=$6"} --span="$7" "${length[@]}" -q --json=row.json 2>/dev/null
    for metric in "${@:8}"; do
        echo "$1,\"$2\",$3,$4,$5,$6,$7,$metric,$(jq ".$metric" row.json)"
    done
}

# The rows, and the choice of checks, are those of `ssdlab measure`.
hidden_table() {
    local each most reads=10000 rate more
    echo use,workload,bs,reads,depth,rate,span,metric,value
    rows fit sequential 512K 0% 8 '' 100% write_bytes_per_second
    rows fit sequential 128K 100% 32 '' 100% read_bytes_per_second
    for each in fit:1 check:4 fit:16 check:64 fit:256; do
        rows "${each%:*}" uniform 4K 100% "${each#*:}" '' 100% iops read_latency_ns.p99
    done
    rows fit uniform 4K 0% 128 '' 100% wa iops
    most=$(jq '.iops | round' row.json)
    reads=$((most / 4 < reads ? most / 4 : reads))
    for each in fit:15 check:35 check:55 fit:75; do
        rate=$((most * ${each#*:} / 100 + reads))
        more=()
        [[ $each == check:* ]] || more+=(read_latency_ns.p999)
        [[ $each != fit:15 ]] || more+=(write_latency_ns.p50)
        rows "${each%:*}" uniform 4K "$reads/$rate" 128 $rate 100% read_latency_ns.{mean,p99} "${more[@]}"
    done
    rows fit zones:80/20,20/80 4K 0% 128 '' 100% wa iops
    rows fit uniform 4K 0% 128 '' 50% wa iops
    rows check uniform 4K 0% 128 '' 75% wa iops
}

# expect_predicted PERCENT ARGUMENTS...: every check of table.csv comes within that.
expect_predicted() {
    local start=$SECONDS
    "$SSDLAB" calibrate table.csv "${@:2}" -q -o drive.ini --json=fit.json
    note "found in $((SECONDS - start)) s: $(sed -n 's/^\(.*\) = /\1=/p' drive.ini | xargs)"
    note "errors of the checks: $(jq -c '[.rows[] | select(.use == "check") | .error * 1000 | round / 10]' fit.json)"
    expect_json fit.json "[.rows[] | select(.use == \"check\") | .error | fabs < $1 / 100] | length >= 10 and all"
}

expect_hidden_drive_found() {
    local drive
    mapfile -t drive < <(hidden_drive "$1")
    note "hidden: ${drive[*]#--}"
    hidden_table >table.csv
    expect_predicted 5 "${drive[0]}"
}

test_hidden_drive_1() { expect_hidden_drive_found 1; }
test_hidden_drive_2() { expect_hidden_drive_found 2; }
test_hidden_drive_3() { expect_hidden_drive_found 3; }
test_hidden_drive_4() { expect_hidden_drive_found 4; }
test_hidden_drive_5() { expect_hidden_drive_found 5; }

# The drive has few dies, so that the guest's one processor is not the limit. It is a scaled one, so
# calibrate is given the size that it stands for.
test_a_table_measured_in_the_guest() {
    local drive=(--size=32G --scale=1/128 --channels=2 --dies-per-channel=2 --planes-per-die=2 --cell=tlc
        --pages-per-block=384 --over-provisioning=25% --write-overhead=3% --t-read=70us --t-program=500us
        --t-erase=3.5ms --t-byte=1.2ns --t-suspend=25us --t-pulse=80us --link=1G --partial-reads=on)
    vm "${drive[@]}" --clock=virtual --timeout=3000s --get=table.csv -q -- \
        ssdlab measure /dev/nvme0n1 -o table.csv
    expect_equal "$(grep -c '^".*,wa,' table.csv)" 4 'the rows of WA'
    expect_predicted 10 --size=32G
}

run_tests "$@"

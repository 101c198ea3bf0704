#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab calibrate`, on tables that a hidden drive has made.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

readonly HIDDEN=(--size=64G --scale=1/128 --channels=4 --dies-per-channel=4 --cell=tlc --pages-per-block=384
    --t-read=62us --t-program=500us --t-erase=3.5ms --t-byte=0.8ns --t-command=2us --t-pipeline=4us
    --link=3G --spare=0.2 --partial-reads=on)
readonly HEADER=workload,bs,reads,depth,metric,value,use

# row WORKLOAD BS READS DEPTH METRIC USE
row() {
    "$SSDLAB" sim "${HIDDEN[@]}" --workload="$1" --bs="$2" --reads="$3" --depth="$4" --warmup=4x --run=1x \
        -q --json=row.json
    echo "$1,$2,$3,$4,$5,$(jq ".$5" row.json),$6"
}

test_it_predicts_the_rows_that_it_never_saw() {
    {
        echo $HEADER
        row uniform 4K 100% 1 iops fit
        row uniform 4K 100% 16 iops fit
        row uniform 4K 100% 256 iops fit
        # Only a tail tells whether it is the dies or the controller that limits the IOPS.
        row uniform 4K 100% 256 read_latency_ns.p99 fit
        row sequential 128K 100% 32 read_bytes_per_second fit
        row uniform 4K 100% 4 iops check
        row uniform 4K 100% 64 read_latency_ns.mean check
    } >table.csv
    "$SSDLAB" calibrate table.csv --size=64G -o drive.ini --json=fit.json >stdout
    note "$(jq -c '[.rows[].error]' fit.json)"
    expect_json fit.json '.rows | map(select(.use == "check" and (.error | fabs) < 0.05)) | length == 2'
    expect_contains stdout 'Checks, which the fit never saw'
    # Reads say nothing of programs.
    expect_json fit.json '.undetermined | index("t-program") and index("over-provisioning")'
    # What is assumed must not pass for something that the table has shown.
    expect_json fit.json '["page-size", "pages-per-block", "t-erase", "partial-reads"] - .undetermined == []'
    expect_contains <(sed '1,/^\[not determined/d' drive.ini) partial-reads
    "$SSDLAB" sim --config=drive.ini --scale=1/64 --workload=uniform --reads=100% --depth=4 --run=1x -q --json=out.json
    expect_near "$(jq .iops out.json)" "$(jq '.rows[5].measured' fit.json)" 5 'the IOPS of the file'
}

test_wa_tells_the_spare_and_neither_checks_nor_threads_change_the_fit() {
    local known=(--size=512M --channels=4 --dies-per-channel=4 --planes-per-die=1 --cell=tlc --t-read=62us
        --t-program=500us --t-byte=0.8ns --t-command=2us --t-pipeline=4us --link=3G --write-overhead=0)
    { echo $HEADER && row uniform 4K 0% 32 wa fit; } >table.csv
    "$SSDLAB" calibrate table.csv "${known[@]}" -j1 -o first.ini --json=fit.json -q
    expect_near "$(jq -r '.settings."over-provisioning"' fit.json)" 0.25 3 'the over-provisioning'
    expect_json fit.json '(.undetermined | index("over-provisioning") | not) and .settings."t-read" == "62us"'
    echo uniform,4K,0%,32,wa,9,check >>table.csv
    "$SSDLAB" calibrate table.csv "${known[@]}" -j3 -o second.ini --json=fit.json -q
    expect_same first.ini second.ini
    expect_json fit.json '.check_median_error > 0.5'
}

test_a_size_in_a_datasheets_unit_is_warned_of() {
    local known=(--channels=4 --dies-per-channel=4 --planes-per-die=1 --cell=tlc --t-program=500us
        --t-byte=0.8ns --t-command=2us --t-pipeline=4us --link=3G -q -o drive.ini)
    printf '%s\n' $HEADER uniform,4K,100%,1,iops,9000 >table.csv
    "$SSDLAB" calibrate table.csv --size=960GB "${known[@]}" 2>stderr
    expect_contains stderr 'give --size=894G'
    "$SSDLAB" calibrate table.csv --size=894GiB "${known[@]}" 2>stderr
    expect_equal "$(<stderr)" '' 'the warnings'
}

# refused TEXT ARGUMENTS...
refused() {
    run "$SSDLAB" calibrate "${@:2}"
    expect_status 2
    expect_contains stderr "$1"
}

test_bad_input_is_refused_before_any_search() {
    printf '%s\n' $HEADER uniform,4K,100%,1,iops,9000 unifrom,4K,100%,2,iops,9000,check >table.csv
    refused "table.csv:3: --workload=unifrom: did you mean 'uniform'" table.csv --size=1T
    refused 'as with --size=894G' table.csv
    refused 'leave out profile' table.csv --size=1T --profile=tlc
    refused 'placement' table.csv --size=1T --placement=nothing
    refused 'missing.csv' missing.csv --size=1T
    refused 'table.csv' table.csv --size=1T -o table.csv
    expect_contains table.csv unifrom
    printf '%s\n' $HEADER uniform,4K,100%,1,read_latency_ns.mean,85us >units.csv
    refused "'85us' is not a number. Write read_latency_ns in nanoseconds" units.csv --size=1T
}

run_tests "$@"

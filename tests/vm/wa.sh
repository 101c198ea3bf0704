#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Write amplification as a guest reads it, against the analytic model and against fio.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

setup_file() {
    cat >guest.sh <<'END'
set -e
fio --name=write --filename=/dev/nvme0n1 --direct=1 --rw=randwrite --bs=4k --norandommap \
    --io_size=96m --ioengine=io_uring --iodepth=32 --iodepth_batch=32 \
    --name=read --stonewall --filename=/dev/nvme0n1 --direct=1 --rw=read --bs=64k --io_size=8m \
    --output-format=json --output=fio.json
nvme get-log /dev/nvme0 -i 0xd0 -l 512 -b >d0
nvme get-log /dev/nvme0 -i 0xdf -l 4096 -b >df
nvme smart-log /dev/nvme0 -o json >smart.json
nvme ocp smart-add-log /dev/nvme0 -o json >ocp.json
ssdlab log /dev/nvme0 --json=log.json
END
    # 10,000 GC units of 64 pages, as the model assumes.
    vm --channels=1 --dies-per-channel=1 --blocks-per-plane=10000 --pages-per-block=64 \
        --page-size=4K --spare=0.1 --data=none --timing=off --age=6x --json=vm.json \
        --get={fio.json,d0,df,smart.json,ocp.json,log.json} <guest.sh
}

# counter OFFSET: of page D0h.
counter() {
    od -An -tu8 -j "$1" -N8 "$SHARED/d0" | tr -d ' '
}

test_wa_matches_the_greedy_formula() {
    # Desnoyers: FIFO's WA solves A = 1 / (1 - exp(-a / A)); greedy's is FIFO(k a) / k.
    local expected measured
    expected=$(jq -n '(1 + 1 / 128) as $k | ($k / 0.9) as $a |
        (reduce range(2000) as $i (5; 1 / (1 - (-$a / . | exp)))) / $k')
    measured=$(jq -n "$(counter 8) / 1000")
    note "WA $measured, formula ${expected:0:5}"
    expect_near "$expected" 4.816 0.05 "the formula's WA"
    expect_near "$measured" "$expected" 3 WA
    expect_near "$measured" "$(jq -n "$(counter 24) / $(counter 16)")" 0.02 "WA x 1000"
    expect_matches "$SHARED/df" "^wa ${measured:0:4}"
}

test_host_bytes_equal_those_of_fio() {
    expect_equal "$(counter 16)" "$(jq '.jobs[0].write.io_bytes' "$SHARED/fio.json")"
    expect_json "$SHARED/vm.json" '$fio[0].jobs as [$write, $read] |
        .host_bytes_written == $write.write.io_bytes and .host_writes == $write.write.total_ios and
        .host_bytes_read == $read.read.io_bytes and .host_reads == $read.read.total_ios' \
        --slurpfile fio "$SHARED/fio.json"
}

test_smart_agrees_with_d0() {
    # A data unit is 512,000 bytes, and the count is rounded up.
    expect_equal "$(jq -r .data_units_written "$SHARED/smart.json")" \
        $((($(counter 16) + 511999) / 512000))
}

test_the_ocp_page_agrees_with_d0() {
    expect_json "$SHARED/ocp.json" '."Physical media units written" == {hi: 0, lo: $nand}' \
        --argjson nand "$(counter 24)"
}

test_the_host_and_the_guest_report_the_same() {
    local key offset=16
    for key in host_bytes_written nand_bytes_programmed gc_bytes_copied blocks_erased; do
        expect_equal "$(jq ".$key" "$SHARED/vm.json")" "$(counter $offset)" "$key of vm"
        expect_equal "$(jq ".$key" "$SHARED/log.json")" "$(counter $offset)" "$key of log"
        offset=$((offset + 8))
    done
}

run_tests "$@"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab measure` on files of its own. tests/vm/replay.sh has its guards for devices, and
# tests/long/calibration.sh judges its figures.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# Puts on the PATH a fio that does no I/O. It logs its options, always reports the same figures, and
# fails in the run whose number is $FAILING_RUN.
fake_fio() {
    mkdir bin
    cat >bin/fio <<'END'
#!/bin/bash
echo "$*" >>fio.log
(($(wc -l <fio.log) != ${FAILING_RUN:-0})) || exit 3
echo 'fio: a remark before the report'
jq -n --arg options "$*" --argjson busy "${BUSY_PERCENT:-10}" '
    def part($iops): {iops: $iops, bw_bytes: (4096 * $iops), io_bytes: 1e9, lat_ns: {mean: 80000,
        percentile: {"50.000000": 70000, "99.000000": 200000, "99.900000": 400000}}};
    def job($reads; $writes): {read: part($reads), write: part($writes), usr_cpu: $busy, sys_cpu: 0};
    {jobs: (if $options | test("probe") then [job(0; 3000), job(1000; 0)]
            elif $options | test("--rw=(rand)?read") then [job(8000; 0)] else [job(0; 20000)] end)}'
END
    chmod +x bin/fio
    PATH=$PWD/bin:$PATH
    truncate -s 16M disk
}

test_the_table_has_what_fio_reported_and_calibrate_reads_it() {
    fake_fio
    run "$SSDLAB" measure disk --force -o table.csv
    expect_status 0
    expect_contains table.csv 'Calibrate with --size=16M'
    expect_contains table.csv '"sequential",128K,100%,32,,100%,read_bytes_per_second,32768000,fit'
    expect_contains table.csv '"uniform",4K,100%,4,,100%,read_latency_ns.p99,200000,check'
    expect_contains table.csv '"zones:80/20,20/80",4K,0%,128,,100%,iops,20000,fit'
    # A mix is described by the rates that fio reached, and not by those that it was asked for.
    expect_contains table.csv '"uniform",4K,25%,128,4000,100%,read_latency_ns.p999,400000,fit'
    expect_contains fio.log '--name=probe --new_group --numjobs=4 --rw=randread --rate_process=poisson --rate_iops=1250 '
    expect_contains stderr 'no OCP log page C0h'
    expect_lacks table.csv ,wa,
    # calibrate refuses the first bad row that it meets, so all before this one are sound.
    echo unifrom,4K,100%,1,,100%,iops,9000,fit >>table.csv
    run "$SSDLAB" calibrate table.csv --size=64G
    expect_contains stderr "table.csv:$(wc -l <table.csv): --workload=unifrom"
}

test_real_fio_runs_every_job_and_never_repeats_its_addresses() {
    truncate -s 16M 'a:disk'
    mkdir bin logs
    # This fio logs the I/O of the last job that it is given, and cuts it short. A reader among writers
    # ends the run, so it waits, or it could be done before they had begun.
    cat >bin/fio <<END
#!/bin/sh
case "\$*" in *--exitall*) set -- "\$@" --startdelay=500ms ;; esac
exec $(command -v fio) "\$@" --io_size=64K --write_iolog=logs/\$\$
END
    chmod +x bin/fio
    PATH=$PWD/bin:$PATH "$SSDLAB" measure 'a:disk' --force -q -o table.csv
    expect_equal "$(grep -cE ',(fit|check)$' table.csv)" 27 'the rows'
    expect_equal "$(stat -c %s 'a:disk')" $((16 << 20)) 'the size of the file'
    # Runs that wrote the same addresses in the same order would give too low a WA.
    awk '$3 == "write" && $5 == 4096 { print before, $4; before = $4 }' logs/* | sort >pairs
    (($(wc -l <pairs) >= 8 * 16)) || fail 'the logs lack some of the eight runs of random writes'
    expect_equal "$(uniq -d pairs | wc -l)" 0 'the number of repeated pairs of addresses'
}

test_a_speed_that_the_processor_limited_is_only_a_comment() {
    fake_fio
    BUSY_PERCENT=95 run "$SSDLAB" measure disk --force -q -o table.csv
    expect_contains stderr "The host's processor limited the uniform reads at depth 256"
    expect_contains table.csv '# "uniform",4K,100%,256,,100%,iops,8000,fit'
    expect_equal "$(grep -c '^".*,iops,' table.csv)" 0 'the rows of IOPS'
}

test_a_run_that_fails_keeps_its_rows() {
    fake_fio
    # The first run tries fio, and the second fills the drive.
    FAILING_RUN=5 run "$SSDLAB" measure disk --force -o table.csv
    expect_status 1
    expect_contains stderr 'fio failed with status 3'
    expect_equal "$(grep -c ',fit$' table.csv)" 2 'the rows in a file'
    rm fio.log
    FAILING_RUN=5 run "$SSDLAB" measure disk --force -o /dev/stdout
    expect_equal "$(grep -c ',fit$' stdout)" 2 'the rows on standard output'
}

# refused STATUS TEXT COMMAND...
refused() {
    run "${@:3}"
    expect_status "$1"
    expect_contains stderr "$2"
    expect_same disk copy
}

test_a_refusal_comes_before_any_data_is_lost() {
    head -c 16M /dev/urandom | tee copy >disk
    head -c 1M disk >small
    refused 1 'is not an ssdlab drive' "$SSDLAB" measure disk -o table.csv
    refused 2 'name a file for the table' "$SSDLAB" measure disk --force
    refused 2 'missing/table.csv' "$SSDLAB" measure disk --force -o missing/table.csv
    refused 2 'disk' "$SSDLAB" measure disk --force -o disk
    refused 1 'too small to measure' "$SSDLAB" measure small --force -o table.csv
    refused 1 'cannot run fio' env PATH=/nowhere "$SSDLAB" measure disk --force -o table.csv
    [[ ! -e table.csv ]] || fail 'a table was written'
}

run_tests "$@"

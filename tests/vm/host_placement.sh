#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# FDP and zones under Linux, the guest that can use them, and several drives.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_the_trixie_guest_places_data_on_the_second_of_two_drives() {
    printf '%s\n' '1000 1000 write 0 8192 2' '2000 2000 handle-update 0 0 2' '3000 3000 write 8192 4096 3' >trace
    cat >script <<'END'
set -e
fio --name=job --filename=/dev/ng1n1 --ioengine=io_uring_cmd --rw=randwrite --size=4M --fdp=1 --plids=3 --verify=crc32c >/dev/null
ssdlab replay /dev/nvme1n1 trace -q
nvme fdp stats /dev/nvme1 -e 1 -o json >stats.json
nvme delete-ns /dev/nvme0 -n 1
nvme create-ns /dev/nvme0 --nsze=2048 --ncap=2048 --flbas=1 --nphndls=2 --phndls=3,1
nvme attach-ns /dev/nvme0 -n 1 -c 0
until [ -e /sys/block/nvme0n1/queue/max_write_streams ]; do sleep 0.1; done
echo "new: $(cat /sys/block/nvme0n1/{size,queue/max_write_streams} | xargs)"
END
    run vm --guest=trixie --drives=2 --fdp=on --fdp-handles=4 --size=64M --pages-per-block=2 --record=run --put=trace --put=script \
        --get=stats.json --json=result.json -- bash script
    expect_status 0
    expect_contains stdout 'new: 16384 2'
    expect_contains stderr 'The drive /dev/nvme1:'
    expect_json result.json '.vm.guest == "trixie" and (.vm.kernel | split(".")[:2] | map(tonumber)) >= [6, 16]'
    expect_json result.json '.host_bytes_written == 0 and (.drives | length) == 2 and .drives[1].handle_updates == 1'
    expect_json result.json '[.drives[1].streams[] | select(.name | startswith("handle-")) | .host_units] == [0, 2, 1, 1024]'
    expect_json result.json '.drives[1] | [.host_bytes_written, .nand_bytes_programmed] == ($stats[0] | [.hbmw, .mbmw] | map(tonumber))' \
        --slurpfile stats stats.json
    expect_contains run.1 'handle-update 0 0 2'
    expect_lacks run handle-update
}

test_zones_keep_their_data_and_pointers_through_a_power_cut_and_replay_repeats_them() {
    printf '%s\n' '1000 1000 append 8388608 8192 0' '2000 2000 zone-finish 8388608 0 0' '3000 3000 zone-reset 8388608 0 0' >trace
    cat >script <<'END'
set -e
job='--name=job --filename=/dev/nvme0n1 --direct=1 --zonemode=zbd --rw=write --bs=16k --size=2z --io_size=2M --verify=crc32c'
if [ "$SSDLAB_BOOT" = 1 ]; then
    fio $job --do_verify=0 >/dev/null
    power-cut
fi
blkzone report -c 2 /dev/nvme0n1
fio ${job/=write/=read} >/dev/null
ssdlab replay /dev/nvme0n1 trace -q
END
    run vm --zoned=on --size=64M --pages-per-block=2 --zone-size=2M --zone-capacity=1536K --reboots=1 --put=script --put=trace \
        --json=result.json -- bash script
    expect_status 0
    expect_matches stdout 'start: 0x000000000, len 0x001000, cap 0x000c00, .*\(fu\)'
    expect_matches stdout 'start: 0x000001000, .* wptr 0x000400 .*\(cl\)'
    expect_json result.json '.power_cuts == 1 and .zone_finishes == 1 and .zone_resets == 1 and (.vm.kernel | test("^[0-9]"))'
}

# stack FS OPTION...: the application's bytes are those of its files, which no cache can make fewer than the dataset.
stack() {
    run vm --workload=ycsb-a --dataset=2M --length=0.5 --size=320M --pages-per-block=2 --json=result.json --fs="$1" "${@:2}"
    expect_status 0
    expect_contains stderr 'from the application to NAND'
    expect_json result.json '.workload.fs_check == "clean" and .workload.load.drive.application_bytes_written > 2097152'
    expect_json result.json '(.stack_wa * .application_bytes_written / .nand_bytes_programmed - 1 | fabs) < 1e-9'
}

test_a_workload_runs_on_zoned_f2fs() {
    stack f2fs --zoned=on --zone-size=4M
    expect_json result.json '.settings["conventional-size"] > 0 and any(.streams[]; .name == "zones-0" and .host_units > 0)'
}

long_test_a_workload_runs_on_zoned_btrfs() {
    stack btrfs --zoned=on --zone-size=4M --guest=trixie --explain=on
    expect_json result.json '.gc_units_moved == 0 and .workload.discard == "on"'
    # Its trees lie in an inode that looks like a file with no name.
    expect_json result.json '.explain.by_file | map({(.name): .host_bytes_written}) | add |
        ."file system: metadata" > 10 * (."files of unknown name" // 0)'
}

test_f2fs_gives_rocksdbs_log_and_tables_different_handles() {
    stack f2fs --fdp=on --guest=trixie --param=rocksdb.options=use_direct_io_for_flush_and_compaction=true
    expect_json result.json '[.streams[] | select(.host_units > 100) | .name] == ["handle-0", "handle-1"]'
}

test_flash_cache_gives_each_kind_of_object_half_of_the_bytes_and_a_handle() {
    run vm --workload=flash-cache --size=32M --pages-per-block=1 --fdp=on --length=0.5 --param=region=10% --json=result.json
    expect_status 0
    expect_json result.json '[.streams[] | select(.host_units > 0) | .host_units] | length == 2 and max - min <= 8'
    expect_json result.json '[.workload.run.kinds[].name] == ["small", "large"]'
}

test_a_drive_with_nothing_to_report_gets_no_heading() {
    run vm --drives=2 --size=64M --json=- -- true
    expect_status 0
    expect_json stdout '.drives[1].warnings == []'
    expect_lacks stderr 'The drive /dev/nvme1'
}

run_tests "$@"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# explain=on tells the guest's files apart. tests/vm/workloads.sh has it follow RocksDB.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# With one stream and FIFO the drive is a circular log of 73.5 MiB, and GC copies each live unit once
# in every lap. The two files have 2 MiB each.
#
# `still` is written once, through the page cache, at the start. `busy` is then overwritten in place
# 125 times with direct writes. With the copies that makes about 260 MiB, or three and a half laps.
# So `still` is copied three times. `busy` is always dead before the log comes round, and is never
# copied. `still` is deleted after one lap, but nothing tells the drive so, and it pays to the end.
two_files() {
    cat >script <<'END'
set -e
mkfs.ext4 -q -b 4096 -E nodiscard,lazy_journal_init /dev/nvme0n1 && mkdir /ext4 && mount -o noinit_itable /dev/nvme0n1 /ext4
mkfs.f2fs -q -t 0 /dev/nvme1n1 && mkdir /f2fs && mount -o nodiscard /dev/nvme1n1 /f2fs
write_files() {
    dd if=/dev/zero of=$1/still bs=2M count=1 conv=fsync status=none
    dd if=/dev/zero of=$1/busy bs=2M count=1 conv=fsync status=none
    for loops in 50 75; do
        fio --name=busy --filename=$1/busy --rw=write --bs=2M --size=2M --direct=1 --zero_buffers --loops=$loops >/dev/null
        rm -f $1/still
    done
}
export -f write_files
write_files /f2fs
ssdlab log /dev/nvme0 --explain --quiet --json=guest.json -- bash -ec 'write_files /ext4; umount /ext4'
debugfs -R 'blocks <8>' /dev/nvme0n1 >journal-blocks 2>/dev/null
END
    run vm --clock=virtual --drives=2 --size=64M --pages-per-block=4 --placement=single --gc=fifo --explain=on --put=script \
        --record=trace --get=journal-blocks --get=guest.json --json=result.json "$@" -- bash script
    expect_status 0
    jq '[.drives[].explain.by_file | map({(.name): [.host_bytes_written, .gc_bytes_copied] | map(. / 1048576)}) | add]' \
        result.json >files.json
    expect_json files.json '.[] | ."file still" == [2, 6] and ."file busy" == [252, 0]'
    expect_json files.json '.[] | ."file system: metadata"[0] > 0'
    expect_json files.json 'map(has("file system: journal")) == [true, false]'
    # The journal is charged what the recording shows to have gone to its blocks, once mkfs is done.
    expect_equal "$(jq '.explain.by_file[] | select(.name == "file system: journal") | .host_bytes_written' guest.json)" \
        "$(awk -v start="$(jq .start_ns guest.json)" 'NR == FNR { for (i = 1; i <= NF; i++) journal[$i]; next }
            $3 ~ /^write/ && $1 >= start { for (at = $4; at < $4 + $5; at += 512) bytes += 512 * (int(at / 4096) in journal) }
            END { print bytes }' journal-blocks trace)" "the journal's bytes"
    expect_json result.json '.drives[] | ([.explain.by_file[].gc_bytes_copied] | add) == .gc_bytes_copied and
        ([.explain.by_file[].host_bytes_written] | add) == .host_bytes_written'
    expect_json guest.json '.explain.by_file[] | select(.name == "file still") | .gc_bytes_copied == 6291456'
}

test_two_files_are_charged_as_worked_by_hand_on_ext4_and_f2fs() {
    two_files
}

long_test_and_so_under_the_newer_kernel() {
    two_files --guest=trixie
}

run_tests "$@"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab replay` in the guest: what reaches the drive, and the devices that it and
# `ssdlab measure` refuse.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

setup_file() {
    # One request every 2 ms.
    awk '{ print NR * 2e6, NR * 2e6, $0, 0 }' >t <<'END'
write 512 1536
write 1048576 65536
read 1048576 4096
flush 0 0
write-fua 8192 4096
trim 1048576 32768
write 2097152 4096
END
    cat >script <<'END'
try() { name=$1; shift; ssdlab replay "$@" >$name.out 2>&1; echo "status $?" >>$name.out; }
drive=/dev/nvme0n1
try plain $drive t --json=plain.json
try many $drive many --pace=full --fit --loops=2 --json=many.json
ssdlab log /dev/nvme0 -q --json=pairs.json -- ssdlab replay $drive pairs --pace=full >pairs.out

mkdir m
mkfs.ext4 -q $drive && mount $drive m && echo kept >m/file && sync
try mounted $drive t
try mounted-forced $drive t --force
ssdlab measure $drive --force -o table >mounted-measure.out 2>&1; echo "status $?" >>mounted-measure.out
umount m && e2fsck -fn $drive >/dev/null 2>&1 && echo sound >>mounted.out

modprobe loop
loop=$(losetup -f --show $drive) && mount $loop m
try under-loop $drive t --force
umount m && losetup -d $loop

printf 'start=2048,size=16M\nsize=8M\n' | sfdisk -q --wipe=always $drive
mkfs.ext4 -qF ${drive}p1 && mount ${drive}p1 m
try partition-mounted $drive t --force
try other-partition ${drive}p2 t
umount m

truncate -s 4M file
loop=$(losetup -f --show --sector-size=4096 file)
try foreign $loop t
ssdlab measure $loop -o table >foreign-measure.out 2>&1; echo "status $?" >>foreign-measure.out
cmp -s -n 4M file /dev/zero && echo untouched >>foreign.out
try foreign-forced $loop t --force --json=forced.json
cmp -s -n 4M file /dev/zero || echo written >>foreign-forced.out
try backing-file file t --force
try controller /dev/nvme0 t --force
tar -cf out.tar *.out *.json
END
    awk 'BEGIN { for (i = 0; i < 1000; i++) printf "0 0 write %d 4096 0\n0 0 flush 0 0 0\n", i * 4096 }' >pairs
    cp "$ROOT/tests/traces/sqlite-ext4.trace.xz" many
    vm --clock=virtual --size=64M --pages-per-block=4 --power-loss-protection=off --record=seen \
        --put=t --put=many --put=pairs --put=script --get=out.tar -- bash script
    tar -xf out.tar
}

# expect_outcome NAME STATUS TEXT
expect_outcome() {
    expect_contains "$SHARED/$1.out" "status $2"
    expect_contains "$SHARED/$1.out" "$3"
}

test_the_drive_gets_each_request_at_its_time() {
    expect_outcome plain 0 '1 reads (4.00 KiB), 4 writes'
    grep -m 1 -A 6 ' write ' "$SHARED/seen" >got
    expect_equal "$(cut -d ' ' -f 3- got)" "$(cut -d ' ' -f 3- "$SHARED/t")"
    local worst
    worst=$(awk 'NR == 1 { start = $1 } { off = $1 - start - (NR - 1) * 2e6; off = off < 0 ? -off : off
        worst = off > worst ? off : worst } END { print worst + 0 }' got)
    note "the worst arrival is $worst ns off"
    ((worst < 200000)) || fail "a request came $worst ns off its time"
}

test_a_recording_at_full_speed() {
    "$SSDLAB" analyze "$SHARED/many" --json=a.json -q
    expect_outcome many 0 IOPS
    expect_equal "$(jq .bytes_written "$SHARED/many.json")" "$(jq '2 * .bytes_written' a.json)"
}

test_no_write_passes_a_flush_at_full_speed() {
    # Each flush pads a write of 4 KiB to a page of 16.
    expect_json "$SHARED/pairs.json" '.host_flushes == 1000 and .wa == 4'
}

test_what_is_mounted_is_refused_even_with_force() {
    local name
    for name in mounted mounted-forced mounted-measure partition-mounted; do
        expect_outcome $name 1 'is mounted or otherwise in use'
    done
    expect_contains "$SHARED/mounted.out" sound
    expect_outcome under-loop 1 'is in use by /dev/loop'
    expect_outcome backing-file 1 'is in use by /dev/loop'
    expect_outcome other-partition 0 Sent
}

test_another_drive_needs_force() {
    expect_outcome foreign 1 'is not an ssdlab drive'
    expect_outcome foreign-measure 1 'is not an ssdlab drive'
    expect_contains "$SHARED/foreign.out" untouched
    expect_outcome foreign-forced 0 written
    expect_json "$SHARED/forced.json" '.bytes_written == 77824 and any(.warnings[]; .code == "resized_requests")'
    expect_outcome controller 1 'is not a block device'
}

run_tests "$@"

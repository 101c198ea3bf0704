#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ext4 on a drive with a volatile cache, whose power is cut while files are being written: first the
# drive's alone, then the whole machine's.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

setup_file() {
    cat >guest.sh <<'END'
set -e
SYNCED=6
seq 100000 199999 >source

size_of() {
    echo $(($1 * 123457 % 600000 + 1))
}

# write_files NAME: until it fails. Each file is synced; its copy never is.
write_files() {
    for ((i = 1; ; i++)); do
        dd if=source of="/mnt/$1-$i" bs="$(size_of $i)" count=1 conv=fsync status=none || return 0
        echo $i >"$1.synced"
        cp "/mnt/$1-$i" "/mnt/copy-$((i % 3))" || return 0
    done
}

start_writing() {
    local count=0
    mount /dev/nvme0n1 /mnt
    echo 0 >"$1.synced"
    write_files "$1" 2>&1 &
    until ((${count:-0} >= SYNCED)); do sleep 0.05 && read -r count <"$1.synced" || true; done
}

# recover NAME COUNT
recover() {
    mount /dev/nvme0n1 /mnt
    for ((i = 1; i <= $2; i++)); do
        head -c "$(size_of $i)" source | cmp - "/mnt/$1-$i"
    done
    umount /mnt
    e2fsck -fn /dev/nvme0n1
    echo "$1: $2 files whole, $(dmesg | grep -c 'nvme0n1): recovery complete') journal replayed"
}

if [ "$SSDLAB_BOOT" = 1 ]; then
    mkfs.ext4 -q -b 4096 -E nodiscard,lazy_journal_init=1 /dev/nvme0n1
    start_writing drive
    nvme admin-passthru /dev/nvme0 --opcode=0xc0
    wait
    umount /mnt
    nvme reset /dev/nvme0
    recover drive "$(<drive.synced)"
    start_writing machine
    power-cut
fi
recover machine $SYNCED
nvme smart-log /dev/nvme0 -o json >smart.json
END
    run vm --size=64M --pages-per-block=8 --age=1x --power-loss-protection=off --reboots=1 \
        --put=guest.sh --get=smart.json --json=result.json -- bash guest.sh
    expect_status 0
}

test_ext4_recovers_from_a_cut_of_the_drive() {
    expect_contains "$SHARED/stderr" "the drive's power was cut"
    expect_matches "$SHARED/stdout" 'Input/output error|Read-only file system'
    expect_matches "$SHARED/stdout" '^drive: [0-9]+ files whole, 1 journal replayed'
}

test_ext4_recovers_from_a_cut_of_the_machine() {
    expect_contains "$SHARED/stdout" 'machine: 6 files whole, 1 journal replayed'
}

test_both_cuts_are_counted_and_gc_ran() {
    expect_json "$SHARED/smart.json" '(.unsafe_shutdowns | tonumber) == 2'
    expect_json "$SHARED/result.json" '.power_cuts == 2 and .gc_bytes_copied > 0'
}

run_tests "$@"

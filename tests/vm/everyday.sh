#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Ordinary use that has broken other emulators.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_mkfs_and_fstrim_run_on_an_aged_drive() {
    run vm --size=64M --pages-per-block=4 --age=2x --json=result.json <<'END'
set -e
mkfs.ext4 -q -E nodiscard /dev/nvme0n1
mount /dev/nvme0n1 /mnt
head -c 4M /dev/urandom >kept
cp kept /mnt/kept
dd if=/dev/zero of=/mnt/scratch bs=1M count=24 oflag=direct status=none &
fstrim /mnt
wait $!
umount /mnt
e2fsck -fn /dev/nvme0n1
mount /dev/nvme0n1 /mnt
cmp kept /mnt/kept
umount /mnt
mkfs.ext4 -q -F -E discard /dev/nvme0n1
END
    expect_status 0
    expect_json result.json '.gc_bytes_copied > 0 and .host_bytes_trimmed > .user_bytes'
    expect_json result.json '.valid_bytes < .user_bytes / 4'
}

test_an_ordinary_user_with_no_locked_memory_can_run_it() {
    local folder as_user=()
    # Outside the scratch folder, which only its owner may enter.
    folder=$(mktemp -d)
    # shellcheck disable=SC2064 # the folder is known now
    trap "rm -rf '$folder'" EXIT
    make -s -C "$ROOT" -o all install DESTDIR="$folder"
    chmod 755 "$folder"
    ((EUID != 0)) || as_user=(setpriv --reuid=65534 --regid=65534 --clear-groups)
    run "${as_user[@]}" prlimit --memlock=0 env -i -C / PATH="$PATH" \
        "$(find "$folder" -path '*/bin/ssdlab')" vm --timeout=600s --json=- -- \
        dd if=/dev/urandom of=/dev/nvme0n1 bs=64k count=4 oflag=direct
    expect_status 0
    expect_json stdout '.host_bytes_written == 262144'
}

# With its random map, or the same order in each pass, fio's random writes cost next to no GC.
test_the_shipped_jobs_write_truly_at_random() {
    local job count=0
    for job in "$ROOT"/examples/*.fio "$ROOT"/vm-images/workloads/jobs/*.fio; do
        grep -qE '^rw=rand(write|rw)' "$job" || continue
        expect_matches "$job" '^norandommap'
        expect_matches "$job" '^randrepeat=0'
        count=$((count + 1))
    done
    ((count >= 4)) || fail "only $count jobs write at random"
}

run_tests "$@"

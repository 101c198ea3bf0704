#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# RocksDB and fstrim for $MINUTES (30) minutes: QEMU's memory stays flat, and no command times out.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/vm/support.bash
. "$ROOT/tests/vm/support.bash"

test_a_long_run_keeps_its_memory_flat_and_loses_no_command() {
    local seconds=$((${MINUTES:-30} * 60))
    cat >guest.sh <<'END'
set -e
echo ready
# Touch all of the guest's memory first, so that any growth later is QEMU's or the drive's.
mount -t tmpfs -o size=100% tmpfs /mnt
head -c $(($(awk '/MemAvailable/ { print $2 }' /proc/meminfo) - 30000))K /dev/zero >/mnt/fill
umount /mnt
mkfs.ext4 -q -E nodiscard /dev/nvme0n1
mount /dev/nvme0n1 /mnt
head -c 100M /dev/urandom >/mnt/cold
sum=$(cksum </mnt/cold)
options='--db=/mnt/db --num=20000 --value_size=2000 --compression_type=none --verify_checksum
    --write_buffer_size=2097152 --target_file_size_base=2097152 --max_bytes_for_level_base=8388608'
db_bench $options --benchmarks=fillseq >/dev/null 2>&1
end=$((SECONDS + $1))
while [ $SECONDS -lt $end ]; do
    # A round that ends with its compactions unfinished leaves them to the next. That debt grows until
    # the file system is full, and db_bench then fails with the cause only in the database's LOG.
    db_bench $options --use_existing_db --benchmarks=overwrite,waitforcompaction,readrandom --reads=2000 \
        >round.log 2>&1 || true
    grep -ao '(2000 of 2000 found)' round.log || { grep -aihE "error|found" round.log /mnt/db/LOG; df /mnt; exit 1; }
    fstrim /mnt
done
umount /mnt
e2fsck -fn /dev/nvme0n1
mount /dev/nvme0n1 /mnt
[ "$(cksum </mnt/cold)" = "$sum" ]
dmesg >kernel.log
END
    start_vm --size=384M --pages-per-block=8 --age=2x --memory=384M --timeout=$((seconds + 900))s \
        --put=guest.sh --get=kernel.log --json=result.json -- bash guest.sh "$seconds"
    until has_ended "$qemu_pid"; do
        ! grep -q found stdout || awk '/^RssAnon/ { print $2 }' "/proc/$qemu_pid/status" >>memory || true
        sleep 5
    done
    finish_vm
    expect_status 0
    ! grep -iE 'nvme.*(timeout|abort|reset)|I/O error' kernel.log || fail "the kernel complained"
    expect_json result.json '.gc_bytes_copied > 0 and .host_bytes_trimmed > 0'

    # The first quarter is for the drive's store and QEMU's 1 GiB of translated code to fill.
    jq -s '{early: .[length / 4 | floor:length / 2 | floor] | max, late: .[length / 2 | floor:] | max}' \
        memory >peaks.json
    note "$(grep -c found stdout) rounds, $(jq -r '"\(.host_bytes_written) bytes written, WA \(.wa)"' result.json)"
    note "$(jq -r '"most memory: \(.early) KiB in the second quarter, \(.late) KiB after"' peaks.json)"
    expect_json peaks.json '.early > 0 and .late <= .early * 1.03'
}

run_tests "$@"

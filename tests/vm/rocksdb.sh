#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# RocksDB on ext4 with discard, on a drive that is collecting garbage.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_db_bench_fills_and_reads_and_ext4_stays_clean() {
    run vm --size=96M --pages-per-block=8 --age=2x --json=result.json <<'END'
set -e
mkfs.ext4 -q -E nodiscard /dev/nvme0n1
mount -o discard /dev/nvme0n1 /mnt
options='--db=/mnt/db --num=8000 --value_size=2000 --compression_type=none --verify_checksum
    --write_buffer_size=1048576 --target_file_size_base=1048576 --max_bytes_for_level_base=4194304'
db_bench $options --benchmarks=filluniquerandom,waitforcompaction
umount /mnt
mount -o discard /dev/nvme0n1 /mnt
db_bench $options --benchmarks=readrandom --use_existing_db --reads=4000
umount /mnt
e2fsck -fn /dev/nvme0n1
END
    expect_status 0
    expect_contains stdout '(4000 of 4000 found)'
    expect_matches stdout '^/dev/nvme0n1: [0-9]+/[0-9]+ files'
    expect_json result.json '.gc_bytes_copied > 0 and .host_bytes_trimmed > 0'
    expect_json result.json '.host_bytes_written > 16000000 and .host_bytes_read > 4000000'
    note "$(jq -r '"WA \(.wa), \(.gc_bytes_copied) bytes copied by GC"' result.json)"
}

run_tests "$@"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The two workloads on MariaDB, in the VM. Their first run builds a larger guest, which needs the network.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# measure WORKLOAD TRANSACTIONS
measure() {
    vm --workload="$1" --size=256M --dataset=2M --json=result.json
    expect_json result.json '.workload | .fs_check == "clean" and .run.operations == $count' --argjson count "$2"
    expect_json result.json '.host_flushes + .host_writes > $count / 4 and .gc_bytes_copied > 0' --argjson count "$2"
}

test_oltp() { measure oltp 168; }
test_tpcc_like() { measure tpcc-like 75; }

run_tests "$@"

# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154 # scripts/benchmark sets $ssdlab, $accel and $rounds
# The row that compares `ssdlab serve` with Linux's nvmet-tcp. Both need root and kernel modules on
# the host's side of the connection, so the whole of it runs in one boot of our guest.

measure_tcp() {
    local side job asked served rate
    say "tcp: ssdlab and nvmet, $rounds rounds in one VM"
    timed "$ssdlab" vm --quiet --timeout=3000s --size=64M --accel="$accel" --cpus=2 --memory=2G \
        --json=tcp.json --put="$ROOT/scripts/benchmarks/tcp-guest" -- ./tcp-guest "$rounds"
    jq -r '"tcp: Linux \(.vm.kernel) on \(.vm.cpus) CPUs, \(.vm.accel)"' tcp.json >>machines
    while IFS='|' read -r side job asked served rate; do
        require_work "the number of requests that $side served" "$served" "$asked"
        sample "$side" "tcp: $job" more "$rate"
    done <output
}

# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154 # scripts/benchmark sets $ssdlab, $accel and $rounds
# The row that compares `ssdlab serve` with Linux's nvmet-tcp. Both need root and kernel modules on
# the host's side of the connection, so the whole of it runs in one boot of our guest.

# tcp_boot CLOCK OPTION...
tcp_boot() {
    local side job asked served rate
    say "tcp: ssdlab and nvmet on the $1 clock, $rounds rounds in one VM"
    timed "$ssdlab" vm --quiet --timeout=3000s --size=64M --memory=2G --clock="$1" "${@:2}" \
        --json=tcp.json --put="$ROOT/scripts/benchmarks/tcp-guest" -- ./tcp-guest "$rounds"
    jq -r '"tcp, \(.vm.clock) clock: Linux \(.vm.kernel), \(.vm.cpus) CPUs, \(.vm.accel)"' tcp.json >>machines
    while IFS='|' read -r side job asked served rate; do
        require_work "the number of requests that $side served" "$served" "$asked"
        sample "$side" "tcp, $1 clock: $job" more "$rate"
    done <output
}

# TCG makes a switch between two processes far dearer than a processor does, and only our side needs
# such switches. The virtual clock counts the guest's instructions, and so leaves that cost out.
measure_tcp() {
    tcp_boot real --accel="$accel" --cpus=2
    tcp_boot virtual
}

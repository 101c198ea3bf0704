#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ssdlab serve as a process: its options, its signals, its files and its sockets, all on 127.0.0.1.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# start OPTION...: sets $pid and $port. A later --listen replaces the free port that it takes.
start() {
    : >stdout 2>stderr
    env --default-signal=INT "$SSDLAB" serve --size=64M --listen=127.0.0.1:0 "$@" >stdout 2>stderr &
    pid=$!
    trap 'kill -KILL "$pid" 2>/dev/null || true' EXIT
    await grep -qs '^nvme connect' stdout stderr
    port=$(sed -nE 's/^nvme connect .* -s ([0-9]+) .*/\1/p' stdout stderr)
}

# shellcheck disable=SC2034 # expect_status reads it
finish() {
    status=0
    wait "$pid" || status=$?
    trap - EXIT
}

# stop [SIGNAL]
stop() {
    kill "-${1:-TERM}" "$pid"
    finish
    expect_status 0
}

# scene NAME WORD...
scene() {
    timeout 200 python3 "$ROOT/tests/cli/nvme_tcp.py" "$1" "$port" "$pid" "${@:2}"
}

# expect_growth SCENE MOST-MIB
expect_growth() {
    scene "$1" >growth
    note "memory grew by $(<growth) MiB"
    expect_json growth ". < $2"
}

test_each_signal_saves_the_drive_and_writes_a_result() {
    local earlier=
    for signal in INT TERM HUP; do
        start --state=drive.ssd --json=result.json --power-loss-protection=off ${earlier:+--listen=$port}
        expect_equal "$(<stdout)" "nvme connect -t tcp -a 127.0.0.1 -s $port -n nqn.2026-12.org.ssdlab:drive"
        [[ -z $earlier ]] || scene holds "$earlier"
        scene write $signal
        stop $signal
        expect_json result.json '.host_bytes_written == 2097152 and .lateness_ns.mean > 0'
        expect_json result.json ".serve.port == $port and .serve.controllers == ${earlier:+1 +} 1"
        expect_matches stderr '^Late by'
        earlier=$signal
    done
}

test_writes_in_flight_at_a_signal_are_answered_or_never_made() {
    start --t-program=20ms --json=result.json
    scene stop >answered
    finish
    expect_status 0
    expect_json result.json ".host_writes == $(<answered) and .host_writes > 20"
}

# `top` and `log` take a drive's time from its pages, which start at 0.
test_top_watches_it_and_its_clock_starts_with_it() {
    local started=$SECONDS
    start
    scene write 1
    "$SSDLAB" top "$pid" --count=1 --interval=10ms >samples
    awk 'END { print $1 }' samples >seconds
    expect_json seconds ". > 0 and . <= $((SECONDS - started + 1))"
    stop
}

test_a_drive_keeps_its_identity_only_with_its_data_and_its_place() {
    local options
    start --state=drive.ssd
    scene identity >identities
    stop
    for options in --state=drive.ssd '' '' '--state=drive.ssd --state-save=off' --state=other.ssd \
        '--state=drive.ssd --listen=0'; do
        # shellcheck disable=SC2086 # it holds up to two options
        start --listen="$port" $options
        scene identity >>identities
        stop
    done
    expect_equal "$(uniq -c identities | awk '{ print $1 }' | xargs)" '2 1 1 1 1 1' "the runs of each identity"
    expect_equal "$(sort -u identities | wc -l)" 6 "the number of identities"
}

test_it_does_not_run_while_idle() {
    start
    scene idle
    stop
}

test_a_thousand_idle_connections_take_little_memory_and_shut_nobody_out() {
    start --data=ram
    expect_growth thousand 8
    stop
}

# Its share is 64 MiB, and the last buffer may pass that by 2 MiB.
test_a_host_that_never_reads_takes_its_share_and_holds_nobody_up() {
    start
    expect_growth deaf 72
    stop
}

test_hosts_that_die_in_a_write_leave_nothing_behind() {
    start --json=result.json
    expect_growth dying 16
    stop
    expect_json result.json '.host_writes == 1'
}

test_nonsense_gets_the_error_and_an_orderly_close() {
    start --json=result.json
    scene nonsense
    stop
    expect_contains stderr 'its host sent a PDU of a type that no host sends'
    expect_json result.json '.serve.protocol_errors == 1'
}

test_a_hosts_name_stays_text_and_its_messages_are_bounded() {
    start --allow-host=nqn.other --allow-host=nqn.good
    expect_matches stdout ' -q nqn.other$'
    expect_equal "$(scene connect $'nqn.\e[31m\nWA 1.0' 100)" 0x184
    scene write 1
    stop
    expect_contains stderr 'serve: nqn.\x1b[31m WA 1.0 was refused'
    expect_equal "$(grep -c 'was refused' stderr)" 20
}

test_another_address_needs_a_list_of_hosts() {
    for address in 0.0.0.0 192.0.2.1:4420 '[::]:4420' ::ffff:127.0.0.1 128.0.0.1; do
        run timeout 60 "$SSDLAB" serve --listen="$address"
        expect_status 2
        expect_contains stderr 'name each host that may connect with --allow-host'
    done
}

test_an_address_may_be_written_in_several_ways() {
    for address in 0 :0 LocalHost:0; do
        start --listen="$address" --nqn=nqn.other --json=-
        expect_matches stderr '^nvme connect -t tcp -a 127.0.0.1 -s [1-9][0-9]* -n nqn.other$'
        NQN=nqn.other scene write 1
        stop
        expect_json stdout '.serve.nqn == "nqn.other"'
    done
}

test_wrong_options_are_refused_with_their_cause() {
    local option cause
    while IFS='|' read -r option cause; do
        run timeout 60 "$SSDLAB" serve --listen=0 "$option"
        expect_status 2
        expect_contains stderr "$cause"
    done <<'END'
--listen=example.org:4420|is no IP address
--listen=[::1|is no IP address
--listen=|is no IP address
--listen=127.0.0.1:65536|is no port
--listen=127.0.0.1:|is no port
--listen=127.0.0.1:-1|is no port
--nqn=drive|starts with 'nqn.'
--nqn=nqn.a;reboot|starts with 'nqn.'
--nqn=nqn.2014-08.org.nvmexpress.discovery|reserved for discovery
--allow-host=nqn.a,nqn.b|--allow-host: an NVMe Qualified Name
--placement=future|must know the workload beforehand
--json=missing/result.json|missing/result.json
END
}

test_a_port_in_use_is_refused_before_the_drive_is_touched() {
    start
    run timeout 60 "$SSDLAB" serve --listen="$port" --state=drive.ssd --age=10000x
    expect_status 1
    expect_contains stderr 'Address already in use; give --listen another port'
    [[ ! -e drive.ssd ]] || fail "a state file was made"
    stop
}

test_a_signal_during_ageing_saves_nothing() {
    "$SSDLAB" serve --size=64M --listen=0 --state=drive.ssd --age=10000x >stdout 2>stderr &
    pid=$!
    await test -e drive.ssd.saving
    kill "$pid"
    finish
    expect_status 1
    expect_equal "$(echo drive.ssd*)$(<stdout)" 'drive.ssd*' "what is left"
}

run_tests "$@"

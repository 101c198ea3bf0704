#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# However a run goes wrong, it ends with a clear message and leaves no QEMU behind.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# shellcheck source=tests/vm/support.bash
. "$ROOT/tests/vm/support.bash"

test_a_panic_is_reported_with_its_reason() {
    # Even where a reboot is allowed, a panic is not one.
    start_vm --size=256M --reboots=1 --json=result.json -- \
        sh -c 'echo ready; sleep 1; echo c >/proc/sysrq-trigger'
    finish_vm
    expect_status 125
    expect_contains stderr "the guest's kernel panicked: sysrq triggered crash"
    expect_contains stderr 'Call Trace'
    [[ ! -e result.json ]] || fail "a failed run wrote a result"
}

test_a_dead_kernel_is_noticed() {
    # Freezing QEMU looks from outside like a kernel that spins with interrupts off, and also
    # leaves QEMU deaf to a polite request.
    start_vm --size=256M --hang-timeout=4s -- sh -c 'echo ready; sleep 1000'
    kill -STOP "$qemu_pid"
    finish_vm
    expect_status 125
    expect_contains stderr 'the guest hung'
}

test_a_command_that_never_ends_meets_the_time_limit() {
    run "$SSDLAB" vm --size=256M --timeout=3s -- sleep 1000
    expect_status 124
    expect_contains stderr 'stopped at its --timeout of 3s'
}

test_ctrl_c_stops_the_vm() {
    start_vm --size=256M -- sh -c 'echo ready; sleep 1000'
    kill -INT -- "-$vm_pid"
    finish_vm
    expect_status 130
    expect_contains stderr 'interrupted; the VM was stopped'
    expect_lacks stderr 'terminating on signal'
}

test_qemu_does_not_outlive_a_killed_ssdlab() {
    start_vm --size=256M -- sh -c 'echo ready; sleep 1000'
    kill -KILL "$vm_pid"
    await has_ended "$qemu_pid"
}

test_an_unexpected_reboot_is_an_error() {
    run vm --size=256M -- reboot
    expect_status 125
    expect_contains stderr 'the guest rebooted before the command ended; with --reboots'
}

test_a_closed_pipe_ends_the_run_quietly() {
    local statuses
    vm --size=256M --accel=tcg -- yes 2>stderr | head -n 1 >stdout || statuses=${PIPESTATUS[*]}
    expect_equal "${statuses:-}" '141 0'
    expect_equal "$(cat stdout stderr)" y
}

test_a_failure_of_qemu_is_passed_on() {
    run vm --size=256M --qemu-arg=-no-such-option -- true
    expect_status 125
    expect_contains stderr '-no-such-option: invalid option'
    expect_contains stderr 'QEMU failed'
}

run_tests "$@"

# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# For cases that act on a VM while it runs.

# start_vm ARGUMENTS...: starts `ssdlab vm` as a shell would, in a process group of its own, and
# waits until the guest prints "ready". Sets $vm_pid and $qemu_pid.
start_vm() {
    : >stdout
    set -m
    env --default-signal=INT "$SSDLAB" vm --timeout=600s "$@" >stdout 2>stderr &
    vm_pid=$!
    set +m
    trap 'kill "$vm_pid" 2>/dev/null || true' EXIT
    await grep -q ready stdout
    qemu_pid=$(pgrep -P "$vm_pid")
}

# finish_vm: waits for that run, sets $status, and checks that its QEMU has gone.
# shellcheck disable=SC2034 # expect_status reads it
finish_vm() {
    status=0
    wait "$vm_pid" || status=$?
    trap - EXIT
    has_ended "$qemu_pid" || fail "QEMU was left behind"
}

# Options that give the VM a QMP monitor, for `monitor`. Call make_monitor first.
# shellcheck disable=SC2034 # for the test files
MONITOR=(--qemu-arg=-qmp --qemu-arg=pipe:qmp)

make_monitor() {
    mkfifo qmp.in qmp.out
    exec {qmp_in}<>qmp.in {qmp_out}<>qmp.out
    echo '{"execute": "qmp_capabilities", "id": 0}' >&"$qmp_in"
}

# monitor COMMAND [ARGUMENTS-AS-JSON]: leaves QEMU's answer in the file `answer`.
monitor() {
    local line
    echo "{\"execute\": \"$1\", \"arguments\": ${2:-"{}"}, \"id\": \"ours\"}" >&"$qmp_in"
    while read -r -t 120 -u "$qmp_out" line; do
        [[ $line == *'"id": "ours"'* ]] || continue
        echo "$line" >answer
        return
    done
    fail "QEMU did not answer $1"
}

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab vm` without a VM: what it refuses before it starts QEMU, and what it makes of a bad guest.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# A copy of the command, whose QEMU leaves a mark and sends the file `frames` through the port.
setup_file() {
    mkdir -p tools vm/bios
    cp "$SSDLAB" tools/ssdlab
    touch vm/{vmlinux,modules.cpio,overlay.cpio,root.img}
    cat >vm/qemu-system-x86_64 <<'END'
#!/bin/bash
printf '%s\n' "$@" >started
[[ -f frames ]] || exit 1
cat frames >&"$(sed -n 's/^ssdlab-port.*,fd=\([0-9]*\).*/\1/p' started)"
END
    chmod +x vm/qemu-system-x86_64
}

# refuses TEXT ARGUMENTS...
refuses() {
    run "$SHARED/tools/ssdlab" vm "${@:2}" -- true
    expect_status 2
    expect_contains stderr "$1"
    [[ ! -e started ]] || fail "QEMU was started"
}

test_sound_settings_reach_qemu() {
    run "$SHARED/tools/ssdlab" vm --channels=4 --record=a,b -- true
    expect_status 125
    expect_matches started '^ssdlab,.*,record=a,,b,channels=4(,|$)'
}

test_an_option_overrides_its_rival_in_a_file() {
    echo 'spare = 0.3' >drive.ini
    run "$SHARED/tools/ssdlab" vm --config=drive.ini --over-provisioning=0.25 -- true
    expect_matches started '^ssdlab,.*,over-provisioning=0.25,'
    expect_lacks started 'spare=0.3'
}

test_wrong_settings_are_named_with_what_would_work() {
    refuses channels --chanels=2
    refuses '1 to 64' --channels=0
    refuses greedy --gc=gready
    refuses spare --spare=0.0001
    expect_matches stderr 'least|or more'
}

test_wrong_machines_are_refused() {
    refuses 'one CPU' --clock=virtual --cpus=2
    refuses 'KVM cannot' --clock=virtual --accel=kvm
    refuses --memory --memory=16M
    refuses --cpus --cpus=0
    refuses NAME=VALUE --env=word
    refuses --timeout --timeout=soon
}

test_files_that_cannot_be_put_are_refused() {
    mkdir a b loop
    touch a/x b/x
    refuses 'No such file' --put=missing
    refuses 'would both become x' --put=a/x --put=b/x
    refuses 'does not end in a name' --put=.
    ln -s ../loop loop/again
    refuses 'links to a folder that holds it' --put=loop
    mkfifo pipe
    refuses 'neither a file nor a folder' --put=pipe
    truncate -s 300M large
    refuses 'a quarter of --memory' --put=large
}

test_outputs_that_would_collide_are_refused() {
    refuses 'would both become x' --get=/tmp/x --get=x
    refuses x.json --get=/tmp/x.json --json=x.json
    refuses missing --json=missing/x.json
}

test_images_that_cannot_work_are_refused() {
    truncate -s 1G large.img
    refuses 'use size=1G or more' --size=256M --image=large.img
    refuses data=ram --data=none --image=large.img
    printf 'QFI\373' | dd of=disk bs=1K conv=sync status=none
    refuses 'qemu-img convert' --image=disk
    refuses .qcow2 --system-disk=disk
    refuses 'give --image' --boot-drive
    refuses 'would not repeat' --system-disk=large.img --clock=virtual
    refuses large.img --image=large.img --record=large.img
    refuses 'not the name of a package' --packages='bc,--hook=x'
    run "$SHARED/tools/ssdlab" vm --system-disk=large.img
    expect_status 2
    expect_contains stderr 'no BIOS boot sector'
}

# frame KIND [PAYLOAD]: as in hw/qemu/port_protocol.h.
frame() {
    local kinds=(boot heartbeat failure start stdout stderr exit data end) kind payload=${2:-}
    for kind in "${!kinds[@]}"; do
        [[ ${kinds[kind]} != "$1" ]] || printf "%b%s" "$(printf '\\x%02x' ${#payload} 0 0 "$kind")" "$payload"
    done
}

# guest_fails TEXT: with standard input as all that the guest sends.
guest_fails() {
    cat >frames
    run "$SHARED/tools/ssdlab" vm --get=kept -- true
    expect_status 125
    expect_contains stderr "$1"
    expect_equal "$(echo kept* .kept*) $(<kept)" 'kept .kept* earlier'
}

test_a_guest_that_breaks_the_protocol_harms_nothing() {
    echo earlier >kept
    guest_fails 'out of order' < <(frame boot && frame exit x)
    guest_fails 'out of order' < <(frame boot && frame start && frame exit)
    guest_fails 'out of order' < <(frame boot && frame start && frame data x)
    guest_fails 'out of order' < <(printf '\0\0\0\377')
    guest_fails 'a frame of 16777215 bytes' < <(printf '\377\377\377\4' && head -c 100K /dev/zero)
    guest_fails 'more often than --reboots=0' < <(frame boot && frame start && frame boot)
    guest_fails 'failed: \x1b[2J' < <(frame failure $'\e[2J')
    guest_fails 'before it had sent the files' \
        < <(frame boot && frame start && frame exit x && frame data half)
}

test_no_command_and_no_script_is_refused() {
    run "$SHARED/tools/ssdlab" vm
    expect_status 2
    expect_contains stderr 'nothing to run'
}

test_a_missing_vm_names_the_remedy() {
    mkdir bin
    cp "$SSDLAB" bin/ssdlab
    run bin/ssdlab vm -- true
    expect_status 125
    expect_contains stderr "'make vm'"
}

run_tests "$@"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ssdlab top, in a real terminal, which tmux is.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/vm/support.bash
. "$ROOT/tests/vm/support.bash"

drive=(--size=64M --pages-per-block=4 --age=2x)
fio='fio --name=job --filename=/dev/nvme0n1 --direct=1 --rw=randrw --norandommap --ioengine=libaio --iodepth=8'

# terminal COMMAND...: of a tmux server that is this case's alone.
terminal() {
    tmux -u -f /dev/null -S "$PWD/tmux" "$@"
}

# shows REGEX: leaves the screen in the file stdout.
shows() {
    terminal capture-pane -p >stdout && grep -qE -- "$1" stdout
}

test_it_watches_a_vm_from_the_host_in_a_terminal_of_any_size() {
    start_vm "${drive[@]}" -- sh -c "echo ready; $fio --time_based --runtime=600"
    trap 'terminal kill-server; kill "$vm_pid"' EXIT
    terminal new-session -d -x 80 -y 24 "'$SSDLAB' top $vm_pid --interval=200ms; echo status \$?; read line"
    await shows '^Causes +host data [01]\.[0-9]+ \+ GC [1-9]'
    expect_matches stdout "process $vm_pid, drive 0 +64\.31 MiB, dwf, greedy"
    expect_matches stdout '^Reads .* IOPS +mean +[0-9.]+ us'
    expect_matches stdout '^Blocks +[0-9]+ free of 1176'
    expect_matches stdout '^Dies +[0-9]+% busy +(▁|▂|▃|▄|▅|▆|▇){8}$'
    expect_matches stdout '^gc +0 B/s +[0-9.]+ [KM]iB/s +[0-9]+ +[0-9]+%$'
    # The drive has 147 superblocks.
    expect_equal "$(sed '1,/^Superblocks/d' stdout | tr -d '\n' | wc -m)" 147 'the cells of the map'
    terminal send-keys s
    terminal resize-window -x 30 -y 11
    await shows '^Superblocks \(1 in 2\)'
    expect_lacks stdout Stream
    terminal resize-window -x 1 -y 1
    sleep 0.5
    terminal resize-window -x 150 -y 40
    await shows '^(▁|▂|▃|▄|▅|▆|▇|o|x){140,}\.*$'
    terminal send-keys q
    await shows 'status 0'
    expect_lacks stdout Superblocks

    run "$SSDLAB" top "$vm_pid" --drive=1
    expect_status 1
    expect_contains stderr 'no drive 1'
    run "$SSDLAB" top $$
    expect_contains stderr "process $$ is no 'ssdlab vm' or 'ssdlab serve' of yours"
}

test_in_the_guest_it_reads_the_log_pages() {
    trap 'terminal kill-server' EXIT
    terminal new-session -d -x 80 -y 24 "'$SSDLAB' vm --timeout=600s ${drive[*]}"
    await shows '# *$'
    terminal send-keys "$fio --time_based --runtime=600 >/dev/null & ssdlab top --interval=300ms" Enter
    await shows '^Causes +host data [01]\.[0-9]+ \+ GC [1-9]'
    expect_matches stdout 'ssdlab top: /dev/nvme0 '
    await shows '^[0-9ox.]{80}$'
    terminal send-keys q
    await shows '# *$'
}

long_test_a_pipe_gets_lines_and_watching_changes_no_run_on_the_virtual_clock() {
    local command=(--clock=virtual "${drive[@]}" -- sh -c "echo ready; $fio --io_size=24M")
    vm --json=alone.json "${command[@]}" >alone.out
    start_vm --json=watched.json "${command[@]}"
    "$SSDLAB" top "$vm_pid" --interval=10ms >lines 2>remarks
    finish_vm
    expect_same watched.json alone.json
    expect_same stdout alone.out
    expect_contains remarks 'the run has ended'
    expect_equal "$(head -n 1 lines | xargs)" \
        'seconds wa wa_in_all iops write_MiB/s read_MiB/s write_p99_us read_p99_us free_blocks die_use'
    expect_equal "$(awk '{ print NF }' lines | sort -u)" 10
    expect_near "$(awk 'END { print $3 }' lines)" "$(jq .wa alone.json)" 2 'the last WA in all'
}

run_tests "$@"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# What goes into the guest with the command, and what comes back.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

setup_file() {
    mkdir -p in/tree/deep out
    # Every byte value, in more than one frame.
    seq 200000 | gzip >in/binary
    printf '#!/bin/sh\necho from a script\n' >in/tree/deep/tool
    chmod +x in/tree/deep/tool
    echo text >'in/a, "b" é'
    cd out
    echo earlier >missing
    cat >../in/guest.sh <<'END'
cat binary
gzip -d <binary | tail -n 1 >&2
printf '[%s]' "$@" "$VALUE" "$(cat)" "$(id -un)" "$(tree/deep/tool)" "$(cat a,*)" >/tmp/words
cat binary binary >twice
: >empty
for tool in fio nvme smartctl db_bench sqlite3 fstrim blkdiscard jq awk ssdlab; do
    command -v $tool >/dev/null || echo "no $tool"
done >tools
for type in ext4 xfs f2fs; do
    blkdiscard -f /dev/nvme0n1 2>/dev/null
    mkfs.$type -q /dev/nvme0n1 && mount /dev/nvme0n1 /mnt && cp binary /mnt && umount /mnt ||
        echo "no $type"
done >>tools
# These hold also in a guest that an ordinary user has built.
find /tmp /var/tmp -maxdepth 0 ! -perm 1777 -printf 'wrong mode of %p\n' >>tools
dmesg --level=emerg,alert,crit,err,warn >complaints
# The result needs no driver, and a process left behind holds nothing up.
rmmod nvme
sleep 1000 &
exit 42
END
    run vm --size=320M --put=../in/{binary,guest.sh,tree/} '--put=../in/a, "b" é' \
        --get={/tmp/words,missing,twice,empty,tree,tools,complaints} --env='VALUE=a b' \
        --json=result.json -- sh guest.sh '' 'two words' '$(x) *' $'new\nline'
    echo "$status" >status
}

test_the_status_is_that_of_the_command() {
    expect_equal "$(<"$SHARED/out/status")" 42
    expect_json "$SHARED/out/result.json" \
        '.vm.exit_status == 42 and any(.warnings[]; .code == "command-failed")'
}

test_the_outputs_stay_apart_and_binary() {
    expect_same "$SHARED/out/stdout" "$SHARED/in/binary"
    expect_matches "$SHARED/out/stderr" '^200000$'
    expect_matches "$SHARED/out/stderr" '^WA '
}

test_words_and_files_arrive_unchanged() {
    expect_equal "$(<"$SHARED/out/words")" \
        $'[][two words][$(x) *][new\nline][a b][][root][from a script][text]'
}

test_files_come_back_whole() {
    cat "$SHARED/in/binary" "$SHARED/in/binary" >twice
    expect_same "$SHARED/out/twice" twice
    expect_same "$SHARED/out/empty" /dev/null
}

test_a_file_that_cannot_come_back_is_named_and_replaces_nothing() {
    expect_contains "$SHARED/out/stderr" '--get=missing: No such file or directory'
    expect_contains "$SHARED/out/stderr" '--get=tree: it is a folder'
    expect_equal "$(<"$SHARED/out/missing")" earlier
}

test_the_guest_has_its_tools_and_file_systems() {
    expect_same "$SHARED/out/tools" /dev/null
    expect_lacks "$SHARED/out/complaints" nvme
}

test_the_result_survives_the_removal_of_the_driver() {
    expect_json "$SHARED/out/result.json" '.host_bytes_written > 1000000'
}

test_json_has_standard_output_alone_and_counts_unsynced_writes() {
    run vm --size=256M --json=- --get=missing -- sh -c \
        'echo words; exec 3>/dev/nvme0n1; head -c 1M /dev/urandom >&3; sleep 1000 &'
    expect_status 125
    expect_json stdout '.host_bytes_written == 1048576 and .vm.exit_status == 0'
    expect_matches stderr '^words$'
}

test_a_terminal_shows_progress_and_a_closed_input_does_no_harm() {
    local command='head -c 1M /dev/zero >/dev/nvme0n1; sleep 2'
    run env TERM=xterm script -qec \
        "$(printf '%q ' "$SSDLAB" vm --size=256M --timeout=600s -- sh -c "$command") <&-" /dev/null
    expect_status 0
    expect_matches stdout '[0-9] s: 1.00 MiB written, .* WA [0-9]'
    expect_lacks "$SHARED/out/stderr" ' s: '
}

# has_prompted N: whether the guest's shell has printed its prompt so many times.
has_prompted() {
    (($(grep -c 'root@ssdlab' stdout || true) >= $1))
}

test_a_terminal_gets_a_shell() {
    mkfifo keys
    exec 3<>keys
    : >stdout
    script -qec "$(printf %q "$SSDLAB") vm --size=256M --timeout=600s" /dev/null <keys >stdout &
    vm_pid=$!
    await has_prompted 1
    # The process that prints is the one that then waits, so Ctrl-C cannot come too early for it.
    echo 'echo $((6 * 7))x | cat - /dev/tty' >&3
    await grep -q 42x stdout
    # Linux sends the signal before it echoes "^C", and omits the echo if the shell is quicker. So
    # the proof of the interrupt is the command's status, which is 128 plus the signal's number.
    printf '\003' >&3
    await has_prompted 2
    echo 'echo "status $?"; exit 7' >&3
    status=0
    wait "$vm_pid" || status=$?
    expect_status 7
    expect_contains stdout 'status 130'
}

test_the_io_scheduler_is_none_unless_the_user_chooses_one() {
    vm --size=256M --json=result.json -- cat /sys/block/nvme0n1/queue/scheduler >stdout
    expect_contains stdout '[none]'
    expect_json result.json '.vm.io_scheduler == "none"'
    vm --size=256M --io-scheduler=bfq --json=result.json -- cat /sys/block/nvme0n1/queue/scheduler >stdout
    expect_contains stdout '[bfq]'
    expect_json result.json '.vm.io_scheduler == "bfq"'
}

run_tests "$@"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Stock nvme-cli and smartctl against the drive, through the kernel's driver.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# Each row is: ok or refused | a pattern that the output must match | the command.
# The rows run in order, in one guest. $c is the controller, and $n its second namespace.
# Errors are counted from the first refusal: nvme-cli's verify and write-zeroes succeed, but each
# first sends a command that is refused.
table() {
    cat <<'END'
ok|SSDLAB0000 +ssdlab NVMe SSD|nvme list
ok|cap +: 840082014010fff version : 20000 .*csts +: 1 |nvme show-regs $c
ok|ver +: 0x20000.*oacs +: 0x12a.*nn +: 16.*oncs +: 0x19f.*vwc +: 0x7.*sgls +: 0x40001|nvme id-ctrl $c
ok|nsze +: 0x40000.*lbads:9 .*in use|nvme id-ns $n
ok|0x1.*0x2|nvme list-ns $c
ok|uuid +: [0-9a-f-]{36}|nvme ns-descs $n
ok|ACS128 .*Format NVM.*IOCS12 .*Verify|nvme effects-log $c
ok|afi +: 0x1|nvme fw-log $c
ok|PASSED.*Available Spare: +100%.*No Errors Logged|smartctl -a $c
ok|Namespace 2 Formatted LBA Size: +512|smartctl -a $n
ok|Success|nvme write $n -s 8 -c 15 -z 8192 -d data --force-unit-access
ok|Success|nvme read $n -s 8 -c 15 -z 8192 -d copy && cmp data copy
ok|Success|nvme compare $n -s 8 -c 15 -z 8192 -d data
ok|Success|nvme verify $n -s 8 -c 15
ok|success|nvme flush $n
ok|host_read_commands.*host_write_commands\s+: 1 |nvme smart-log $c
ok|avl_spare\s+: 100.*host_write_cmds\s+: 1 |nvme endurance-log $c -g 1
ok|Physical media units written -\s+0 16384|nvme ocp smart-add-log $c
ok|^wa 2.000|nvme get-log $c -i 0xdf -l 4096 -b
ok|Success|nvme write-zeroes $n -s 8 -c 7 && cmp -n 4096 -i 4096:0 $n /dev/zero
ok|success|nvme dsm $n -d -s 0,16 -b 8,8 && nvme id-ns $n | grep 'nuse *: 0$'
ok|value:0x0+1|nvme set-feature $c -f 0xd0 -v 1 >/dev/null && nvme get-feature $c -f 0xd0
ok| t-read 55us |nvme set-feature $c -f 0xd1 -v 55000 >/dev/null && nvme get-log $c -i 0xde -l 4096 -b
ok|Write Cache Enable \(WCE\): Enabled|nvme get-feature $c -f 6 -H
ok|Submission Queues Allocated \(NSQA\): 16|nvme get-feature $c -f 7 -H
ok|value:0x0*107|nvme set-feature $c -f 8 -v 0x107 && cmp -n 65536 $n /dev/zero
ok|Stream Directive +: enabled|nvme dir-send $n -n 2 -D 0 -O 1 -T 1 -e 1 && nvme dir-receive $n -n 2 -D 0 -O 1 -H
ok|Success|nvme write $n -s 64 -c 15 -z 8192 -d data --dir-type=1 --dir-spec=77
ok|Open Stream Count +: 1.*: 77|nvme dir-receive $n -n 2 -D 1 -O 2 -H
ok|MSL\): 3|nvme dir-receive $n -n 2 -D 1 -O 1 -H
ok|1\+0 records in|dd if=large of=$n bs=1M oflag=direct && cmp -n 1048576 large $n
ok|Success formatting namespace:2.* 4096|nvme format $n -l 1 --force && blockdev --getss $n
ok|^zeros|cmp -n 1048576 $n /dev/zero && echo zeros
ok|Success|nvme write-uncor $n -s 9 -c 0
ok|^[0-9]+ $|nvme error-log $c -e 1 -o json | jq '.errors[0].error_count' | tee earlier
refused|Compare Failure|nvme compare $n -s 0 -c 1 -z 8192 -d data
refused|LBA Out of Range|nvme read $n -s 32768 -c 0 -z 4096
refused|Invalid Format|nvme format $n -l 0 -i 1 --force
refused|Invalid Field|nvme format $n -l 0 -s 2 --force
refused|Invalid Log Page|nvme get-log $c -i 0xee -l 512
refused|Invalid Field|nvme get-log $c -i 0xd0 -l 512 --lpo=1024
refused|Invalid Field|nvme get-feature $c -f 0xc
refused|Not Saveable|nvme set-feature $c -f 1 -v 1 --save
refused|Unrecovered Read Error|nvme read $n -s 9 -c 0 -z 4096
refused|Invalid Field|nvme sanitize $c -a 4
refused|Invalid Field|nvme delete-ns $c -n 3
refused|Invalid Command Opcode|nvme device-self-test $c -s 1
ok|Invalid Command Opcode|nvme error-log $c -e 1
ok|^12 $|nvme error-log $c -e 1 -o json | jq ".errors[0].error_count - $(cat earlier)"
ok|Success|nvme delete-ns $c -n 2
END
}

setup_file() {
    table >rows
    cat >guest.sh <<'END'
export c=/dev/nvme0 n=/dev/nvme0n2
until [ -e $n ]; do sleep 0.1; done
head -c 8192 /dev/urandom >data
head -c 1048576 /dev/urandom >large
while IFS='|' read -r _ _ command; do
    if sh -c "$command" >output 2>&1 </dev/null; then verdict=ok; else verdict=refused; fi
    echo "$verdict|$(tr -d '\0' <output | tr '\n' ' ')"
done <rows >results
dmesg -x >kernel.log
END
    vm --channels=2 --dies-per-channel=2 --planes-per-die=1 --blocks-per-plane=320 \
        --pages-per-block=16 --spare=20% --namespaces=2 --placement=streams --streams=3 \
        --power-loss-protection=off \
        --put={rows,guest.sh} --get={results,kernel.log} --quiet -- sh guest.sh
}

test_each_command_gives_the_right_output_or_refusal() {
    local verdict pattern command got output wrong=0
    expect_equal "$(wc -l <"$SHARED/results")" "$(table | wc -l)" 'the number of results'
    while IFS='|' read -r verdict pattern command && IFS='|' read -r got output <&3; do
        [[ $got == "$verdict" ]] && grep -qE -- "$pattern" <<<"$output" && continue
        echo "$command: wanted $verdict with '$pattern', got $got with: $output"
        wrong=$((wrong + 1))
    done <"$SHARED/rows" 3<"$SHARED/results"
    expect_equal "$wrong" 0 'the number of wrong rows'
    note "$(table | wc -l) commands"
}

test_the_kernel_has_no_complaint() {
    expect_contains "$SHARED/kernel.log" 'nvme nvme0: pci function'
    grep -E '^kern *:(emerg|alert|crit|err|warn)' "$SHARED/kernel.log" >complaints || true
    expect_lacks complaints nvme
    expect_lacks complaints 'Call Trace'
}

run_tests "$@"

# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154 # scripts/benchmark sets $ssdlab, $femu, $accel and $service
# One VM at a time, ours or FEMU's, driven through its serial console. Both get the QEMU command
# line of `ssdlab vm`, which has no network; only the program and the drive differ.

machine_pid=

# The guest's login shell runs the lines that it is sent, and says when each has ended.
machine_pack_server() {
    mkdir -p server/overlay/etc/profile.d
    cat >server/overlay/etc/profile.d/benchmark.sh <<'END'
stty -echo -onlcr
while printf '\n@status %d\n' $? && read -r line; do eval "$line"; done
END
    (cd server && find overlay | cpio --quiet -o -H newc -R 0:0)
}

# machine_prepare SIDE FEMU-DEVICE SETTING...: sets machine_line, and makes its initramfs.
machine_prepare() {
    local side=$1 device=$2 machine_accel i
    "$ssdlab" vm --print-qemu --accel="$accel" "${@:3}" >recipe 2>errors </dev/null ||
        die "$(<errors)"
    eval "$(head -n 1 recipe)"
    machine_pack_server >>ssdlab-initramfs.cpio
    eval "machine_line=($(tail -n +2 recipe))"
    for i in "${!machine_line[@]}"; do
        [[ ${machine_line[i]} != -accel ]] || machine_accel=${machine_line[i + 1]}
        [[ ${machine_line[i]} == ssdlab,* ]] || continue
        machine_line[i]+=,x-service=${service//,/,,}
        [[ $side != femu ]] || machine_line[i]=$device
    done
    [[ $side != femu ]] || machine_line[0]=$femu
    echo "$side: $("${machine_line[0]}" --version | sed -n 1p), $machine_accel" >>machines
}

# Leaves what the guest printed in ./output.
machine_await() {
    local line
    : >output
    while read -r -t 600 -u "$machine_output" line; do
        [[ $line != '@status 0' ]] || return 0
        [[ $line != @status* ]] || break
        printf '%s\n' "$line" >>output
    done
    tail -n 20 output errors >&2
    die "the guest failed at: $1"
}

# machine_start SIDE FEMU-DEVICE SETTING...
machine_start() {
    machine_prepare "$@"
    rm -f to-guest from-guest
    mkfifo to-guest from-guest
    "${machine_line[@]}" <to-guest >from-guest 2>errors &
    machine_pid=$!
    exec {machine_input}>to-guest {machine_output}<from-guest
    machine_await "its start"
}

# machine_run COMMAND: one line of bash, which must succeed.
machine_run() {
    printf '%s\n' "$*" >&"$machine_input"
    machine_await "$*"
}

# Of all QEMU's threads, so far.
machine_cpu_s() {
    sed 's/.*) //' "/proc/$machine_pid/stat" | awk -v hz="$(getconf CLK_TCK)" '{ print ($12 + $13) / hz }'
}

machine_peak_bytes() {
    echo $(($(awk '$1 == "VmHWM:" { print $2 }' "/proc/$machine_pid/status") * 1024))
}

machine_kill() {
    [[ -n $machine_pid ]] || return 0
    kill -KILL "$machine_pid" 2>/dev/null || true
    wait "$machine_pid" 2>/dev/null || true
    machine_pid=
    exec {machine_input}>&- {machine_output}<&-
}

# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154 # `timed`, vm.sh and scripts/benchmark set them
# The rows that measure peak resident memory. It hardly varies, so `memory` runs once.

memory_live_mib=2048

# memory_per_unit FIGURE OPTION...: the whole process, over the units that hold data.
memory_per_unit() {
    simulate --data=none --placement=dwf --workload=uniform --warmup=0x "${@:2}"
    sample ssdlab "memory: bytes a unit in use, $1" less \
        "$peak_bytes / $(jq '.valid_bytes / .settings["map-unit"]' result.json)"
}

# memory_of_vm SIDE SETTING...: writes random bytes twice, so that as much data is dead as is live,
# and sets peak_bytes.
memory_of_vm() {
    say "memory: $*"
    machine_start "$1" "$vm_femu_device" "${vm_settings[@]}" --placement=dwf "${@:2}"
    vm_fio "--rw=write --bs=128k --size=${memory_live_mib}M --loops=2 --ioengine=libaio --iodepth=8"
    peak_bytes=$(machine_peak_bytes)
    machine_kill
}

measure_memory() {
    local without_data
    say "memory: the simulator"
    memory_per_unit "full 32 GiB drive" --size=32G --run=0.25x
    memory_per_unit "first 32 GiB of 8 TiB" --size=8T --prefill=0 --workload=sequential --bs=1M --run=32G

    memory_of_vm ssdlab --data=none
    without_data=$peak_bytes
    sample ssdlab "memory: MiB of the VM, data=none" less "$peak_bytes / 2^20"
    memory_of_vm ssdlab --data=ram
    sample ssdlab "memory: MiB of the VM, data=ram" less "$peak_bytes / 2^20"
    sample ssdlab "memory: bytes a live byte, data=ram" less \
        "($peak_bytes - $without_data) / 2^20 / $memory_live_mib"
    [[ -n $femu ]] || return 0
    # FEMU always keeps the data.
    memory_of_vm femu
    sample femu "memory: MiB of the VM, data=none" less "$peak_bytes / 2^20"
    sample femu "memory: MiB of the VM, data=ram" less "$peak_bytes / 2^20"
}

measure_start() {
    simulate --size=8T --prefill=0 --workload=uniform --warmup=0x --run=4K
    sample ssdlab "start: seconds, sim" less "$wall_s"
    sample ssdlab "start: MiB, sim" less "$peak_bytes / 2^20"
    machine_prepare ssdlab ''
    timed "${machine_line[@]:0:3}" -display none -machine q35 -S -monitor stdio \
        -L "${machine_line[0]%/*}/bios" -device ssdlab,size=8T <<<quit
    sample ssdlab "start: seconds, QEMU" less "$wall_s"
    sample ssdlab "start: MiB, QEMU" less "$peak_bytes / 2^20"
}

# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154 # `timed` and scripts/benchmark set them
# The rows that time the simulator.

sim_writes=2000000
# MQSim keeps at least ten blocks a plane free.
sim_drive=(--channels=2 --dies-per-channel=4 --blocks-per-plane=1024 --pages-per-block=64
    --page-size=4K --spare=0.125 --gc=greedy --placement=dwf --write-buffer=0 --t-read=40us
    --t-program=200us --t-erase=2ms --t-byte=1ns --ecc-bytes=0 --gc-reserve=10)
sim_workload=(--workload=uniform --depth=32 --prefill=0 --warmup=0x "--run=$((sim_writes * 4))K")

# simulate OPTION...: as `timed`, with the result in ./result.json.
simulate() {
    timed "$ssdlab" sim --quiet --json=result.json "$@"
}

# sim_record SIDE SERVED WA MODE...
sim_record() {
    local side=$1 mode
    # MQSim leaves up to a queue's depth of them unserved.
    require_work "the number of writes that $side served" "$2" $sim_writes "32 / $sim_writes"
    for mode in "${@:4}"; do
        sample "$side" "sim: seconds, $mode" less "$wall_s"
        sample "$side" "sim: WA, $mode" same "$3"
    done
}

measure_sim() {
    local modes=(timing=on timing=off gc-unit=block) mode
    if [[ $1 == mqsim ]]; then
        mqsim_run $sim_writes
        require_work "MQSim's WA" "$wa" "$sim_wa" 0.05
        # It always keeps time and collects single blocks, so its one run stands against all ours.
        sim_record mqsim "$served" "$wa" "${modes[@]}"
        return
    fi
    for mode in "${modes[@]}"; do
        simulate "${sim_drive[@]}" "--$mode" "${sim_workload[@]}"
        sim_wa=$(jq .gc_wa result.json)
        sim_record ssdlab "$(jq .host_writes result.json)" "$sim_wa" "$mode"
    done
}

# The paths that make no events, beside those of an earlier build.
measure_untimed() {
    local ssdlab=$ssdlab size
    [[ $1 == ssdlab ]] || ssdlab=$earlier
    simulate "${sim_drive[@]}" --timing=off "${sim_workload[@]}"
    require_work "the number of writes" "$(jq .host_writes result.json)" $sim_writes
    sample "$1" "untimed: seconds, timing=off" less "$wall_s"
    for size in 4 32; do
        simulate --size=${size}G --age=2x --workload=uniform --warmup=0x --run=4K
        require_work "the ageing" "$(jq '.wear_bytes_written / .user_bytes' result.json)" 2 0.001
        sample "$1" "untimed: seconds to age $size GiB twice over" less "$wall_s"
    done
}

# measure_dies DIES: the blocks shrink as the dies grow in number, so both drives have 4 GiB, the same
# superblocks and the same WA. The queue is deep enough to keep 128 dies busy.
measure_dies() {
    local drive=("--channels=$(($1 == 8 ? 2 : 16))" "--dies-per-channel=$(($1 == 8 ? 4 : 8))"
        "--pages-per-block=$((1024 / $1))" "--t-erase=$((16000 / $1))us" --page-size=4K --age=1x
        --workload=uniform --warmup=0x --depth=512) start_s reads
    simulate "${drive[@]}" --run=4K
    start_s=$wall_s
    for reads in 0 100; do
        simulate "${drive[@]}" --reads=$reads% --run=$((reads > 0 ? 16 : 3))x
        sample ssdlab "dies: ns a request, $reads% reads, $1 dies" less \
            "1e9 * ($wall_s - $start_s) / $(jq '.host_writes + .host_reads' result.json)"
        ((reads > 0)) || sample ssdlab "dies: WA, $1 dies" same "$(jq .gc_wa result.json)"
    done
}

# Four jobs of 256 GiB each, half of it reads, on the 240 GiB that the drive offers.
measure_plan() {
    local placement workloads=$ROOT/vm-images/workloads
    "$workloads/scale-jobs" "$workloads/jobs/plan-files.fio" $((240 << 30)) 1 1 >plan.fio
    for placement in single plan; do
        say "plan: placement=$placement"
        simulate --profile=plan --placement=$placement --jobs=plan.fio
        require_work "the number of requests" "$(jq '.host_reads + .host_writes' result.json)" \
            $((4 * 256 << 18))
        sample ssdlab "plan: seconds with placement=$placement" less "$wall_s"
    done
}

# sim_scale POLICY GIB: the cost of a write, without that of starting and filling the drive.
sim_scale() {
    local drive=("--$1" "--size=$2G" --workload=uniform --warmup=0x) start_s
    simulate "${drive[@]}" --run=4K
    start_s=$wall_s
    simulate "${drive[@]}" --run=0.5x
    sample ssdlab "scaling: ns a write, $1, $2 GiB" less \
        "1e9 * ($wall_s - $start_s) / $(jq .host_writes result.json)"
    sample ssdlab "scaling: WA, $1, $2 GiB" same "$(jq .gc_wa result.json)"
}

# The drive grows by its number of blocks, so there are ever more victims to choose from. Each size
# takes the same share of its capacity, from full, and so does the same work a write. fifo chooses
# at no cost: its growth is that of the maps alone.
measure_scaling() {
    local policy round
    for policy in gc=fifo gc=greedy gc=d-choices gc=cost-benefit placement=plan; do
        say "scaling: $policy"
        for ((round = 0; round < rounds; round++)); do
            sim_scale $policy 4
            sim_scale $policy 40
        done
        sim_scale $policy 400
    done
}

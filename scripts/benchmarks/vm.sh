# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The rows that run fio in a VM on the real clock. One boot serves them all.

# FEMU's black-box drive with a quarter of its blocks. The jobs keep to a part that was written
# first, so every read costs NAND time, and stop short of GC, which the two would start at
# different times.
vm_read_us=40
vm_settings=(--profile=femu --blocks-per-plane=64 "--t-read=${vm_read_us}us")
vm_femu_device=femu,femu_mode=1,devsz_mb=3072,namespaces=1,nchs=8,luns_per_ch=8,pls_per_lun=1
vm_femu_device+=,blks_per_pl=64,pgs_per_blk=256,secs_per_pg=8,secsz=512,ch_xfer_lat=0
vm_femu_device+=,pg_rd_lat=${vm_read_us}000,pg_wr_lat=200000,blk_er_lat=2000000
vm_femu_device+=,gc_thres_pcent=75,gc_thres_pcent_high=95
vm_span_mib=512
vm_idle_s=4

# vm_fio OPTION...: leaves fio's report in ./fio.json.
vm_fio() {
    machine_run "fio --name=job --filename=/dev/nvme0n1 --direct=1 --output-format=json $*" \
        '| jq -cM ".jobs[0]"'
    grep '^{' output >fio.json
}

# vm_count_commands read|write: sets vm_served to the number in the drive's SMART page.
vm_count_commands() {
    local -A offsets=([read]=64 [write]=80)
    machine_run "nvme smart-log /dev/nvme0 -o binary | od -An -j${offsets[$1]} -N8 -tu8"
    vm_served=$(xargs <output)
}

# vm_job SIDE read|write REQUESTS OPTION...: random 4 KiB requests, which the drive must have
# counted. Sets vm_iops and vm_cpu_s.
vm_job() {
    local side=$1 kind=$2 requests=$3 before cpu_s
    vm_count_commands "$kind"
    before=$vm_served
    cpu_s=$(machine_cpu_s)
    vm_fio "--rw=rand$kind --bs=4k --norandommap --size=${vm_span_mib}M" \
        "--io_size=$((requests * 4))k ${*:4}"
    vm_cpu_s=$(calculate "$(machine_cpu_s) - $cpu_s")
    vm_iops=$(jq ".$kind.iops" fio.json)
    vm_count_commands "$kind"
    # The block layer may merge neighbours in a batch.
    require_work "the number of ${kind}s that $side served" $((vm_served - before)) "$requests" 0.002
}

vm_measure_depth_32() {
    local side=$1 kind cpu_s=0
    for kind in read write; do
        vm_job "$side" $kind 60000 --ioengine=libaio --iodepth=32
        cpu_s+=" + $vm_cpu_s"
        ! wanted random || sample "$side" "random: ${kind}s a second" more "$vm_iops"
    done
    ! wanted cpu || sample "$side" "cpu: seconds for both jobs" less "$cpu_s"
}

vm_measure_batches() {
    local side=$1 kind
    for kind in read write; do
        vm_job "$side" $kind 128000 --ioengine=io_uring --iodepth=32 --iodepth_batch_submit=32 \
            --iodepth_batch_complete_min=32 --iodepth_batch_complete_max=32
        sample "$side" "batch: ${kind}s a second" more "$vm_iops"
    done
}

vm_measure_latency() {
    local side=$1
    vm_job "$side" read 8000 --ioengine=psync --lat_percentiles=1
    sample "$side" "latency: mean us above $vm_read_us" less \
        "$(jq .read.lat_ns.mean fio.json) / 1000 - $vm_read_us"
    sample "$side" "latency: median us above $vm_read_us" less \
        "$(jq '.read.lat_ns.percentile["50.000000"]' fio.json) / 1000 - $vm_read_us"
}

vm_measure_idle() {
    local cpu_s
    sleep 1
    cpu_s=$(machine_cpu_s)
    sleep $vm_idle_s
    sample "$1" "idle: percent of a core" less "100 * ($(machine_cpu_s) - $cpu_s) / $vm_idle_s"
}

# Each gives WA in thousandths: FEMU in the vendor's part of the SMART page, we in page D0h.
vm_require_no_gc() {
    if [[ $1 == femu ]]; then
        machine_run 'nvme smart-log /dev/nvme0 -o binary | od -An -j192 -N4 -tu4'
    else
        machine_run 'nvme get-log /dev/nvme0 -i 0xd0 -l 512 -b | od -An -j8 -N4 -tu4'
    fi
    require_work "the WA of $1, in thousandths," "$(xargs <output)" 1000
}

measure_vm() {
    local side=$1
    machine_start "$side" "$vm_femu_device" "${vm_settings[@]}"
    vm_fio "--rw=write --bs=128k --size=${vm_span_mib}M --ioengine=libaio --iodepth=8"
    ! wanted random cpu || vm_measure_depth_32 "$side"
    ! wanted batch || vm_measure_batches "$side"
    ! wanted latency || vm_measure_latency "$side"
    ! wanted idle || vm_measure_idle "$side"
    vm_require_no_gc "$side"
    machine_kill
}

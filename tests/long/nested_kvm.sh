#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The drive under KVM with two CPUs, on any host: a TCG guest offers AMD-V, and runs ssdlab in turn.
# It shows that the path works, and nothing about its speed.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_fio_verifies_under_kvm_with_two_cpus() {
    DESTDIR=$PWD/stage "$ROOT/scripts/install"
    local library
    library=$(find stage -name libssdlab.so)
    mv "${library%/lib/ssdlab/*}" installed
    # What QEMU, the drive and the command link, and the guest may lack. Both have the same release.
    mkdir libraries
    ldd installed/{bin/ssdlab,lib/ssdlab/libssdlab.so,lib/ssdlab/vm/qemu-system-x86_64} |
        awk '$3 ~ /^\// && $1 !~ /^lib[cm]\./ { print $3 }' | sort -u | xargs cp -t libraries
    cat >inner.sh <<'END'
set -e
echo "$(nproc) CPUs, $(dmesg | grep -o 'Hypervisor detected: KVM'), $(ls /sys/block/nvme0n1/mq | wc -l) queues"
fio --filename=/dev/nvme0n1 --direct=1 --ioengine=libaio --iodepth=8 --rw=randwrite --bsrange=4k-128k \
    --verify=crc32c --verify_fatal=1 --size=20m --name=low --cpus_allowed=0 \
    --name=high --offset=20m --cpus_allowed=1
END
    run vm --timeout=1800s --hang-timeout=900s --accel=tcg --qemu-arg={-cpu,max} --cpus=2 --memory=3G --size=256M \
        --put={installed,libraries,inner.sh} --env=LD_LIBRARY_PATH=/root/libraries --get=inner.json <<'END'
modprobe kvm-amd
installed/bin/ssdlab vm --accel=kvm --cpus=2 --memory=384M --hang-timeout=600s --size=48M \
    --pages-per-block=4 --age=1x --json=inner.json <inner.sh
END
    expect_status 0
    expect_contains stdout '2 CPUs, Hypervisor detected: KVM, 2 queues'
    expect_equal "$(grep -c 'err= 0' stdout)" 2 "the number of jobs without an error"
    expect_json inner.json '.vm.accel == "kvm" and .gc_bytes_copied > 0 and .host_bytes_read >= 41943040'
    note "$(jq -r '"\(.host_bytes_written) bytes written and verified, WA \(.wa)"' inner.json)"
}

run_tests "$@"

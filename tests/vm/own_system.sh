#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The user's own system: from its boot loader or from its root file system, on a disk or the drive.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# root.img: a partition table, then ext4 with BusyBox.
make_root_image() {
    mkdir -p system/bin system/etc
    cp /bin/busybox system/bin
    for tool in sh cat cp cmp; do
        ln -s busybox system/bin/$tool
    done
    echo 'our own system' >system/etc/name
    seq 300000 >system/etc/numbers
    truncate -s 24M root.img
    echo 2048 | sfdisk -q root.img
    mke2fs -q -t ext4 -d system -E offset=1048576 root.img 23M
}

# boot.img: SYSLINUX, a kernel, and an init that writes 3 MiB to the drive and powers off.
make_boot_image() {
    mkdir -p system/dev
    cpio --quiet -id -D system <modules.cpio
    cat >system/init <<'END'
#!/bin/sh
busybox mount -t devtmpfs none /dev
for module in /modules/*; do busybox insmod "$module" 2>/dev/null; done
busybox dd if=/dev/zero of=/dev/nvme0n1 bs=1M seek=40 count=3 conv=fsync
echo "booted $(cat /etc/name)"
busybox poweroff -f
END
    chmod +x system/init
    (cd system && find . | cpio --quiet -o -H newc) >initrd
    printf 'default vmlinuz initrd=initrd console=ttyS0 quiet\n' >syslinux.cfg
    mkfs.fat -C boot.img 24576
    mcopy -i boot.img vmlinuz initrd syslinux.cfg ::
    syslinux --install boot.img
}

setup_file() {
    cp "$(dirname "$(realpath "$SSDLAB")")/../vm/modules.cpio" .
    make_root_image
    # Our guest also lends its kernel to the next image.
    vm --size=64M --pages-per-block=4 --age=2x --image=root.img --get=vmlinuz --json=loaded.json -- \
        sh -c 'cp /boot/vmlinuz-* vmlinuz; head -c 24M /dev/nvme0n1 | cksum' >loaded.sum
    make_boot_image
}

test_an_image_passes_through_an_aged_drive_uncounted() {
    expect_equal "$(<"$SHARED/loaded.sum")" "$(cksum <"$SHARED/root.img")"
    expect_json "$SHARED/loaded.json" '.host_bytes_written == 0 and .nand_bytes_programmed == 0'
    # A read that waited for the loading would take far longer.
    expect_json "$SHARED/loaded.json" '.read_latency_ns.max | . > 0 and . < 50e6'
}

test_a_system_boots_from_the_drive() {
    run vm --size=64M --pages-per-block=4 --image="$SHARED/boot.img" --boot-drive --json=result.json
    expect_status 0
    expect_contains stdout 'booted our own system'
    expect_json result.json '.host_bytes_written == 3145728 and .host_bytes_read > $kernel' \
        --argjson kernel "$(stat -c %s "$SHARED/vmlinuz")"
}

test_a_system_boots_from_its_own_disk() {
    cp "$SHARED/boot.img" 'a:b,c.img'
    run vm --size=256M '--system-disk=a:b,c.img' --json=-
    expect_status 0
    expect_contains stderr 'booted our own system'
    expect_json stdout '.host_bytes_written == 3145728 and .host_bytes_read < 1000000'
}

test_a_command_runs_in_the_system_on_the_drive() {
    echo given >input
    run vm --size=64M --pages-per-block=4 --image="$SHARED/root.img" --boot-drive --put=input \
        --get=/etc/copy --json=result.json -- \
        sh -c 'cat /etc/name input; cp /etc/numbers /etc/copy; exit 9'
    expect_status 9
    expect_equal "$(<stdout)" $'our own system\ngiven'
    expect_same copy "$SHARED/system/etc/numbers"
    expect_json result.json '.host_bytes_written > 1900000'
}

test_a_command_runs_in_the_system_disk_and_leaves_it_clean() {
    cp "$SHARED/root.img" .
    run vm --size=256M --system-disk=root.img -- sh -c 'cp /etc/name /kept; cp /kept /dev/nvme0n1'
    expect_status 0
    expect_matches stderr '^Host +4.00 KiB written'
    expect_equal "$(debugfs -R 'cat /kept' 'root.img?offset=1048576')" 'our own system'
    dumpe2fs -h 'root.img?offset=1048576' >superblock
    expect_lacks superblock needs_recovery
}

# The first run builds that guest, which takes most of a minute.
test_a_package_can_be_added_to_the_guest() {
    run vm --size=256M --packages=bc -- sh -c 'echo "2^70" | bc'
    expect_status 0
    expect_equal "$(<stdout)" 1180591620717411303424
}

run_tests "$@"

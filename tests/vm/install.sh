#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# An installed ssdlab needs neither the checkout nor the cache, and can be removed whole.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# As docs/how-to/adding-a-policy.md tells it: the page's own C file, built against the installed header.
expect_plugin_runs() {
    local flags
    awk '/^```/ { inside = $0 == "```c" && !seen++; next } inside' "$ROOT/docs/how-to/adding-a-policy.md" >recent.c
    expect_same recent.c <(tail -n +2 "$ROOT/examples/plugin/recent.c")
    ln -s "${1%/bin/ssdlab}" prefix
    read -ra flags < <(PKG_CONFIG_PATH=prefix/share/pkgconfig pkg-config --cflags ssdlab)
    cc -O2 -shared -fPIC "${flags[@]}" recent.c -o recent.so
    # shellcheck disable=SC2016 # for the guest's shell
    "$1" vm --size=256M --timeout=300s --plugin=recent.so --window=0.25 --json=host.json -- sh -c \
        'for i in 1 2 3; do dd if=/dev/zero of=/dev/nvme0n1 bs=4k count=10 oflag=direct status=none; done
        ssdlab log /dev/nvme0 --json=-' | sed -n '/^{/,/^}/p' >guest.json
    local result
    for result in host.json guest.json; do
        expect_json $result '.policy_counters.recent_writes == 20 and .settings.window == 0.25'
    done
    expect_json guest.json '.settings.plugin == "(hidden)"'
    sed -i 's/return is_recent ? RECENT : OTHER/return 7/' recent.c
    cc -O2 -shared -fPIC "${flags[@]}" recent.c -o recent.so
    run "$1" vm --size=256M --timeout=300s --plugin=recent.so --json=failed.json -- \
        sh -c 'dd if=/dev/zero of=/dev/nvme0n1 bs=4k count=1 oflag=direct || true'
    [[ $status != 0 && ! -e failed.json ]] || fail 'a run with a failed policy passed for a good one'
    expect_contains stderr 'place_write returned stream 7'
}

test_install_runs_from_anywhere_and_uninstall_leaves_nothing() {
    make -s -C "$ROOT" -o all install DESTDIR="$PWD/a stage"
    local command
    command=$(find "$PWD/a stage" -path '*/bin/ssdlab')
    expect_equal "$(find 'a stage' ! -type l ! -perm -o=r)" '' "what others cannot read"
    run "$command" vm --print-qemu
    expect_contains stdout 'a stage'
    expect_lacks stdout "$ROOT/build"
    run env SSDLAB_CACHE="$PWD/no cache" "$command" vm --size=256M --timeout=300s -- \
        ssdlab log /dev/nvme0
    expect_status 0
    expect_matches stdout '^WA '
    run "$command-qemu" -device ssdlab,help
    expect_contains stdout placement

    expect_plugin_runs "$command"

    make -s -C "$ROOT" uninstall DESTDIR="$PWD/a stage"
    expect_equal "$(find 'a stage' ! -type d)" '' "what is left"
}

test_the_debian_package_has_everything_under_its_own_names() {
    local package
    package=$("$ROOT/scripts/build-deb" .)
    dpkg-deb --field "$package" Depends >depends
    expect_contains depends libglib2.0-0
    expect_contains depends libnvme1
    dpkg-deb --fsys-tarfile "$package" | tar -t | grep -v '/$' >files
    expect_equal "$(grep -v ssdlab files)" '' "what could clash with another package"
    local file
    for file in bin/ssdlab include/ssdlab/policy.h share/pkgconfig/ssdlab.pc lib/ssdlab/{libssdlab.so,vm/{qemu-system-x86_64,root.img}} \
        share/man/man1/ssdlab.1.gz share/bash-completion/completions/ssdlab.bash; do
        expect_matches files "^./usr/$file$"
    done
}

run_tests "$@"

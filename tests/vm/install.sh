#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# An installed ssdlab needs neither the checkout nor the cache, and can be removed whole.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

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
    for file in bin/ssdlab lib/ssdlab/{libssdlab.so,vm/{qemu-system-x86_64,root.img}} \
        share/man/man1/ssdlab.1.gz share/bash-completion/completions/ssdlab.bash; do
        expect_matches files "^./usr/$file$"
    done
}

run_tests "$@"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Guests with a kernel of the user's. Each builds a guest, and needs the package mirror.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# The package of the kernel for real-time work, which the usual guest does not have.
other_kernel() {
    apt-cache depends linux-image-rt-amd64 | awk '$1 == "Depends:" { print $2; exit }'
}

test_the_file_of_a_kernel_is_booted_and_the_result_names_it() {
    local package
    package=$(other_kernel)
    apt-get download "$package"
    run vm --kernel="$(echo ./*.deb)" --json=result.json -- uname -r
    expect_status 0
    expect_equal "$(<stdout)" "${package#linux-image-}"
    expect_json result.json '.vm.kernel == $name' --arg name "${package#linux-image-}"
}

test_a_kernel_among_the_packages_takes_the_place_of_the_usual_one() {
    run vm --packages=linux-image-rt-amd64 -- uname -r
    expect_status 0
    expect_contains stdout -rt-
}

test_a_file_that_is_no_package_is_refused() {
    echo text >kernel.deb
    run vm --kernel=kernel.deb -- true
    expect_status 125
    expect_contains stderr 'is not a Debian package'
}

run_tests "$@"

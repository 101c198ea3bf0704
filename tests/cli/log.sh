#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab log` where there is no drive, and its manual.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_what_is_not_a_drive_is_named() {
    run "$SSDLAB" log absent
    expect_status 1
    expect_contains stderr 'absent does not exist'
    : >plain
    run "$SSDLAB" log plain
    expect_status 1
    expect_contains stderr 'plain is not a device'
    run "$SSDLAB" log /dev/null
    expect_status 1
    expect_contains stderr 'not an NVMe device'
}

test_the_command_does_not_run_if_it_cannot_be_measured() {
    echo earlier >out.json
    run "$SSDLAB" log /dev/null --json=out.json -- touch ran
    expect_status 1
    expect_equal "$(<out.json)" earlier
    run "$SSDLAB" log /dev/null --json=absent/out.json -- touch ran
    expect_status 2
    expect_contains stderr 'cannot write absent/out.json'
    [[ ! -e ran ]] || fail 'the command ran'
}

# expect_documented LIST OFFSET: the manual has each field of a list in ftl/stats/stats.h, in its place.
expect_documented() {
    local offset=$2 name
    sed -n "/#define $1(X)/,/^\$/ s/^ *X(\([a-z_0-9]*\)).*/\1/p" "$ROOT/ftl/stats/stats.h" >names
    expect_contains names bytes
    while read -r name; do
        expect_contains "$ROOT/docs/reference/log-pages.md" "| $offset | \`$name\` |"
        expect_contains "$ROOT/docs/reference/results.md" "\`$name\`"
        offset=$((offset + 8))
    done <names
}

test_the_manual_has_every_offset() {
    expect_documented DRIVE_COUNTERS 16
    expect_documented DRIVE_GAUGES 8
}

run_tests "$@"

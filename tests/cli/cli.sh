#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# What every subcommand has in common.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

command_names() {
    "$SSDLAB" --help | sed -n '/^Commands:/,$ s/^  \([a-z][a-z-]*\) .*/\1/p'
}

test_version_is_printed() {
    run "$SSDLAB" --version
    expect_status 0
    expect_matches stdout '^ssdlab [0-9]+\.[0-9]+\.[0-9]+$'
}

test_each_help_starts_with_an_example() {
    command_names >names
    expect_contains names log
    while read -r name; do
        run "$SSDLAB" "$name" --help
        expect_status 0
        expect_equal "$(head -n 1 stdout)" Examples:
        head -n 4 stdout >start
        expect_contains start "ssdlab $name"
        "$SSDLAB" help "$name" >again
        expect_same stdout again
    done <names
}

test_usage_errors_exit_with_2() {
    run "$SSDLAB"
    expect_status 2
    expect_contains stderr Commands:
    run "$SSDLAB" lgo
    expect_status 2
    expect_contains stderr "did you mean 'log'?"
    run "$SSDLAB" --seed=1 log
    expect_status 2
    for name in $(command_names); do
        run "$SSDLAB" "$name" --no-such-option
        expect_status 2
        expect_contains stderr "ssdlab $name --help"
        expect_same stdout /dev/null
    done
}

test_lost_output_is_a_failure() {
    run sh -c '"$0" --version >/dev/full' "$SSDLAB"
    expect_status 1
    expect_contains stderr 'cannot write standard output'
}

test_colour_is_only_for_a_terminal() {
    TERM=xterm "$SSDLAB" --help >piped
    expect_lacks piped $'\e'
    TERM=xterm NO_COLOR='' script -qec "'$SSDLAB' --help" /dev/null >terminal
    expect_contains terminal $'\e[1m'
    TERM=xterm NO_COLOR=1 script -qec "'$SSDLAB' --help" /dev/null >refused
    expect_lacks refused $'\e'
}

test_escape_sequences_in_an_argument_stay_text() {
    run "$SSDLAB" log $'/absent\e[2J'
    expect_contains stderr '/absent\x1b[2J'
}

run_tests "$@"

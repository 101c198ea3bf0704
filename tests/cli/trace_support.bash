# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# For cases that read traces.

# shellcheck disable=SC2034 # for the test files
layouts=$ROOT/tests/traces/layouts

# Every file in that folder holds these.
six_requests() {
    cat <<'END'
0 write 0 4096
1000000000 write 4096 8192
2000000000 read 2048 4096
3000000000 write 1048576 1536
4000000000 write 0 4096
5000000000 read 2097152 8192
END
}

# requests_of FILE OPTION...: what reaches the drive.
requests_of() {
    "$SSDLAB" sim --size=32M --pages-per-block=2 --prefill=0 --record=seen --json=result.json -q \
        --trace="$1" "${@:2}"
    awk '!/^#/ { print $1, $3, $4, $5 }' seen
}

expect_six() {
    expect_equal "$(requests_of "$@")" "$(six_requests)" "what $* gave"
}

# expect_refusal FILE TEXT OPTION...
expect_refusal() {
    run timeout 60 "$SSDLAB" analyze "$1" "${@:3}"
    expect_status 1
    expect_contains stderr "$2"
    [[ ! -s stdout ]] || fail "there are figures despite the error"
}

counts() {
    "$SSDLAB" analyze --metrics=counts --json=counts.json "$@" >summary
}

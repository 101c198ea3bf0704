# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The harness of tests/cli/*.sh and tests/vm/*.sh. A test file looks like this:
#
#     #!/bin/bash
#     # shellcheck source=tests/lib.sh
#     . "$(dirname "$0")/../lib.sh"
#
#     test_a_wrong_setting_is_refused() {
#         run "$SSDLAB" sim --chanels=2
#         expect_status 2
#         expect_contains stderr channels
#     }
#
#     run_tests "$@"
#
# `bash tests/cli/FILE.sh` runs every function named test_*, in the file's order, and
# `bash tests/cli/FILE.sh WORD...` those with one of the words in their names. Each case runs in a
# subshell under `set -euo pipefail`, in an empty folder of its own, with no standard input. Its
# output is shown only if it fails, or with VERBOSE=1. KEEP=1 keeps the folders.
#
# A function named long_test_* is a case that scripts/test has no time for. It runs only when a word
# picks it, as `long_` does, and scripts/soak runs them all.
#
# A function named setup_file runs once before the cases, in the folder $SHARED: boot one VM there
# and let many cases check what it left. If it fails or skips, so does every case.
#
# $ROOT is the checkout, and $SSDLAB the command under test (build/ssdlab unless it is set).

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
SSDLAB=$(realpath -m "${SSDLAB:-$ROOT/build/ssdlab}")
export ROOT SSDLAB LC_ALL=C.UTF-8
PATH=$PATH:/usr/sbin:/sbin

readonly SKIP_STATUS=77

fail() {
    printf 'failed: %s\n' "$*" >&"$case_log"
    local frame=0 line name file
    trap - ERR
    while read -r line name file < <(caller "$frame"); do
        frame=$((frame + 1))
        [[ $file == */lib.sh ]] || printf '    at %s:%s (%s)\n' "$file" "$line" "$name" >&"$case_log"
    done
    # The mark outlasts a pipeline or a $(...), where `exit` ends only that.
    : >"$case_folder.failed"
    exit 1
}

# skip REASON: ends the case. It is listed, and counted apart.
skip() {
    printf '%s' "$*" >"$case_folder.reason"
    exit "$SKIP_STATUS"
}

# note TEXT: a line that is shown even when the case passes, such as a measured figure.
note() {
    printf '       %s\n' "$*" >>"$case_folder.notes"
}

# run COMMAND...: leaves its output in the files stdout and stderr, and its status in $status.
run() {
    printf '$ %s\n' "$*" >&"$case_log"
    status=0
    "$@" >stdout 2>stderr || status=$?
}

# vm ARGUMENTS...: `ssdlab vm` with a time limit. A later --timeout replaces it.
vm() {
    "$SSDLAB" vm --timeout=600s "$@"
}

# has_ended PID: true also of a process that has ended and has not been waited for.
has_ended() {
    [[ $(ps -o state= -p "$1") != [^Z] ]]
}

# await COMMAND...: runs it until it succeeds, for up to five minutes. If $vm_pid is set, it gives up
# as soon as that process has ended.
await() {
    local limit=$((SECONDS + 300))
    until "$@"; do
        [[ -z ${vm_pid:-} ]] || ! has_ended "$vm_pid" || "$@" || limit=0
        ((SECONDS < limit)) || fail "gave up waiting for: $*$(show_file stdout)$(show_file stderr)"
        sleep 0.05
    done
}

# expect_status N: of the last `run`.
expect_status() {
    [[ $status == "$1" ]] || fail "exit status $status, not $1$(show_file stdout)$(show_file stderr)"
}

# expect_equal ACTUAL EXPECTED [WHAT]
expect_equal() {
    [[ $1 == "$2" ]] || fail "${3:-the value} is '$1', not '$2'"
}

# expect_contains FILE TEXT, expect_lacks FILE TEXT, expect_matches FILE EXTENDED-REGEX
expect_contains() {
    grep -qaF -- "$2" "$1" || fail "$1 lacks '$2'$(show_file "$1")"
}

expect_lacks() {
    [[ -r $1 ]] || fail "there is no file $1"
    ! grep -qaF -- "$2" "$1" || fail "$1 contains '$2'$(show_file "$1")"
}

expect_matches() {
    grep -qaE -- "$2" "$1" || fail "no line of $1 matches '$2'$(show_file "$1")"
}

# expect_same FILE FILE: byte for byte.
expect_same() {
    cmp -s -- "$1" "$2" || fail "$1 and $2 differ: $(diff -- "$1" "$2" 2>&1 | head -n 30)"
}

# expect_near ACTUAL EXPECTED PERCENT [WHAT]
expect_near() {
    jq -ne --argjson actual "$1" --argjson expected "$2" --argjson percent "$3" \
        '($actual - $expected | fabs) <= ($expected | fabs) * $percent / 100' >/dev/null ||
        fail "${4:-the value} is '$1', not within $3% of $2"
}

# expect_json FILE FILTER [JQ-OPTIONS...]: the filter gives true, and nothing else. Beware that
# a missing key is null, which jq sorts below every number.
expect_json() {
    local file=$1 filter=$2 verdict
    shift 2
    verdict=$(jq "$@" "$filter" "$file" | sort -u) || true
    [[ $verdict == true ]] || fail "in $file, '$filter' is ${verdict:-nothing}$(show_file "$file")"
}

show_file() {
    [[ -s $1 ]] || return 0
    printf '\n--- %s\n' "$1"
    { head -n 50 && tail -n 30; } <"$1" | cut -c 1-300 | cat -v
}

# run_case FUNCTION FOLDER: sets $verdict to ok, skip or FAIL. It must not be called as a
# condition, where bash would ignore `set -e` inside the case.
run_case() {
    local case_folder=$2 case_log outcome
    mkdir "$case_folder"
    (
        exec {case_log}>&2
        set -Eeuo pipefail
        trap 'echo "status $? from \`$BASH_COMMAND\` at ${BASH_SOURCE[0]}:$LINENO" >&$case_log' ERR
        cd "$case_folder"
        "$1"
    ) >"$case_folder.log" 2>&1 </dev/null
    outcome=$?
    if [[ -e $case_folder.failed ]]; then
        verdict=FAIL
    elif ((outcome == SKIP_STATUS)) && [[ -e $case_folder.reason ]]; then
        verdict=skip
    elif ((outcome == 0)); then
        verdict=ok
    else
        verdict=FAIL
    fi
}

# report_case FUNCTION FOLDER SECONDS
report_case() {
    local name=${1#*test_} detail="$3 s"
    [[ $verdict != skip ]] || detail=$(<"$2.reason")
    printf '%-4s %s: %s (%s)\n' "$verdict" "$(basename "$0" .sh)" "${name//_/ }" "$detail"
    [[ ! -e $2.notes ]] || cat "$2.notes"
    if [[ $verdict == FAIL || -n ${VERBOSE:-} ]]; then
        sed 's/^/     | /' "$2.log"
    fi
    echo "$verdict" >>"$scratch/verdicts"
    [[ -z ${TEST_VERDICTS:-} ]] || echo "$verdict ${0#"$ROOT"/} $1" >>"$TEST_VERDICTS"
}

# list_cases WORD...
list_cases() {
    local name word
    shopt -s extdebug
    for name in $(compgen -A function test_) ${1:+$(compgen -A function long_test_)}; do
        for word in "${@:-test_}"; do
            [[ $name != *"$word"* ]] || declare -F "$name"
        done
    done | sort -u -n -k 2,2 | cut -d ' ' -f 1
}

run_tests() {
    local cases name start verdict setup_verdict=ok
    set +e
    mapfile -t cases < <(list_cases "$@")
    ((${#cases[@]} > 0)) || { echo "$0: no case to run" >&2 && exit 1; }
    [[ -x $SSDLAB ]] || { echo "$0: $SSDLAB is not built" >&2 && exit 1; }
    scratch=$(mktemp -d "${TMPDIR:-/tmp}/ssdlab-test.XXXXXX") || exit 1
    trap '[[ -n ${KEEP:-} ]] && echo "kept $scratch" || rm -rf "$scratch"' EXIT
    SHARED=$scratch/shared
    start=$SECONDS
    if declare -F setup_file >/dev/null; then
        run_case setup_file "$SHARED"
        setup_verdict=$verdict
    fi
    for name in "${cases[@]}"; do
        if [[ $setup_verdict == ok ]]; then
            run_case "$name" "$scratch/$name"
            report_case "$name" "$scratch/$name" $((SECONDS - start))
        else
            report_case "$name" "$SHARED" $((SECONDS - start))
            echo "setup_file failed; see above" >"$SHARED.log"
        fi
        start=$SECONDS
    done
    [[ -n ${TEST_VERDICTS:-} ]] || count_verdicts "$scratch/verdicts"
    ! grep -q FAIL "$scratch/verdicts"
}

# count_verdicts FILE: the closing line.
count_verdicts() {
    awk '{ n[$1]++ } END { printf "%d passed, %d failed%s\n", n["ok"], n["FAIL"],
                           n["skip"] ? ", " n["skip"] " skipped" : "" }' "$1"
}

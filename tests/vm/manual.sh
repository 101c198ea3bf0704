#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Runs the commands of the README and the tutorial, as a reader would paste them.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# split_page FILE: puts its Nth ```sh block in blocks/N.sh, with continued lines joined, and a
# ```text block that follows in blocks/N.text.
split_page() {
    mkdir blocks
    awk '/^```/ {
            inside = !inside
            if (inside && $0 == "```sh") n++
            file = inside && $0 ~ /^```(sh|text)$/ ? sprintf("blocks/%02d.%s", n, substr($0, 4)) : ""
            next
        }
        file ~ /sh$/ && sub(/\\$/, "") { printf "%s", $0 > file; next }
        file { print > file }' "$1"
}

# The commands that set up a checkout are what this suite itself runs on, so they are not run
# again; what they name must exist.
check_setup_command() {
    local word words
    read -ra words <<<"${1%%#*}"
    for word in "${words[@]}"; do
        [[ $word != scripts/* && $word != ./configure ]] || [[ -x $ROOT/$word ]] ||
            fail "there is no program $word"
    done
    while read -r word; do
        grep -qE "^$word:" "$ROOT/Makefile" || fail "there is no target $word"
    done < <(grep -oP '\bmake \K[a-z]+' <<<"${1%%#*}" || true)
}

# run_page FILE: in the folder "home". Leaves each block's output in blocks/N.out.
run_page() {
    local block line
    split_page "$1"
    mkdir -p home/build
    ln -s "$SSDLAB" home/build/ssdlab
    ln -s "$ROOT/examples" home/examples
    for block in blocks/*.sh; do
        while IFS= read -r line; do
            if [[ $line =~ ^(scripts/|\./configure|make\ |make$|sudo\ |git\ |cd\ ) ]]; then
                check_setup_command "$line"
                continue
            fi
            echo "\$ $line"
            (cd home && PATH=$PWD/build:$PATH timeout 900 bash -eo pipefail -c "$line" </dev/null) \
                >>"${block%.sh}.out" 2>&1 || fail "'$line' failed$(show_file "${block%.sh}.out")"
        done <"$block"
    done
}

test_the_readme_works() {
    run_page "$ROOT/README.md"
    expect_contains <(cat blocks/*.out) WA
}

test_the_tutorial_works_and_gives_what_it_says() {
    run_page "$ROOT/docs/start/first-experiment.md"
    local shown
    for shown in blocks/*.text; do
        expect_same "${shown%.text}.out" "$shown"
    done
    expect_contains home/report.html 'Valid ratio of GC'
    expect_near "$(awk '$1 == "WA" { print $2 }' blocks/06.out)" 4.2 5 "fio's WA"
    # shellcheck disable=SC2016 # the variable is jq's
    expect_json home/before.json '.gc_bytes_copied as $all | [.explain.by_file[] | select(.name | contains("tables of level"))]
        | (map(.gc_bytes_copied) | add) > 0.6 * $all and length == 3'
    expect_near "$(<blocks/08.out)" 1 0.1 'the valid share'
    expect_near "$(jq .wa home/before.json)" 2.25 10 'WA with no discards'
    expect_json home/after.json '.gc_bytes_copied == 0'
    expect_contains home/why.html 'WA by kind of file'
}

run_tests "$@"

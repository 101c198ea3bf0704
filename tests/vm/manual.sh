#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Runs the commands of the README, the tutorial and the how-to pages, as a reader would paste them.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# split_page FILE: puts its Nth ```sh block in blocks/N.sh, with continued lines joined, and a
# ```text block that follows in blocks/N.text. A block after "Save this as `NAME`:" goes to home/NAME.
split_page() {
    mkdir blocks home
    awk '!inside && /Save this as `[^`]+`:$/ { saved = $NF; gsub(/[`:]/, "", saved) }
        /^```/ {
            inside = !inside
            if (inside && $0 == "```sh") n++
            file = inside && $0 ~ /^```(sh|text)$/ ? sprintf("blocks/%02d.%s", n, substr($0, 4)) : ""
            if (inside && saved != "") { file = "home/" saved; saved = "" }
            next
        }
        file ~ /^blocks.*sh$/ && sub(/\\$/, "") { printf "%s", $0 > file; next }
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

# run_page FILE: in the folder "home". Leaves each block's output in blocks/N.out, which must be
# what the page shows, if it shows any.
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
        [[ ! -e ${block%.sh}.text ]] || expect_same "${block%.sh}.out" "${block%.sh}.text"
    done
}

test_the_readme_works() {
    run_page "$ROOT/README.md"
    expect_contains <(cat blocks/*.out) WA
}

# The other command of the README's first block is this suite itself.
test_the_demo_gives_a_wa() {
    expect_matches "$ROOT/README.md" '^scripts/demo '
    timeout 900 "$ROOT/scripts/demo" >stdout
    expect_near "$(awk '$1 == "wa" { print $2 }' stdout)" 4.2 5 "the demo's WA"
}

test_the_tutorial_works_and_gives_what_it_says() {
    run_page "$ROOT/docs/start/first-experiment.md"
    expect_contains home/report.html 'Valid ratio of GC'
    expect_near "$(awk '$1 == "WA" { print $2 }' blocks/06.out)" 4.2 5 "fio's WA"
    # shellcheck disable=SC2016 # the variable is jq's
    expect_json home/before.json '.gc_bytes_copied as $all | [.explain.by_file[] | select(.name | contains("tables of level"))]
        | (map(.gc_bytes_copied) | add) > 0.6 * $all and length == 3'
    expect_near "$(<blocks/08.out)" 1 0.1 'the valid share'
    # One run strays by 7% from the mean that the page gives, so three more seeds are added to it.
    "$SSDLAB" compare vm --config=home/used.ini --clock=virtual --workload=ycsb-a --dataset=16M \
        --fs-size=100% --seed=2,3,4 --timeout=600s --quiet --json=seeds.json
    expect_near "$(jq -s '(.[0].wa + 3 * .[1].rows[0].figures.wa.mean) / 4' home/before.json seeds.json)" \
        2.18 10 'the mean WA with no discards'
    expect_json home/after.json '.gc_bytes_copied == 0'
    expect_contains home/why.html 'WA by kind of file'
}

test_each_how_to_page_has_a_test() {
    local page
    for page in "$ROOT"/docs/how-to/*.md; do
        expect_contains "$ROOT/tests/vm/manual.sh" "run_page \"\$ROOT/${page#"$ROOT"/}\""
    done
}

test_how_to_find_a_settled_wa() {
    run_page "$ROOT/docs/how-to/settled-wa.md"
    expect_contains blocks/01.out '586 superblocks'
    expect_json home/settled.json '.warnings == [] and .rmw_units == 0'
    expect_json home/settled.json '.steady | .settled and .wa_low > 1 and .wa_low <= .wa_high'
    expect_near "$(jq '.rows[0].figures.wa.mean' home/parts.json)" "$(jq .wa home/settled.json)" 3 'the WA of a longer loop'
    expect_near "$(jq '[.rows[].figures.wa.mean] | .[1] / .[0]' home/pasts.json)" 1.25 10 "the aged drive's WA over the other's"
}

# The figure must be the program's own: that of the last half of a run four times as long, with no loop.
long_test_the_settled_wa_is_that_of_the_program_going_on() {
    run_page "$ROOT/docs/how-to/settled-wa.md"
    sed 's/--io_size=256M/--io_size=1G/' home/program.sh >longer.sh
    "$SSDLAB" vm --config=home/drive.ini --clock=virtual --put=longer.sh --record=longer.trace --timeout=600s \
        --quiet -- bash longer.sh >/dev/null
    "$SSDLAB" sim --config=home/drive.ini --trace=longer.trace --warmup=512M --quiet --json=longer.json
    note "looped $(jq .wa home/settled.json), and going on $(jq .wa longer.json)"
    expect_near "$(jq .wa home/settled.json)" "$(jq .wa longer.json)" 3 'the settled WA'
}

test_how_to_compare_policies() {
    run_page "$ROOT/docs/how-to/compare-policies.md"
    expect_json home/policies.json '.rows | length == 3 and all(.figures.wa | .count == 5 and .stdev > 0)'
    expect_contains home/figures/1-wa.csv stdev
}

test_how_to_explain_a_wa() {
    run_page "$ROOT/docs/how-to/explain-wa.md"
    expect_matches blocks/01.out '^Causes +host data 1.000 \+ GC'
    expect_matches blocks/02.out '^[1-9][0-9]*\s[1-9][0-9]*\sfile archive'
    expect_json home/remedies.json '[.rows[].figures.wa.mean] | length == 4 and .[0] > (.[1:] | max)'
    expect_contains home/why.html 'WA by kind of file'
}

test_how_to_add_a_policy() {
    printf 'Name: ssdlab\nDescription: this checkout\nVersion: 0\nCflags: -I%s/include\n' "$ROOT" >ssdlab.pc
    PKG_CONFIG_PATH=$PWD run_page "$ROOT/docs/how-to/adding-a-policy.md"
    expect_matches blocks/01.out '^recent +0.5 '
    expect_contains blocks/01.out 'placement=recent'
    ! grep few_superblocks blocks/01.out || fail 'the page compares on an unfair drive'
}

long_test_how_to_make_a_twin() {
    run_page "$ROOT/docs/how-to/make-a-twin.md"
    note "$(jq -c '[.rows[].error]' home/fit.json)"
    expect_json home/fit.json '.check_median_error < 0.1 and (.undetermined | length) > 0'
    expect_matches blocks/02.out '^Reads '
}

run_tests "$@"

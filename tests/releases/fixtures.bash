# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What is asked of a build, both when scripts/keep-release keeps the answers and when
# tests/cli/releases.sh holds a later build to them. $SSDLAB is the build.

# Every kept drive has this geometry.
KEPT_DRIVE=(--channels=2 --dies-per-channel=2 --blocks-per-plane=160 --pages-per-block=4 --page-size=8K
    --spare=0.25)

# figures_after_load STATE: loads a drive, writes its capacity twice, and prints what that did to
# it. The writes are those that the workload gives a new drive. They arrive in the same order however
# long each takes, so the timing model has no say in these figures.
figures_after_load() {
    "$SSDLAB" sim "${KEPT_DRIVE[@]}" --workload=zipf:0.9 --warmup=0x --run=2x --record=writes --quiet
    "$SSDLAB" sim --state="$1" --state-save=off --trace=writes --pace=full --quiet --json=- |
        drive_figures
    rm writes
}

# drive_figures: the members of a result that do not depend on time.
drive_figures() {
    jq -cS '{wa, gc_wa, nand_bytes_programmed, gc_units_moved, gc_victims, wear_victims,
        blocks_erased, padding_bytes, map_bytes_written, full_merges, valid_bytes, free_blocks,
        erase_count_least, erase_count_most, erase_count_total, streams}'
}

# list_settings: each setting with its default value.
list_settings() {
    "$SSDLAB" settings | sed -n 's/^\([a-z-]*\) = *\(.*\)/\1=\2/p; s/^\([a-z-]*\) =$/\1=/p'
}

# list_options: each command with each of its options, and each word that an option takes.
list_options() {
    local command
    for command in vm sim log settings analyze replay compare report; do
        "$SSDLAB" "$command" --help |
            sed -n 's/^  \(-[a-zA-Z], \)\?\(--[a-z-]*\(=[a-z0-9|-]*\)\?\).*/\1\2/p' |
            tr -s ', ' '\n' | awk -v command="$command" -F '[=|]' '{
                print command, $1
                for (i = 2; i <= NF; i++)
                    if ($i != "")
                        print command, $1 "=" $i
            }'
    done | sort -u
}

# make_documents TRACE: writes each kind of JSON document into the current folder.
make_documents() {
    local drive=(--size=8M --pages-per-block=2 --page-size=4K --spare=0.25)
    "$SSDLAB" sim "${drive[@]}" --workload=zipf:1.0 --reads=30% --placement=plan --run=1x \
        --quiet --json=result.json
    "$SSDLAB" compare sim "${drive[@]}" --workload=uniform --gc=greedy,fifo --repeats=2 --run=64K \
        --quiet --json=comparison.json --results=runs
    "$SSDLAB" analyze "$1" --json=analysis.json >/dev/null
    rm -r runs
}

# list_keys DOCUMENT...: the path and the type of each value. A null can stand for any type.
list_keys() {
    local file
    for file in "$@"; do
        jq -r --arg file "${file##*/}" 'paths(type != "null") as $path |
            "\($file) \($path | map(strings // "[]") | join(".")) \(getpath($path) | type)"' "$file"
    done | sort -u
}

# list_offsets MANUAL: the rows of the tables of the log pages' manual, each under its heading.
list_offsets() {
    awk '/^#/ { heading = $2 } /^\| [0-9]/ { print heading, $0 }' "$1"
}

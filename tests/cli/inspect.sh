#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ssdlab inspect.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# Two dies, and blocks of two pages of two units. The host writes units 0 to 7, which fill the first
# superblock. It then writes units 1, 8 and 9, of which the last stays in the buffer, and trims unit 2.
setup_file() {
    printf '# ssdlab trace 1\n' >trace
    printf '0 0 %s 0\n' 'write 0 32768' 'write 4096 4096' 'write 32768 8192' 'trim 8192 4096' >>trace
    "$SSDLAB" sim --channels=2 --dies-per-channel=1 --page-size=8K --pages-per-block=2 --blocks-per-plane=16 \
        --spare=0.5 --prefill=0 --namespaces=2 --placement=single --trace=trace --state=small.ssd
    "$SSDLAB" sim --size=16M --pages-per-block=4 --planes-per-die=2 --channels=1 --spare=0.4 --workload=zipf:0.9 \
        --placement=sepbit --cell=mlc --slc-cache=1M --slc-static=1M --slc-fold-pace=1 --bad-blocks=2% --erase-failures=0.1% --run=1x \
        --state=used.ssd --json=used.json
}

test_the_blocks_and_the_map_are_as_worked_by_hand() {
    cp "$SHARED/small.ssd" .
    "$SSDLAB" inspect small.ssd --blocks --csv=blocks.csv
    expect_same <(head -n 6 blocks.csv) - <<'END'
block,channel,die,plane,use,superblock,stream,valid_units,invalid_units,free_units,erase_count
0,0,0,0,closed,0,all,3,1,0,0
1,1,1,0,closed,0,all,3,1,0,0
2,0,0,0,open,2,all,2,0,2,0
3,1,1,0,open,2,all,1,0,3,0
4,0,0,0,free,,,0,0,4,0
END
    "$SSDLAB" inspect small.ssd --map --json=map.json
    expect_equal "$(jq -r '.rows[] | "\(.address / 4096):\(.block).\(.page).\(.unit)"' map.json | xargs)" \
        '0:0.0.0 1:2.0.0 3:1.0.1 4:0.1.0 5:0.1.1 6:1.1.0 7:1.1.1 8:2.0.1 9:3.0.0'
    expect_json map.json '[.rows[].held_in] == [(range(8) | "nand"), "buffer"]'
    expect_same small.ssd "$SHARED/small.ssd"
}

test_an_address_or_a_logical_block_is_found() {
    expect_equal "$("$SSDLAB" inspect "$SHARED/small.ssd" --lba=25 --csv=- | tail -n 1)" 12800,1,25,nand,1,1,0,1,0,1,0,all
    expect_equal "$("$SSDLAB" inspect "$SHARED/small.ssd" --address=8K --csv=- | tail -n 1)" 8192,1,16,nothing,,,,,,,,
    expect_equal "$("$SSDLAB" inspect "$SHARED/small.ssd" --namespace=2 --lba=1 --json=- | jq '.rows[0].address')" \
        $((128 * 1024 + 512))
}

test_the_sums_are_those_of_the_run_that_saved_the_drive() {
    "$SSDLAB" inspect "$SHARED/used.ssd" --json=summary.json
    "$SSDLAB" inspect "$SHARED/used.ssd" --blocks --json=blocks.json
    jq -s '{run: .[0], summary: .[1].rows, blocks: .[2].rows}' "$SHARED/used.json" summary.json blocks.json >all.json
    # shellcheck disable=SC2016 # the variables are jq's
    expect_json all.json '. as $all | .run.retired_blocks > 0 and ([.run.streams[] | select(.blocks > 0)] | all(. as $stream |
        [$all.summary[] | select(.stream == $stream.name)] |
        (map(.blocks) | add) == $stream.blocks and (map(.valid_units) | add) == $stream.valid_units))'
    expect_json all.json '(.blocks | group_by(.use) | map({(.[0].use): length}) | add | [.free, .retired, ."factory-bad"])
        == (.run | [.free_blocks, .retired_blocks, .factory_bad_blocks])'
    expect_json all.json '([.blocks[].erase_count] | add) == .run.erase_count_total'
    # A block of the SLC cache has half the units.
    expect_json all.json '[.blocks[] | select(.stream) | [.stream == "slc", .valid_units + .invalid_units + .free_units]]
        | unique == [[false, 16], [true, 8]]'
}

test_the_files_of_every_release_pass_the_check() {
    local file
    for file in "$ROOT"/tests/releases/*/states/*.ssd.xz; do
        xz -dc "$file" >old.ssd
        "$SSDLAB" inspect old.ssd >summary
        expect_matches summary '^Check +passed'
    done
}

# refuses STATUS TEXT ARGUMENT...
refuses() {
    run "$SSDLAB" inspect "${@:3}"
    expect_status "$1"
    expect_contains stderr "$2"
    [[ ! -s stdout ]] || fail "it printed something"
}

test_what_cannot_be_inspected_is_named() {
    cp "$SHARED/small.ssd" .
    cp small.ssd damaged.ssd
    printf x | dd of=damaged.ssd bs=1 seek=2500 conv=notrunc status=none
    refuses 1 damaged damaged.ssd
    refuses 1 'cannot read absent.ssd' absent.ssd
    refuses 1 'cannot load' "$SHARED/trace"
    refuses 2 --address small.ssd --address=256K
    refuses 2 --lba small.ssd --lba=256
    refuses 2 'no namespace 3' small.ssd --namespace=3 --lba=0
    refuses 2 'not both' small.ssd --map --blocks
    refuses 2 'something else' small.ssd --csv=./small.ssd
    expect_same small.ssd "$SHARED/small.ssd"
}

run_tests "$@"

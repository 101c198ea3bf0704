#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Public traces, which are not part of the project, against the counts of an independent reader.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

public=${SSDLAB_TRACES:-$ROOT/../shared/traces}

setup_file() {
    [[ -d $public ]] || skip "there are no public traces in $public"
}

test_every_count_is_reproduced_with_no_format() {
    local file expected
    while read -r file expected; do
        "$SSDLAB" analyze "$public/$file" --json=a.json -q
        expect_equal "$(jq '.reads, .writes, .trims, .pages_read, .pages_written,
            .unique_pages_written, .partitions_needed."2"' a.json | xargs)" "$expected" "$file"
    done <<'END'
blkparse-ycsb-f2fs.txt 4722 1005 0 131143 107385 101756 4
disksim-financial1.trace 4077 5923 0 10105 12406 3734 6
disksim-tpcc.trace 4381 2618 0 12674 7995 7879 2
fiu-mail-sample.txt 375 625 0 375 625 614 2
linux-mysql.load.gz 7187 73607 0 20241 276176 124283 8
msr-hm_0-slice.csv 5820 1196 0 19233 2027 1171 5
msr-rsrch_1.csv 42 13738 0 162 42251 28769 6
nexus5-maps.txt 1666 10937 0 11897 38909 24788 8
nexus5-movie.txt 4523 258 0 31506 1108 1009 3
nexus5-music-twitter.txt 1873 28184 0 20532 57105 26992 11
spc-websearch-sample.spc 10 0 0 34 0 0 0
systor17-sample.csv 826 173 0 9631 835 746 3
wiscsee-sqlite-wal.txt 4 5003 1 4 16874 2170 6
END
}

test_each_that_writes_runs_on_a_drive_of_its_footprint() {
    local file
    for file in "$public"/{blkparse,disksim,fiu,linux,msr,nexus5,systor17,wiscsee}-*; do
        "$SSDLAB" analyze "$file" --metrics=counts --json=a.json -q
        "$SSDLAB" sim --trace="$file" --fit --loops=2 --json=s.json -q
        expect_equal "$(jq '.user_bytes, .host_bytes_written, .host_units_written' s.json | xargs)" \
            "$(jq '4096 * .unique_pages_written, 2 * .bytes_written, 2 * .pages_written' a.json | xargs)" \
            "$file"
    done
}

# Its Figure 9: with 97% of the pages only read, a large d never moves them.
test_the_movie_trace_wears_evenly_only_with_few_choices() {
    "$SSDLAB" compare sim --trace="$public/nexus5-movie.txt" --fit=touched --skip-reads --loops=forever \
        --pace=full --timing=off --pages-per-block=32 --spare=0.1 --gc=d-choices --gc-choices=10,100 \
        --pe-limit=5000 --run=wearout --json=movie.json -q -j1
    note "fairness for d = 10 and 100: $(jq '.rows[].figures.pe_fairness.mean' movie.json | xargs)"
    expect_json movie.json '[.rows[].figures.pe_fairness.mean] | .[0] > 0.7 and .[1] < 0.2'
}

run_tests "$@"

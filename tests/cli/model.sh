#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab model`, against the model's figures in Table 1 of the d-choices paper, and a closed form.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# The paper does not say how it solved the equations. Its figures are up to 0.3% above ours, and its
# own simulation is below both.
test_it_gives_the_figures_of_the_papers_model() {
    local spare d cycles fairness endurance
    while read -r spare d cycles fairness endurance; do
        "$SSDLAB" model --spare="$spare" --gc-choices="$d" --pe-limit="$cycles" --json=model.json -q
        expect_near "$(jq .pe_fairness model.json)" "$fairness" 0.3 "fairness for d = $d"
        expect_near "$(jq .endurance model.json)" "$endurance" 0.3 "endurance for d = $d"
    done <<'END'
0.10 10 500 0.9387 99.0881
0.10 10 1000 0.9566 201.956
0.10 2 500 0.8913 66.5848
0.10 2 1000 0.9225 137.833
0.06 100 500 0.9283 67.4176
END
}

# With one choice every block is as likely a victim, so erase counts follow Poisson's law.
test_random_gc_has_a_wa_of_one_over_the_spare_and_poissons_wear() {
    "$SSDLAB" model --gc-choices=1 --spare=20% --pe-limit=200 --json=model.json >summary
    expect_contains summary 'WA           5.000'
    local mean
    mean=$(jq '200 * .pe_fairness' model.json)
    expect_near "$(jq '[.erase_counts[] | .erases * .share] | add' model.json)" "$mean" 0.001 'the mean'
    expect_near "$(jq --argjson mean "$mean" '[.erase_counts[] | pow(.erases - $mean; 2) * .share] | add' model.json)" \
        "$mean" 0.01 'the variance'
    expect_json model.json '[.by_pe_limit[].pe_limit] == [range(10; 201; 10)]'
}

test_what_it_cannot_solve_is_refused_at_once() {
    run "$SSDLAB" model --spare=0
    expect_status 2
    expect_contains stderr '--spare takes 0.01 to 0.9'
    run timeout 10 "$SSDLAB" model --pe-limit=100000 --gc-choices=10000
    expect_status 2
    expect_contains stderr 'too long'
}

test_the_corners_of_its_ranges_give_figures() {
    local corner
    for corner in '2 0.01 1 100' '2 0.9 10000 100000000' '1024 0.9 1 100000000' '1024 0.01 100 100'; do
        read -r pages spare d blocks <<<"$corner"
        timeout 120 "$SSDLAB" model --pages-per-block="$pages" --spare="$spare" --gc-choices="$d" \
            --blocks="$blocks" --pe-limit=10 --json=model.json -q
        expect_json model.json '.wa >= 1 and .pe_fairness > 0 and .pe_fairness <= 1'
    done
}

run_tests "$@"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Every row of the tables of WA and endurance in docs/results/validation.md. scripts/test runs some of them.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

run_whole() {
    ninja -C "$ROOT/build" "tests/ftl/$1"
    SSDLAB_LONG_TESTS=1 "$ROOT/build/tests/ftl/$1"
}

test_wa_matches_the_models_on_every_workload() {
    run_whole test_models
}

test_endurance_matches_the_paper_over_long_lives_too() {
    run_whole test_endurance
}

run_tests "$@"

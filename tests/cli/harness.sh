#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The harness itself: a check that should fail does.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# run_sample: runs standard input as a test file.
run_sample() {
    { printf '. %q\n' "$ROOT/tests/lib.sh" && cat && echo run_tests; } >sample.sh
    run env -u TEST_VERDICTS -u KEEP bash sample.sh
}

test_each_check_can_fail() {
    run_sample <<'END'
test_command() { false; true; }
test_pipeline() { echo | fail here || true; }
test_status() { run false; expect_status 0; }
test_equal() { expect_equal a b; }
test_contains() { echo a >f; expect_contains f b; }
test_lacks() { expect_lacks missing b; }
test_matches() { echo a >f; expect_matches f '^b'; }
test_same() { echo a >f; echo b >g; expect_same f g; }
test_near() { expect_near 103.1 100 3; }
test_near_nothing() { expect_near '' 0 3; }
test_json() { echo '[1, 2]' >f; expect_json f '.[] == 2'; }
test_json_empty() { : >f; expect_json f true; }
test_skip_status_alone() { return 77; }
END
    expect_status 1
    expect_matches stdout '^0 passed, 13 failed$'
}

test_passes_and_skips_are_counted() {
    run_sample <<'END'
setup_file() { echo '{"a": 1}' >f; }
test_b() { expect_json "$SHARED/f" '.a == 1'; expect_near 97.1 100 3; }
test_a() { skip no such tool; }
END
    expect_status 0
    expect_matches stdout '^skip sample: a \(no such tool\)$'
    expect_matches stdout '^1 passed, 0 failed, 1 skipped$'
}

test_a_failed_setup_fails_every_case() {
    run_sample <<'END'
setup_file() { false; }
test_a() { true; }
test_b() { true; }
END
    expect_status 1
    expect_matches stdout '^0 passed, 2 failed$'
}

test_a_long_case_runs_only_when_a_word_picks_it() {
    run_sample <<'END'
test_short() { true; }
long_test_slow() { false; }
END
    expect_matches stdout '^1 passed, 0 failed$'
    sed -i 's/^run_tests$/run_tests long_/' sample.sh
    run env -u TEST_VERDICTS bash sample.sh
    expect_matches stdout '^FAIL sample: slow '
    expect_matches stdout '^0 passed, 1 failed$'
}

run_tests "$@"

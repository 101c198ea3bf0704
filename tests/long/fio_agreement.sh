#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Many seeded random jobs, in fio and in sim. It takes about three minutes on two processors.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# Of these, 525 are compared whole, and the rest without their flushes.
test_560_jobs_send_what_fio_sends() {
    run python3 "$ROOT/tests/fio/agree.py" "$SSDLAB" 1 560
    expect_status 0
    note "$(<stdout)"
}

run_tests "$@"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The drive's files depend on one another one way only. tsort names a circle and fails on it.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_no_files_call_one_another_in_a_circle() {
    nm --print-file-name --extern-only --format=posix "$ROOT/build/libssdlab-core.a" |
        awk '$3 == "U" { uses[$1 " " $2]; next }
            { home[$2] = $1 }
            END { for (use in uses) if (split(use, part) && part[2] in home) print part[1], home[part[2]] }' >calls
    expect_matches calls 'ftl_gc_gc.* .*ftl_gc_relocator'
    tsort calls >order
}

# A source file and its header count as one.
test_no_files_include_one_another_in_a_circle() {
    (cd "$ROOT" && grep -r --include='*.[ch]' '^#include "' common hw/nand hw/soc ftl) |
        sed 's/\.[ch]:#include "/ /; s/\.h"//' >includes
    expect_contains includes 'ftl/gc/gc ftl/gc/pacing'
    tsort includes >order
}

run_tests "$@"

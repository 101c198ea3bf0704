#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Files depend on one another one way only. tsort names a circle and fails on it.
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
    (cd "$ROOT" && grep -r --include='*.[ch]' '^#include "' common hw ftl hostif tools vm-images) |
        sed 's/\.[ch]:#include "/ /; s/\.h"//' >includes
    expect_contains includes 'ftl/gc/gc ftl/gc/pacing'
    tsort includes >order
}

# If a built-in policy needed more than <ssdlab/policy.h>, a plug-in could not do the same.
test_built_in_policies_use_only_the_public_interface() {
    nm --print-file-name --extern-only --format=posix "$ROOT/build/libssdlab-core.a" |
        awk '{ is_policy = $1 ~ /\/(ftl_placement|ftl_gc_victim|hw_nand_scheduler)_/ && $1 !~ /victim_(index|tree)/ }
            $3 == "U" && is_policy { uses[$2]; count++ }
            $3 != "U" && !is_policy { firmware[$2] }
            END { for (name in uses) if (name in firmware) print name; if (!count) print "no policy" }' >calls
    expect_equal "$(<calls)" '' "what they call in the firmware"
    (cd "$ROOT" && grep -rh '^#include "' ftl/placement ftl/gc/victim hw/nand/scheduler) | sort -u |
        grep -v '"ftl/placement/' >includes
    expect_equal "$(xargs <includes)" '#include common/arithmetic.h #include common/check.h #include common/random.h'
}

run_tests "$@"

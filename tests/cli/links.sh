#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The manual's links lead somewhere, and the files that it names exist.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_no_link_is_broken() {
    python3 "$ROOT/tests/cli/links.py" "$ROOT" >broken
    expect_equal "$(<broken)" '' "what is broken"
}

test_each_kind_of_broken_link_is_found() {
    local folder=docs # spelled out, these paths would themselves be found
    mkdir -p project/$folder
    echo "[a]($folder/a.md#the-fit) [b]($folder/a.md#none) [c](gone.md) \`ftl/gone.c\`" >project/README.md
    echo "# The \`fit\`" | tee project/$folder/a.md >project/$folder/alone.md
    echo "// See $folder/old.md." >project/a.c
    python3 "$ROOT/tests/cli/links.py" project >broken
    expect_equal "$(cut -d ' ' -f 2 broken | xargs)" "$folder/a.md#none gone.md ftl/gone.c $folder/old.md no"
}

run_tests "$@"

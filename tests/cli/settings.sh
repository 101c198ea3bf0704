#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab settings`, --config, and the documents made from the tables.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# It is beside the command's real file.
MANUAL=$(dirname "$SSDLAB")/manual

values() {
    "$SSDLAB" settings "$@" | grep -v '^#'
}

test_each_profile_reads_back_from_its_file() {
    "$SSDLAB" settings --profiles | sed -n 's/^  \([a-z][a-z0-9-]*\) .*/\1/p' >names
    expect_contains names femu
    while read -r name; do
        values --profile="$name" --record='a ;b' >drive.ini
        values --config=drive.ini >again.ini
        expect_same drive.ini again.ini
    done <names
}

test_later_wins() {
    printf 'channels = 4\nspare = 30%%\n' >drive.ini
    values --channels=3 --config=drive.ini --profile=femu >out
    expect_matches out '^channels = 3$'
    expect_matches out '^spare = 0.3$'
    expect_matches out '^dies-per-channel = 8$'
}

test_mistakes_exit_with_2_and_name_the_setting() {
    printf '\nchanels = 4\n' >drive.ini
    run "$SSDLAB" settings --config=drive.ini
    expect_status 2
    expect_contains stderr "drive.ini:2: there is no setting 'chanels'; did you mean 'channels'?"
    run "$SSDLAB" settings --spare=0
    expect_status 2
    expect_contains stderr spare
    run "$SSDLAB" settings --profiles --spare=0.2
    expect_status 2
    run "$SSDLAB" settings tlc
    expect_status 2
}

test_settings_are_explained() {
    "$SSDLAB" settings --describe gc t_read >some
    expect_contains some 'the lowest valid ratio'
    expect_contains some --t-read=TIME
    expect_lacks some --channels
    expect_equal "$("$SSDLAB" settings --describe | grep -c '^  --')" "$(values | grep -c ' =')"
}

test_the_reference_page_is_current() {
    "$MANUAL/ssdlab-manual" settings >current.md
    cmp -s current.md "$ROOT/docs/reference/settings.md" ||
        fail 'run: build/tools/manual/ssdlab-manual settings > docs/reference/settings.md'
}

test_the_man_page_is_well_formed() {
    command -v groff >/dev/null || skip 'groff is not installed'
    run groff -man -ww -Tascii -P-cbou "$MANUAL/ssdlab.1"
    expect_status 0
    expect_same stderr /dev/null
    expect_contains stdout 'ssdlab sim --workload=uniform'
    expect_contains stdout '--gc-reserve=N'
}

# completions WORD...: what bash offers for the last word.
completions() {
    bash -c '. "$0"; COMP_WORDS=(ssdlab "$@") COMP_CWORD=$#; _ssdlab; echo "${COMPREPLY[*]}"' \
        "$MANUAL/ssdlab.bash" "$@"
}

test_bash_completes_commands_options_and_values() {
    expect_equal "$(completions sett)" settings
    expect_equal "$(completions sim --warm)" --warmup=
    expect_equal "$(completions sim --chan)" --channels=
    expect_equal "$(completions log --chan)" ''
    expect_equal "$(completions sim --timing =)" 'on off'
    expect_equal "$(completions sim --gc = gre)" greedy
    expect_equal "$(completions sim --profile fe)" femu
    expect_equal "$(completions log dev -- ls --he)" ''
}

test_the_least_spare_that_works_is_the_least() {
    local drive least
    while read -ra drive; do
        run "$SSDLAB" settings "${drive[@]}"
        least=$(sed -n 's/.*least that works is spare=\([0-9.]*\);.*/\1/p' stderr)
        "$SSDLAB" settings "${drive[@]:1}" --spare="$least" >/dev/null
        run "$SSDLAB" settings "${drive[@]:1}" --spare="$(jq -n "$least - 0.0001")"
        expect_status 2
    done <<'END'
--spare=0.125 --size=256M --placement=plan
--spare=0.01 --size=16M --pages-per-block=32
--over-provisioning=1% --size=200M --bad-blocks=5%
END
}

test_a_small_size_alone_gets_smaller_blocks() {
    local placement
    for placement in dwf plan; do
        "$SSDLAB" settings --size=64M --placement=$placement >stdout
        expect_matches stdout '^pages-per-block = 4$'
        expect_matches stdout '^t-erase = 250us$'
    done
    run "$SSDLAB" settings --size=64M --pages-per-block=32
    expect_status 2
    "$SSDLAB" settings --size=128M >stdout
    expect_matches stdout '^pages-per-block = 32$'
}

run_tests "$@"

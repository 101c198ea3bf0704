#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Plug-ins, in the commands that need no VM.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

DRIVE=(--channels=1 --dies-per-channel=2 --page-size=4K --pages-per-block=8 --blocks-per-plane=128)
RUN=("${DRIVE[@]}" --workload=zipf:1.0 --warmup=2x --run=2x)

# compile OUTPUT SOURCE...: a plug-in may need nothing of ssdlab's but its header.
compile() {
    cc -O1 -Wall -Wextra -shared -fPIC -Wl,-z,defs -I"$ROOT/include" -o "$1" "${@:2}" -lm
}

# plugin NAME CODE FIELDS: makes NAME.so of the policy "mine", with these functions and fields.
plugin() {
    cat >"$1.c" <<END
#include <ssdlab/policy.h>
#include <stdio.h>
void two(struct ssdlab_layout *l) { ssdlab_add_stream(l, "a", -1); ssdlab_add_stream(l, "b", -1); }
unsigned first(struct ssdlab_drive *d, const struct ssdlab_request *r) { return 0; }
uint32_t greedy(struct ssdlab_drive *d) { return ssdlab_emptiest(d); }
$2
static const struct ssdlab_policy mine = {.name = "mine", .help = "a test", $3};
SSDLAB_PLUGIN(mine);
END
    compile "$1.so" -w "$1.c"
}

setup_file() {
    local source
    for source in "$ROOT"/examples/plugin/*.c; do
        compile "$(basename "$source" .c).so" -Werror -std=c11 -pedantic "$source"
    done
}

sim() {
    "$SSDLAB" sim "${RUN[@]}" --quiet --json=- "$@"
}

test_a_placement_runs_with_its_setting_and_its_counter() {
    cp "$SHARED/recent.so" .
    sim --window=0 --plugin=recent.so >none.json
    expect_json none.json '.settings | .placement == "recent" and .window == 0 and ."plugin-settings" == "window=0"'
    expect_json none.json '.policy_counters == {recent_writes: 0} and .policy_record_bytes == .user_bytes / 1024'
    # With nothing recent it is the double write frontier.
    expect_equal "$(jq .gc_wa none.json)" "$(sim --placement=dwf | jq .gc_wa)"
    sim --plugin recent.so >some.json
    expect_json some.json '.policy_counters.recent_writes == .streams[0].host_units and .streams[0].host_units > 0'
    run "$SSDLAB" sim "${RUN[@]}" --plugin=recent.so
    expect_matches stdout '^Plug-in +recent.so with window=0.5; recent_writes [1-9]'
    sim --plugin=recent.so --placement=dac >other.json
    expect_json other.json '.settings.placement == "dac" and .policy_counters == {}'
}

test_its_settings_are_in_help_and_are_checked() {
    run "$SSDLAB" sim --plugin="$SHARED/rested.so" --help
    expect_contains stdout --idle-free=SHARE
    expect_contains stdout policy_counters.idle_victims
    run "$SSDLAB" settings --plugin="$SHARED/deadline.so" --describe gc-grace
    expect_contains stdout 'default 2ms'
    run sim --plugin="$SHARED/rested.so" --idle-free=2
    expect_status 2
    expect_contains stderr 'idle-free: 2 is out of range'
    run sim --plugin="$SHARED/rested.so" --patiense=2
    expect_contains stderr 'did you mean --patience'
    run sim --plugin-settings=window=1
    expect_contains stderr 'none is loaded'
    printf 'Patience = 3\nidle_free = 20 %%\n' >drive.ini
    sim --config=drive.ini --plugin="$SHARED/rested.so" --patience=5 >out.json
    expect_json out.json '.settings."plugin-settings" == "patience=5:idle-free=0.2"'
}

test_a_sweep_takes_its_settings_and_counters_and_notices_an_edit() {
    cp "$SHARED/recent.so" .
    local sweep=(compare sim "${RUN[@]}" "--window=0,0.5" --plugin=recent.so --results=kept
        "--columns=gc_wa,policy_counters.recent_writes" --csv=-)
    "$SSDLAB" "${sweep[@]}" >before.csv
    expect_contains before.csv "$(sim --plugin=recent.so | jq .policy_counters.recent_writes)"
    sed 's/+= is_recent/+= 1000 * is_recent/' "$ROOT/examples/plugin/recent.c" >edited.c
    compile recent.so edited.c
    "$SSDLAB" "${sweep[@]}" >after.csv
    expect_contains after.csv "$(sim --plugin=recent.so | jq .policy_counters.recent_writes)"
    # Two versions of one policy, side by side.
    "$SSDLAB" compare sim "${RUN[@]}" "--plugin=recent.so,$SHARED/recent.so" --window=0.5 \
        --columns=policy_counters.recent_writes --csv=- >both.csv
    expect_equal "$(tail -n +2 both.csv | wc -l)" 2 rows
}

test_a_victim_policy_decides_when_gc_runs() {
    local slow=(--rate=200 --plugin="$SHARED/rested.so")
    sim "${slow[@]}" --idle-free=0 >never.json
    expect_json never.json '.settings.gc == "rested" and .gc_victims > 0 and .forced_victims == .gc_victims'
    sim "${slow[@]}" --idle-free=0.3 >idle.json
    expect_json idle.json '.background_victims > 0.9 * .gc_victims and .policy_memory_bytes == 8 + 4 * .blocks'
    plugin eager 'bool wants(struct ssdlab_drive *d, bool idle) { return !idle && ssdlab_free_units(d) < 64; }' \
        '.choose_victim = greedy, .wants_gc = wants'
    local pacing
    for pacing in on off; do
        sim --plugin=eager.so --gc-pacing=$pacing >eager.json
        expect_json eager.json '.gc_victims > 0 and .forced_victims == 0 and .background_victims == 0'
    done
}

test_a_scheduler_that_reads_the_clock_spans_two_built_in_ones() {
    local busy=(--reads=50% --read-priority=off) figures='[.elapsed_ns, .read_latency_ns]'
    expect_equal "$(sim "${busy[@]}" --plugin="$SHARED/deadline.so" --gc-grace=0 | jq -c "$figures")" \
        "$(sim "${busy[@]}" --scheduler=first-ready | jq -c "$figures")"
    sim "${busy[@]}" --scheduler=host-first | jq -c "$figures" >host-first
    # A short grace runs out, which it can do only if the clock moves.
    expect_lacks host-first "$(sim "${busy[@]}" --plugin="$SHARED/deadline.so" --gc-grace=100us | jq -c "$figures")"
    expect_equal "$(sim "${busy[@]}" --plugin="$SHARED/deadline.so" --gc-grace=1s | jq -c "$figures")" "$(<host-first)"
}

test_a_policy_can_draw_seeded_numbers_and_read_the_wear() {
    plugin curious 'uint32_t choose(struct ssdlab_drive *d) {
            uint32_t id = ssdlab_emptiest(d);
            d->counters[0] += ssdlab_random_below(d, 1001);
            d->counters[1] = ssdlab_erase_count(d, id) > d->counters[1] ? ssdlab_erase_count(d, id) : d->counters[1];
            return id; }' '.choose_victim = choose, .counters = {"drawn", "most_worn"}'
    sim --plugin=curious.so >one.json
    expect_near "$(jq '.policy_counters.drawn / .gc_victims' one.json)" 500 5 'the mean draw'
    expect_json one.json '.policy_counters.most_worn > 0 and (.erase_count_most - .policy_counters.most_worn | . == 0 or . == 1)'
    expect_same one.json <(sim --plugin=curious.so)
}

test_the_largest_built_in_policy_gives_the_same_figures_as_a_plugin() {
    sed 's/\.name = "adaptive"/.name = "copy"/; $a SSDLAB_PLUGIN(adaptive_policy);' \
        "$ROOT/ftl/placement/adaptive/adaptive.c" >main.c
    find "$ROOT/ftl/placement/adaptive" -name '*.c' ! -name adaptive.c -print0 | xargs -0 cp -t .
    compile copy.so -ffp-contract=off -I"$ROOT" ./*.c
    expect_equal "$(sim --plugin=copy.so | jq -c 'del(.settings)')" \
        "$(sim --placement=adaptive | jq -c 'del(.settings)')"
}

test_a_saved_drive_names_no_code_and_says_what_it_needs() {
    sim --plugin="$SHARED/recent.so" --window=0.25 --state=drive.ssd >/dev/null
    expect_lacks drive.ssd recent.so
    run sim --state=drive.ssd
    expect_status 2
    expect_contains stderr 'give it again with plugin=FILE.so'
    "$SSDLAB" inspect drive.ssd --plugin="$SHARED/recent.so" >summary
    expect_contains summary recent
    sim --state=drive.ssd --plugin="$SHARED/recent.so" >again.json
    expect_json again.json '.settings.window == 0.25'
    # A victim policy is no part of the drive.
    sim --plugin="$SHARED/rested.so" --state=other.ssd >/dev/null
    sim --state=other.ssd --gc=greedy >plain.json
    expect_json plain.json '.settings."plugin-settings" == "" and .gc_victims > 0'
}

test_no_file_can_load_code() {
    plugin loud '__attribute__((constructor)) void mark(void) { fopen("loaded", "w"); }' '.choose_victim = greedy'
    sim --plugin=loud.so >result.json
    "$SSDLAB" settings --plugin=loud.so >printed.ini
    rm loaded
    echo "plugin = $PWD/loud.so" >drive.ini
    run sim --config=drive.ini
    expect_status 2
    expect_contains stderr 'drive.ini:1: plugin: a file may not load code'
    run "$SSDLAB" compare sim "${RUN[@]}" --config=drive.ini --seed=1,2
    expect_contains stderr 'a file may not load code'
    sim --config=printed.ini --gc=greedy --blocks-per-plane=128 >/dev/null
    "$SSDLAB" report result.json -o report.html
    [[ ! -e loaded ]] || fail 'the plug-in was loaded'
}

# expect_refusal STATUS TEXT OPTION...
expect_refusal() {
    run sim --state=drive.ssd "${@:3}"
    expect_status "$1"
    expect_contains stderr "$2"
    [[ ! -s stdout && ! -e drive.ssd ]] || fail 'a failed run left figures or a drive'
}

test_what_is_no_plugin_of_this_version_is_refused() {
    expect_refusal 2 'cannot load missing.so' --plugin=missing.so
    expect_refusal 2 'compile it first' --plugin="$ROOT/examples/plugin/recent.c"
    echo 'int other;' >empty.c
    compile empty.so empty.c
    expect_refusal 2 'no line SSDLAB_PLUGIN' --plugin=empty.so
    plugin newer $'#undef SSDLAB_POLICY_VERSION\n#define SSDLAB_POLICY_VERSION 99' '.choose_victim = greedy'
    expect_refusal 2 'compiled for version 99 of the interface, and this ssdlab has version 1' --plugin=newer.so
    local fields text
    while IFS='|' read -r fields text; do
        plugin bad 'void none(struct ssdlab_layout *l) {}
            void many(struct ssdlab_layout *l) { for (int i = 0; i < 37; i++) ssdlab_add_stream(l, "s", i); }
            void astray(struct ssdlab_layout *l) { two(l); l->streams[0].survivors_to = 2; }
            void quoted(struct ssdlab_layout *l) { ssdlab_add_stream(l, "\"hot\"", -1); }
            void latin(struct ssdlab_layout *l) { ssdlab_add_stream(l, "hei\xdf", -1); }
            void asks(struct ssdlab_layout *l) { two(l); ssdlab_send_survivors(l, SSDLAB_ASK_POLICY); }' "$fields"
        expect_refusal 2 "$text" --plugin=bad.so
    done <<'END'
|has none of place_write, choose_victim and rank
.place_write = first|needs both lay_out and place_write
.choose_victim = greedy, .name = "dwf"|name of a built-in policy
.choose_victim = greedy, .name = "<b>"|must start with a letter
.choose_victim = greedy, .settings = {{"spare", "Mine."}}|there is a setting 'spare' already
.choose_victim = greedy, .settings = {{"warmup", "Mine."}}|has the name of an option of 'ssdlab sim'
.choose_victim = greedy, .settings = {{"depth"}}|has no help
.choose_victim = greedy, .settings = {{"depth", "Mine.", .initial = 3, .most = 2}}|least <= initial <= most
.choose_victim = greedy, .counters = {"n", "n"}|two counters 'n'
.lay_out = none, .place_write = first|must add 1 to 36 streams
.lay_out = many, .place_write = first|more than 36 streams
.lay_out = astray, .place_write = first|survivors_to is not one of its streams
.lay_out = quoted, .place_write = first|name of a stream must be printable ASCII
.lay_out = latin, .place_write = first|name of a stream must be printable ASCII
.lay_out = asks, .place_write = first|has no place_survivor
END
}

test_an_answer_out_of_range_fails_the_run_and_is_named() {
    plugin early 'unsigned place(struct ssdlab_drive *d, const struct ssdlab_request *r) { return 2; }' \
        '.lay_out = two, .place_write = place'
    expect_refusal 1 "the policy 'mine' gave an answer out of range: place_write returned stream 2" --plugin=early.so
    plugin survivor 'void asks(struct ssdlab_layout *l) { two(l); ssdlab_send_survivors(l, SSDLAB_ASK_POLICY); }
        unsigned place(struct ssdlab_drive *d, uint32_t u, const struct ssdlab_superblock *v) { return -1; }' \
        '.lay_out = asks, .place_write = first, .place_survivor = place'
    expect_refusal 1 'place_survivor returned stream 4294967295' --plugin=survivor.so
    plugin victim 'uint32_t choose(struct ssdlab_drive *d) { return 1 << 30; }' '.choose_victim = choose'
    expect_refusal 1 'not the number of a closed superblock' --plugin=victim.so
    plugin stuck 'uint32_t choose(struct ssdlab_drive *d) {
            uint64_t cursor = 0; uint32_t id;
            while ((id = ssdlab_next_closed(d, &cursor)) != SSDLAB_NONE)
                if (ssdlab_superblock(d, id).valid_units == ssdlab_superblock(d, id).units) return id;
            return ssdlab_emptiest(d); }' '.choose_victim = choose'
    expect_refusal 1 'only full superblocks' --plugin=stuck.so --workload=zones:100/10,0/90
}

test_check_passes_the_examples_and_a_policy_that_always_wants_gc() {
    local plugin
    plugin restless 'bool wants(struct ssdlab_drive *d, bool idle) { return true; }' \
        '.choose_victim = greedy, .wants_gc = wants'
    for plugin in "$SHARED"/*.so restless.so; do
        run "$SSDLAB" check --plugin="$plugin" --drives=10
        expect_status 0
        expect_equal "$(grep -c '^ok .* on 10 drives' stdout)" 3 'tests that ran on every drive'
    done
}

test_check_finds_lost_state_a_wrong_victim_and_a_crash() {
    sed '/\.serialize = /d' "$ROOT/examples/plugin/rested.c" >forgetful.c
    compile forgetful.so -w forgetful.c
    run "$SSDLAB" check --plugin=forgetful.so --drives=3
    expect_status 1
    expect_contains stdout 'FAIL state files'
    expect_contains stdout '2 passed, 1 failed'
    sed 's/ && ssdlab_may_collect(drive, id)//' "$ROOT/examples/plugin/rested.c" >careless.c
    compile careless.so careless.c
    run "$SSDLAB" check --plugin=careless.so --drives=3
    expect_contains stdout 'ssdlab_may_collect is false'
    # It counts on `start` being called only once.
    plugin fragile 'int starts; void start(struct ssdlab_drive *d) { if (starts++ > 9) __builtin_trap(); }' \
        '.choose_victim = greedy, .start = start'
    run "$SSDLAB" check --plugin=fragile.so --drives=1
    expect_contains stdout 'it crashed'
    expect_contains stdout 'FAIL power cuts'
}

test_a_command_can_wait_for_its_children_though_its_parent_ignores_them() {
    run env --ignore-signal=CHLD "$SSDLAB" check --drives=1
    expect_status 0
}

run_tests "$@"

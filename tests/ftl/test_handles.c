// SPDX-License-Identifier: GPL-2.0-or-later
// FDP's handles: what they separate, and that persistently isolated ones never share a block.
#include <stdlib.h>
#include <unistd.h>

#include "common/check.h"
#include "ftl/drive.h"
#include "tests/ftl/support.h"

#define DRIVE                                                                                      \
    "placement=dwf fdp=on fdp-handles=3 channels=2 dies-per-channel=2 blocks-per-plane=96 "        \
    "pages-per-block=6 "                                                                           \
    "page-size=8K spare=0.3 "

enum {
    UNIT = 4096,
    HANDLES = 3
};

// Each unit's bytes say who wrote it, so the check rests on the data and not on the firmware's
// tables.
struct label {
    uint32_t stream; // the handle, from 1; 0 for none
    uint32_t stamp;
};

struct trial {
    struct ftl *ftl;
    const char *text;
    struct random random;
    uint32_t units;
    uint32_t *stamps; // by unit: its latest write
    uint32_t unit;    // the first of the write under way
    struct label label;
    uint64_t now_ns;
};

static bool piece_label(void *context, uint64_t position, void *bytes, size_t length)
{
    struct trial *trial = context;
    memset(bytes, 0, length);
    memcpy(bytes, &trial->label, sizeof trial->label);
    trial->stamps[trial->unit + position / UNIT] = trial->label.stamp;
    return true;
}

// Returns how many blocks hold live data of two writers, of whom at least one had a handle.
static unsigned mixed_blocks(const struct trial *trial)
{
    const struct ftl *ftl = trial->ftl;
    uint8_t *writers = check_memory(calloc(ftl->nand.geometry.blocks, 1)); // a bit for each
    unsigned mixed = 0;
    for (logical_unit unit = 0; unit < trial->units; unit++) {
        physical_unit place = map_get(&ftl->map, unit);
        struct label label = {0};
        if (place != NO_UNIT) {
            memcpy(&label, store_bytes(ftl->nand.store, writer_handle(&ftl->writer, place)),
                   sizeof label);
            writers[geometry_block_of(&ftl->nand.geometry, place)] |=
                (uint8_t)(1U << (label.stream ? label.stream
                                              : settings_use_first_handle(&ftl->settings)));
        }
        require(label.stamp == trial->stamps[unit] ||
                    (ftl->writer.is_volatile && ftl_counters(ftl)->power_cuts &&
                     label.stamp < trial->stamps[unit]),
                "%s: unit %u holds the wrong write", trial->text, unit);
    }
    for (uint32_t block = 0; block < ftl->nand.geometry.blocks; block++)
        mixed += count_bits(writers[block]) > 1;
    free(writers);
    return mixed;
}

// A hot spot makes a unit change its handle while it is still in the buffer. With a volatile buffer
// and timing each unit keeps one handle: a cut there gives a unit its earlier bytes where it now
// lies.
static void step(struct trial *trial)
{
    const struct settings *settings = ftl_settings(trial->ftl);
    uint64_t draw = random_below(&trial->random, 200);
    trial->unit = 2 * (uint32_t)random_below(&trial->random, draw < 30 ? 3 : trial->units / 2);
    trial->label.stamp++;
    trial->label.stream = (uint32_t)(settings->power_loss_protection || !settings->timing
                                         ? random_next(&trial->random)
                                         : trial->unit / 2) %
                          (HANDLES + 1);
    struct ftl_request request = {.kind = FTL_WRITE,
                                  .offset_bytes = (uint64_t)trial->unit * UNIT,
                                  .length_bytes = (1 + draw % 2) * UNIT,
                                  .stream = trial->label.stream,
                                  .transfer = piece_label,
                                  .context = trial};
    if (draw == 199)
        request = (struct ftl_request){.kind = FTL_HANDLE_UPDATE,
                                       .stream = 1 + trial->label.stamp % HANDLES};
    else if (draw == 198)
        request = (struct ftl_request){.kind = FTL_FLUSH};
    request.arrival_ns = trial->now_ns += random_below(&trial->random, 1000 * (uint64_t)US);
    enum ftl_status status = ftl_submit(trial->ftl, &request).status;
    require(status == FTL_OK || status == FTL_POWER_LOST, "%s: status %d", trial->text, status);
    if (status == FTL_POWER_LOST)
        ftl_power_cycle(trial->ftl, trial->now_ns);
    for (struct ftl_completion completion; ftl_advance(trial->ftl, trial->now_ns, &completion);)
        continue;
}

static uint64_t cuts_made; // by all runs so far

// The drive is saved and loaded again on the way. Returns the most mixed blocks that were seen.
static unsigned run(const char *isolation, const char *text, uint64_t seed)
{
    char folder[] = P_tmpdir "/ssdlab-handles.XXXXXX", path[64];
    assert_non_null(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/state", folder);
    struct trial trial = {.ftl = drive_open(DRIVE "fdp-isolation=%s %s seed=%u state=%s", isolation,
                                            text, (unsigned)seed, path),
                          .text = text,
                          .random = random_make(seed, "handles")};
    unsigned mixed = 0;
    trial.units = (uint32_t)(ftl_settings(trial.ftl)->user_bytes / UNIT);
    trial.stamps = check_memory(calloc(trial.units, sizeof *trial.stamps));
    for (unsigned i = 1; i <= 16000; i++) {
        step(&trial);
        if (i % 100 == 0)
            mixed = (unsigned)max_u64(mixed, mixed_blocks(&trial));
        if (i % 8000 == 0) {
            completions_await(trial.ftl);
            drive_close(trial.ftl);
            trial.ftl = drive_open("state=%s", path);
            trial.now_ns = 0;
        }
    }
    assert_true(ftl_counters(trial.ftl)->gc_units_moved > trial.units);
    cuts_made += ftl_counters(trial.ftl)->power_cuts;
    drive_close(trial.ftl);
    free(trial.stamps);
    assert_int_equal(unlink(path) | rmdir(folder), 0);
    return mixed;
}

static const char *const drives[] = {
    "",
    "placement=single gc-pacing=off",
    "gc=fifo",
    "gc=random timing=off",
    "gc=d-choices gc-choices=2",
    "gc=cost-benefit placement=sepbit",
    "placement=adaptive",
    "placement=partitions partitions=4 gc-unit=block",
    "gc-unit=block gc-pacing=off fdp-unit-size=96K",
    "fdp-unit-size=48K",
    "superblock-width=1/4 fdp-unit-size=192K placement=dac",
    "mapping=dftl",
    "write-buffer=0",
    "cell=tlc planes-per-die=2 slc-cache=600K blocks-per-plane=80",
    "wear-leveling=static wear-threshold=2",
    "wear-leveling=ban wear-interval=3",
    "gc-background=0.5 gc-idle-time=10us",
    "gc-start=25% gc-force=5%",
    "power-cut-interval=100",
    "power-cut-interval=300 power-loss-protection=off",
    "power-cut-interval=300 power-loss-protection=off timing=off",
    "power-cut-interval=500 program-failures=0.03% erase-failures=0.1% bad-blocks=1%",
    "power-cut-interval=500 program-failures=0.03% placement=adaptive gc-unit=block",
    "spare=0.125 power-cut-interval=200",
};

TEST(persistently_isolated_handles_never_share_a_block)
{
    for (size_t i = 0; i < COUNT_OF(drives); i++)
        require(run("persistent", drives[i], i + 1) == 0, "%s mixes handles", drives[i]);
}

TEST(initially_isolated_handles_keep_their_data_and_mix_in_gc)
{
    for (size_t i = 0; i < COUNT_OF(drives); i++)
        require(run("initial", drives[i], i + 100) > 0, "%s does not mix handles", drives[i]);
}

TEST(handles_keep_their_data_and_their_isolation_through_power_cuts_on_every_drive)
{
    cuts_made = 0;
    for (uint64_t seed = 0; cuts_made < cuts_wanted(1000); seed++) {
        bool is_persistent = seed / COUNT_OF(drives) % 2 == 0;
        char text[256];
        snprintf(text, sizeof text, "%s power-cut-interval=100", drives[seed % COUNT_OF(drives)]);
        unsigned mixed = run(is_persistent ? "persistent" : "initial", text, seed + 1000);
        require(!is_persistent || mixed == 0, "%s mixes handles with seed %lu", text, seed + 1000);
    }
    print_message("%lu cuts, on drives with FDP\n", cuts_made);
}

TEST(a_handle_has_the_room_that_its_reclaim_unit_has_left)
{
    struct ftl *ftl = drive_open(DRIVE "fdp-unit-size=96K");
    assert_int_equal(ftl_reclaim_unit_bytes(ftl), 96 * KIB);
    for (uint64_t unit = 0; unit < 30; unit++) {
        assert_int_equal(ftl_handle_room_bytes(ftl, 1), (24 - unit % 24) * UNIT);
        ftl_write(ftl, &(struct ftl_request){
                           .offset_bytes = unit * UNIT, .length_bytes = UNIT, .stream = 2});
    }
    assert_int_equal(ftl_handle_room_bytes(ftl, 0), 96 * KIB);
    ftl_submit(ftl, &(struct ftl_request){.kind = FTL_HANDLE_UPDATE, .stream = 2});
    completions_await(ftl);
    assert_int_equal(ftl_handle_room_bytes(ftl, 1), 96 * KIB);
    drive_close(ftl);
}

TEST(settings_that_fdp_rules_out_are_refused_with_the_reason)
{
    assert_refused("fdp=on fdp-unit-size=100K", "multiple of 512K up to 4M");
    assert_refused("fdp=on fdp-unit-size=8M", "multiple of 512K up to 4M");
    assert_refused("fdp=on placement=streams", "Streams directive");
    assert_refused("fdp=on mapping=hybrid", "fdp");
    assert_refused("fdp=on fdp-handles=20 fdp-isolation=persistent", "at most 40 streams");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(persistently_isolated_handles_never_share_a_block),
        cmocka_unit_test(initially_isolated_handles_keep_their_data_and_mix_in_gc),
        cmocka_unit_test(
            handles_keep_their_data_and_their_isolation_through_power_cuts_on_every_drive),
        cmocka_unit_test(a_handle_has_the_room_that_its_reclaim_unit_has_left),
        cmocka_unit_test(settings_that_fdp_rules_out_are_refused_with_the_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

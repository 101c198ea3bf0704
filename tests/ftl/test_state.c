// SPDX-License-Identifier: GPL-2.0-or-later
// State files.
#include "ftl/drive.h"
#include "tests/ftl/shadow.h"
#include "tests/state_seal.h"

#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define SMALL                                                                                      \
    "channels=1 dies-per-channel=2 blocks-per-plane=40 pages-per-block=4 page-size=1K "            \
    "map-unit=512 spare=0.3"

static char path[256];

struct bytes {
    uint8_t data[1 << 20];
    size_t length;
};

static void file_get(struct bytes *bytes)
{
    FILE *file = fopen(path, "r");
    require(file, "cannot read %s", path);
    bytes->length = fread(bytes->data, 1, sizeof bytes->data, file);
    fclose(file);
}

static void file_put(const struct bytes *bytes)
{
    FILE *file = fopen(path, "w");
    require(file, "cannot write %s", path);
    fwrite(bytes->data, 1, bytes->length, file);
    fclose(file);
}

static void assert_file_is(const struct bytes *expected)
{
    static struct bytes found;
    file_get(&found);
    assert_int_equal(found.length, expected->length);
    assert_memory_equal(found.data, expected->data, found.length);
}

static const char *with_state(const char *settings)
{
    static char text[2048];
    snprintf(text, sizeof text, "%s state=%s", settings, path);
    return text;
}

static void file_make(const char *settings, struct bytes *bytes)
{
    struct shadow shadow;
    snprintf(path, sizeof path, "%s", scratch_path("state"));
    shadow_open(&shadow, with_state(settings), 1);
    shadow_run(&shadow, 2, 1000);
    shadow_close(&shadow);
    file_get(bytes);
}

static void stop_and_compare(const char *settings, uint64_t seed)
{
    static struct drive_stats expected, found;
    struct shadow steady, stopped;
    snprintf(path, sizeof path, "%s", scratch_path("state"));
    shadow_open(&steady, settings, seed);
    shadow_open(&stopped, with_state(settings), seed);
    for (int leg = 0; leg < 3; leg++) {
        shadow_run(&steady, 1.5, 1000);
        shadow_run(&stopped, 1.5, 1000);
        // A loaded drive's clock goes on from when it fell idle.
        steady.now_ns = ftl_settle(steady.ftl);
        stopped.now_ns = 0;
        drive_close(stopped.ftl);
        stopped.ftl = drive_open("state=%s", path);
    }
    ftl_stats(steady.ftl, steady.now_ns, &expected);
    ftl_stats(stopped.ftl, 0, &found);
#define COMPARE(name)                                                                              \
    require(expected.counters.name == found.counters.name, "%s: " #name " differs", settings);
    DRIVE_COUNTERS(COMPARE)
    require(!memcmp(&expected, &found, sizeof found), "%s: the statistics differ", settings);
    assert_true(found.counters.gc_victims > 0);
    shadow_close(&steady);
    shadow_close(&stopped);
    unlink(path);
}

TEST(a_run_that_stops_counts_as_one_that_never_did)
{
    static const char *const extras[] = {
        "gc=d-choices read-cache=64K",
        "gc=cost-benefit wear-leveling=static wear-threshold=1",
        "mapping=dftl map-cache=4K",
        "gc=random gc-unit=block wear-leveling=ban wear-interval=7",
        "power-cut-interval=900 temperatures=oracle",
        "power-loss-protection=off pages-per-block=24 dies-per-channel=1 channels=2",
        "bad-blocks=2% program-failures=0.1% read-failures=1%",
        "plan-tick=1ms gc-background=0.4 age=1x",
        "cell=tlc planes-per-die=2 pages-per-block=7",
        "gc-pacing=off scheduler=oldest",
        "cell=mlc power-loss-protection=off pages-per-block=30 dies-per-channel=1 channels=1",
    };
    char text[1024];
    for (uint64_t seed = 0; seed < 3 * policy_count(ROLE_PLACEMENT); seed++) {
        snprintf(text, sizeof text, "%s spare=0.5 placement=%s %s", geometry_random(seed, 80).text,
                 policy_nth(ROLE_PLACEMENT, seed / 3)->name, extras[seed % COUNT_OF(extras)]);
        stop_and_compare(text, seed);
    }
    stop_and_compare(SMALL " mapping=hybrid", 1);
    stop_and_compare(SMALL " cell=mlc slc-cache=8K slc-static=2K write-overhead=3%", 1);
    stop_and_compare(SMALL " cell=mlc slc-cache=8K slc-static=4K slc-fold-pace=1 gc-unit=block "
                           "placement=hotcold spare=0.4",
                     2);
}

TEST(a_starting_point_is_never_written)
{
    static struct bytes before;
    file_make(SMALL, &before);
    chmod(path, 0444);
    assert_refused(with_state(""), "add state-save=off");
    struct ftl *first = drive_open_with(with_state("state-save=off gc=fifo t-read=1us"), NULL);
    struct ftl *second = drive_open_with(with_state("state-save=off data=none pe-limit=900"), NULL);
    assert_int_equal(ftl_settings(first)->blocks_per_plane, 40);
    write_uniform(first, 1, 1);
    write_uniform(second, 1, 1);
    drive_close(first);
    drive_close(second);
    assert_file_is(&before);
    unlink(path);
    assert_refused(with_state("state-save=off"), "does not exist");
}

TEST(what_conflicts_with_the_file_is_refused)
{
    static struct bytes before;
    file_make(SMALL, &before);
    assert_refused(with_state("channels=2"), "channels=1, and these settings give 2");
    assert_refused(with_state("placement=dac"), "placement=dwf");
    assert_refused(with_state("size=1G"), "blocks-per-plane=40");
    assert_refused(with_state("data=none"), "would lose its data");
    char text[300];
    snprintf(text, sizeof text, "record=%s", path);
    assert_refused(with_state(text), "same file");
    assert_file_is(&before);

    struct ftl *ftl = drive_open_with(with_state(SMALL), NULL);
    assert_refused(with_state(""), "another drive will save");
    drive_close(ftl);
    unlink(path);
    assert_refused("state=/no/such/folder/state", "cannot write beside");
    assert_refused("state=/", "not a regular file");
}

TEST(a_damaged_or_newer_file_is_refused_and_left_alone)
{
    static struct bytes good, bad;
    file_make(SMALL, &good);
    struct random random = random_make(1, "damage");
    for (int i = 0; i < 100; i++) {
        bad = good;
        if (i % 2)
            bad.data[20 + random_below(&random, i < 30 ? 2000 : good.length - 20)] ^=
                (uint8_t)(1 << i % 8);
        else
            bad.length = 20 + random_below(&random, good.length - 20);
        file_put(&bad);
        assert_refused(with_state(""), "damaged");
        assert_file_is(&bad);
    }
    bad = good;
    bad.data[STATE_VERSION_OFFSET] = 3;
    file_put(&bad);
    assert_refused(with_state(""), "format version 3");
    bad.length = 0;
    file_put(&bad);
    assert_refused(with_state(""), "not a state file");
    unlink(path);
}

static uint8_t *section_find(struct bytes *bytes, const char *tag)
{
    uint8_t *frame = bytes->data + state_body_offset(bytes->data);
    while (memcmp(frame, tag, 4) != 0) {
        frame += STATE_FRAME_BYTES + state_section_length(frame) + STATE_CHECKSUM_BYTES;
        assert_true(frame < bytes->data + bytes->length);
    }
    return frame;
}

static void assert_sealed_is_refused(struct bytes *bytes, const char *part)
{
    state_seal(bytes->data, bytes->length);
    file_put(bytes);
    assert_refused(with_state(""), part);
    assert_file_is(bytes);
}

TEST(a_policy_state_of_another_layout_is_refused)
{
    static struct bytes good, bad;
    file_make(SMALL " placement=adaptive", &good);
    bad = good;
    section_find(&bad, "PLCY")[4]++;
    assert_sealed_is_refused(&bad, "section PLCY is of version 3, and this ssdlab reads up to 2");

    // This is the file of a build that has one more field and did not raise the version.
    bad = good;
    uint8_t *frame = section_find(&bad, "PLCY"), *contents = frame + STATE_FRAME_BYTES;
    uint64_t length = state_section_length(frame) + 8;
    memmove(contents + 8, contents, bad.length - (size_t)(contents - bad.data));
    memcpy(contents - sizeof length, &length, sizeof length);
    bad.length += 8;
    assert_sealed_is_refused(&bad, "section PLCY is not of the length");
    unlink(path);
}

TEST(unknown_sections_and_streams_are_refused)
{
    static struct bytes good, bad;
    file_make(SMALL, &good);
    bad = good;
    section_find(&bad, "READ")[0] = 'L';
    assert_sealed_is_refused(&bad, "another section where READ should be");
    bad = good;
    bad.length += STATE_FRAME_BYTES + STATE_CHECKSUM_BYTES;
    assert_sealed_is_refused(&bad, "more sections");
    bad = good;
    section_find(&bad, "STRM")[STATE_FRAME_BYTES + 4] = 'g';
    assert_sealed_is_refused(&bad, "its streams are not those that placement=dwf has");
    unlink(path);
}

// A field that a policy's `serialize` leaves out would be lost without a word.
TEST(every_policy_saves_all_of_its_state)
{
    for (size_t i = 0; i < policy_count(ROLE_PLACEMENT); i++) {
        const struct ssdlab_policy *code = policy_nth(ROLE_PLACEMENT, i);
        if (!code->state_bytes)
            continue;
        struct ftl *ftl = drive_open(SMALL " spare=0.6 placement=%s", code->name);
        uint8_t *live = ftl->placement->drive.state, *saved = malloc(code->state_bytes);
        struct archive archive = {.file = tmpfile()};
        require(saved && archive.file && code->serialize, "%s", code->name);
        // The state of a policy that allocates starts with its pointers, which are not saved.
        size_t first = 0;
        for (size_t at = 0; at < code->state_bytes; at++)
            first = live[at] ? (at / sizeof(void *) + 1) * sizeof(void *) : first;
        for (size_t at = first; at < code->state_bytes; at++)
            live[at] = (uint8_t)(1 + random_mix(at) % 255);
        memcpy(saved, live, code->state_bytes);
        policy_serialize(ftl->placement, &archive, policy_state_version(ftl->placement));
        memset(live + first, 0, code->state_bytes - first);
        rewind(archive.file);
        archive.loading = true;
        policy_serialize(ftl->placement, &archive, policy_state_version(ftl->placement));
        require(first < code->state_bytes && !memcmp(saved, live, code->state_bytes),
                "%s loses a field", code->name);
        fclose(archive.file);
        free(saved);
        drive_close(ftl);
    }
}

// How many streams adaptive has room for depends on gc-reserve, which a later run may change.
TEST(a_drive_keeps_the_streams_that_it_was_saved_with)
{
    static struct bytes bytes;
    struct ftl *fresh = drive_open(SMALL " placement=adaptive gc-reserve=2");
    uint64_t streams_if_new = stats_of(fresh)->stream_count;
    drive_close(fresh);
    file_make(SMALL " placement=adaptive gc-reserve=9", &bytes);
    struct ftl *ftl = drive_open_with(with_state("state-save=off"), NULL);
    uint64_t streams = stats_of(ftl)->stream_count;
    drive_close(ftl);
    assert_true(streams < streams_if_new);

    ftl = drive_open_with(with_state("gc-reserve=2"), NULL);
    write_uniform(ftl, 1, 1);
    assert_int_equal(stats_of(ftl)->stream_count, streams);
    drive_close(ftl);
    unlink(path);
}

// With its checksum made right again, a changed file is refused or gives a drive that works.
TEST(a_forged_file_cannot_crash_the_firmware)
{
    static const char *const drives[] = {
        SMALL " data=none", SMALL " data=none mapping=hybrid",
        SMALL " data=none mapping=dftl placement=sepbit power-loss-protection=off spare=0.7"};
    static struct bytes good, bad;
    struct random random = random_make(2, "forgery");
    unsigned refused = 0;
    for (size_t drive = 0; drive < COUNT_OF(drives); drive++) {
        snprintf(path, sizeof path, "%s", scratch_path("forged"));
        struct ftl *ftl = drive_open_with(with_state(drives[drive]), NULL);
        write_uniform(ftl, 3, 1);
        drive_close(ftl);
        file_get(&good);
        size_t body = state_body_offset(good.data);
        for (int i = 0; i < 1000; i++) {
            bad = good;
            bad.data[body + random_below(&random, min_u64(12000, good.length - body - 4))] ^=
                (uint8_t)(1 << random_below(&random, 8));
            state_seal(bad.data, bad.length);
            file_put(&bad);
            struct settings settings;
            struct problem problem;
            ftl = settings_from_text(with_state("state-save=off"), &settings, &problem)
                      ? ftl_open(&settings, NULL, &problem)
                      : NULL;
            refused += !ftl;
            for (int write = 0; ftl && write < 60; write++)
                ftl_write(
                    ftl, &(struct ftl_request){
                             .offset_bytes = random_below(&random, settings.user_bytes / 512) * 512,
                             .length_bytes = 512});
            if (ftl)
                drive_close(ftl);
        }
        unlink(path);
    }
    assert_in_range(refused, 300, 2900);
}

// The file size limit kills the child, or fails its write, at a chosen byte of the save.
static int save_in_child(rlim_t limit_bytes, void (*on_limit)(int))
{
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        struct problem problem;
        struct ftl *ftl = drive_open_with(with_state(""), NULL);
        write_uniform(ftl, 0.1, 2);
        signal(SIGXFSZ, on_limit);
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){limit_bytes, limit_bytes});
        _exit(!ftl_close(ftl, &problem) && strstr(problem.text, "cannot save") ? 3 : 0);
    }
    int status = 0;
    waitpid(child, &status, 0);
    return status;
}

TEST(a_save_that_is_killed_or_fails_leaves_the_earlier_file_whole)
{
    static struct bytes before;
    file_make(SMALL, &before);
    for (size_t eighth = 0; eighth < 6; eighth++) {
        assert_true(WIFSIGNALED(save_in_child(before.length * eighth / 8, SIG_DFL)));
        assert_file_is(&before);
    }
    assert_int_equal(WEXITSTATUS(save_in_child(before.length / 2, SIG_IGN)), 3);
    assert_file_is(&before);
    drive_close(drive_open_with(with_state(""), NULL));
    unlink(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_that_stops_counts_as_one_that_never_did),
        cmocka_unit_test(a_starting_point_is_never_written),
        cmocka_unit_test(what_conflicts_with_the_file_is_refused),
        cmocka_unit_test(a_damaged_or_newer_file_is_refused_and_left_alone),
        cmocka_unit_test(a_policy_state_of_another_layout_is_refused),
        cmocka_unit_test(unknown_sections_and_streams_are_refused),
        cmocka_unit_test(every_policy_saves_all_of_its_state),
        cmocka_unit_test(a_drive_keeps_the_streams_that_it_was_saved_with),
        cmocka_unit_test(a_forged_file_cannot_crash_the_firmware),
        cmocka_unit_test(a_save_that_is_killed_or_fails_leaves_the_earlier_file_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

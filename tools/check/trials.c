// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/check/trials.h"

#include "common/check.h"

#include <stdio.h>

enum {
    BLOCKS_PER_PLANE = 96,
    VERIFY_STEPS = 1000, // requests between two checks of the whole structure
    CUTS = 25,
    LEGS = 3, // parts of the run of TRIAL_STATE; the drive is saved and loaded after each
};

// Each makes the firmware do something that a policy may not expect: take victims on one plane,
// add streams of its own, pad pages, lose blocks, or collect in idle time.
static const char *const features[] = {
    "",
    "gc-unit=block",
    "mapping=dftl map-cache=4K",
    "wear-leveling=static wear-threshold=2",
    "power-loss-protection=off pages-per-block=24 channels=1 dies-per-channel=2",
    "superblock-width=1/2 gc-background=0.5",
    "gc-pacing=off age=1x",
    "bad-blocks=2% program-failures=0.02% read-failures=1%",
    "cell=mlc slc-cache=64K",
    "fdp=on fdp-handles=2",
};

static bool drive_describe(struct trial *trial, const struct settings_source *given, double spare,
                           struct problem *problem)
{
    char words[sizeof trial->text], *rest;
    snprintf(words, sizeof words, "%s %s spare=%g%s",
             geometry_random(trial->seed, BLOCKS_PER_PLANE).text,
             features[trial->seed % COUNT_OF(features)], spare,
             trial->kind == TRIAL_POWER_CUTS ? " power-cut-interval=400" : "");
    trial->source = *given;
    trial->text[0] = '\0';
    for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        size_t used = strlen(trial->text);
        snprintf(trial->text + used, sizeof trial->text - used, "%s--%s", used ? " " : "", word);
        const char *name = strsep(&word, "=");
        CHECK(settings_source_set(&trial->source, LAYER_PROFILE, name, word, problem));
    }
    return ftl_configure(&trial->source, &(struct settings){0}, problem);
}

bool trial_make(struct trial *trial, const struct settings_source *given, enum trial_kind kind,
                uint64_t seed, struct problem *problem)
{
    trial->kind = kind;
    trial->seed = seed;
    // The first spare that works may leave no room for the blocks that fail, so it gets a little
    // more.
    for (int percent = 15; percent <= 85; percent += 5)
        if (drive_describe(trial, given, percent / 100.0, problem))
            return drive_describe(trial, given, (percent + 5) / 100.0, problem);
    return false;
}

static struct ftl *drive_open(const struct settings_source *source, const char *state_path,
                              shadow_failure *fail)
{
    struct settings_source with_state = *source;
    struct settings settings;
    struct problem problem;
    struct ftl *ftl = NULL;
    if (settings_source_set(&with_state, LAYER_OPTION, "state", state_path, &problem) &&
        ftl_configure(&with_state, &settings, &problem))
        ftl = shadow_open_drive(&settings, &problem);
    if (!ftl)
        fail(NULL, problem.text);
    return ftl;
}

// Runs the same requests on two drives, of which one is saved and loaded after each leg and
// `steady` never is. Their counters must come out the same.
static void saving_compare(const struct trial *trial, struct shadow *steady, const char *path)
{
    static struct drive_stats expected, found;
    struct shadow stopped;
    struct problem problem;
    shadow_start(&stopped, drive_open(&trial->source, path, steady->fail), trial->seed,
                 steady->fail);
    for (int leg = 0; leg < LEGS; leg++) {
        shadow_run(steady, 1.5, VERIFY_STEPS);
        shadow_run(&stopped, 1.5, VERIFY_STEPS);
        // A loaded drive's clock goes on from when it fell idle.
        steady->now_ns = ftl_settle(steady->ftl);
        stopped.now_ns = 0;
        if (!ftl_close(stopped.ftl, &problem))
            steady->fail(steady, problem.text);
        stopped.ftl = drive_open(&trial->source, path, steady->fail);
    }
    ftl_stats(steady->ftl, steady->now_ns, &expected);
    ftl_stats(stopped.ftl, 0, &found);
    // A policy may well hold less memory after a load.
    found.gauges.policy_memory_bytes = expected.gauges.policy_memory_bytes;
    if (memcmp(&expected, &found, sizeof found) != 0)
        steady->fail(steady, "a run that was saved and loaded differs from one that went on. "
                             "serialize must keep all of the state, and nothing may lie in a "
                             "global variable");
    shadow_close(&stopped);
}

void trial_run(const struct trial *trial, const char *scratch_path, shadow_failure *fail)
{
    struct shadow shadow;
    shadow_start(&shadow, drive_open(&trial->source, "", fail), trial->seed, fail);
    if (trial->kind == TRIAL_STATE) {
        saving_compare(trial, &shadow, scratch_path);
    } else {
        shadow_fill(&shadow);
        shadow_run(&shadow, trial->kind == TRIAL_SHADOW ? 4 : 1, VERIFY_STEPS);
        while (trial->kind == TRIAL_POWER_CUTS && shadow.cuts < CUTS && !shadow.read_only &&
               ftl_settings(shadow.ftl)->power_cut_interval)
            shadow_step(&shadow);
    }
    shadow_close(&shadow);
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/ftl/shadow.h"

#include "ftl/drive.h"
#include "ftl/mapping/hybrid.h"

#include <stdio.h>

bool drive_has_suspended_program(const struct ftl *ftl)
{
    const struct dies *dies = &ftl->schedule.dies;
    for (const struct die *die = dies->table; die < dies->table + dies->count; die++)
        if (die->suspended && die->suspended->kind == OPERATION_PROGRAM)
            return true;
    return false;
}

static void cut_count(struct shadow *shadow)
{
    const struct ftl *ftl = shadow->ftl;
    const struct hybrid *hybrid = ftl->mapper.kind == &hybrid_mapper ? ftl->mapper.state : NULL;
    shadow->cuts_in_gc +=
        relocator_is_busy(&ftl->gc.relocator) || (hybrid && hybrid->merging != NO_SEGMENT);
    shadow->cuts_in_suspension += drive_has_suspended_program(ftl);
}

static void test_fail(const struct shadow *shadow, const char *what)
{
    fail_msg("%s: %s", shadow->text, what);
}

void shadow_open(struct shadow *shadow, const char *text, uint64_t seed)
{
    shadow_start(shadow, drive_open_with(text, NULL), seed, test_fail);
    shadow->before_cut = cut_count;
    snprintf(shadow->text, sizeof shadow->text, "%s", text);
}

static void drive_offer(void (*run)(const char *settings, uint64_t seed), const char *policy,
                        const char *feature, uint64_t seed)
{
    char text[1024];
    struct settings settings;
    struct problem problem;
    snprintf(text, sizeof text,
             "channels=2 dies-per-channel=2 planes-per-die=%d page-size=4K map-unit=%s "
             "pages-per-block=4 blocks-per-plane=80 spare=0.45 %s %s",
             seed % 3 ? 1 : 2, seed % 2 ? "1K" : "2K", policy, feature);
    if (settings_from_text(text, &settings, &problem))
        run(text, seed);
    else
        require(strstr(problem.text, "hybrid keeps"), "%s: %s", text, problem.text);
}

void each_kind_of_drive(void (*run)(const char *settings, uint64_t seed))
{
    static const char *const features[] = {
        "",
        "power-cut-interval=400",
        "power-cut-interval=400 power-loss-protection=off",
        "program-failures=0.1% erase-failures=0.3% bad-blocks=1%",
        "read-failures=1% pe-limit=1000 write-overhead=7% read-cache=32K",
        "wear-leveling=ban wear-interval=4 write-buffer=0",
        "cell=mlc slc-cache=64K gc-background=0.5",
    };
    struct problem problem;
    const struct setting *placement = setting_find("placement", &problem);
    const char *name, *help;
    uint64_t seed = 0;
    for (size_t f = 0; f < sizeof features / sizeof *features; f++) {
        for (size_t i = 0; ftl_setting_choice(placement, i, &name, &help); i++) {
            char policy[64];
            snprintf(policy, sizeof policy, "placement=%s", name);
            drive_offer(run, policy, features[f], ++seed);
        }
        drive_offer(run, "mapping=dftl", features[f], ++seed);
        drive_offer(run, "mapping=hybrid", features[f], ++seed);
        drive_offer(run, "fdp=on fdp-handles=2", features[f], ++seed);
    }
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/foresight.h"

#include <stdlib.h>

enum {
    WRITES_MOST = 1 << 29, // which take 4 GiB
    FIRST_ROOM = 1 << 16,
};

#define ENDLESS UINT32_MAX

struct foreseen_write {
    uint32_t unit;
    uint32_t life; // in units written, or ENDLESS
};

bool foresight_init(struct foresight *foresight, uint64_t units, struct problem *problem)
{
    *foresight = (struct foresight){.latest = calloc(units, sizeof *foresight->latest)};
    return foresight->latest || problem_set(problem, "out of memory for the foresight");
}

void foresight_free(struct foresight *foresight)
{
    free(foresight->writes);
    free(foresight->latest);
}

static bool room_make(struct foresight *foresight)
{
    if (foresight->count < foresight->room)
        return true;
    uint64_t room = foresight->room ? 2 * foresight->room : FIRST_ROOM;
    void *writes = room <= WRITES_MOST && !foresight->is_full
                       ? reallocarray(foresight->writes, room, sizeof *foresight->writes)
                       : NULL;
    foresight->is_full = !writes;
    if (writes) {
        foresight->writes = writes;
        foresight->room = room;
    }
    return writes;
}

static void rehearsal_note(struct foresight *foresight, uint32_t unit, bool is_trim)
{
    uint32_t *latest = &foresight->latest[unit];
    if (*latest)
        foresight->writes[*latest - 1].life = (uint32_t)foresight->count - (*latest - 1);
    *latest = 0;
    if (is_trim || !room_make(foresight))
        return;
    foresight->writes[foresight->count++] = (struct foreseen_write){unit, ENDLESS};
    *latest = (uint32_t)foresight->count;
}

uint64_t foresight_tell(void *context, uint32_t unit, bool is_trim)
{
    struct foresight *foresight = context;
    if (foresight->is_rehearsal)
        rehearsal_note(foresight, unit, is_trim);
    if (foresight->is_rehearsal || is_trim)
        return UINT64_MAX;
    uint64_t index = foresight->next++;
    foresight->has_strayed |= index >= foresight->count || foresight->writes[index].unit != unit;
    return foresight->has_strayed || foresight->writes[index].life == ENDLESS
               ? UINT64_MAX
               : foresight->writes[index].life;
}

bool foresight_check(const struct foresight *foresight, struct problem *problem)
{
    if (foresight->is_full)
        return problem_set(problem,
                           "placement: foresight takes 8 bytes for each unit written, and ends at "
                           "%d units or when memory does; use a smaller drive or a shorter run",
                           WRITES_MOST);
    return !foresight->has_strayed ||
           problem_set(problem,
                       "placement: the order of the writes depends on what the drive does, so it "
                       "cannot be foreseen. Leave out power cuts and faults; for several jobs, "
                       "give --timing=off, or record a run and replay that with --trace");
}

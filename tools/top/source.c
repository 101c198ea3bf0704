// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/top/source.h"

#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/check.h"
#include "tools/cli/words.h"
#include "tools/log/device.h"
#include "tools/log/live.h"

enum {
    RUNS_MOST = 32
};

// Whether one of the files in which Linux describes a controller starts with `text`.
static bool attribute_is(const char *folder, const char *name, const char *text)
{
    char path[PATH_MAX], value[16] = "";
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    bool matches =
        file && fgets(value, sizeof value, file) && strncmp(value, text, strlen(text)) == 0;
    if (file)
        fclose(file);
    return matches;
}

// Lists this user's runs by process id, and then the ssdlab devices. A device is recognized by its
// model in sysfs, so that no command is sent to a real drive. A TCP device is left out if there is
// any run: it is most likely that run's drive, and watching the process needs no root.
static void list_drives(struct words *found)
{
    pid_t runs[RUNS_MOST];
    size_t run_count = live_find_runs(runs, RUNS_MOST);
    for (size_t i = run_count; i-- > 0;)
        words_add(found, "%d", runs[i]);
    glob_t controllers = {0};
    if (glob("/sys/class/nvme/*", 0, NULL, &controllers) == 0) {
        for (size_t i = 0; i < controllers.gl_pathc; i++) {
            const char *folder = controllers.gl_pathv[i];
            if (attribute_is(folder, "model", "ssdlab ") &&
                (run_count == 0 || !attribute_is(folder, "transport", "tcp")))
                words_add(found, "/dev%s", strrchr(folder, '/'));
        }
    }
    globfree(&controllers);
}

static bool open_named(struct top_source *source, const char *operand, struct problem *problem)
{
    if (!*operand || operand[strspn(operand, "0123456789")]) {
        snprintf(source->device, sizeof source->device, "%s", *operand ? operand : "''");
        snprintf(source->name, sizeof source->name, "%s", source->device);
        return source->drive == 0 ||
               problem_set(problem, "--drive is for a VM; name the drive's own device instead");
    }
    long run = strtol(operand, NULL, 10);
    snprintf(source->name, sizeof source->name, "process %ld, drive %u", run, source->drive);
    source->socket = live_connect(run <= INT_MAX ? (pid_t)run : 0, problem);
    return source->socket >= 0;
}

bool top_source_open(struct top_source *source, const char *operand, unsigned drive,
                     struct problem *problem)
{
    *source = (struct top_source){.socket = -1, .drive = drive};
    if (operand)
        return open_named(source, operand, problem);
    struct words found = {0};
    list_drives(&found);
    bool ok = found.count == 1 && open_named(source, found.items[0], problem);
    if (found.count == 0)
        problem_set(problem,
                    "there is no drive to watch: start 'ssdlab vm' or 'ssdlab serve' first");
    if (found.count > 1) {
        for (size_t i = found.count; i-- > 0;)
            (i + 1 == found.count ? problem_set : problem_prefix)(problem, " %s", found.items[i]);
        problem_prefix(problem, "name one of these devices, or processes that run a drive:");
    }
    words_free(&found);
    return ok;
}

void top_source_close(struct top_source *source)
{
    if (source->socket >= 0)
        close(source->socket);
}

void top_source_ask(const struct top_source *source)
{
    if (source->socket >= 0)
        live_ask(source->socket, source->drive);
}

enum top_reading top_source_read(const struct top_source *source, struct snapshot *snapshot,
                                 struct problem *problem)
{
    if (source->socket < 0)
        return device_read_snapshot(source->device, false, snapshot, problem) ? READING_DONE
                                                                              : READING_FAILED;
    struct page_set pages;
    enum live_answer answer = live_receive(source->socket, &pages);
    if (answer == LIVE_NO_SUCH_DRIVE)
        problem_set(problem, "the process has no drive %u; they count from 0", source->drive);
    else if (answer == LIVE_BUSY)
        problem_set(problem, "the process already has %d watchers, which is all it takes",
                    LIVE_WATCHERS_MOST);
    else if (answer == LIVE_ENDED)
        return READING_ENDED;
    else if (page_set_read(&pages, snapshot, problem))
        return READING_DONE;
    return READING_FAILED;
}

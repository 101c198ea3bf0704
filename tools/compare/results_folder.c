// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/results_folder.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/result/result.h"

static const char ID_KEY[] = "run_id";

bool results_folder_prepare(const char *folder, struct problem *problem)
{
    struct stat status;
    int error = 0;
    if (strlen(folder) + sizeof(struct fingerprint) + sizeof "/.trace" > PATH_MAX)
        error = ENAMETOOLONG;
    else if ((mkdir(folder, 0777) != 0 && errno != EEXIST) || stat(folder, &status) != 0)
        error = errno;
    else if (!S_ISDIR(status.st_mode))
        error = ENOTDIR;
    if (!error && access(folder, W_OK | X_OK) != 0)
        error = errno;
    return !error ||
           problem_set(problem, "cannot keep results in %s: %s; name another folder with --results",
                       folder, strerror(error));
}

struct kept_path results_folder_path(const char *folder, const struct run *run, const char *ending)
{
    struct kept_path path;
    snprintf(path.text, sizeof path.text, "%s/%s.%s", folder, run->id.text, ending);
    return path;
}

struct json_object *results_folder_load(const char *folder, const struct run *run)
{
    struct problem unused;
    struct json_object *result =
        result_read(results_folder_path(folder, run, "json").text, &unused);
    if (strcmp(json_get_text(result, ID_KEY), run->id.text) == 0)
        return result;
    json_object_put(result);
    return NULL;
}

bool results_folder_keep(const char *folder, const struct run *run, struct json_object *result,
                         struct problem *problem)
{
    json_add_text(result, ID_KEY, run->id.text);
    return json_write(result, results_folder_path(folder, run, "json").text, problem);
}

bool results_folder_forget(const char *folder, const struct run *run, struct problem *problem)
{
    struct kept_path path = results_folder_path(folder, run, "json");
    return unlink(path.text) == 0 || errno == ENOENT ||
           problem_set(problem, "cannot remove %s: %s", path.text, strerror(errno));
}

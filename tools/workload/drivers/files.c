// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/drivers/files.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "tools/workload/drivers/pattern.h"

int main(int count, char *words[])
{
    struct task task = task_read(count, words);
    pattern_init();
    if (strcmp(task.name, "mail-server") == 0)
        mail_server_run(&task, false);
    else if (strcmp(task.name, "mail-server-mixed") == 0)
        mail_server_run(&task, true);
    else if (strcmp(task.name, "file-server") == 0)
        file_server_run(&task);
    else if (strcmp(task.name, "build-cycle") == 0)
        build_cycle_run(&task);
    else
        errx(2, "there is no file workload named %s", task.name);
    return EXIT_SUCCESS;
}

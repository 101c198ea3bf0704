// SPDX-License-Identifier: GPL-2.0-or-later
// The text of a fio job file, with its includes read and its variables replaced.
#pragma once

#include "common/config_file.h"

// As config_file_parse(). `${NAME}` is a variable of the environment, and `$pagesize`, `$mb_memory`
// and `$ncpus` describe this host. In a filename, a variable that is not set stays as it is
// written.
bool fio_file_parse(const char *path, config_handler *handler, void *context,
                    struct problem *problem);

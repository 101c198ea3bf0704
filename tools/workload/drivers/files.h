// SPDX-License-Identifier: GPL-2.0-or-later
// The file workloads. Each runs one phase in the current folder and prints its report.
#pragma once

#include "tools/workload/drivers/harness.h"

void mail_server_run(const struct task *task, bool has_two_sets);
void file_server_run(const struct task *task);
void build_cycle_run(const struct task *task);

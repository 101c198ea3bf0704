// SPDX-License-Identifier: GPL-2.0-or-later
// The admin commands that act on queues, and on the commands in them.
#pragma once

#include "hostif/core/command.h"

enum {
    ABORTS_MAX = 4
}; // what Identify promises; more do no harm

command_handler queue_commands_create_completion;
command_handler queue_commands_create_submission;
command_handler queue_commands_delete_completion;
command_handler queue_commands_delete_submission;
command_handler queue_commands_abort;
command_handler queue_commands_request_event;
command_handler queue_commands_shadow_doorbells;

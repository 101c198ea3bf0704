// SPDX-License-Identifier: GPL-2.0-or-later
// The commands that change namespaces: Namespace Management creates and deletes them, Namespace
// Attachment makes them visible to hosts, and Format NVM empties them.
#pragma once

#include "hostif/core/command.h"

command_handler namespaces_manage;
command_handler namespaces_attach;
command_handler namespaces_format;

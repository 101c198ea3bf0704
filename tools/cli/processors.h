// SPDX-License-Identifier: GPL-2.0-or-later
// How many things a command can usefully do in parallel.
#pragma once

// The processors that this process may use, from 1 up to `most`.
unsigned processors_count(unsigned most);

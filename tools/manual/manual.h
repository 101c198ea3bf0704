// SPDX-License-Identifier: GPL-2.0-or-later
// Documents made from the tables of commands and settings. Each goes to standard output.
#pragma once

void man_page_print(void);
void completion_print(void);

// docs/reference/settings.md
void reference_print(void);

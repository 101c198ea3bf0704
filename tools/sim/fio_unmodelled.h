// SPDX-License-Identifier: GPL-2.0-or-later
// The options of fio 3.33 that sim does not model.
#pragma once

#include "common/suggest.h"

// Whether `word` is among the words of `list`, which are separated by spaces. Case does not matter.
bool fio_list_has(const char *list, const char *word);

// Accepts an option that changes no request, and refuses any other with the reason. `suggestion`
// has been offered the names that are modelled.
bool fio_pass_over(const char *name, const char *value, const struct suggestion *suggestion,
                   struct problem *problem);

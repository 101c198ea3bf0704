// SPDX-License-Identifier: GPL-2.0-or-later
// Usage: ssdlab-steady MOST_ROUNDS quiet|progress LENGTH RESULT...
//
// Applies the rule of --run=steady in the guest, to the results of the rounds so far. It prints the
// length of the next round, given that of the first. If there is to be none it prints nothing, and
// adds the verdict to the last result.
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "common/quantity.h"
#include "tools/result/result.h"
#include "tools/result/steady.h"

enum {
    FIRST_RESULT = 4
};

int main(int count, char *words[])
{
    struct problem problem;
    uint64_t most_rounds = 0;
    double length = 0;
    if (count <= FIRST_RESULT || count - FIRST_RESULT > STEADY_MOST_ROUNDS ||
        !quantity_parse_count(words[1], &most_rounds, &problem) ||
        !quantity_parse_real(words[3], &length, &problem))
        errx(2, "this is a part of 'ssdlab vm --run=steady', and runs only as that");

    struct steady steady = {0};
    struct json_object *result = NULL;
    for (int i = FIRST_RESULT; i < count; i++) {
        json_object_put(result);
        result = result_read(words[i], &problem);
        if (!result)
            errx(EXIT_FAILURE, "%s", problem.text);
        steady.is_of_stack = json_object_object_get_ex(result, "stack_wa", NULL);
        steady_add_round(&steady, result);
    }
    if (strcmp(words[2], "progress") == 0)
        fprintf(stderr, "ssdlab vm: %s\n", steady_progress(&steady).text);
    if (steady_goes_on(&steady, most_rounds, &problem)) {
        printf("%.6f\n", length * steady_round_length(steady.count));
    } else {
        steady_describe(&steady, most_rounds, "Raise --length, which lengthens every round.",
                        result);
        if (!json_write(result, words[count - 1], &problem))
            errx(EXIT_FAILURE, "%s", problem.text);
    }
    json_object_put(result);
    return EXIT_SUCCESS;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/ftl/skew.h"

static void aliases_build(struct workload *workload)
{
    uint32_t units = workload->units, small = 0, large = units;
    double sum = 0, *mass = malloc(units * sizeof *mass);
    uint32_t *order = calloc(units, sizeof *order);
    require(mass && order, "out of memory");
    for (uint32_t i = 0; i < units; i++)
        sum += workload->rates[i];
    for (uint32_t i = 0; i < units; i++) {
        mass[i] = workload->rates[i] / sum * units;
        workload->table[i] = (struct alias){1, i};
        order[mass[i] < 1 ? small++ : --large] = i;
    }
    // A large unit that has given its excess away stands just where the next small one would.
    for (uint32_t i = 0; i < large && large < units; i++) {
        workload->table[order[i]] = (struct alias){(float)mass[order[i]], order[large]};
        mass[order[large]] -= 1 - mass[order[i]];
        large += mass[order[large]] < 1;
    }
    free(mass);
    free(order);
}

static void four_files_rate(struct workload *workload)
{
    for (uint32_t i = 0; i < workload->units; i++) {
        uint64_t part = 240ULL * i / workload->units;
        workload->rates[i] = part < 1     ? 1
                             : part < 11  ? 1 / 10.0F
                             : part < 41  ? 1 / 30.0F
                             : part < 105 ? 1 / 64.0F
                                          : 0;
    }
}

struct ftl *workload_open(struct workload *workload, struct skew skew, const char *text)
{
    struct settings settings;
    struct problem problem;
    require(settings_from_text(text, &settings, &problem), "%s", problem.text);
    uint32_t units = (uint32_t)(settings.user_bytes / settings.unit_bytes);
    *workload = (struct workload){units, malloc(units * sizeof(float)),
                                  malloc(units * sizeof(struct alias)),
                                  random_make(settings.seed, "workload")};
    require(workload->rates && workload->table, "out of memory");
    double odds = skew.hot_space > 0 ? (1 - skew.hot_space) / skew.hot_space : 1;
    for (uint32_t i = 0; i < units; i++)
        workload->rates[i] = (float)(skew.zipf > 0                      ? pow(i + 1, -skew.zipf)
                                     : i + 0.5 < skew.hot_space * units ? odds
                                                                        : 1 / odds);
    if (skew.four_files)
        four_files_rate(workload);
    aliases_build(workload);
    return drive_open_with(text, &(struct ftl_hooks){.write_rates = workload->rates});
}

void workload_run(struct workload *workload, struct ftl *ftl, uint64_t writes)
{
    while (writes--) {
        uint64_t unit = random_below(&workload->random, workload->units);
        if (workload->table[unit].keep < 1 &&
            random_fraction(&workload->random) >= workload->table[unit].keep)
            unit = workload->table[unit].other;
        write_at(ftl, unit * 4096, 4096, 0);
    }
}

void workload_close(struct workload *workload, struct ftl *ftl)
{
    drive_close(ftl);
    free(workload->rates);
    free(workload->table);
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/model/mean_field.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/check.h"

// An erase count that fewer blocks have than this share is left out of the equations.
static const double NEGLIGIBLE_ROW = 1e-14;
// Processors are very slow on the smallest numbers that they can hold.
static const double NEGLIGIBLE_SHARE = 1e-100;

// The shares of the blocks lie in rows, one for each erase count, with a column for each number of
// valid pages. Only the rows from `low` up to `end` hold anything.
struct equations {
    const struct mean_field_drive *drive;
    size_t columns, rows;
    size_t low, end;
    double *shares, *guess;
    double *victim_rates; // by valid pages: how often one such block is chosen, in a unit of time
    double *death_rates;  // likewise: how often one of its pages is overwritten
};

static double *zeros(size_t count)
{
    double *numbers = calloc(count, sizeof *numbers);
    CHECK(numbers);
    return numbers;
}

static double row_sum(const struct equations *equations, size_t row)
{
    double sum = 0;
    for (size_t i = 0; i < equations->columns; i++)
        sum += equations->shares[row * equations->columns + i];
    return sum;
}

// Works out both rates from these shares, and returns the pages that a victim frees on average. A
// victim has i valid pages if all d blocks drawn have at least i, and not all have more.
static double rates_update(struct equations *equations, const double *shares)
{
    const struct mean_field_drive *drive = equations->drive;
    size_t columns = equations->columns;
    double *rates = equations->victim_rates, choices = (double)drive->choices;
    memset(rates, 0, columns * sizeof *rates);
    for (size_t row = equations->low; row < equations->end; row++)
        for (size_t i = 0; i < columns; i++)
            rates[i] += shares[row * columns + i];

    double at_least = 0, freed = 0;
    for (size_t i = columns; i-- > 0;) {
        double share = rates[i];
        if (share == 0)
            continue;
        at_least += share;
        // This is at_least^d - (at_least - share)^d, in a form that keeps its digits.
        double chance = -pow(at_least, choices) * expm1(choices * log1p(-share / at_least));
        rates[i] = chance / share;
        freed += chance * (double)(drive->pages_per_block - i);
    }
    // The host writes as many pages as GC frees, and each write kills a valid page at random.
    for (size_t i = 0; i < columns; i++)
        equations->death_rates[i] =
            (double)i * freed / ((double)drive->pages_per_block * (1 - drive->spare));
    return freed;
}

// Moves the shares on by one step of Euler's method, in place. A victim is erased, and comes back
// full in the next row.
static void euler_step(struct equations *equations, double *shares, double step)
{
    const double *victim = equations->victim_rates, *death = equations->death_rates;
    size_t full = equations->columns - 1;
    double erased_before = 0;
    for (size_t w = equations->low; w < equations->end; w++) {
        double *row = shares + w * equations->columns, erased = 0;
        for (size_t i = 0; i <= full; i++) {
            double arriving = i < full ? death[i + 1] * row[i + 1] : erased_before;
            erased += victim[i] * row[i];
            double next = row[i] + step * (arriving - (victim[i] + death[i]) * row[i]);
            row[i] = next > NEGLIGIBLE_SHARE ? next : 0;
        }
        erased_before = erased;
    }
}

// One step of Heun's method: the mean of the present shares, and of those two Euler steps later.
// Euler's method alone would make the wear too even. Returns what the step adds to the drive's
// life.
static struct mean_field_life advance(struct equations *equations)
{
    // A block can be erased once in each Euler step, so the last two rows must be all but empty.
    while (equations->end < equations->rows &&
           row_sum(equations, equations->end - 2) > NEGLIGIBLE_ROW)
        equations->end++;
    while (row_sum(equations, equations->low) < NEGLIGIBLE_ROW)
        equations->low++;
    size_t first = equations->low * equations->columns;
    size_t count = (equations->end - equations->low) * equations->columns;
    memcpy(equations->guess + first, equations->shares + first, count * sizeof(double));

    double freed = rates_update(equations, equations->guess);
    // With a longer step, more could leave a share than it holds.
    double step =
        0.9 / ((double)equations->drive->choices + equations->death_rates[equations->columns - 1]);
    euler_step(equations, equations->guess, step);
    freed += rates_update(equations, equations->guess);
    euler_step(equations, equations->guess, step);
    for (size_t i = first; i < first + count; i++)
        equations->shares[i] = (equations->shares[i] + equations->guess[i]) / 2;
    return (struct mean_field_life){step,
                                    step * freed / 2 / (double)equations->drive->pages_per_block};
}

// The paper's drive starts with its data scattered at random, so the valid pages are binomial.
static void scatter(struct equations *equations)
{
    double pages = (double)equations->drive->pages_per_block, spare = equations->drive->spare;
    double log_share = pages * log(spare);
    for (size_t i = 0; i < equations->columns; i++) {
        equations->shares[i] = exp(log_share) > NEGLIGIBLE_SHARE ? exp(log_share) : 0;
        log_share += log((pages - (double)i) / ((double)i + 1) * (1 - spare) / spare);
    }
}

// Whether more than one block of the drive is expected to have been erased this often.
static bool has_reached(const struct equations *equations, size_t erases)
{
    double share = 0;
    for (size_t row = erases; row < equations->end; row++)
        share += row_sum(equations, row);
    return share * (double)equations->drive->blocks > 1;
}

// The erase counts spread over about 16 times the square root of their mean, at the most.
static double widest_rows(const struct mean_field_drive *drive)
{
    return 16 * sqrt((double)drive->pe_limit) + 32;
}

double mean_field_work(const struct mean_field_drive *drive)
{
    double pages = (double)drive->pages_per_block;
    double steps = (double)drive->pe_limit * ((double)drive->choices + pages / (1 - drive->spare));
    return steps * widest_rows(drive) * pages;
}

struct mean_field mean_field_solve(const struct mean_field_drive *drive)
{
    size_t columns = drive->pages_per_block + 1,
           rows = drive->pe_limit + (size_t)widest_rows(drive);
    double *shares = zeros(2 * rows * columns), *rates = zeros(2 * columns);
    struct equations equations = {
        .drive = drive,
        .columns = columns,
        .rows = rows,
        .end = 2,
        .shares = shares,
        .guess = shares + rows * columns,
        .victim_rates = rates,
        .death_rates = rates + columns,
    };
    struct mean_field solution = {calloc(drive->pe_limit + 1, sizeof *solution.lives), zeros(rows),
                                  rows};
    CHECK(solution.lives);
    scatter(&equations);
    struct mean_field_life life = {0};
    for (size_t limit = 1; limit <= drive->pe_limit; limit++) {
        while (!has_reached(&equations, limit)) {
            struct mean_field_life more = advance(&equations);
            life.mean_erases += more.mean_erases;
            life.drive_writes += more.drive_writes;
        }
        solution.lives[limit] = life;
    }
    for (size_t row = equations.low; row < equations.end; row++)
        solution.wear[row] = row_sum(&equations, row);
    free(shares);
    free(rates);
    return solution;
}

void mean_field_free(struct mean_field *solution)
{
    free(solution->lives);
    free(solution->wear);
}

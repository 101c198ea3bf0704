// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/calibrate/least_squares.h"

#include <math.h>

typedef double matrix[SQUARES_MOST_QUANTITIES][SQUARES_MOST_QUANTITIES];

// Gauss and Jordan's method, in place. The matrix is positive definite, so no pivot is zero.
static void invert(matrix a, size_t size)
{
    for (size_t k = 0; k < size; k++) {
        double pivot = a[k][k];
        a[k][k] = 1;
        for (size_t j = 0; j < size; j++)
            a[k][j] /= pivot;
        for (size_t i = 0; i < size; i++) {
            if (i == k)
                continue;
            double factor = a[i][k];
            a[i][k] = 0;
            for (size_t j = 0; j < size; j++)
                a[i][j] -= factor * a[k][j];
        }
    }
}

static double cost_after(const struct squares *squares, const double *errors, const double *offsets,
                         const double *changes)
{
    double cost = 0;
    for (size_t row = 0; row < squares->errors; row++) {
        double error = errors[row];
        for (size_t i = 0; i < squares->quantities; i++)
            error += squares->slopes[row][i] * changes[i];
        cost += error * error;
    }
    for (size_t i = 0; i < squares->quantities; i++)
        cost += pow((offsets[i] + changes[i]) / squares->spreads[i], 2);
    return cost;
}

struct squares_step squares_solve(const struct squares *squares, const double *errors,
                                  const double *offsets)
{
    size_t size = squares->quantities;
    matrix curvature = {{0}};
    double gradient[SQUARES_MOST_QUANTITIES] = {0};
    for (size_t i = 0; i < size; i++) {
        curvature[i][i] = pow(squares->spreads[i], -2);
        gradient[i] = offsets[i] * curvature[i][i];
        curvature[i][i] += squares->damping;
        for (size_t row = 0; row < squares->errors; row++) {
            gradient[i] += squares->slopes[row][i] * errors[row];
            for (size_t j = 0; j < size; j++)
                curvature[i][j] += squares->slopes[row][i] * squares->slopes[row][j];
        }
    }
    invert(curvature, size);

    struct squares_step step = {0};
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j < size; j++)
            step.changes[i] -= curvature[i][j] * gradient[j];
        step.standard_errors[i] = sqrt(curvature[i][i]);
    }
    step.cost = cost_after(squares, errors, offsets, step.changes);
    return step;
}

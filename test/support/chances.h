/* For tests of results that are real numbers, on instances that have probabilities. */
#ifndef TEST_CHANCES_H
#define TEST_CHANCES_H

#include "support/harness.h"

#include <math.h>

/* The tolerance is relative above 1, and absolute below. */
#define assert_close(found, expected) check_close(found, expected, #found, __LINE__)

static inline void check_close(double found, double expected, const char *what, int line)
{
    if (!(fabs(found - expected) <= 1e-9 * fmax(1, fabs(expected))))
        fail_msg("line %d: %s is %.15g, not %.15g", line, what, found, expected);
}

/* Coarse values, so that ties and zeros are common. Half the time they sum below 1. */
static inline void roll_chances(Dice *dice, double *chances, size_t count)
{
    uint32_t total = roll(dice, 0, 1) * roll(dice, 1, 5);
    for (size_t i = 0; i < count; i++) {
        const uint32_t weight = roll(dice, 0, 4);
        chances[i] = weight;
        total += weight;
    }
    for (size_t i = 0; i < count && total > 0; i++)
        chances[i] /= total;
}

#endif

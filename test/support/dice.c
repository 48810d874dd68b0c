/* The tests' own random numbers, the same on every machine: the high half of a 64-bit linear
 * congruential generator with Knuth's MMIX constants. */
#include "harness.h"

uint32_t roll(Dice *dice, uint32_t low, uint32_t high)
{
    /* Neighbouring seeds would give much the same first roll after a single step. */
    for (int step = 0; step < 2; step++)
        dice->state = dice->state * 6364136223846793005U + 1442695040888963407U;
    return low + (uint32_t)((dice->state >> 32) % ((uint64_t)high - low + 1));
}

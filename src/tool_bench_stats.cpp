// Statistics that a few stray samples cannot move.

#include "tool_bench.h"

#include <math.h>
#include <stdlib.h>

static int ascending(const void* a, const void* b)
{
    return (*(const double*)a > *(const double*)b) - (*(const double*)a < *(const double*)b);
}

Summary stats_summarise(double* samples, uint32_t count)
{
    qsort(samples, count, sizeof(double), ascending);
    const uint32_t rank_95 = count - count / 20;
    return {(samples[(count - 1) / 2] + samples[count / 2]) / 2, samples[rank_95 - 1]};
}

// A sign test: `a` must be 2% lower in more rounds than a fair coin would give it, by three
// standard deviations. Nine rounds or fewer never decide.
bool stats_clearly_less(const double* a, const double* b, uint32_t count)
{
    uint32_t wins = 0;
    for (uint32_t i = 0; i < count; i++)
        wins += a[i] < 0.98 * b[i];
    return wins > count / 2.0 + 1.5 * sqrt(count);
}

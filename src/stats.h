#pragma once

#include <stdint.h>

struct Summary {
    double median;
    double p95;
};

// Sorts the samples. There must be at least one.
Summary stats_summarise(double* samples, uint32_t count);

// Whether `a` is below `b` by more than noise, where a[i] and b[i] are from the same round.
bool stats_clearly_less(const double* a, const double* b, uint32_t count);

// The little that the unit tests share. Every run draws the same random numbers.
#pragma once

#include <cstdint>
#include <iostream>
#include <random>

inline int failures;
inline std::mt19937_64 generator(1);

constexpr int TRIALS = 20000;

inline uint32_t below(uint64_t limit)
{
    return uint32_t(generator() % limit);
}

inline uint64_t power_of_two(uint32_t most_bits)
{
    return uint64_t(1) << below(most_bits + 1);
}

// Returns from the test on failure, so that one fault gives one message.
#define CHECK(actual, relation, expected)                                                         \
    do {                                                                                          \
        if (!((actual)relation(expected))) {                                                      \
            std::cout << __func__ << ", line " << __LINE__ << ": expected " #actual " " #relation \
                      << " " << (expected) << ", actual " << (actual) << "\n";                    \
            failures++;                                                                           \
            return;                                                                               \
        }                                                                                         \
    } while (0)

inline void repeat(void (*test)(), int trials = TRIALS)
{
    for (const int before = failures; trials > 0 && failures == before; trials--)
        test();
}

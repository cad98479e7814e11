// How the benchmark measures: in rounds, each of which gives every contestant one turn.
#pragma once

#include "context.h"
#include "stats.h"

constexpr uint32_t MAX_CONTESTANTS = 32;
constexpr uint32_t MAX_METRICS = 6;

struct Contest {
    const char* name;
    uint32_t contestant_count;
    uint32_t rounds; // 0 to go by the clock instead, for about `seconds`
    double seconds;

    // Takes one turn and sets its times, in milliseconds.
    bool (*turn)(Context* ctx, void* state, uint32_t contestant, double times[MAX_METRICS]);
    void* state;
    uint8_t groups[MAX_CONTESTANTS]; // each group has a winner of its own, too
};

struct Standing {
    Summary times[MAX_METRICS];
    bool leads[MAX_METRICS]; // it has the lowest median, or is within the noise of the one that has
    bool leads_group[MAX_METRICS];
};

// Fills a Standing for each contestant, and sets contest->rounds to the number that were run.
bool bench_rounds(Context* ctx, Contest* contest, Standing* standings);

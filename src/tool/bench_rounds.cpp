// Interleaved measurement. Machines speed up and slow down as they run, so the contestants take
// short turns, in an order that is shuffled for each round, and are judged by statistics that a few
// stray samples cannot move.

#include "bench.h"

constexpr uint32_t WARM_UP_ROUNDS = 2; // drivers compile shaders and touch pages on first use
constexpr uint32_t MOST_ROUNDS = 300;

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

static bool run_round(Context* ctx, const Contest* contest, uint32_t* random,
                      double times[][MAX_METRICS])
{
    uint32_t order[MAX_CONTESTANTS] = {};
    for (uint32_t i = 0; i < contest->contestant_count; i++) {
        *random = *random * 1664525 + 1013904223;
        const uint32_t other = (*random >> 16) % (i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    for (uint32_t i = 0; i < contest->contestant_count; i++) {
        if (os_interrupted())
            return log_error("interrupted");
        TRY(contest->turn(ctx, contest->state, order[i], times[order[i]]));
    }
    return true;
}

// One contestant's samples of one metric.
static double* series(double* samples, size_t length, size_t contestant, size_t metric)
{
    return samples + (contestant * MAX_METRICS + metric) * length;
}

static bool run_rounds(Context* ctx, Contest* contest, double* samples, uint32_t length)
{
    double times[MAX_CONTESTANTS][MAX_METRICS] = {};
    uint32_t random = 1;
    for (uint32_t i = 0; i < WARM_UP_ROUNDS; i++)
        TRY(run_round(ctx, contest, &random, times));

    const bool by_clock = contest->rounds == 0;
    const double end = os_seconds() + contest->seconds;
    for (contest->rounds = 0; contest->rounds < length; contest->rounds++) {
        if (by_clock && contest->rounds >= FEWEST_ROUNDS && os_seconds() > end)
            break;
        if (os_stderr_is_terminal())
            fprintf(stderr, "%s: round %u of at most %u\r", contest->name, contest->rounds + 1,
                    length);
        TRY(run_round(ctx, contest, &random, times));
        for (uint32_t c = 0; c < contest->contestant_count; c++)
            for (uint32_t m = 0; m < MAX_METRICS; m++)
                series(samples, length, c, m)[contest->rounds] = times[c][m];
    }
    return true;
}

// Who has the lowest median: of all, or of one contestant's group.
static uint32_t best_of(const Contest* contest, const Standing* standings, uint32_t metric,
                        uint32_t contestant, bool in_group)
{
    uint32_t best = contestant;
    for (uint32_t c = 0; c < contest->contestant_count; c++)
        if ((!in_group || contest->groups[c] == contest->groups[contestant]) &&
            standings[c].times[metric].median < standings[best].times[metric].median)
            best = c;
    return best;
}

static void judge(const Contest* contest, double* samples, uint32_t length, uint32_t metric,
                  Standing* standings)
{
    // Rounds are compared pair by pair first, because summarising sorts them.
    const uint32_t count = contest->contestant_count;
    bool beats[MAX_CONTESTANTS][MAX_CONTESTANTS];
    for (uint32_t a = 0; a < count; a++)
        for (uint32_t b = 0; b < count; b++)
            beats[a][b] = stats_clearly_less(series(samples, length, a, metric),
                                             series(samples, length, b, metric), contest->rounds);
    for (uint32_t c = 0; c < count; c++)
        standings[c].times[metric] =
            stats_summarise(series(samples, length, c, metric), contest->rounds);
    for (uint32_t c = 0; c < count; c++) {
        standings[c].leads[metric] = !beats[best_of(contest, standings, metric, c, false)][c];
        standings[c].leads_group[metric] = !beats[best_of(contest, standings, metric, c, true)][c];
    }
}

bool bench_rounds(Context* ctx, Contest* contest, Standing* standings)
{
    const uint32_t length = contest->rounds ? contest->rounds : MOST_ROUNDS;
    double* samples =
        (double*)log_calloc(length, sizeof(double) * contest->contestant_count * MAX_METRICS);
    const bool ok = samples && run_rounds(ctx, contest, samples, length);
    if (os_stderr_is_terminal())
        fprintf(stderr, "%60s\r", "");
    for (uint32_t metric = 0; ok && metric < MAX_METRICS; metric++)
        judge(contest, samples, length, metric, standings);
    free(samples);
    return ok;
}

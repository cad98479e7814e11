// The benchmark's summaries and verdicts, on made-up times.

#include "bench.h"
#include "check.h"

#include <algorithm>
#include <numeric>

static void the_median_and_the_95th_percentile()
{
    double samples[100];
    std::iota(samples, samples + 100, 1);
    std::shuffle(samples, samples + 100, generator);
    CHECK(stats_summarise(samples, 100).median, ==, 50.5);
    CHECK(stats_summarise(samples, 100).p95, ==, 95);
    CHECK(stats_summarise(samples, 3).median, ==, 2);
    CHECK(stats_summarise(samples, 1).p95, ==, 1);
}

static bool is_a_win(uint32_t rounds, uint32_t wins, double winning_time)
{
    double ours[100], theirs[100];
    for (uint32_t i = 0; i < rounds; i++) {
        ours[i] = i < wins ? winning_time : 2;
        theirs[i] = 1;
    }
    return stats_clearly_less(ours, theirs, rounds);
}

static void a_win_takes_more_than_luck()
{
    CHECK(is_a_win(100, 70, 0.5), ==, true);
    CHECK(is_a_win(100, 60, 0.5), ==, false);
    CHECK(is_a_win(10, 10, 0.5), ==, true);
    CHECK(is_a_win(9, 9, 0.5), ==, false);
    CHECK(is_a_win(100, 100, 0.99), ==, false);
}

// The machine slows threefold as it runs. In metric 0 all are alike; in metric 1 the second wins.
static bool drifting_turn(Context*, void* turns, uint32_t contestant, double times[MAX_METRICS])
{
    const double drift = 1 + ++*(int*)turns / 150.0;
    times[0] = drift * (1 + below(100) / 1000.0);
    times[1] = times[0] * (contestant == 1 ? 0.8 : 1);
    return true;
}

static void drift_neither_makes_a_winner_nor_hides_one()
{
    int turns = 0;
    Contest contest = {"", 3, 100, 0, drifting_turn, &turns};
    Standing standings[3];
    CHECK(bench_rounds(nullptr, &contest, standings), ==, true);
    CHECK(turns, >, 300); // there was a warm-up
    for (uint32_t i = 0; i < 3; i++) {
        CHECK(standings[i].leads[0], ==, true);
        CHECK(standings[i].leads[1], ==, i == 1);
    }
}

static void each_group_has_its_own_winner()
{
    const auto turn = [](Context*, void*, uint32_t contestant, double times[MAX_METRICS]) {
        const double costs[] = {5, 1, 3, 9, 8, 8.01};
        times[0] = costs[contestant];
        return true;
    };
    Contest contest = {"", 6, 30, 0, turn, nullptr, {1, 0, 1, 2, 2, 2}};
    Standing standings[6];
    CHECK(bench_rounds(nullptr, &contest, standings), ==, true);
    for (uint32_t i = 0; i < 6; i++) {
        CHECK(standings[i].leads[0], ==, i == 1);
        CHECK(standings[i].leads_group[0], ==, i != 0 && i != 3);
    }
}

int main()
{
    each_group_has_its_own_winner();
    the_median_and_the_95th_percentile();
    a_win_takes_more_than_luck();
    repeat(drift_neither_makes_a_winner_nor_hides_one, 20);
    return failures != 0;
}

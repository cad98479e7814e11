// Gives the program a clock that stands still, except when the simulator charges for a call.

#include <stdint.h>
#include <time.h>

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses the name
extern "C" {
uint64_t simulated_milliseconds;

int __wrap_clock_gettime(clockid_t, timespec* now)
{
    *now = {time_t(simulated_milliseconds / 1000), long(simulated_milliseconds % 1000 * 1000000)};
    return 0;
}
}
// NOLINTEND(bugprone-reserved-identifier)

// What standard C lacks, on POSIX and on Windows: signals, a steady clock, a test for a terminal.

#include "os.h"
#include "log.h"

#include <signal.h>
#include <time.h>

static volatile sig_atomic_t interrupted;

static void on_signal(int)
{
    interrupted = 1;
}

bool os_interrupted()
{
    return interrupted;
}

#ifdef _WIN32
#include <io.h>
#include <windows.h>

bool os_catch_signals()
{
    if (signal(SIGINT, on_signal) == SIG_ERR || signal(SIGTERM, on_signal) == SIG_ERR)
        return log_error("cannot catch signals");
    return true;
}

double os_seconds()
{
    LARGE_INTEGER ticks, rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return (double)ticks.QuadPart / (double)rate.QuadPart;
}

bool os_stderr_is_terminal()
{
    return _isatty(2);
}

#else
#include <unistd.h>

bool os_catch_signals()
{
    struct sigaction stop = {}; // no SA_RESTART, so that Ctrl-C ends a wait on a pipe
    stop.sa_handler = on_signal;
    if (sigaction(SIGINT, &stop, nullptr) || sigaction(SIGTERM, &stop, nullptr) ||
        signal(SIGPIPE, SIG_IGN) == SIG_ERR || signal(SIGXFSZ, SIG_IGN) == SIG_ERR)
        return log_error("cannot catch signals");
    return true;
}

double os_seconds()
{
    timespec now = {};
    clock_gettime(CLOCK_MONOTONIC, &now); // fails only for a clock that does not exist
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

bool os_stderr_is_terminal()
{
    return isatty(STDERR_FILENO);
}
#endif

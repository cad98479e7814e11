// What standard C lacks, on POSIX and on Windows: signals, a steady clock, the terminal, UTF-8.

#include "os.h"
#include "log.h"

#include <signal.h>
#include <stdlib.h>
#include <time.h>

constexpr unsigned PATIENCE_SECONDS = 2;

static volatile sig_atomic_t interrupted;
static int (*volatile stuck_status)();
static void (*volatile undo_work)();

bool os_interrupted()
{
    return interrupted;
}

void os_set_stuck_status(int (*status)())
{
    stuck_status = status;
}

void os_set_undo(void (*undo)())
{
    undo_work = undo;
}

static void restore_console();

static void undo()
{
    restore_console();
    if (void (*work)() = undo_work)
        work();
}

// It says nothing, for standard error may be the very thing that blocks.
static void give_up(int)
{
    undo();
    _Exit(stuck_status ? stuck_status() : 1);
}

#ifdef _WIN32
#include <io.h>
#include <windows.h>

#include <shellapi.h> // after windows.h

static volatile UINT console_code_page; // as it was found, if we have changed it

static void restore_console()
{
    if (console_code_page)
        SetConsoleOutputCP(console_code_page);
}

static BOOL WINAPI before_default_handler(DWORD) // which ends the process with no atexit
{
    restore_console();
    return FALSE;
}

bool os_use_utf8(int* argc, char*** argv)
{
    wchar_t** wide = CommandLineToArgvW(GetCommandLineW(), argc);
    *argv = wide ? NEW_ARRAY(char*, (size_t)*argc + 1) : nullptr;
    for (int i = 0; *argv && i < *argc; i++) {
        const size_t size = 3 * wcslen(wide[i]) + 1; // a UTF-16 unit takes at most three bytes
        TRY((*argv)[i] = NEW_ARRAY(char, size));
        WideCharToMultiByte(CP_UTF8, 0, wide[i], -1, (*argv)[i], (int)size, nullptr, nullptr);
    }
    LocalFree(wide);
    const UINT found = GetConsoleOutputCP(); // 0 if there is no console
    if (found && found != CP_UTF8 && atexit(restore_console) == 0 &&
        SetConsoleCtrlHandler(before_default_handler, TRUE)) {
        console_code_page = found;
        SetConsoleOutputCP(CP_UTF8);
    }
    return *argv || log_error("cannot read the command line");
}

bool os_guard_standard_files()
{
    return true; // the C runtime keeps their numbers even if it is given no handles
}

static BOOL WINAPI on_console_event(DWORD) // in a thread of its own
{
    interrupted = 1;
    Sleep(1000 * PATIENCE_SECONDS);
    give_up(0);
    return TRUE;
}

bool os_catch_signals()
{
    return (SetConsoleCtrlHandler(on_console_event, TRUE) && atexit(undo) == 0) ||
           log_error("cannot catch signals");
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
#include <fcntl.h>
#include <unistd.h>

static void restore_console()
{
}

bool os_use_utf8(int*, char***)
{
    return true;
}

bool os_guard_standard_files()
{
    for (int file = 0; file <= 2; file++) // open takes the lowest free number
        if (fcntl(file, F_GETFD) == -1 && open("/dev/null", file ? O_RDONLY : O_WRONLY) != file)
            return log_error("standard descriptor %d is closed, and /dev/null will not open", file);
    return true;
}

static void on_stop(int)
{
    if (!interrupted)
        alarm(PATIENCE_SECONDS);
    interrupted = 1;
}

static void on_fatal(int number)
{
    undo();
    signal(number, SIG_DFL);
    raise(number);
}

static bool handle(int number, void (*handler)(int))
{
    struct sigaction action = {}; // no SA_RESTART, so that Ctrl-C ends a wait on a pipe
    action.sa_handler = handler;
    sigaddset(&action.sa_mask, number);
    return sigaction(number, &action, nullptr) == 0 &&
           sigprocmask(SIG_UNBLOCK, &action.sa_mask, nullptr) == 0;
}

bool os_catch_signals()
{
    bool ok = handle(SIGINT, on_stop) && handle(SIGTERM, on_stop) && handle(SIGALRM, give_up) &&
              handle(SIGPIPE, SIG_IGN) && handle(SIGXFSZ, SIG_IGN) && atexit(undo) == 0;
    const int fatal[] = {SIGHUP,  SIGQUIT, SIGILL,  SIGABRT, SIGFPE,
                         SIGSEGV, SIGBUS,  SIGUSR1, SIGUSR2, SIGXCPU};
    for (const int number : fatal) {
        struct sigaction old = {}; // nohup or a sanitizer may have chosen already
        ok = ok && sigaction(number, nullptr, &old) == 0 &&
             (old.sa_handler != SIG_DFL || handle(number, on_fatal));
    }
    return ok || log_error("cannot catch signals");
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

// Keys and the title for a display, which has neither: they use the terminal instead.
//
// The terminal is borrowed. It goes back as it was at every ending and at Ctrl-Z, and is never
// touched from the background.

#include "tool.h"

#ifdef _WIN32 // there is always a window

Key terminal_next_key()
{
    return KEY_NONE;
}

void terminal_show(const char*, bool)
{
}

void terminal_end_line()
{
}

#else
#include <poll.h>
#include <signal.h>
#include <termios.h>
#include <unistd.h>

constexpr int ESCAPE = 27, NOTHING = -1;
constexpr int SEQUENCE_MILLISECONDS = 50; // on a serial line, an arrow key's bytes come one by one

static termios as_found;
static volatile sig_atomic_t borrowed;
static bool line_is_open;

static bool in_foreground()
{
    const pid_t group = tcgetpgrp(STDIN_FILENO);
    return group == -1 || group == getpgrp(); // -1: no job control applies
}

static void give_back()
{
    if (borrowed && in_foreground()) {
        tcflush(STDIN_FILENO, TCIFLUSH); // keys that were meant for us must not reach the shell
        tcsetattr(STDIN_FILENO, TCSANOW, &as_found); // fails only if the terminal has gone
    }
    borrowed = false;
}

// Ctrl-Z and "bg" must not come between the test for the foreground and the use of the terminal.
// Blocking the signal would not do, because a thread of the driver's could still receive it. So
// the handler and the program both claim the terminal, and a handler that comes second leaves its
// claim behind for the program to find.
static int claims;

static void set_suspend_handler(void (*handler)(int))
{
    struct sigaction action = {};
    action.sa_handler = handler;
    action.sa_flags = SA_RESTART | SA_NODEFER;
    sigaction(SIGTSTP, &action, nullptr); // fails only for a bad argument
}

static bool claim()
{
    return __atomic_fetch_add(&claims, 1, __ATOMIC_SEQ_CST) == 0;
}

static void on_suspend(int)
{
    if (!claim())
        return;
    give_back();
    set_suspend_handler(SIG_DFL);
    raise(SIGTSTP); // returns after "fg" or "bg"
    __atomic_store_n(&claims, 0, __ATOMIC_SEQ_CST);
}

static void release_claim()
{
    if (__atomic_exchange_n(&claims, 0, __ATOMIC_SEQ_CST) > 1)
        raise(SIGTSTP);
}

// Asks each time, because a shell may have taken the terminal away and given it back changed.
static bool borrow()
{
    termios mode;
    if (isatty(STDIN_FILENO))
        set_suspend_handler(on_suspend);
    if (!in_foreground() || tcgetattr(STDIN_FILENO, &mode) != 0)
        return false;
    if (borrowed && !(mode.c_lflag & ICANON))
        return true;
    as_found = mode;
    borrowed = true;
    os_set_undo(give_back);
    mode.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    mode.c_cc[VMIN] = mode.c_cc[VTIME] = 0;
    return tcsetattr(STDIN_FILENO, TCSANOW, &mode) == 0;
}

static int next_byte(int milliseconds)
{
    pollfd input = {STDIN_FILENO, POLLIN};
    unsigned char byte = 0;
    return poll(&input, 1, milliseconds) == 1 && read(STDIN_FILENO, &byte, 1) == 1 ? byte : NOTHING;
}

// Esc alone, or the start of a sequence such as ESC [ A, ESC O H or ESC [ 1 ~.
static Key read_escape()
{
    int byte = next_byte(SEQUENCE_MILLISECONDS);
    if (byte != '[' && byte != 'O')
        return byte == NOTHING || byte == ESCAPE ? KEY_QUIT : KEY_NONE;
    unsigned number = 0;
    while ((byte = next_byte(SEQUENCE_MILLISECONDS)) >= '0' && byte <= '?')
        number = 10 * number + (unsigned)(byte - '0');
    // clang-format off
    switch (byte) {
    case 'A': return KEY_ARROW_UP;
    case 'B': return KEY_ARROW_DOWN;
    case 'C': return KEY_ARROW_RIGHT;
    case 'D': return KEY_ARROW_LEFT;
    case 'H': return KEY_HOME_KEY;
    case '~': return number == 1 || number == 7 ? KEY_HOME_KEY : KEY_NONE;
    case '[': next_byte(SEQUENCE_MILLISECONDS); return KEY_NONE; // the Linux console's F1 to F5
    default:  return KEY_NONE;
    }
    // clang-format on
}

static Key read_key()
{
    const int byte = next_byte(0);
    if (byte == ESCAPE)
        return read_escape();
    if (byte == 'd' || byte == 'D')
        return KEY_LETTER_D;
    return byte == ' ' ? KEY_SPACE_BAR : KEY_NONE;
}

Key terminal_next_key()
{
    if (!claim())
        return KEY_NONE;
    const Key key = borrow() ? read_key() : KEY_NONE;
    release_claim();
    return key;
}

// On a terminal it is one line, rewritten. A log gets a line for news, and none for a new rate.
void terminal_show(const char* title, bool is_news)
{
    if (!claim())
        return;
    const bool ours = borrow();
    release_claim();
    if (!ours)
        return;
    line_is_open = os_stderr_is_terminal();
    if (line_is_open || is_news)
        fprintf(stderr, line_is_open ? "%-70s\r" : "%s\n", title);
}

void terminal_end_line()
{
    if (line_is_open && in_foreground())
        fputc('\n', stderr);
}
#endif

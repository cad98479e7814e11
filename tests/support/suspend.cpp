// Presses Ctrl-Z at the worst moment: as the program first sets the terminal's mode.

#include <signal.h>
#include <termios.h>

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
extern "C" int __real_tcsetattr(int file, int when, const termios* mode);

extern "C" int __wrap_tcsetattr(int file, int when, const termios* mode)
{
    static volatile sig_atomic_t pressed;
    if (!pressed) {
        pressed = 1;
        raise(SIGTSTP);
    }
    return __real_tcsetattr(file, when, mode);
}
// NOLINTEND(bugprone-reserved-identifier)

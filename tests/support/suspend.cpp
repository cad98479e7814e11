// Presses Ctrl-Z at the worst moment: as the program first sets the terminal's mode. The signal
// goes to another thread, as it may once a driver has started one.

#include <pthread.h>
#include <signal.h>
#include <termios.h>

static void* press(void*)
{
    sigset_t none = {};
    pthread_sigmask(SIG_SETMASK, &none, nullptr);
    raise(SIGTSTP);
    return nullptr;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
extern "C" int __real_tcsetattr(int file, int when, const termios* mode);

extern "C" int __wrap_tcsetattr(int file, int when, const termios* mode)
{
    static volatile sig_atomic_t pressed;
    if (!pressed) {
        pressed = 1;
        pthread_t thread = {};
        if (pthread_create(&thread, nullptr, press, nullptr) || pthread_join(thread, nullptr))
            raise(SIGABRT);
    }
    return __real_tcsetattr(file, when, mode);
}
// NOLINTEND(bugprone-reserved-identifier)

#pragma once

// Call this first. If standard input, output or error is closed, it stays unusable, but a file that
// is opened later cannot take its descriptor.
bool os_guard_standard_files();

// Makes main's arguments, and what the program prints, UTF-8. Only Windows needs this.
bool os_use_utf8(int* argc, char*** argv);

// From here on, Ctrl-C and SIGTERM set os_interrupted, and a broken pipe is a write error.
bool os_catch_signals();
bool os_interrupted();

// A program that has not ended two seconds after such a signal is stuck, most likely in the driver,
// and is ended with this status. The function runs in a signal handler.
void os_set_stuck_status(int (*status)());

// What to undo if the program is stuck, is killed or crashes; or null. It runs in a signal handler.
void os_set_undo(void (*undo)());

// A clock that never steps back.
double os_seconds();

bool os_stderr_is_terminal();

#pragma once

// From here on, Ctrl-C and SIGTERM set os_interrupted, and a broken pipe is a write error.
bool os_catch_signals();
bool os_interrupted();

// A clock that never steps back.
double os_seconds();

bool os_stderr_is_terminal();

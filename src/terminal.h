#pragma once

#include "platform.h"

// Neither does anything unless standard input is a terminal and the program is in its foreground.
Key terminal_next_key();
void terminal_show(const char* title, bool is_news);

// Leaves the terminal as it was found.
void terminal_close();

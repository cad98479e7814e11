#pragma once

#include "options.h"

// From here on, an error's line ends with what the user can do about it.
void advice_start(const Context* ctx, const Options* options);

// For a step whose need of memory no flag changes.
void advice_memory_is_fixed();

// Whether the last message was about a lack of memory.
bool advice_memory_ran_out();

#pragma once

#include "options.h"

// False if a check fails, as well as if it cannot be run.
bool self_test_run(Context* ctx, const Options* options);

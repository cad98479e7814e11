#pragma once

#include "options.h"

bool bench_run(Context* ctx, const Options* options);

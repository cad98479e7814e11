// The two ways to draw a scene. Both go through frame_draw.
#pragma once

#include "options.h"

bool run_headless(Context* ctx, const Options* options);
bool run_window(Context* ctx, const Options* options);

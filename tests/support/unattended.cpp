// Runs an example's window by a known clock. The build renames two functions in the example to the
// ones here, so that the example's own source needs no switch.
//
// The clock stops at 1 second. The example ends a few frames later, unless $VKDATA_STAY is set.

#include "log.h"
#include "platform.h"

#include <stdlib.h>

static const Context* running;

double unattended_seconds()
{
    return running ? (double)AT_MOST(running->frame_count, 4) / 4 : 0;
}

Key unattended_next_key(Context* ctx, bool wait)
{
    running = ctx;
    const bool shown = ctx->frame_count >= 12; // a screen may lag by a few frames
    return shown && !getenv("VKDATA_STAY") ? KEY_QUIT : platform_next_key(ctx, wait);
}

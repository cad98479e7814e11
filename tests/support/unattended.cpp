// Runs an example with nobody at the keyboard. The build renames three functions in the example to
// the ones here, so that the example's own source needs no switch.
//
// The clock stops at 1 second, and the example ends a few frames later. If $VKDATA_PICTURE names a
// file, the example is headless and its last frame goes there.

#include "log.h"
#include "output.h"
#include "tool.h"

#include <stdlib.h>

static const Context* running;

bool unattended_create(Context* ctx, const Setup* asked)
{
    Setup setup = *asked;
    setup.headless = getenv("VKDATA_PICTURE");
    setup.validate = asked->validate || getenv("VKDATA_SIMULATE");
    running = ctx;
    return renderer_create(ctx, &setup);
}

double unattended_seconds()
{
    return running ? (double)AT_MOST(running->frame_count, 4) / 4 : 0;
}

Key unattended_next_key(Context* ctx, bool wait)
{
    if (ctx->surface) // a screen may lag by a few frames
        return ctx->frame_count < 12 ? platform_next_key(ctx, wait) : KEY_QUIT;
    if (ctx->frame_count < 5)
        return KEY_NONE;
    Output output = {};
    if (!output_open(&output, getenv("VKDATA_PICTURE")) ||
        !output_close(&output, save_picture(ctx, output.file)))
        exit(1); // the example has no way to hear of it
    return KEY_QUIT;
}

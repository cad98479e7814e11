// The exit status of a program that is told to stop and is then stuck, most likely in the driver.
// It is 0 only if nothing is lost: no picture, no report, and no error from validation.

#include "tool.h"

static const Context* context;
static volatile bool nothing_to_lose;

bool signals_start(const Context* ctx, const Options* options)
{
    context = ctx;
    nothing_to_lose = options->action == ACTION_DRAW && !options->output;
    os_set_stuck_status(
        [] { return nothing_to_lose && !context->instance.validation_errors ? 0 : 1; });
    return os_guard_standard_files() && os_catch_signals();
}

void signals_finish(bool ok)
{
    nothing_to_lose = ok;
}

// vkdata: how data gets from the CPU to a Vulkan shader.
//
// To read on: renderer.cpp sets things up, frame.cpp draws a frame, and each path_*.cpp is one way
// to get an object's matrix to the vertex shader. The tool_* files are only what runs them.

#include "log.h"
#include "os.h"
#include "tool.h"

#include <stdio.h>

static bool act(Context* ctx, const Options* options)
{
    switch (options->action) {
    case ACTION_DRAW:
        return options->setup.headless ? run_headless(ctx, options) : run_window(ctx, options);
    case ACTION_SELF_TEST:
        return self_test_run(ctx, options);
    case ACTION_BENCH:
        return bench_run(ctx, options);
    case ACTION_LIST_GPUS:
        return list_gpus(ctx, options->setup.validate);
    case ACTION_LIST_DISPLAYS:
        return list_displays(ctx, options->setup.validate);
    case ACTION_HELP:
        options_print_help();
        break;
    case ACTION_VERSION:
        printf("vkdata %s\n", VERSION);
        break;
    }
    return true;
}

int main(int argc, char** argv)
{
    static Options options;
    if (!options_parse(&options, argc, argv))
        return 2;

    static Context ctx;
    advice_start(&ctx, &options);
    static volatile bool nothing_to_lose;
    nothing_to_lose = options.action == ACTION_DRAW && !options.output;
    os_set_stuck_status([] { return nothing_to_lose && !ctx.instance.validation_errors ? 0 : 1; });

    bool ok = os_guard_standard_files() && os_catch_signals() && act(&ctx, &options);
    if ((fflush(stdout) != 0 || ferror(stdout)) && ok)
        ok = log_error("cannot write to standard output; is the disk full, or the pipe closed?");
    nothing_to_lose = ok;
    return renderer_destroy(&ctx, ok) ? 0 : 1;
}

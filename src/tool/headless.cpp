// Draws frames offscreen at a steady 60 a second of scene time, and may save the last.

#include "tool.h"

static bool draw_frames(Context* ctx, const Options* options, Scene* scene)
{
    TRY(renderer_create(ctx, &options->setup));
    TRY(scenes_build(scene, options->scene, options->objects));
    TRY(renderer_load(ctx, scene, &options->technique));

    const uint32_t frames = AT_LEAST(options->frames, 1);
    for (uint32_t k = 0; k < frames && !os_interrupted(); k++)
        TRY(frame_draw(ctx, scene, options->time + k / 60.0));
    if (options->output && ctx->frame_count < frames)
        return log_error("interrupted before the last frame; \"%s\" is unchanged", options->output);
    return true;
}

bool run_headless(Context* ctx, const Options* options)
{
    Output output = {};
    if (options->output) // first, so that a long run does not end on a bad name
        TRY(output_open(&output, options->output));

    Scene scene = {};
    bool ok = draw_frames(ctx, options, &scene);
    if (options->output)
        ok = output_close(&output, ok && picture_write(ctx, output.file));
    scene_destroy(&scene);
    return ok;
}

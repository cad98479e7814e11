// Fills an ETC2 cube under validation: each whole level, and then blocks that end at an edge.

#include "frame.h"
#include "image.h"
#include "log.h"

static Context ctx;
static Image cube;
static uint8_t blocks[8 * 1024];

static bool submit_frame()
{
    Frame* frame = nullptr;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    return frame_begin(&ctx, &frame, &commands) && frame_end(&ctx, frame);
}

static bool run()
{
    TRY(context_create(&ctx, {.headless = true, .validate = true}));
    TRY(image_create(&ctx, &cube,
                     {.format = VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK,
                      .size = {70, 70},
                      .levels = 7,
                      .view_type = VK_IMAGE_VIEW_TYPE_CUBE,
                      .stages = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT}));
    for (uint32_t layer = 0; layer < 6; layer++)
        for (uint32_t level = 0; level < 7; level++)
            TRY(image_write(&ctx, &cube, {blocks, level, layer}));
    TRY(submit_frame());
    TRY(image_write(&ctx, &cube, {blocks, 1, 5, {{28, 4}, {7, 8}}, 100}));
    return submit_frame() && image_retire(&ctx, &cube);
}

int main()
{
    return context_destroy(&ctx, run()) ? 0 : 1;
}

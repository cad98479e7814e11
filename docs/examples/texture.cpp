// A floor with a texture and its mip levels. A rectangle of the texture changes in every frame.
// To run it: make run EXAMPLE=texture. Esc or Ctrl-C quits. Given a file's name, it saves a
// picture.

#include "descriptors.h"
#include "device.h"
#include "frame.h"
#include "image.h"
#include "log.h"
#include "maths.h"
#include "os.h"
#include "picture.h"
#include "pipeline.h"
#include "platform.h"
#include "rotation.h"
#include "target.h"
#include "texture.vert.blocks.h"

static const uint32_t VERTEX_SHADER[] = {
#include "texture.vert.inc"
};
static const uint32_t FRAGMENT_SHADER[] = {
#include "texture.frag.inc"
};

struct PerDraw {
    mat4 camera;
};
CHECK_BLOCK(PerDraw, PerDraw);

constexpr uint32_t SIDE = 256, LEVELS = 7; // the last level has 4x4 pixels, one for each tile

static Context ctx;
static Image tiles;
static VkSampler sampler;
static Descriptors descriptors;
static VkPipelineLayout layout;
static VkPipeline pipeline;

// Fills a rectangle of the 4x4 tiles, in every level. Each level is half the size of the one
// before.
static bool paint(VkRect2D area, const uint8_t light[3], const uint8_t dark[3])
{
    static uint8_t pixels[SIDE * SIDE][4];
    for (uint32_t level = 0; level < LEVELS; level++) {
        const uint32_t tile = SIDE / 4 >> level; // in pixels
        const VkRect2D part = {{area.offset.x * (int32_t)tile, area.offset.y * (int32_t)tile},
                               {area.extent.width * tile, area.extent.height * tile}};
        for (uint32_t i = 0; i < part.extent.width * part.extent.height; i++) {
            const uint32_t x = i % part.extent.width / tile, y = i / part.extent.width / tile;
            for (int k = 0; k < 4; k++)
                pixels[i][k] = k == 3 ? 255 : (x + y) % 2 ? dark[k] : light[k];
        }
        TRY(image_write(&ctx, &tiles, level, part, pixels));
    }
    return true;
}

static bool create_texture()
{
    const uint8_t light[] = {200, 196, 184}, dark[] = {52, 64, 92}; // sRGB, as in an image file
    TRY(image_create(&ctx, &tiles, {.size = {SIDE, SIDE}, .levels = LEVELS}));
    TRY(paint({.extent = {4, 4}}, light, dark));

    const VkSamplerCreateInfo filtering = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
        .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
        .addressModeU = VK_SAMPLER_ADDRESS_MODE_REPEAT,
        .addressModeV = VK_SAMPLER_ADDRESS_MODE_REPEAT,
        .maxLod = VK_LOD_CLAMP_NONE, // at 0, only the first level would be used
    };
    VK_CREATE(vkCreateSampler, ctx.device.handle, &filtering, nullptr, &sampler);

    // One set serves every frame, because the pixels change and the descriptor does not.
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1,
                                                  VK_SHADER_STAGE_FRAGMENT_BIT};
    TRY(descriptors_create_sets(&ctx, &descriptors, {&binding, 1}));
    return descriptors_write(&ctx, {.set = descriptors.sets[0],
                                    .type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                    .view = tiles.view,
                                    .sampler = sampler});
}

static bool create_pipeline()
{
    const VkPushConstantRange pushed = {VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(PerDraw)};
    const VkPipelineLayoutCreateInfo layout_info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &descriptors.layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &pushed,
    };
    VK_CREATE(vkCreatePipelineLayout, ctx.device.handle, &layout_info, nullptr, &layout);
    const VkPipelineVertexInputStateCreateInfo no_vertices = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    return pipeline_build(&ctx, &pipeline, layout, nullptr,
                          {VERTEX_SHADER, sizeof(VERTEX_SHADER), &no_vertices, FRAGMENT_SHADER,
                           sizeof(FRAGMENT_SHADER)});
}

static bool draw_frame(double time)
{
    Frame* frame;
    VkCommandBuffer commands;
    TRY(frame_begin(&ctx, &frame, &commands));
    if (!frame)
        return true;

    // Earlier frames may still be sampling the texture. They keep the old colour.
    const uint8_t glow[] = {255, (uint8_t)(120 + 100 * cos(2 * time)), 40}, ember[] = {150, 30, 30};
    TRY(paint({{1, 1}, {2, 1}}, glow, ember));

    const float angle = (float)fmod(time / 10, 2 * GLM_PI);
    vec3 eye = {3 * sinf(angle), -3 * cosf(angle), 1.4f}, middle = {0, 0, 0.3f}, up = {0, 0, 1};
    mat4 view, projection;
    PerDraw draw;
    glm_lookat(eye, middle, up, view);
    glm_perspective(glm_rad(45), rotation_aspect(&ctx), 0.5f, 50, projection);
    projection[1][1] *= -1; // Vulkan's y points down
    rotation_turn_projection(&ctx, projection);
    glm_mat4_mul(projection, view, draw.camera);

    target_begin_pass(&ctx, commands, frame->image, {0.01f, 0.01f, 0.03f});
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1,
                            descriptors.sets, 0, nullptr);
    vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(draw), &draw);
    vkCmdDraw(commands, 6, 1, 0, 0);
    vkCmdEndRenderPass(commands);
    return frame_end(&ctx, frame);
}

static bool run(const char* picture)
{
    TRY(context_create(&ctx, {.headless = picture != nullptr, .validate_if_installed = true}));
    TRY(create_texture() && create_pipeline());
    if (picture)
        return draw_frame(0) && draw_frame(1) && picture_save(&ctx, picture);
    const double start = os_seconds();
    while (!os_interrupted() && platform_next_key(&ctx, ctx.swapchain.hidden) != KEY_QUIT)
        TRY(draw_frame(os_seconds() - start));
    return true;
}

int main(int argc, char** argv)
{
    bool ok = os_use_utf8(&argc, &argv) && os_catch_signals() && run(argc > 1 ? argv[1] : nullptr);
    ok = device_drain(&ctx, ok);
    if (ctx.device.handle) {
        vkDestroyPipeline(ctx.device.handle, pipeline, nullptr);
        vkDestroyPipelineLayout(ctx.device.handle, layout, nullptr);
        vkDestroySampler(ctx.device.handle, sampler, nullptr);
    }
    descriptors_destroy(&ctx, &descriptors);
    image_destroy(&ctx, &tiles);
    return context_destroy(&ctx, ok) ? 0 : 1;
}

// Drawing into a texture. A pass of its own draws a map of some planets, and the window samples
// that map inside a round stencil mask. Point at a planet on the map, and it turns white.
//
// To run it: make run EXAMPLE=minimap. Given a file's name, it saves a picture instead.

#include "buffer.h"
#include "descriptors.h"
#include "device.h"
#include "frame.h"
#include "image.h"
#include "log.h"
#include "maths.h"
#include "minimap.vert.blocks.h"
#include "os.h"
#include "picture.h"
#include "pipeline.h"
#include "platform.h"
#include "rotation.h"
#include "target.h"
#ifdef VKDATA_GLFW
#include "platform_glfw.h"
#endif

#include <string.h>

static const uint32_t DISC_SHADER[] = {
#include "minimap.vert.inc"
};
static const uint32_t ID_SHADER[] = {
#include "minimap.frag.inc"
};
static const uint32_t SQUARE_SHADER[] = {
#include "minimap_show.vert.inc"
};
static const uint32_t MAP_SHADER[] = {
#include "minimap_show.frag.inc"
};

struct PerDraw {
    float matrix[4][4];
    float tint[3];
    uint32_t id;
};
CHECK_BLOCK(PerDraw, PerDraw);

// The window's short side runs from -1 to 1, and so do both sides of the map. In each, y is up.
constexpr float MAP_RADIUS = 0.45f;
constexpr uint32_t PLANETS = 7, DISC = 3 * 48; // an id of 0 is no planet
constexpr VkFormat COLOURS = VK_FORMAT_R8G8B8A8_SRGB, IDS = VK_FORMAT_R32_UINT;
constexpr VkShaderStageFlags BOTH_STAGES =
    VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;

static Context ctx;
static VkRenderPass map_pass;
static Image map, ids;
static VkFramebuffer framebuffer;
static Buffer results[MAX_FRAMES_IN_FLIGHT]; // the id under the pointer, for each slot
static VkSampler sampler;
static Descriptors descriptors;
static VkPipelineLayout layout;
static VkPipeline into_map, into_window, into_stencil, from_map;
static vec2 pointer; // on the map
static uint32_t chosen;

// ---- The map's pass, and what it draws into

static bool create_pass()
{
    // The pass itself leaves each image in the layout that its next use needs.
    VkAttachmentDescription attachments[2] = {{
        .format = COLOURS,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
        .initialLayout = VK_IMAGE_LAYOUT_UNDEFINED,
        .finalLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
    }};
    attachments[1] = attachments[0];
    attachments[1].format = IDS;
    attachments[1].finalLayout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    const VkAttachmentReference uses[] = {{0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL},
                                          {1, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL}};
    const VkSubpassDescription subpass = {.colorAttachmentCount = 2, .pColorAttachments = uses};

    // All frames share the images. So the pass waits for the last frame's readers, and this frame's
    // readers wait for the pass.
    const VkFlags draws = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
    const VkFlags readers = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_TRANSFER_BIT;
    const VkFlags writes = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT;
    const VkFlags reads = VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_TRANSFER_READ_BIT;
    const VkSubpassDependency dependencies[] = {
        {VK_SUBPASS_EXTERNAL, 0, readers | draws, draws, writes, writes},
        {0, VK_SUBPASS_EXTERNAL, draws, readers, writes, reads},
    };
    const VkRenderPassCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
        .attachmentCount = COUNT_OF(attachments),
        .pAttachments = attachments,
        .subpassCount = 1,
        .pSubpasses = &subpass,
        .dependencyCount = COUNT_OF(dependencies),
        .pDependencies = dependencies,
    };
    VK_CREATE(vkCreateRenderPass, ctx.device.handle, &info, nullptr, &map_pass);
    return true;
}

// Frames in flight may still use the old attachments, so those are retired. An attachment's view
// must have one mip level: if you give the map more, make such a view for the framebuffer.
static bool follow_resize()
{
    const uint32_t short_side = AT_MOST(ctx.target.extent.width, ctx.target.extent.height);
    const uint32_t side = (uint32_t)ceilf(MAP_RADIUS * (float)short_side);
    if (side == map.size.width)
        return true;
    TRY(VK_RETIRE(&ctx, vkDestroyFramebuffer, &framebuffer));
    TRY(image_retire(&ctx, &map) && image_retire(&ctx, &ids));
    const VkFlags drawn = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    TRY(image_create(&ctx, &map, {COLOURS, {side, side}, 1, drawn | VK_IMAGE_USAGE_SAMPLED_BIT}));
    TRY(image_create(&ctx, &ids, {IDS, {side, side}, 1, drawn | VK_IMAGE_USAGE_TRANSFER_SRC_BIT}));
    const VkImageView views[] = {map.view, ids.view};
    const VkFramebufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
        .renderPass = map_pass,
        .attachmentCount = COUNT_OF(views),
        .pAttachments = views,
        .width = side,
        .height = side,
        .layers = 1,
    };
    VK_CREATE(vkCreateFramebuffer, ctx.device.handle, &info, nullptr, &framebuffer);
    return true;
}

// ---- The pipelines

static VkPipelineDepthStencilStateCreateInfo stencil_test(VkCompareOp compare, VkStencilOp on_pass)
{
    const VkStencilOpState state = {
        .passOp = on_pass, .compareOp = compare, .compareMask = 1, .writeMask = 1, .reference = 1};
    return {.sType = DEPTH_TEST.sType, .stencilTestEnable = VK_TRUE, .front = state};
}

static bool create_pipelines()
{
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1,
                                                  VK_SHADER_STAGE_FRAGMENT_BIT};
    TRY(descriptors_create_sets(&ctx, &descriptors, {&binding, 1, ctx.frames_in_flight}));
    const VkPushConstantRange pushed = {BOTH_STAGES, 0, sizeof(PerDraw)};
    const VkPipelineLayoutCreateInfo layout_info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &descriptors.layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &pushed,
    };
    VK_CREATE(vkCreatePipelineLayout, ctx.device.handle, &layout_info, nullptr, &layout);

    const VkPipelineVertexInputStateCreateInfo none = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    const auto marks = stencil_test(VK_COMPARE_OP_ALWAYS, VK_STENCIL_OP_REPLACE);
    const auto inside = stencil_test(VK_COMPARE_OP_EQUAL, VK_STENCIL_OP_KEEP);
    const PipelineInfo disc = {DISC_SHADER, sizeof(DISC_SHADER), &none};
    const PipelineInfo square = {SQUARE_SHADER, sizeof(SQUARE_SHADER), &none, MAP_SHADER,
                                 sizeof(MAP_SHADER)};
    PipelineInfo with_id = {DISC_SHADER, sizeof(DISC_SHADER), &none, ID_SHADER, sizeof(ID_SHADER)};
    with_id.render_pass = map_pass;
    with_id.colour_count = 2;
    return pipeline_build(&ctx, &into_map, layout, nullptr, with_id) &&
           pipeline_build(&ctx, &into_window, layout, nullptr, disc) &&
           pipeline_build(&ctx, &into_stencil, layout, &marks, disc) &&
           pipeline_build(&ctx, &from_map, layout, &inside, square);
}

// ---- A frame

struct Shape {
    float x, y, radius;
    Colour tint;
    uint32_t id;
};

static Shape planet(uint32_t id, double time)
{
    const float number = (float)id, distance = 0.16f * (number - 1);
    const float angle = (float)fmod(2.4 * id + time / id, 2 * GLM_PI);
    const Colour hue = {0.4f + 0.35f * cosf(number - 1), 0.4f + 0.35f * cosf(number - 2),
                        0.4f + 0.35f * cosf(number + 2)};
    return {distance * cosf(angle), distance * sinf(angle), 0.075f,
            id == chosen ? Colour{1, 1, 1} : hue, id};
}

static void draw(VkCommandBuffer commands, mat4 camera, const Shape& shape, uint32_t vertices)
{
    mat4 model = {{shape.radius}, {0, shape.radius}, {0, 0, 1}, {shape.x, shape.y, 0, 1}};
    glm_mat4_mul(camera, model, model);
    PerDraw values = {.tint = {shape.tint.red, shape.tint.green, shape.tint.blue}, .id = shape.id};
    memcpy(values.matrix, model, sizeof(model));
    vkCmdPushConstants(commands, layout, BOTH_STAGES, 0, sizeof(values), &values);
    vkCmdDraw(commands, vertices, 1, 0, 0);
}

static void draw_map(VkCommandBuffer commands, double time)
{
    const VkClearValue clear[] = {{.color = {.float32 = {0.05f, 0.06f, 0.1f, 1}}},
                                  {.color = {.uint32 = {0}}}};
    const VkRenderPassBeginInfo begin = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
        .renderPass = map_pass,
        .framebuffer = framebuffer,
        .renderArea = {.extent = map.size},
        .clearValueCount = COUNT_OF(clear),
        .pClearValues = clear,
    };
    const VkViewport viewport = {0, 0, (float)map.size.width, (float)map.size.height, 0, 1};
    mat4 camera = {{1}, {0, -1}, {0, 0, 1}, {0, 0, 0, 1}}; // Vulkan's y points down
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &begin.renderArea);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, into_map);
    for (uint32_t id = 1; id <= PLANETS; id++)
        draw(commands, camera, planet(id, time), DISC);
    vkCmdEndRenderPass(commands);
}

// Copies one pixel of the ids. The CPU reads it when this slot's turn comes again, so nothing
// waits.
static void ask_for_id(VkCommandBuffer commands, const Buffer* result)
{
    const float half = (float)ids.size.width / 2;
    const VkBufferImageCopy pixel = {
        .imageSubresource = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1},
        .imageOffset = {(int32_t)(half + half * pointer[0]), (int32_t)(half - half * pointer[1])},
        .imageExtent = {1, 1, 1},
    };
    vkCmdCopyImageToBuffer(commands, ids.handle, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                           result->handle, 1, &pixel);
    const VkMemoryBarrier copied = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_HOST_READ_BIT,
    };
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                         &copied, 0, nullptr, 0, nullptr);
}

// `place` is where the map is in the window, and `right` and `top` are the window's edges.
static void follow_mouse([[maybe_unused]] const Shape& place, [[maybe_unused]] float right,
                         [[maybe_unused]] float top)
{
#ifdef VKDATA_GLFW // a build with no window system has no mouse
    if (GLFWwindow* window = platform_glfw_window(&ctx)) {
        double x, y;
        int width, height;
        glfwGetCursorPos(window, &x, &y);
        glfwGetWindowSize(window, &width, &height);
        pointer[0] = (right * (float)(2 * x / width - 1) - place.x) / place.radius;
        pointer[1] = (top * (float)(1 - 2 * y / height) - place.y) / place.radius;
    }
#endif
}

static bool draw_frame(double time)
{
    Frame* frame;
    VkCommandBuffer commands;
    TRY(frame_begin(&ctx, &frame, &commands));
    if (!frame)
        return true;
    static bool has_asked[MAX_FRAMES_IN_FLIGHT];
    const Buffer* result = &results[frame->slot];
    chosen = 0;
    if (has_asked[frame->slot]) { // frame_begin has waited for that frame's fence
        TRY(buffer_invalidate(&ctx, result));
        memcpy(&chosen, result->mapped, sizeof(chosen));
    }

    const float aspect = rotation_aspect(&ctx);
    const float right = AT_LEAST(aspect, 1), top = right / aspect;
    const Shape place = {right - 0.5f, top - 0.5f, MAP_RADIUS};
    follow_mouse(place, right, top);
    TRY(follow_resize());
    draw_map(commands, time);
    has_asked[frame->slot] = glm_vec2_norm(pointer) < 0.999f;
    if (has_asked[frame->slot])
        ask_for_id(commands, result);

    // The map may be a new image, so each slot's set is written in that slot's turn.
    const VkDescriptorSet set = descriptors.sets[frame->slot];
    TRY(descriptors_write(&ctx, {.set = set,
                                 .type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                 .view = map.view,
                                 .sampler = sampler}));
    mat4 camera = {{1 / right}, {0, -1 / top}, {0, 0, 1}, {0, 0, 0, 1}}, zoomed;
    rotation_turn_projection(&ctx, camera);
    glm_mat4_copy(camera, zoomed);
    glm_scale_uni(zoomed, 1.6f);

    target_begin_pass(&ctx, commands, frame->image, {0.01f, 0.01f, 0.03f});
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, into_window);
    for (uint32_t id = 1; id <= PLANETS; id++)
        draw(commands, zoomed, planet(id, time), DISC);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, into_stencil);
    draw(commands, camera, place, DISC);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, from_map);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1, &set, 0,
                            nullptr);
    draw(commands, camera, place, 6);
    vkCmdEndRenderPass(commands);
    return frame_end(&ctx, frame);
}

static bool run(const char* picture)
{
    TRY(context_create(
        &ctx, {.headless = picture != nullptr, .validate_if_installed = true, .stencil = true}));
    TRY(create_pass() && create_pipelines());
    const VkSamplerCreateInfo nearest = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
    VK_CREATE(vkCreateSampler, ctx.device.handle, &nearest, nullptr, &sampler);
    for (Buffer& result : results)
        TRY(buffer_create(&ctx, &result, sizeof(chosen), VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                          BUFFER_GPU_TO_CPU));
    pointer[0] = planet(4, 1).x; // until a mouse moves it
    pointer[1] = planet(4, 1).y;
    while (picture && ctx.frame_count <= ctx.frames_in_flight) // until the first id has come back
        TRY(draw_frame(1));
    if (picture)
        return picture_save(&ctx, picture);
    const double start = os_seconds();
    while (!os_interrupted() && platform_next_key(&ctx, ctx.swapchain.hidden) != KEY_QUIT)
        TRY(draw_frame(os_seconds() - start));
    return true;
}

int main(int argc, char** argv)
{
    bool ok = os_use_utf8(&argc, &argv) && os_catch_signals() && run(argc > 1 ? argv[1] : nullptr);
    ok = device_drain(&ctx, ok);
    if (const VkDevice device = ctx.device.handle) {
        const VkPipeline pipelines[] = {into_map, into_window, into_stencil, from_map};
        for (const VkPipeline pipeline : pipelines)
            vkDestroyPipeline(device, pipeline, nullptr);
        vkDestroyPipelineLayout(device, layout, nullptr);
        vkDestroySampler(device, sampler, nullptr);
        vkDestroyFramebuffer(device, framebuffer, nullptr);
        vkDestroyRenderPass(device, map_pass, nullptr);
    }
    descriptors_destroy(&ctx, &descriptors);
    for (Buffer& result : results)
        buffer_destroy(&ctx, &result);
    image_destroy(&ctx, &map);
    image_destroy(&ctx, &ids);
    return context_destroy(&ctx, ok) ? 0 : 1;
}

// The core with Vulkan 1.3: dynamic rendering and synchronization2 in place of a render pass. It
// draws a near triangle and then a far one. Build it as the starter, with vulkan_1_3.vert.
//
// Given a file's name, it saves a picture instead of opening a window.

#include "buffer.h"
#include "depth.h"
#include "device.h"
#include "frame.h"
#include "log.h"
#include "os.h"
#include "picture.h"
#include "pipeline.h"
#include "platform.h"
#include "target.h"

static const uint32_t SHADER[] = {
#include "vulkan_1_3.vert.inc"
};
// clang-format off
static const Vertex VERTICES[] = {
    {{-0.8f, 0.6f, 0.25f}, {0.2f, 0, 0}}, {{0.4f, 0.6f, 0.25f}, {0.2f, 0, 0}}, {{-0.2f, -0.6f, 0.25f}, {0.2f, 0, 0}},
    {{-0.4f, 0.6f, 0.75f}, {0, 0.2f, 0}}, {{0.8f, 0.6f, 0.75f}, {0, 0.2f, 0}}, {{0.2f, -0.6f, 0.75f}, {0, 0.2f, 0}}};
// clang-format on

static Context ctx;
static Buffer vertices;
static VkPipelineLayout layout;
static VkPipeline pipeline;

static bool create(bool headless)
{
    const VkPhysicalDeviceVulkan13Features features = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
        .synchronization2 = VK_TRUE,
        .dynamicRendering = VK_TRUE,
    };
    TRY(context_create(&ctx, {.headless = headless,
                              .validate_if_installed = true,
                              .version = VK_API_VERSION_1_3,
                              .next = &features}));
    const VkFlags usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    TRY(buffer_create(&ctx, &vertices, sizeof(VERTICES), usage, BUFFER_GPU_ONLY));
    TRY(buffer_write(&ctx, &vertices, 0, VERTICES, sizeof(VERTICES)));

    const VkPipelineLayoutCreateInfo empty = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO};
    VK_CREATE(vkCreatePipelineLayout, ctx.device.handle, &empty, nullptr, &layout);
    const VkPipelineRenderingCreateInfo formats = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
        .colorAttachmentCount = 1,
        .pColorAttachmentFormats = &ctx.target.format,
        .depthAttachmentFormat = depth_attachment(&ctx).format,
    };
    PipelineInfo info = {SHADER, sizeof(SHADER)};
    info.next = &formats;
    return pipeline_build(&ctx, &pipeline, layout, &DEPTH_TEST, info);
}

// Here an image's earlier use and its next use are of the same kind, so both sides are alike.
static void transition(VkCommandBuffer commands, VkImage image, VkImageAspectFlags aspect,
                       VkImageLayout from, VkImageLayout to)
{
    const bool depth = aspect == VK_IMAGE_ASPECT_DEPTH_BIT;
    const VkFlags64 stages = depth ? VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT |
                                         VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT
                                   : VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
    const VkImageMemoryBarrier2 barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
        .srcStageMask = stages,
        .srcAccessMask = VK_ACCESS_2_MEMORY_WRITE_BIT,
        .dstStageMask = stages,
        .dstAccessMask = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT,
        .oldLayout = from,
        .newLayout = to,
        .image = image,
        .subresourceRange = {aspect, 0, 1, 0, 1},
    };
    const VkDependencyInfo dependency = {.sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
                                         .imageMemoryBarrierCount = 1,
                                         .pImageMemoryBarriers = &barrier};
    vkCmdPipelineBarrier2(commands, &dependency);
}

static bool draw_frame()
{
    Frame* frame;
    VkCommandBuffer commands;
    TRY(frame_begin(&ctx, &frame, &commands));
    if (!frame)
        return true;

    const VkImageLayout any = VK_IMAGE_LAYOUT_UNDEFINED, drawn = VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
    const VkRenderingAttachmentInfo colour = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = ctx.target.images[frame->image].view,
        .imageLayout = drawn,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .clearValue = {.color = {{0, 0, 0, 1}}},
    };
    const VkRenderingAttachmentInfo depth = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = ctx.depth.view,
        .imageLayout = drawn,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .clearValue = {.depthStencil = {.depth = 1}},
    };
    const VkRenderingInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .renderArea = {.extent = ctx.target.extent},
        .layerCount = 1,
        .colorAttachmentCount = 1,
        .pColorAttachments = &colour,
        .pDepthAttachment = &depth,
    };
    const VkImage image = ctx.surface ? ctx.swapchain.images[frame->image] : ctx.offscreen.handle;
    transition(commands, ctx.depth.image.handle, VK_IMAGE_ASPECT_DEPTH_BIT, any, drawn);
    transition(commands, image, VK_IMAGE_ASPECT_COLOR_BIT, any, drawn);
    vkCmdBeginRendering(commands, &rendering);

    const VkDeviceSize start = 0;
    target_set_viewport(&ctx, commands);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &start);
    vkCmdDraw(commands, COUNT_OF(VERTICES), 1, 0, 0);

    vkCmdEndRendering(commands);
    transition(commands, image, VK_IMAGE_ASPECT_COLOR_BIT, drawn, ctx.target.final_layout);
    return frame_end(&ctx, frame);
}

static bool run(const char* picture)
{
    TRY(create(picture != nullptr));
    while (picture && ctx.frame_count < 2)
        TRY(draw_frame());
    if (picture)
        return picture_save(&ctx, picture);
    while (!os_interrupted() && platform_next_key(&ctx, ctx.swapchain.hidden) != KEY_QUIT)
        TRY(draw_frame());
    return true;
}

int main(int argc, char** argv)
{
    bool ok = os_use_utf8(&argc, &argv) && os_catch_signals() && run(argc > 1 ? argv[1] : nullptr);
    ok = device_drain(&ctx, ok);
    if (ctx.device.handle) {
        vkDestroyPipeline(ctx.device.handle, pipeline, nullptr);
        vkDestroyPipelineLayout(ctx.device.handle, layout, nullptr);
    }
    buffer_destroy(&ctx, &vertices);
    return context_destroy(&ctx, ok) ? 0 : 1;
}

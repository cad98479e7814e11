// Someone's program on Vulkan 1.3, with dynamic rendering and synchronization2, into which the
// manual's files for buffers, depth and pipelines have been copied. It draws a near red triangle
// and then a far green one, and prints the colour that comes out.

#include "buffer.h"
#include "depth.h"
#include "device_memory.h"
#include "image.h"
#include "log.h"
#include "pipeline.h"
#include "writes.h"

#define VOLK_IMPLEMENTATION
#include <volk.h>

#include <stdio.h>
#include <string.h>

static const uint32_t SHADER[] = {
#include "vulkan_1_3.vert.inc"
};
static const Vertex VERTICES[] = {{{-1, -1, 0.25f}, {0.2f, 0, 0}}, {{-1, 3, 0.25f}, {0.2f, 0, 0}},
                                  {{3, -1, 0.25f}, {0.2f, 0, 0}},  {{-1, -1, 0.75f}, {0, 0.2f, 0}},
                                  {{-1, 3, 0.75f}, {0, 0.2f, 0}},  {{3, -1, 0.75f}, {0, 0.2f, 0}}};
constexpr VkExtent2D SIZE = {1, 1};
constexpr VkFormat COLOUR_FORMAT = VK_FORMAT_R8G8B8A8_SRGB;

static Context ctx;
static VkDevice device;
static VkQueue queue;
static Buffer staging, vertices, pixel;
static Image colour_image;
static VkImageView colour_view;
static VkPipelineLayout layout;
static VkPipeline pipeline;
static VkCommandPool pool;
static VkPipelineCreationFeedback feedback;

// This program knows that lavapipe's first queue family can draw.
static bool create_device()
{
    VK_TRY(volkInitialize());
    const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                           .apiVersion = VK_API_VERSION_1_3};
    const VkInstanceCreateInfo instance = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                           .pApplicationInfo = &application};
    VK_TRY(vkCreateInstance(&instance, nullptr, &ctx.instance.handle));
    volkLoadInstance(ctx.instance.handle);
    uint32_t count = 1;
    VK_TRY(vkEnumeratePhysicalDevices(ctx.instance.handle, &count, &ctx.gpu.handle));
    vkGetPhysicalDeviceProperties(ctx.gpu.handle, &ctx.gpu.properties);
    vkGetPhysicalDeviceMemoryProperties(ctx.gpu.handle, &ctx.gpu.memory);

    const VkPhysicalDeviceVulkan13Features features = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
        .synchronization2 = VK_TRUE,
        .dynamicRendering = VK_TRUE,
    };
    const float priority = 1;
    const VkDeviceQueueCreateInfo first = {
        VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    const VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &first};
    VK_TRY(vkCreateDevice(ctx.gpu.handle, &info, nullptr, &device));
    vkGetDeviceQueue(ctx.device.handle = device, 0, 0, &queue);
    return true;
}

static bool create_the_rest()
{
    const VkFlags source = VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                  target = VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    TRY(buffer_create(&ctx, &staging, sizeof(VERTICES), source, BUFFER_STAGING));
    memcpy(staging.mapped, VERTICES, sizeof(VERTICES));
    TRY(buffer_flush(&ctx, &staging));
    TRY(buffer_create(&ctx, &vertices, sizeof(VERTICES), target | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT,
                      BUFFER_GPU_ONLY));
    TRY(buffer_create(&ctx, &pixel, 4, target, BUFFER_GPU_TO_CPU));
    TRY(writes_create(&ctx));
    TRY(image_create(&ctx, &colour_image,
                     {COLOUR_FORMAT, SIZE, 1,
                      VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT}));
    TRY(image_create_view(&ctx, colour_image.handle, COLOUR_FORMAT, VK_IMAGE_ASPECT_COLOR_BIT,
                          &colour_view));
    TRY(depth_create(&ctx, SIZE));

    const VkPipelineLayoutCreateInfo empty = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO};
    VK_TRY(vkCreatePipelineLayout(device, &empty, nullptr, &layout));
    const VkFormat depth_format = depth_attachment(&ctx).format;
    const VkPipelineRenderingCreateInfo formats = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
        .colorAttachmentCount = 1,
        .pColorAttachmentFormats = &COLOUR_FORMAT,
        .depthAttachmentFormat = depth_format,
    };
    PipelineInfo info = {SHADER, sizeof(SHADER)};
    const VkPipelineCreationFeedbackCreateInfo first = {
        VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO, &formats, &feedback};
    info.next = &first; // so that the formats are second in the chain
    return pipeline_build(&ctx, &pipeline, layout, &DEPTH_TEST, info);
}

static void upload(VkCommandBuffer commands)
{
    const VkBufferCopy all = {.size = sizeof(VERTICES)};
    vkCmdCopyBuffer(commands, staging.handle, vertices.handle, 1, &all);
    const VkMemoryBarrier2 barrier = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
        .srcStageMask = VK_PIPELINE_STAGE_2_TRANSFER_BIT,
        .srcAccessMask = VK_ACCESS_2_TRANSFER_WRITE_BIT,
        .dstStageMask = VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT,
        .dstAccessMask = VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT | VK_ACCESS_2_INDEX_READ_BIT,
    };
    const VkDependencyInfo dependency = {
        .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
        .memoryBarrierCount = 1,
        .pMemoryBarriers = &barrier,
    };
    vkCmdPipelineBarrier2(commands, &dependency);
}

static void image_barrier(VkCommandBuffer commands, const VkImageMemoryBarrier2& barrier)
{
    const VkDependencyInfo dependency = {.sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
                                         .imageMemoryBarrierCount = 1,
                                         .pImageMemoryBarriers = &barrier};
    vkCmdPipelineBarrier2(commands, &dependency);
}

static void change_colour_layout(VkCommandBuffer commands, VkImageLayout from, VkImageLayout to)
{
    const VkFlags64 all = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                    any = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT;
    image_barrier(commands, {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                             nullptr,
                             all,
                             any,
                             all,
                             any,
                             from,
                             to,
                             0,
                             0,
                             colour_image.handle,
                             {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}});
}

static void draw(VkCommandBuffer commands)
{
    const VkImage depth_image = ctx.depth.image.handle;
    const VkImageView depth_view = ctx.depth.view;
    const VkPipelineStageFlags2 tests =
        VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;
    const VkImageMemoryBarrier2 transition = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
        .srcStageMask = tests,
        .srcAccessMask = VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
        .dstStageMask = tests,
        .dstAccessMask = VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT |
                         VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
        .oldLayout = VK_IMAGE_LAYOUT_UNDEFINED,
        .newLayout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        .image = depth_image,
        .subresourceRange = {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 1, 0, 1},
    };
    image_barrier(commands, transition);
    change_colour_layout(commands, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL);

    const VkRenderingAttachmentInfo colour = {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                              .imageView = colour_view,
                                              .imageLayout = VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
                                              .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    const VkRenderingAttachmentInfo depth = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = depth_view,
        .imageLayout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .clearValue = {.depthStencil = {.depth = 1}},
    };
    const VkRenderingInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .renderArea = {.extent = SIZE},
        .layerCount = 1,
        .colorAttachmentCount = 1,
        .pColorAttachments = &colour,
        .pDepthAttachment = &depth,
    };
    vkCmdBeginRendering(commands, &rendering);
    const VkViewport viewport = {0, 0, 1, 1, 0, 1};
    const VkDeviceSize start = 0;
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &rendering.renderArea);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &start);
    vkCmdDraw(commands, COUNT_OF(VERTICES), 1, 0, 0);
    vkCmdEndRendering(commands);
}

static bool run()
{
    TRY(create_device() && create_the_rest());
    const VkCommandPoolCreateInfo first_family = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    VK_TRY(vkCreateCommandPool(device, &first_family, nullptr, &pool));
    const VkCommandBufferAllocateInfo one = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                             nullptr, pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    VK_TRY(vkAllocateCommandBuffers(device, &one, &commands));
    VK_TRY(vkBeginCommandBuffer(commands, &begin));
    upload(commands);
    draw(commands);
    draw(commands); // as a second frame would, with the same depth image

    change_colour_layout(commands, VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL, VK_IMAGE_LAYOUT_GENERAL);
    const VkBufferImageCopy copy = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                    .imageExtent = {1, 1, 1}};
    vkCmdCopyImageToBuffer(commands, colour_image.handle, VK_IMAGE_LAYOUT_GENERAL, pixel.handle, 1,
                           &copy);
    const VkMemoryBarrier to_host = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr,
                                     VK_ACCESS_TRANSFER_WRITE_BIT, VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                         &to_host, 0, nullptr, 0, nullptr);
    VK_TRY(vkEndCommandBuffer(commands));
    const VkSubmitInfo submit = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                                 .commandBufferCount = 1,
                                 .pCommandBuffers = &commands};
    VK_TRY(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE));
    VK_TRY(vkDeviceWaitIdle(device));
    TRY(memory_invalidate(&ctx, &pixel.allocation, 0, 4));
    return printf("%u %u %u\n", pixel.mapped[0], pixel.mapped[1], pixel.mapped[2]) > 0;
}

int main()
{
    if (!run())
        return 1;
    vkDestroyCommandPool(device, pool, nullptr);
    vkDestroyPipeline(device, pipeline, nullptr);
    vkDestroyPipelineLayout(device, layout, nullptr);
    vkDestroyImageView(device, colour_view, nullptr);
    image_destroy(&ctx, &colour_image);
    depth_destroy(&ctx);
    writes_destroy(&ctx);
    buffer_destroy(&ctx, &pixel);
    buffer_destroy(&ctx, &vertices);
    buffer_destroy(&ctx, &staging);
    vkDestroyDevice(device, nullptr);
    vkDestroyInstance(ctx.instance.handle, nullptr);
    return 0;
}

// A texture, with every Vulkan call for it written out. Read it beside step 13 of docs/guide.md.
// It draws the floor of texture.cpp, with the same two shaders.
//
// To run it: make run EXAMPLE=texture_by_hand. Given a file's name, it saves a picture instead.

#include "device.h"
#include "frame.h"
#include "log.h"
#include "maths.h"
#include "os.h"
#include "picture.h"
#include "pipeline.h"
#include "platform.h"
#include "rotation.h"
#include "target.h"
#include "texture.vert.blocks.h"

#include <string.h>

static Context ctx;
static VkDevice device;

// Takes the first memory type that the buffer or the image allows, and that has the wanted flags.
static bool allocate(VkMemoryRequirements needs, VkMemoryPropertyFlags wanted,
                     VkDeviceMemory* memory)
{
    VkPhysicalDeviceMemoryProperties offered;
    vkGetPhysicalDeviceMemoryProperties(ctx.gpu.handle, &offered);
    for (uint32_t type = 0; type < offered.memoryTypeCount; type++) {
        const bool allowed = needs.memoryTypeBits & 1u << type;
        if (!allowed || (offered.memoryTypes[type].propertyFlags & wanted) != wanted)
            continue;
        const VkMemoryAllocateInfo info = {
            .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
            .allocationSize = needs.size, // which may be more than the buffer's size
            .memoryTypeIndex = type,
        };
        VK_CREATE(vkAllocateMemory, device, &info, nullptr, memory);
        return true;
    }
    return log_error("no memory type has the flags 0x%x", wanted);
}

// ---- The image

constexpr VkFormat FORMAT = VK_FORMAT_R8G8B8A8_SRGB;
constexpr uint32_t SIDE = 256;

static uint32_t levels = 7; // the last has 4x4 pixels, one for each tile
static VkImage image;
static VkDeviceMemory image_memory;

static bool create_image()
{
    // Each level is a smaller copy of the one before. A format need not allow such a copy.
    VkFormatProperties offered;
    vkGetPhysicalDeviceFormatProperties(ctx.gpu.handle, FORMAT, &offered);
    const VkFormatFeatureFlags shrinking = VK_FORMAT_FEATURE_BLIT_SRC_BIT |
                                           VK_FORMAT_FEATURE_BLIT_DST_BIT |
                                           VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT;
    if ((offered.optimalTilingFeatures & shrinking) != shrinking)
        levels = 1;

    const VkImageUsageFlags copies =
        VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    const VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = FORMAT,
        .extent = {SIDE, SIDE, 1},
        .mipLevels = levels,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = VK_IMAGE_TILING_OPTIMAL,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT | copies,
    };
    VK_CREATE(vkCreateImage, device, &info, nullptr, &image);
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(device, image, &needs);
    TRY(allocate(needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, &image_memory));
    VK_TRY(vkBindImageMemory(device, image, image_memory, 0));
    return true;
}

// ---- The staging buffer

static VkBuffer staging;
static VkDeviceMemory staging_memory;

// 4x4 tiles, row after row. The values are sRGB, as in an image file.
static void make_pixels(uint8_t* pixels, uint32_t side)
{
    const uint8_t colours[2][4] = {{200, 196, 184, 255}, {52, 64, 92, 255}};
    for (size_t i = 0; i < (size_t)side * side; i++)
        memcpy(pixels + 4 * i, colours[(i % side * 4 / side + i / side * 4 / side) % 2], 4);
}

static bool fill_staging_buffer()
{
    const VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = VkDeviceSize{4} * SIDE * SIDE,
        .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
    };
    VK_CREATE(vkCreateBuffer, device, &info, nullptr, &staging);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(device, staging, &needs);
    // Every device has such a type for buffers, and coherent memory needs no flush.
    const VkMemoryPropertyFlags coherent =
        VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    TRY(allocate(needs, coherent, &staging_memory));
    VK_TRY(vkBindBufferMemory(device, staging, staging_memory, 0));
    void* mapped;
    VK_TRY(vkMapMemory(device, staging_memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    make_pixels((uint8_t*)mapped, SIDE);
    return true;
}

static void destroy_staging_buffer()
{
    vkDestroyBuffer(device, staging, nullptr);
    vkFreeMemory(device, staging_memory, nullptr);
    staging = VK_NULL_HANDLE;
    staging_memory = VK_NULL_HANDLE;
}

// ---- Barriers, the copy and the mip levels

struct Use { // of a mip level: its layout, the stage that touches it, and how
    VkImageLayout layout;
    VkPipelineStageFlags stage;
    VkAccessFlags access;
};
constexpr Use UNUSED = {VK_IMAGE_LAYOUT_UNDEFINED, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, 0};
constexpr Use TARGET = {VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, VK_PIPELINE_STAGE_TRANSFER_BIT,
                        VK_ACCESS_TRANSFER_WRITE_BIT};
constexpr Use SOURCE = {VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, VK_PIPELINE_STAGE_TRANSFER_BIT,
                        VK_ACCESS_TRANSFER_READ_BIT};
constexpr Use SAMPLED = {VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
                         VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_ACCESS_SHADER_READ_BIT};

static void barrier(VkCommandBuffer commands, uint32_t level, Use before, Use after)
{
    const VkImageMemoryBarrier change = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = before.access,
        .dstAccessMask = after.access,
        .oldLayout = before.layout,
        .newLayout = after.layout,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, level, 1, 0, 1},
    };
    vkCmdPipelineBarrier(commands, before.stage, after.stage, 0, 0, nullptr, 0, nullptr, 1,
                         &change);
}

// Makes a level from the one before it, which has just been written.
static void shrink_into(VkCommandBuffer commands, uint32_t level)
{
    const int32_t side = (int32_t)(SIDE >> level);
    const VkImageBlit half = {
        .srcSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level - 1, 0, 1},
        .srcOffsets = {{0, 0, 0}, {2 * side, 2 * side, 1}},
        .dstSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
        .dstOffsets = {{0, 0, 0}, {side, side, 1}},
    };
    barrier(commands, level - 1, TARGET, SOURCE);
    barrier(commands, level, UNUSED, TARGET);
    vkCmdBlitImage(commands, image, SOURCE.layout, image, TARGET.layout, 1, &half,
                   VK_FILTER_LINEAR);
    barrier(commands, level - 1, SOURCE, SAMPLED);
}

// Records into the first frame's command buffer, before that frame's render pass.
static bool upload(VkCommandBuffer commands)
{
    TRY(fill_staging_buffer());
    const VkBufferImageCopy copy = {
        .imageSubresource = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1},
        .imageExtent = {SIDE, SIDE, 1},
    };
    barrier(commands, 0, UNUSED, TARGET);
    vkCmdCopyBufferToImage(commands, staging, image, TARGET.layout, 1, &copy);
    for (uint32_t level = 1; level < levels; level++)
        shrink_into(commands, level);
    barrier(commands, levels - 1, TARGET, SAMPLED);
    return true;
}

// ---- The view, the sampler and the descriptor

static VkImageView image_view;
static VkSampler sampler;
static VkDescriptorSetLayout set_layout;
static VkDescriptorPool pool;
static VkDescriptorSet set;

static bool create_view_and_sampler()
{
    const VkImageViewCreateInfo view = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = FORMAT,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, levels, 0, 1},
    };
    VK_CREATE(vkCreateImageView, device, &view, nullptr, &image_view);

    const VkSamplerCreateInfo filtering = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
        .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
        .addressModeU = VK_SAMPLER_ADDRESS_MODE_REPEAT,
        .addressModeV = VK_SAMPLER_ADDRESS_MODE_REPEAT,
        .maxLod = VK_LOD_CLAMP_NONE, // at 0, only the first level would be used
    };
    VK_CREATE(vkCreateSampler, device, &filtering, nullptr, &sampler);
    return true;
}

static bool create_descriptor()
{
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    const VkDescriptorSetLayoutBinding binding = {0, type, 1, VK_SHADER_STAGE_FRAGMENT_BIT};
    const VkDescriptorSetLayoutCreateInfo one_binding = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = 1,
        .pBindings = &binding,
    };
    VK_CREATE(vkCreateDescriptorSetLayout, device, &one_binding, nullptr, &set_layout);
    const VkDescriptorPoolSize size = {type, 1};
    const VkDescriptorPoolCreateInfo room = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = 1,
        .poolSizeCount = 1,
        .pPoolSizes = &size,
    };
    VK_CREATE(vkCreateDescriptorPool, device, &room, nullptr, &pool);
    const VkDescriptorSetAllocateInfo one_set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &set_layout,
    };
    VK_TRY(vkAllocateDescriptorSets(device, &one_set, &set));

    // The layout is the one that the image will have when the shader samples it.
    const VkDescriptorImageInfo texture = {sampler, image_view, SAMPLED.layout};
    const VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set,
        .descriptorCount = 1,
        .descriptorType = type,
        .pImageInfo = &texture,
    };
    vkUpdateDescriptorSets(device, 1, &write, 0, nullptr);
    return true;
}

// ---- Drawing, as in texture.cpp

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

static VkPipelineLayout layout;
static VkPipeline pipeline;

static bool create_pipeline()
{
    const VkPushConstantRange pushed = {VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(PerDraw)};
    const VkPipelineLayoutCreateInfo layout_info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &set_layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &pushed,
    };
    VK_CREATE(vkCreatePipelineLayout, device, &layout_info, nullptr, &layout);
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
    if (ctx.frame_count == 0)
        TRY(upload(commands));
    if (ctx.frame_count == ctx.frames_in_flight) // frame 0 had this slot, so its copy has run
        destroy_staging_buffer();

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
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1, &set, 0,
                            nullptr);
    vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(draw), &draw);
    vkCmdDraw(commands, 6, 1, 0, 0);
    vkCmdEndRenderPass(commands);
    return frame_end(&ctx, frame);
}

static bool run(const char* picture)
{
    const ContextInfo info = {.headless = picture != nullptr, .validate_if_installed = true};
    TRY(context_create(&ctx, info));
    device = ctx.device.handle;
    TRY(create_image() && create_view_and_sampler() && create_descriptor() && create_pipeline());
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
    if (device) {
        vkDestroyPipeline(device, pipeline, nullptr);
        vkDestroyPipelineLayout(device, layout, nullptr);
        vkDestroyDescriptorPool(device, pool, nullptr);
        vkDestroyDescriptorSetLayout(device, set_layout, nullptr);
        vkDestroySampler(device, sampler, nullptr);
        vkDestroyImageView(device, image_view, nullptr);
        vkDestroyImage(device, image, nullptr);
        vkFreeMemory(device, image_memory, nullptr);
        destroy_staging_buffer();
    }
    return context_destroy(&ctx, ok) ? 0 : 1;
}

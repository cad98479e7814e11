// How data gets from the CPU to a shader, with every Vulkan call on that subject written out. The
// core lends only the device, the frame and a pipeline's other state. Read it beside docs/guide.md.
//
// To run it: make run EXAMPLE=by_hand. Given a file's name, it saves a picture instead.

#include "by_hand.vert.blocks.h"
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

#include <string.h>

static Context ctx; // the device, the window and the frames
static VkDevice device;

// ---- 1. A buffer and its memory

struct MyBuffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    uint8_t* mapped; // null unless the memory is host-visible
};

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

static bool create_buffer(MyBuffer* buffer, VkDeviceSize size, VkBufferUsageFlags usage,
                          VkMemoryPropertyFlags wanted)
{
    const VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = size,
        .usage = usage,
    };
    VK_CREATE(vkCreateBuffer, device, &info, nullptr, &buffer->handle);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(device, buffer->handle, &needs);
    TRY(allocate(needs, wanted, &buffer->memory));
    VK_TRY(vkBindBufferMemory(device, buffer->handle, buffer->memory, 0));
    if (wanted & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)
        VK_TRY(vkMapMemory(device, buffer->memory, 0, VK_WHOLE_SIZE, 0, (void**)&buffer->mapped));
    return true;
}

// ---- 2. Mapping and flushing

// Host-visible memory need not be coherent, so the GPU may not see a write until it is flushed.
static bool write_buffer(const MyBuffer* buffer, VkDeviceSize offset, const void* data, size_t size)
{
    memcpy(buffer->mapped + offset, data, size);
    const VkMappedMemoryRange everything = {
        .sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
        .memory = buffer->memory,
        .size = VK_WHOLE_SIZE,
    };
    VK_TRY(vkFlushMappedMemoryRanges(device, 1, &everything));
    return true;
}

// ---- 3. Vertices and indices

struct MyVertex {
    float position[3];
    float colour[3];
};

// A diamond: four corners around its middle, then its top and its bottom.
// clang-format off
static const MyVertex VERTICES[] = {
    {{ 1, 0, 0}, {0.9f, 0.9f, 0.9f}},   {{0,  1,  0}, {0.1f, 0.1f, 0.1f}},
    {{-1, 0, 0}, {0.9f, 0.9f, 0.9f}},   {{0, -1,  0}, {0.1f, 0.1f, 0.1f}},
    {{ 0, 0, 1}, {1.0f, 1.0f, 1.0f}},   {{0,  0, -1}, {0.0f, 0.0f, 0.0f}}};
static const uint16_t INDICES[] = {0, 1, 4,  1, 2, 4,  2, 3, 4,  3, 0, 4,
                                   1, 0, 5,  2, 1, 5,  3, 2, 5,  0, 3, 5};
// clang-format on

static const VkVertexInputBindingDescription VERTEX_STEP = {0, sizeof(MyVertex),
                                                            VK_VERTEX_INPUT_RATE_VERTEX};
static const VkVertexInputAttributeDescription ATTRIBUTES[] = {
    // location, binding, format, offset
    {0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(MyVertex, position)},
    {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(MyVertex, colour)},
};

// ---- 4. Staging

static MyBuffer vertex_buffer, index_buffer, staging_buffer;

// Records the copies into the first frame's command buffer, before that frame's render pass.
static bool upload_mesh(VkCommandBuffer commands)
{
    const VkMemoryPropertyFlags local = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
    TRY(create_buffer(&vertex_buffer, sizeof(VERTICES),
                      VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT, local));
    TRY(create_buffer(&index_buffer, sizeof(INDICES),
                      VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT, local));

    // The staging buffer must stay as it is until the copies have run. See step 11.
    TRY(create_buffer(&staging_buffer, sizeof(VERTICES) + sizeof(INDICES),
                      VK_BUFFER_USAGE_TRANSFER_SRC_BIT, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT));
    TRY(write_buffer(&staging_buffer, 0, VERTICES, sizeof(VERTICES)));
    TRY(write_buffer(&staging_buffer, sizeof(VERTICES), INDICES, sizeof(INDICES)));

    const VkBufferCopy vertices = {.srcOffset = 0, .size = sizeof(VERTICES)};
    const VkBufferCopy indices = {.srcOffset = sizeof(VERTICES), .size = sizeof(INDICES)};
    vkCmdCopyBuffer(commands, staging_buffer.handle, vertex_buffer.handle, 1, &vertices);
    vkCmdCopyBuffer(commands, staging_buffer.handle, index_buffer.handle, 1, &indices);

    // Later draws on this queue must not read vertices or indices before the copies have written.
    const VkMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT | VK_ACCESS_INDEX_READ_BIT,
    };
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
                         VK_PIPELINE_STAGE_VERTEX_INPUT_BIT, 0, 1, &barrier, 0, nullptr, 0,
                         nullptr);
    return true;
}

// ---- 5. Uniform buffers for each frame in flight

struct PerFrame {
    float view[4][4];
    float projection[4][4];
    float light[4];
};
struct PerObject {
    float model[4][4];
};
CHECK_BLOCK(PerFrame, PerFrame); // the block's name in the shader, and the struct
CHECK_BLOCK(PerObject, PerObject);

constexpr uint32_t FRAMES_IN_FLIGHT = 2, OBJECT_COUNT = 3;

// What one frame in flight needs for itself, because the GPU may still be reading another's.
struct Slot {
    MyBuffer per_frame;
    MyBuffer per_object; // one PerObject for each object, `object_stride` bytes apart
    VkDescriptorSet set;
};
static Slot slots[FRAMES_IN_FLIGHT];
static uint32_t object_stride;

static bool create_uniform_buffers()
{
    // A dynamic offset must be a multiple of this alignment, so the size is rounded up to it.
    const VkDeviceSize alignment = ctx.gpu.properties.limits.minUniformBufferOffsetAlignment;
    const VkDeviceSize stride = (sizeof(PerObject) + alignment - 1) / alignment * alignment;
    object_stride = (uint32_t)stride;

    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT;
    const VkMemoryPropertyFlags visible = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
    for (Slot& slot : slots) {
        TRY(create_buffer(&slot.per_frame, sizeof(PerFrame), usage, visible));
        TRY(create_buffer(&slot.per_object, OBJECT_COUNT * stride, usage, visible));
    }
    return true;
}

// ---- 6. Model, view and projection

static bool write_uniforms(const Slot* slot, float angle)
{
    vec3 eye = {0, -4.5f, 0}, middle = {0, 0, 0}, up = {0, 0, 1};
    mat4 view, projection;
    glm_lookat(eye, middle, up, view);
    glm_perspective(glm_rad(45), rotation_aspect(&ctx), 1, 10, projection);
    projection[1][1] *= -1;                     // Vulkan's y points down
    rotation_turn_projection(&ctx, projection); // for a screen that is mounted sideways

    PerFrame frame = {.light = {1, 0.75f + 0.25f * cosf(angle), 0.75f + 0.25f * sinf(angle)}};
    memcpy(frame.view, view, sizeof(view));
    memcpy(frame.projection, projection, sizeof(projection));
    TRY(write_buffer(&slot->per_frame, 0, &frame, sizeof(frame)));

    for (uint32_t i = 0; i < OBJECT_COUNT; i++) {
        vec3 place = {(float)i - 1, 0, 0};
        mat4 model;
        glm_translate_make(model, place);
        glm_rotate_z(model, angle * (float)(i + 1), model);
        TRY(write_buffer(&slot->per_object, (VkDeviceSize)i * object_stride, model, sizeof(model)));
    }
    return true;
}

// ---- 7. Descriptor sets

static const VkDescriptorSetLayoutBinding BINDINGS[] = {
    // binding, type, count, and the stages that read it
    {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1,
     VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT},
    {1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, 1, VK_SHADER_STAGE_VERTEX_BIT},
};

static VkDescriptorSetLayout set_layout;
static VkDescriptorPool descriptor_pool;

static void point_at(VkDescriptorSet set, uint32_t binding, VkBuffer buffer, VkDeviceSize range)
{
    const VkDescriptorBufferInfo bytes = {.buffer = buffer, .offset = 0, .range = range};
    const VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set,
        .dstBinding = binding,
        .descriptorCount = 1,
        .descriptorType = BINDINGS[binding].descriptorType,
        .pBufferInfo = &bytes,
    };
    vkUpdateDescriptorSets(device, 1, &write, 0, nullptr);
}

static bool create_descriptor_sets()
{
    const VkDescriptorSetLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = COUNT_OF(BINDINGS),
        .pBindings = BINDINGS,
    };
    VK_CREATE(vkCreateDescriptorSetLayout, device, &layout, nullptr, &set_layout);

    // The pool must have room for every descriptor of every set.
    VkDescriptorPoolSize sizes[COUNT_OF(BINDINGS)];
    for (uint32_t i = 0; i < COUNT_OF(BINDINGS); i++)
        sizes[i] = {BINDINGS[i].descriptorType, BINDINGS[i].descriptorCount * FRAMES_IN_FLIGHT};
    const VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = FRAMES_IN_FLIGHT,
        .poolSizeCount = COUNT_OF(sizes),
        .pPoolSizes = sizes,
    };
    VK_CREATE(vkCreateDescriptorPool, device, &pool, nullptr, &descriptor_pool);

    const VkDescriptorSetAllocateInfo one_set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = descriptor_pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &set_layout,
    };
    for (Slot& slot : slots) {
        VK_TRY(vkAllocateDescriptorSets(device, &one_set, &slot.set));
        point_at(slot.set, 0, slot.per_frame.handle, sizeof(PerFrame));
        point_at(slot.set, 1, slot.per_object.handle, sizeof(PerObject)); // one object, not all
    }
    return true;
}

// ---- 8. The depth buffer

static VkFormat depth_format;
static VkRenderPass render_pass;

// These have the window's size, so they are made again when it changes.
static VkImage depth_image;
static VkDeviceMemory depth_memory;
static VkImageView depth_view;
static VkFramebuffer framebuffers[16]; // one for each image of the swapchain
static uint64_t framebuffers_generation;

static bool create_render_pass()
{
    // Every device can draw depth in at least one of these two formats.
    VkFormatProperties d32;
    vkGetPhysicalDeviceFormatProperties(ctx.gpu.handle, VK_FORMAT_D32_SFLOAT, &d32);
    const bool has_d32 = d32.optimalTilingFeatures & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
    depth_format = has_d32 ? VK_FORMAT_D32_SFLOAT : VK_FORMAT_X8_D24_UNORM_PACK32;

    const VkAttachmentDescription colour = {
        .format = ctx.target.format,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
        .finalLayout = ctx.target.final_layout, // in a window, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR
    };
    const VkAttachmentDescription depth = {
        .format = depth_format,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE, // nothing reads it after the pass
        .initialLayout = VK_IMAGE_LAYOUT_UNDEFINED,
        .finalLayout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    };
    const VkAttachmentDescription attachments[] = {colour, depth};
    const VkAttachmentReference colour_use = {0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
    const VkAttachmentReference depth_use = {1, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL};
    const VkSubpassDescription subpass = {
        .colorAttachmentCount = 1,
        .pColorAttachments = &colour_use,
        .pDepthStencilAttachment = &depth_use,
    };

    // All frames share the depth image, so this frame's clear must wait for the last frame's tests.
    const VkPipelineStageFlags stages = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT |
                                        VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT |
                                        VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT;
    const VkAccessFlags writes =
        VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
    const VkSubpassDependency dependency = {
        .srcSubpass = VK_SUBPASS_EXTERNAL,
        .srcStageMask = stages,
        .dstStageMask = stages,
        .srcAccessMask = writes,
        .dstAccessMask = writes | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_READ_BIT,
    };
    const VkRenderPassCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
        .attachmentCount = COUNT_OF(attachments),
        .pAttachments = attachments,
        .subpassCount = 1,
        .pSubpasses = &subpass,
        .dependencyCount = 1,
        .pDependencies = &dependency,
    };
    VK_CREATE(vkCreateRenderPass, device, &info, nullptr, &render_pass);
    return true;
}

static bool create_depth_image(VkExtent2D size)
{
    const VkImageCreateInfo image = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = depth_format,
        .extent = {size.width, size.height, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = VK_IMAGE_TILING_OPTIMAL,
        .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
    };
    VK_CREATE(vkCreateImage, device, &image, nullptr, &depth_image);
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(device, depth_image, &needs);
    TRY(allocate(needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, &depth_memory));
    VK_TRY(vkBindImageMemory(device, depth_image, depth_memory, 0));

    const VkImageViewCreateInfo view = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = depth_image,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = depth_format,
        .subresourceRange = {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 1, 0, 1},
    };
    VK_CREATE(vkCreateImageView, device, &view, nullptr, &depth_view);
    return true;
}

static void destroy_framebuffers()
{
    for (VkFramebuffer& framebuffer : framebuffers) {
        vkDestroyFramebuffer(device, framebuffer, nullptr);
        framebuffer = VK_NULL_HANDLE;
    }
    vkDestroyImageView(device, depth_view, nullptr);
    vkDestroyImage(device, depth_image, nullptr);
    vkFreeMemory(device, depth_memory, nullptr);
    depth_view = VK_NULL_HANDLE;
    depth_image = VK_NULL_HANDLE;
    depth_memory = VK_NULL_HANDLE;
}

// The core waits until the GPU is idle before it makes a new swapchain, and counts its generations.
static bool follow_resize()
{
    if (framebuffers_generation == ctx.target.generation)
        return true;
    framebuffers_generation = ctx.target.generation;
    if (ctx.target.image_count > COUNT_OF(framebuffers))
        return log_error("the swapchain has more images than `framebuffers` has room for");
    destroy_framebuffers();
    TRY(create_depth_image(ctx.target.extent));
    for (uint32_t i = 0; i < ctx.target.image_count; i++) {
        const VkImageView views[] = {ctx.target.images[i].view, depth_view};
        const VkFramebufferCreateInfo info = {
            .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
            .renderPass = render_pass,
            .attachmentCount = COUNT_OF(views),
            .pAttachments = views,
            .width = ctx.target.extent.width,
            .height = ctx.target.extent.height,
            .layers = 1,
        };
        VK_CREATE(vkCreateFramebuffer, device, &info, nullptr, &framebuffers[i]);
    }
    return true;
}

static void begin_pass(VkCommandBuffer commands, uint32_t image)
{
    const VkClearValue clear[] = {
        {.color = {{0.01f, 0.01f, 0.03f, 1}}}, // a linear colour
        {.depthStencil = {.depth = 1}},        // the far plane
    };
    const VkRenderPassBeginInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
        .renderPass = render_pass,
        .framebuffer = framebuffers[image],
        .renderArea = {.extent = ctx.target.extent},
        .clearValueCount = COUNT_OF(clear),
        .pClearValues = clear,
    };
    vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
    target_set_viewport(&ctx, commands);
}

// ---- 9. The pipeline

// The build compiles each shader to SPIR-V, as a list of numbers.
static const uint32_t VERTEX_SHADER[] = {
#include "by_hand.vert.inc"
};
static const uint32_t FRAGMENT_SHADER[] = {
#include "by_hand.frag.inc"
};

struct PerDraw {
    float tint[4];
};
CHECK_BLOCK(PerDraw, PerDraw);

static VkPipelineLayout pipeline_layout;
static VkPipeline pipeline;

static bool create_pipeline()
{
    const VkPushConstantRange pushed = {VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(PerDraw)};
    const VkPipelineLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &set_layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &pushed,
    };
    VK_CREATE(vkCreatePipelineLayout, device, &layout, nullptr, &pipeline_layout);

    const VkPipelineVertexInputStateCreateInfo vertex_input = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &VERTEX_STEP,
        .vertexAttributeDescriptionCount = COUNT_OF(ATTRIBUTES),
        .pVertexAttributeDescriptions = ATTRIBUTES,
    };
    const VkPipelineDepthStencilStateCreateInfo depth_test = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
        .depthTestEnable = VK_TRUE,
        .depthWriteEnable = VK_TRUE,
        .depthCompareOp = VK_COMPARE_OP_LESS,
    };
    PipelineInfo info = {VERTEX_SHADER, sizeof(VERTEX_SHADER), &vertex_input, FRAGMENT_SHADER,
                         sizeof(FRAGMENT_SHADER)};
    info.render_pass = render_pass;
    return pipeline_build(&ctx, &pipeline, pipeline_layout, &depth_test, info);
}

// ---- 10. Drawing, with dynamic offsets and push constants

static void draw_diamonds(VkCommandBuffer commands, const Slot* slot)
{
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    const VkDeviceSize start = 0;
    vkCmdBindVertexBuffers(commands, 0, 1, &vertex_buffer.handle, &start);
    vkCmdBindIndexBuffer(commands, index_buffer.handle, 0, VK_INDEX_TYPE_UINT16);

    const PerDraw tints[OBJECT_COUNT] = {{{1, 0.1f, 0.1f}}, {{0.1f, 1, 0.1f}}, {{0.1f, 0.3f, 1}}};
    for (uint32_t i = 0; i < OBJECT_COUNT; i++) {
        const uint32_t dynamic_offset = i * object_stride;
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_layout, 0, 1,
                                &slot->set, 1, &dynamic_offset);
        vkCmdPushConstants(commands, pipeline_layout, VK_SHADER_STAGE_VERTEX_BIT, 0,
                           sizeof(PerDraw), &tints[i]);
        vkCmdDrawIndexed(commands, COUNT_OF(INDICES), 1, 0, 0, 0);
    }
}

// ---- 11. Destroying a buffer

static void destroy_buffer(MyBuffer* buffer)
{
    vkDestroyBuffer(device, buffer->handle, nullptr);
    vkFreeMemory(device, buffer->memory, nullptr); // also unmaps it
    *buffer = {};
}

// ---- All the steps together

static bool draw_frame(double time)
{
    Frame* frame;
    VkCommandBuffer commands;
    TRY(frame_begin(&ctx, &frame, &commands)); // waits until the GPU has finished with the slot
    if (!frame)
        return true; // the window is hidden, or is changing its size
    if (ctx.frame_count == 0)
        TRY(upload_mesh(commands));
    if (ctx.frame_count == FRAMES_IN_FLIGHT) // frame 0 had this slot, so its copies have run
        destroy_buffer(&staging_buffer);

    const Slot* slot = &slots[frame->slot];
    const float angle = (float)fmod(time / 2, 2 * GLM_PI);
    TRY(follow_resize() && write_uniforms(slot, angle));
    begin_pass(commands, frame->image);
    draw_diamonds(commands, slot);
    vkCmdEndRenderPass(commands);
    return frame_end(&ctx, frame); // submits and presents
}

static bool run(const char* picture)
{
    TRY(context_create(&ctx, {.headless = picture != nullptr,
                              .validate_if_installed = true,
                              .frames_in_flight = FRAMES_IN_FLIGHT}));
    device = ctx.device.handle;
    TRY(create_uniform_buffers() && create_descriptor_sets());
    TRY(create_render_pass() && create_pipeline());

    if (picture) { // several frames, so that they are in flight together
        for (int i = 0; i <= 4; i++)
            TRY(draw_frame(i / 4.0));
        return picture_save(&ctx, picture);
    }
    const double start = os_seconds();
    while (!os_interrupted() && platform_next_key(&ctx, ctx.swapchain.hidden) != KEY_QUIT)
        TRY(draw_frame(os_seconds() - start));
    return true;
}

int main(int argc, char** argv)
{
    bool ok = os_use_utf8(&argc, &argv) && os_catch_signals() && run(argc > 1 ? argv[1] : nullptr);
    ok = device_drain(&ctx, ok); // nothing may be destroyed while the GPU uses it
    if (device) {
        destroy_framebuffers();
        vkDestroyRenderPass(device, render_pass, nullptr);
        vkDestroyPipeline(device, pipeline, nullptr);
        vkDestroyPipelineLayout(device, pipeline_layout, nullptr);
        vkDestroyDescriptorPool(device, descriptor_pool, nullptr); // frees the sets
        vkDestroyDescriptorSetLayout(device, set_layout, nullptr);
        for (Slot& slot : slots) {
            destroy_buffer(&slot.per_frame);
            destroy_buffer(&slot.per_object);
        }
        destroy_buffer(&staging_buffer);
        destroy_buffer(&index_buffer);
        destroy_buffer(&vertex_buffer);
    }
    return context_destroy(&ctx, ok) ? 0 : 1;
}

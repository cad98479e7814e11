// How data gets from the CPU to a shader, with every Vulkan call on that subject written out. The
// sample lends only the device, the frame and the rest of a pipeline's state. Read it from top to
// bottom, beside docs/guide.md. To run it: make run EXAMPLE=by_hand
//
// TRY returns false from the function if its argument is false. VK_TRY and VK_CREATE do the same if
// a Vulkan call fails, after logging why.

#include "device.h"
#include "log.h"
#include "os.h"
#include "pipeline.h"
#include "renderer.h"
#include "target.h"

#include <math.h>
#include <string.h>

static Context ctx; // the device, the window and the frames
static VkDevice device;

// ---- 1. A buffer and its memory

struct MyBuffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    uint8_t* mapped; // null unless the memory is host-visible
};

// `allowed` has a bit for each memory type that the buffer can use.
static bool find_memory_type(uint32_t allowed, VkMemoryPropertyFlags wanted, uint32_t* type)
{
    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(ctx.gpu.handle, &memory);
    for (*type = 0; *type < memory.memoryTypeCount; ++*type)
        if ((allowed & 1u << *type) && (memory.memoryTypes[*type].propertyFlags & wanted) == wanted)
            return true;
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
    VkMemoryAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .allocationSize = needs.size, // which may be more than `size`
    };
    TRY(find_memory_type(needs.memoryTypeBits, wanted, &allocation.memoryTypeIndex));
    VK_CREATE(vkAllocateMemory, device, &allocation, nullptr, &buffer->memory);
    VK_TRY(vkBindBufferMemory(device, buffer->handle, buffer->memory, 0));
    if (wanted & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)
        VK_TRY(vkMapMemory(device, buffer->memory, 0, VK_WHOLE_SIZE, 0, (void**)&buffer->mapped));
    return true;
}

static void destroy_buffer(MyBuffer* buffer)
{
    vkDestroyBuffer(device, buffer->handle, nullptr);
    vkFreeMemory(device, buffer->memory, nullptr); // also unmaps it
}

// ---- 2. Writing mapped memory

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

// ---- 3. Vertices and indices, through a staging buffer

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

static MyBuffer vertex_buffer, index_buffer, staging_buffer;

// Records the copies into the first frame's command buffer, before that frame's render pass.
static bool upload_mesh(VkCommandBuffer commands)
{
    const VkMemoryPropertyFlags local = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
    TRY(create_buffer(&vertex_buffer, sizeof(VERTICES),
                      VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT, local));
    TRY(create_buffer(&index_buffer, sizeof(INDICES),
                      VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT, local));

    // The staging buffer must stay as it is until the copies have run. Ours stays until the end.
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

// ---- 4. Uniform buffers, for each frame in flight

// These match the blocks of the same names in the shaders.
struct PerFrame {
    Camera camera; // two 4x4 matrices of floats: the view and the projection
    float light[4];
};
struct PerObject {
    float model[4][4];
};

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

// ---- 5. A descriptor set, which tells the shaders where those buffers are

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
        sizes[i] = {.type = BINDINGS[i].descriptorType, .descriptorCount = FRAMES_IN_FLIGHT};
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

// ---- 6. A pipeline, which must be told about all of that

// The build compiles each shader to SPIR-V, as a list of numbers.
static const uint32_t VERTEX_SHADER[] = {
#include "example_by_hand.vert.inc"
};
static const uint32_t FRAGMENT_SHADER[] = {
#include "example_by_hand.frag.inc"
};

struct PerDraw {
    float tint[4];
};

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

    const VkVertexInputBindingDescription binding = {0, sizeof(MyVertex),
                                                     VK_VERTEX_INPUT_RATE_VERTEX};
    const VkVertexInputAttributeDescription attributes[] = {
        // location, binding, format, offset
        {0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(MyVertex, position)},
        {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(MyVertex, colour)},
    };
    const VkPipelineVertexInputStateCreateInfo vertex_input = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &binding,
        .vertexAttributeDescriptionCount = COUNT_OF(attributes),
        .pVertexAttributeDescriptions = attributes,
    };
    const VkPipelineDepthStencilStateCreateInfo depth = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
        .depthTestEnable = VK_TRUE,
        .depthWriteEnable = VK_TRUE,
        .depthCompareOp = VK_COMPARE_OP_LESS,
    };
    const PipelineInfo shaders = {VERTEX_SHADER, sizeof(VERTEX_SHADER), &vertex_input,
                                  FRAGMENT_SHADER, sizeof(FRAGMENT_SHADER)};
    return pipeline_build(&ctx, &pipeline, pipeline_layout, &depth, shaders);
}

// ---- 7. A frame

constexpr double PI = 3.14159265358979;

static bool write_uniforms(const Slot* slot, float angle)
{
    // The camera looks along +Y, with +Z up. In Vulkan, y points down and depth runs from 0 to 1.
    const float zoom = 1 / tanf((float)PI / 8), z_near = 1, z_far = 10;
    const float depth = z_far / (z_near - z_far), aspect = rotation_aspect(&ctx);
    const Camera camera = {
        .view = {{1, 0, 0, 0}, {0, 0, -1, 0}, {0, 1, 0, 0}, {0, 0, -4.5f, 1}}, // column by column
        .projection = {{zoom / aspect}, {0, -zoom}, {0, 0, depth, -1}, {0, 0, depth * z_near}},
    };
    const PerFrame frame = {
        .camera = rotation_turn_camera(&ctx, camera), // for a screen that is mounted sideways
        .light = {1, 0.75f + 0.25f * cosf(angle), 0.75f + 0.25f * sinf(angle)},
    };
    TRY(write_buffer(&slot->per_frame, 0, &frame, sizeof(frame)));

    for (uint32_t i = 0; i < OBJECT_COUNT; i++) {
        const float turn = angle * (float)(i + 1), c = cosf(turn), s = sinf(turn), x = (float)i - 1;
        const PerObject object = {{{c, s, 0, 0}, {-s, c, 0, 0}, {0, 0, 1, 0}, {x, 0, 0, 1}}};
        const uint32_t offset = i * object_stride;
        TRY(write_buffer(&slot->per_object, offset, &object, sizeof(object)));
    }
    return true;
}

static bool draw_frame(double time)
{
    Frame* frame;
    VkCommandBuffer commands;
    TRY(frame_begin(&ctx, &frame, &commands)); // waits until the GPU has finished with the slot
    if (!frame)
        return true; // the window is hidden, or is changing its size
    if (!vertex_buffer.handle)
        TRY(upload_mesh(commands));
    const Slot* slot = &slots[frame->slot];
    const float angle = (float)fmod(time / 2, 2 * PI);
    TRY(write_uniforms(slot, angle));

    target_begin_pass(&ctx, commands, frame->image, {0.01f, 0.01f, 0.03f}); // clears depth to 1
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
    vkCmdEndRenderPass(commands);
    return frame_end(&ctx, frame); // submits and presents
}

static bool run()
{
    const Setup setup = {.frames_in_flight = FRAMES_IN_FLIGHT};
    TRY(renderer_create(&ctx, &setup));
    device = ctx.device.handle;
    TRY(create_uniform_buffers() && create_descriptor_sets() && create_pipeline());

    const double start = os_seconds();
    while (platform_next_key(&ctx, ctx.swapchain.hidden) != KEY_QUIT)
        TRY(draw_frame(os_seconds() - start));
    return true;
}

int main()
{
    const bool ok = device_drain(&ctx, run()); // nothing may be destroyed while the GPU uses it
    if (device) {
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
    return renderer_destroy(&ctx, ok) ? 0 : 1;
}

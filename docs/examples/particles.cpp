// Data that goes both ways. The CPU adds particles, a compute shader moves and counts them, and the
// CPU reads the count back with no stall. To run it: make run EXAMPLE=particles
//
// Click to add a burst. Esc or Ctrl-C quits. Given a file's name, it saves a picture instead.

#include "buffer.h"
#include "descriptors.h"
#include "device.h"
#include "frame.h"
#include "log.h"
#include "os.h"
#include "particles.comp.blocks.h"
#include "picture.h"
#include "pipeline.h"
#include "platform.h"
#include "target.h"
#ifdef VKDATA_GLFW
#include "platform_glfw.h"
#endif

#include <math.h>

static const uint32_t COMPUTE_SHADER[] = {
#include "particles.comp.inc"
};
static const uint32_t VERTEX_SHADER[] = {
#include "particles.vert.inc"
};

struct alignas(8) Particle { // std430 rounds it up to the alignment of a vec2
    float place[2], speed[2], life;
};
CHECK_ELEMENT(Particles, Particle);

constexpr uint32_t BURST = 8192, MOST = 16 * BURST;

static Context ctx;
static Buffer particles, counts[MAX_FRAMES_IN_FLIGHT];
static Descriptors descriptors;
static VkPipelineLayout layout;
static VkPipeline moving, drawing;
static uint32_t alive;
static bool failed; // in a callback, which can return nothing

// The newest burst takes the place of the oldest.
static bool add_burst(float x, float y)
{
    static Particle burst[BURST];
    static uint32_t first;
    for (uint32_t i = 0; i < BURST; i++) {
        const float angle = 2.39996f * (float)i, speed = 0.6f * sqrtf((float)i / BURST);
        burst[i] = {{x, y}, {speed * cosf(angle), 0.5f + speed * sinf(angle)}, 9 - 10 * speed};
    }
    first = (first + BURST) % MOST;
    return buffer_write(&ctx, &particles, first * sizeof(Particle), burst, sizeof(burst));
}

// All frames share the particles. Each slot has its own count, which the CPU reads.
static bool create_buffers()
{
    const VkFlags usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
    static Particle dead[MOST];
    TRY(buffer_create_filled(&ctx, &particles, dead, sizeof(dead),
                             usage | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                                 VK_BUFFER_USAGE_TRANSFER_DST_BIT));
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    const VkDescriptorSetLayoutBinding bindings[] = {{0, type, 1, VK_SHADER_STAGE_COMPUTE_BIT},
                                                     {1, type, 1, VK_SHADER_STAGE_COMPUTE_BIT}};
    TRY(descriptors_create_sets(&ctx, &descriptors, {bindings, 2, ctx.frames_in_flight}));
    for (uint32_t slot = 0; slot < ctx.frames_in_flight; slot++) {
        TRY(buffer_create(&ctx, &counts[slot], sizeof(alive), usage, BUFFER_GPU_TO_CPU));
        TRY(descriptors_write(&ctx, {descriptors.sets[slot], 0, type, &particles}));
        TRY(descriptors_write(&ctx, {descriptors.sets[slot], 1, type, &counts[slot]}));
    }
    return true;
}

static bool create_pipelines()
{
    const VkDevice device = ctx.device.handle;
    const VkPushConstantRange pushed = {VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(float)};
    const VkPipelineLayoutCreateInfo layout_info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &descriptors.layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &pushed,
    };
    VK_CREATE(vkCreatePipelineLayout, device, &layout_info, nullptr, &layout);

    const VkShaderModuleCreateInfo code = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                           .codeSize = sizeof(COMPUTE_SHADER),
                                           .pCode = COMPUTE_SHADER};
    VkComputePipelineCreateInfo compute = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .pName = "main"},
        .layout = layout,
    };
    VK_CREATE(vkCreateShaderModule, device, &code, nullptr, &compute.stage.module);
    const bool ok =
        VK_OK(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &compute, nullptr, &moving));
    vkDestroyShaderModule(device, compute.stage.module, nullptr);

    const VkVertexInputBindingDescription binding = {0, sizeof(Particle)};
    const VkVertexInputAttributeDescription attributes[] = {
        {0, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(Particle, place)},
        {1, 0, VK_FORMAT_R32_SFLOAT, offsetof(Particle, life)},
    };
    const VkPipelineVertexInputStateCreateInfo input = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &binding,
        .vertexAttributeDescriptionCount = COUNT_OF(attributes),
        .pVertexAttributeDescriptions = attributes,
    };
    const VkPipelineInputAssemblyStateCreateInfo points = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
    };
    PipelineInfo info = {VERTEX_SHADER, sizeof(VERTEX_SHADER), &input};
    info.input_assembly = &points;
    return ok && pipeline_build(&ctx, &drawing, layout, nullptr, info);
}

static void move_particles(VkCommandBuffer commands, uint32_t slot, float seconds)
{
    // The shader must wait until the last frame has moved the particles, and has drawn them.
    const VkFlags computing = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                  fetching = VK_PIPELINE_STAGE_VERTEX_INPUT_BIT;
    VkMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_SHADER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_SHADER_WRITE_BIT,
    };
    vkCmdPipelineBarrier(commands, computing | fetching, computing, 0, 1, &barrier, 0, nullptr, 0,
                         nullptr);

    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, moving);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1,
                            &descriptors.sets[slot], 0, nullptr);
    vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(seconds), &seconds);
    vkCmdDispatch(commands, MOST / 64, 1, 1);

    // The draw reads what the shader wrote, and so does the CPU. A fence alone is not enough.
    barrier.dstAccessMask = VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT | VK_ACCESS_HOST_READ_BIT;
    vkCmdPipelineBarrier(commands, computing, fetching | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier,
                         0, nullptr, 0, nullptr);
}

static bool draw_frame(float seconds)
{
    Frame* frame;
    VkCommandBuffer commands;
    TRY(frame_begin(&ctx, &frame, &commands));
    if (!frame)
        return true;

    // frame_begin has waited for the last frame in this slot, so that frame's count is ready.
    // For the same reason the CPU may zero it, with no copy and no barrier.
    const Buffer* count = &counts[frame->slot];
    if (ctx.frame_count >= ctx.frames_in_flight) {
        TRY(buffer_invalidate(&ctx, count));
        alive = *(const uint32_t*)count->mapped;
    }
    *(uint32_t*)count->mapped = 0;
    TRY(buffer_flush(&ctx, count));
    move_particles(commands, frame->slot, seconds);

    const VkDeviceSize start = 0;
    target_begin_pass(&ctx, commands, frame->image, {0.01f, 0.01f, 0.03f});
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, drawing);
    vkCmdBindVertexBuffers(commands, 0, 1, &particles.handle, &start);
    vkCmdDraw(commands, MOST, 1, 0, 0);
    vkCmdEndRenderPass(commands);
    return frame_end(&ctx, frame);
}

#ifdef VKDATA_GLFW
static void on_button(GLFWwindow* window, int, int action, int)
{
    double x, y;
    int width, height;
    glfwGetCursorPos(window, &x, &y);
    glfwGetWindowSize(window, &width, &height);
    if (action == GLFW_PRESS)
        failed |= !add_burst((float)(2 * x / width - 1), (float)(1 - 2 * y / height));
}
#endif

static bool run(const char* picture)
{
    TRY(context_create(&ctx, {.headless = picture != nullptr, .validate_if_installed = true}));
    if (!(ctx.gpu.families[ctx.device.graphics.family].queueFlags & VK_QUEUE_COMPUTE_BIT))
        return log_error("this GPU has no queue family that can both draw and compute");
    TRY(create_buffers() && create_pipelines() && add_burst(-0.4f, -0.1f) &&
        add_burst(0.35f, 0.2f));
    while (picture && ctx.frame_count < 8)
        TRY(draw_frame(0.1f));
    if (picture)
        return picture_save(&ctx, picture);

#ifdef VKDATA_GLFW
    glfwSetMouseButtonCallback(platform_glfw_window(&ctx), on_button);
#endif
    double then = os_seconds();
    while (!failed && !os_interrupted() &&
           platform_next_key(&ctx, ctx.swapchain.hidden) != KEY_QUIT) {
        const double now = os_seconds();
        TRY(draw_frame((float)AT_MOST(now - then, 0.1)));
        then = now;
        char title[48];
        snprintf(title, sizeof(title), "vkdata: %u particles", alive);
        platform_set_title(&ctx, title);
    }
    return !failed;
}

int main(int argc, char** argv)
{
    bool ok = os_use_utf8(&argc, &argv) && os_catch_signals() && run(argc > 1 ? argv[1] : nullptr);
    ok = device_drain(&ctx, ok);
    if (ctx.device.handle) {
        vkDestroyPipeline(ctx.device.handle, drawing, nullptr);
        vkDestroyPipeline(ctx.device.handle, moving, nullptr);
        vkDestroyPipelineLayout(ctx.device.handle, layout, nullptr);
    }
    descriptors_destroy(&ctx, &descriptors);
    for (Buffer& count : counts)
        buffer_destroy(&ctx, &count);
    buffer_destroy(&ctx, &particles);
    return context_destroy(&ctx, ok) ? 0 : 1;
}

// The starter: copy this file and its two shaders to begin a program of your own. To run it here:
// make run EXAMPLE=window. Given a file's name, it opens no window and saves a picture instead.
//
// Drag to orbit the camera. Right, or a right click, adds a gem, and Left removes one. Esc or
// Ctrl-C quits. A build with no window system gets no keys, so there use Ctrl-C.

#include "buffer.h"
#include "descriptors.h"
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
#include "window.vert.blocks.h"
#ifdef VKDATA_GLFW
#include "platform_glfw.h"
#endif

#include <stdlib.h>
#include <string.h>

static const uint32_t VERTEX_SHADER[] = {
#include "window.vert.inc"
};
static const uint32_t FRAGMENT_SHADER[] = {
#include "window.frag.inc"
};

struct GemVertex {
    vec3 position;
    vec3 colour;
};

// The build stops if one of these does not match the shader's block of the same name.
struct PerFrame {
    mat4 camera;
};
struct PerDraw {
    mat4 model;
};
CHECK_BLOCK(PerFrame, PerFrame);
CHECK_BLOCK(PerDraw, PerDraw);

struct Gem { // a mesh with a buffer of its own, in a list
    Buffer vertices;
    uint32_t vertex_count;
    uint32_t number;
    Gem* older;
};

static Context ctx;
static Buffer uniforms[MAX_FRAMES_IN_FLIGHT];
static Descriptors descriptors;
static VkPipelineLayout layout;
static VkPipeline pipeline;
static Gem* newest;
static uint32_t gem_count;
static bool failed;                            // in a callback, which can return nothing
static float yaw = -GLM_PIf / 2, pitch = 0.6f; // of the camera, in radians

// The camera is new in every frame, so each slot has a mapped buffer, and a set that points at it.
static bool create_uniforms()
{
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, VK_SHADER_STAGE_VERTEX_BIT},
    };
    TRY(descriptors_create_sets(&ctx, &descriptors,
                                {bindings, COUNT_OF(bindings), ctx.frames_in_flight}));
    for (uint32_t slot = 0; slot < ctx.frames_in_flight; slot++) {
        TRY(buffer_create(&ctx, &uniforms[slot], sizeof(PerFrame),
                          VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, BUFFER_CPU_TO_GPU));
        TRY(descriptors_write(&ctx, {.set = descriptors.sets[slot],
                                     .binding = 0,
                                     .type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
                                     .buffer = &uniforms[slot]}));
    }
    return true;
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

    const VkVertexInputBindingDescription binding = {0, sizeof(GemVertex)};
    const VkVertexInputAttributeDescription attributes[] = {
        {0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(GemVertex, position)},
        {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(GemVertex, colour)},
    };
    const VkPipelineVertexInputStateCreateInfo input = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &binding,
        .vertexAttributeDescriptionCount = COUNT_OF(attributes),
        .pVertexAttributeDescriptions = attributes,
    };
    return pipeline_build(
        &ctx, &pipeline, layout, &DEPTH_TEST,
        {VERTEX_SHADER, sizeof(VERTEX_SHADER), &input, FRAGMENT_SHADER, sizeof(FRAGMENT_SHADER)});
}

// Two pyramids, base to base, in a hue that depends on the gem's number.
static void make_gem(const Gem* gem, GemVertex* vertices)
{
    const float step = 2 * GLM_PIf * 6 / (float)gem->vertex_count, hue = 0.3f * (float)gem->number;
    for (uint32_t i = 0; i < gem->vertex_count; i++) {
        const uint32_t side = i / 6; // each has a triangle above and a triangle below
        const float a = step * (float)side, b = a + step;
        vec3 left = {0.7f * cosf(a), 0.7f * sinf(a)}, top = {0, 0, 1.2f};
        vec3 right = {0.7f * cosf(b), 0.7f * sinf(b)}, bottom = {0, 0, -1.2f};
        float* corners[] = {left, right, top, right, left, bottom};
        glm_vec3_copy(corners[i % 6], vertices[i].position);
        const float light = (side % 2 ? 0.45f : 0.8f) * (i % 6 < 3 ? 1 : 0.3f);
        for (int k = 0; k < 3; k++)
            vertices[i].colour[k] = light * (0.55f + 0.45f * cosf(hue + 2 * (float)k));
    }
}

// This can be called while frames are in flight, and does not wait for them.
static bool add_gem()
{
    Gem* gem = NEW_ARRAY(Gem, 1);
    TRY(gem);
    *gem = {.vertex_count = 6 * (3 + gem_count % 10), .number = gem_count, .older = newest};
    newest = gem;
    gem_count++;

    GemVertex vertices[6 * 12]; // a gem has from 3 to 12 sides
    make_gem(gem, vertices);
    const VkDeviceSize size = gem->vertex_count * sizeof(GemVertex);
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT;
    return buffer_create_filled(&ctx, &gem->vertices, vertices, size, usage);
}

// Frames in flight may still be drawing the gem, so its buffer is retired, not destroyed.
static bool remove_gem()
{
    Gem* gem = newest;
    TRY(buffer_retire(&ctx, &gem->vertices));
    newest = gem->older;
    gem_count--;
    free(gem);
    return true;
}

// The camera backs away as the gems spread out.
static bool write_camera(const Buffer* buffer)
{
    const float distance = 4 + 2.3f * sqrtf((float)gem_count);
    vec3 eye = {cosf(yaw) * cosf(pitch), sinf(yaw) * cosf(pitch), sinf(pitch)};
    vec3 middle = {0, 0, 0}, up = {0, 0, 1};
    mat4 view, projection;
    glm_vec3_scale(eye, distance, eye);
    glm_lookat(eye, middle, up, view);
    glm_perspective(glm_rad(45), rotation_aspect(&ctx), distance / 4, distance * 2, projection);
    projection[1][1] *= -1;                     // Vulkan's y points down
    rotation_turn_projection(&ctx, projection); // for a screen that is mounted sideways

    PerFrame values;
    glm_mat4_mul(projection, view, values.camera);
    memcpy(buffer->mapped, &values, sizeof(values));
    return buffer_flush(&ctx, buffer);
}

// Each gem stands on a spiral and spins. Set any matrix that you like here.
static void draw_gem(VkCommandBuffer commands, const Gem* gem, double time)
{
    const float angle = 2.4f * (float)gem->number, radius = 1.25f * sqrtf((float)gem->number);
    vec3 place = {radius * cosf(angle), radius * sinf(angle), 0};
    PerDraw draw;
    glm_translate_make(draw.model, place);
    glm_rotate_z(draw.model, (float)fmod(time, 2 * GLM_PI), draw.model);

    const VkDeviceSize start = 0;
    vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(draw), &draw);
    vkCmdBindVertexBuffers(commands, 0, 1, &gem->vertices.handle, &start);
    vkCmdDraw(commands, gem->vertex_count, 1, 0, 0);
}

static bool draw_frame(double time)
{
    Frame* frame;
    VkCommandBuffer commands;
    TRY(frame_begin(&ctx, &frame, &commands));
    if (!frame)
        return true; // the window is hidden, or is changing its size
    TRY(write_camera(&uniforms[frame->slot]));

    target_begin_pass(&ctx, commands, frame->image, {0.01f, 0.01f, 0.03f});
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1,
                            &descriptors.sets[frame->slot], 0, nullptr);
    for (const Gem* gem = newest; gem; gem = gem->older)
        draw_gem(commands, gem, time);
    vkCmdEndRenderPass(commands);
    return frame_end(&ctx, frame);
}

#ifdef VKDATA_GLFW // a build with no window system has no mouse
static void on_button(GLFWwindow*, int button, int action, int)
{
    if (button == GLFW_MOUSE_BUTTON_RIGHT && action == GLFW_PRESS)
        failed |= !add_gem();
}

static void on_move(GLFWwindow* window, double x, double y)
{
    static double last_x, last_y;
    if (glfwGetMouseButton(window, GLFW_MOUSE_BUTTON_LEFT) == GLFW_PRESS) {
        yaw -= (float)(x - last_x) / 200;
        pitch = glm_clamp(pitch + (float)(y - last_y) / 200, -1.5f, 1.5f);
    }
    last_x = x;
    last_y = y;
}
#endif

static bool run(const char* picture)
{
    TRY(context_create(&ctx, {.headless = picture != nullptr, .validate_if_installed = true}));
    TRY(create_uniforms() && create_pipeline());
    while (gem_count < 21)
        TRY(add_gem());
    if (picture)
        return draw_frame(1) && picture_save(&ctx, picture);

#ifdef VKDATA_GLFW
    glfwSetMouseButtonCallback(platform_glfw_window(&ctx), on_button);
    glfwSetCursorPosCallback(platform_glfw_window(&ctx), on_move);
#endif
    const double start = os_seconds();
    while (!failed && !os_interrupted()) {
        // While the window is hidden, asking for a key also sleeps a little.
        const Key key = platform_next_key(&ctx, ctx.swapchain.hidden);
        if (key == KEY_QUIT)
            break;
        if (key == KEY_ARROW_RIGHT)
            TRY(add_gem());
        if (key == KEY_ARROW_LEFT && newest)
            TRY(remove_gem());
        TRY(draw_frame(os_seconds() - start));
    }
    return !failed;
}

int main(int argc, char** argv)
{
    bool ok = os_use_utf8(&argc, &argv) && os_catch_signals() && run(argc > 1 ? argv[1] : nullptr);
    ok = device_drain(&ctx, ok); // the pipeline must not be destroyed while the GPU uses it
    while (newest && remove_gem())
        continue;
    for (Buffer& buffer : uniforms)
        buffer_destroy(&ctx, &buffer);
    descriptors_destroy(&ctx, &descriptors);
    if (ctx.device.handle) {
        vkDestroyPipeline(ctx.device.handle, pipeline, nullptr);
        vkDestroyPipelineLayout(ctx.device.handle, layout, nullptr);
    }
    return context_destroy(&ctx, ok) ? 0 : 1;
}

// usage: slips [NAME]    Makes the named slip, or lists them all with what each must say.

#include "buffer.h"
#include "camera.h"
#include "commands.h"
#include "depth.h"
#include "descriptors.h"
#include "device.h"
#include "device_memory.h"
#include "image.h"
#include "log.h"
#include "offscreen.h"
#include "paths.h"
#include "picture.h"
#include "pipeline.h"
#include "renderer.h"
#include "scenes.h"
#include "staging.h"
#include "swapchain.h"
#include "target.h"
#include "wishes.h"
#include "writes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vector>

static const uint32_t SHADER[] = {
#include "push.vert.inc"
};

static Context context, *const ctx = &context;
static Scene scene;
static Buffer buffer;
static Image image;
static Descriptors descriptors;
static Readback picture;
static Commands secondary;
static Frame* frame;
static VkCommandBuffer commands;

static const Vertex TRIANGLE[] = {{{0, 1}, {1, 1, 1}}, {{-1, -1}, {1, 1, 1}}, {{1, -1}, {1, 1, 1}}};
static const uint16_t INDICES[] = {0, 1, 2, 3}, SIX_INDICES[] = {0, 1, 2, 0, 1, 2};
static const uint32_t LONG_INDICES[] = {0, 1, 2};

static bool create(Setup setup = {})
{
    setup.validate = true;
    setup.headless = setup.size.width != 9; // that width asks for a window
    return renderer_create(ctx, &setup);
}

static bool add(const MeshData& mesh = {TRIANGLE, 3})
{
    return scene_add_mesh(&scene, mesh);
}

static bool load(const Technique& technique = {})
{
    return renderer_load(ctx, &scene, &technique);
}

static bool draw()
{
    return frame_draw(ctx, &scene, 0) && frame_draw(ctx, &scene, 1) && frame_draw(ctx, &scene, 2);
}

static bool middle_is(uint8_t level)
{
    TRY(draw() && readback_start(ctx, &picture) && readback_finish(ctx, &picture));
    const uint8_t actual = picture.buffer.mapped[size_t(4) * (300 * 800 + 400)];
    readback_destroy(ctx, &picture);
    return actual == level || log_error("expected a pixel of %u, actual %u", level, actual);
}

static bool make_buffer(VkDeviceSize size = 4)
{
    return buffer_create(ctx, &buffer, size, VK_BUFFER_USAGE_TRANSFER_DST_BIT, BUFFER_GPU_ONLY);
}

static bool refill(const MeshData& first, const MeshData& second)
{
    return create() && add(first) && load() && geometry_fill(ctx, &ctx->demo->geometry, &second);
}

static bool use_secondary(bool submit)
{
    const Queue* queue = &ctx->device.graphics;
    TRY(commands_create(ctx, &secondary, queue, VK_COMMAND_BUFFER_LEVEL_SECONDARY));
    TRY(commands_wait(ctx, &secondary) && commands_begin(ctx, &secondary));
    if (submit)
        return commands_submit(ctx, &secondary, queue, {});
    TRY(VK_OK(vkEndCommandBuffer(secondary.buffer)) && frame_begin(ctx, &frame, &commands));
    vkCmdExecuteCommands(commands, 1, &secondary.buffer);
    return frame_end(ctx, frame);
}

static bool point(VkDeviceSize offset, VkDeviceSize range,
                  VkDescriptorType type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER)
{
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1,
                                                  VK_SHADER_STAGE_VERTEX_BIT};
    return create() &&
           buffer_create(ctx, &buffer, 1024, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, BUFFER_GPU_ONLY) &&
           descriptors_create_sets(ctx, &descriptors, {&binding, 1}) &&
           (ctx->gpu.properties.limits.maxUniformBufferRange = 512,
            descriptors_write(ctx, {descriptors.sets[0], 0, type, &buffer, offset, range}));
}

static bool load_past_the_storage_limit(const Path* path)
{
    TRY(create() && add({TRIANGLE, 3, nullptr, 0, 0, 100}));
    ctx->gpu.properties.limits.maxStorageBufferRange = 100 * sizeof(Object) - 1;
    return load({path});
}

// The program carries on after a resize that has failed.
static bool fail_a_resize()
{
    TRY(create({.size = {9, 9}}) && add() && load() && draw());
    const PFN_vkCreateSwapchainKHR real = vkCreateSwapchainKHR;
    vkCreateSwapchainKHR = [](auto, auto, auto, auto) { return VK_ERROR_OUT_OF_HOST_MEMORY; };
    log_hooks.output = [](void*, const char*) {};
    ctx->swapchain.out_of_date = true;
    const bool failed = !frame_draw(ctx, &scene, 0);
    vkCreateSwapchainKHR = real;
    log_hooks = {};
    return failed && draw() && ctx->frame_count == 6;
}

static bool create_core(ContextInfo info = {})
{
    info.headless = info.validate = true;
    return context_create(ctx, info);
}

static bool begin_frame()
{
    return create_core() && make_buffer() && frame_begin(ctx, &frame, &commands);
}

// The first context must draw on while a second comes and goes, whether or not that was refused.
static bool draw_beside(const Setup& first, const Setup& second)
{
    static Context other;
    TRY(create(first) && add() && load({first.path}) && draw());
    const bool created = renderer_create(&other, &second);
    const bool ok =
        draw() &&
        (!created || (renderer_load(&other, &scene, nullptr) && frame_draw(&other, &scene, 0)));
    if (!renderer_destroy(&other, ok) || !draw() || ctx->frame_count != 9)
        abort(); // which a refusal must not be taken for
    return created;
}

static bool ask_in_chain(VkBool32 protected_memory, bool also_beside)
{
    VkPhysicalDeviceProtectedMemoryFeatures protection = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES, nullptr, protected_memory};
    const VkPhysicalDeviceFeatures2 all = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &protection, {.wideLines = VK_TRUE}};
    return context_create(ctx, {.headless = true,
                                .validate = !protected_memory,
                                .version = VK_API_VERSION_1_1,
                                .features = {.wideLines = also_beside},
                                .next = &all});
}

static bool ask_for(const char* extension)
{
    return create_core({.extensions = &extension, .extension_count = 1});
}

static bool build_route(const PipelineInfo& info)
{
    return pipeline_build(ctx, &ctx->demo->route.pipeline, ctx->demo->route.layout, nullptr, info);
}

// The triangle's own pipeline gives way to one with this culling and polygon mode.
static bool draw_with(VkCullModeFlags cull, VkPolygonMode mode, uint8_t middle)
{
    TRY(create_core({.features = {.fillModeNonSolid = VK_TRUE}}) && demo_create(ctx) &&
        camera_create(ctx, &ctx->demo->camera));
    TRY(add() && load({&PATH_PUSH}));
    const VkPipelineRasterizationStateCreateInfo rasterisation = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
        .polygonMode = mode,
        .cullMode = cull,
        .lineWidth = 1};
    PipelineInfo info = {SHADER, sizeof(SHADER)};
    info.rasterisation = &rasterisation;
    vkDestroyPipeline(ctx->device.handle, ctx->demo->route.pipeline, nullptr);
    return build_route(info) && middle_is(middle);
}

static bool fail_a_submit()
{
    TRY(begin_frame());
    const PFN_vkQueueSubmit real = vkQueueSubmit;
    vkQueueSubmit = [](auto, auto, auto, auto) { return VK_ERROR_OUT_OF_HOST_MEMORY; };
    log_hooks.output = [](void*, const char*) {};
    const bool failed = !frame_end(ctx, frame);
    vkQueueSubmit = real;
    log_hooks = {};
    return !failed || frame_begin(ctx, &frame, &commands);
}

static bool live_twice(const Setup& setup)
{
    for (int life = 0; life < 2; life++)
        TRY(create(setup) && add() && load({setup.path}) &&
            (setup.size.width ? draw() : middle_is(255)) && renderer_destroy(ctx, true));
    return true;
}

static bool make_image(ImageInfo info)
{
    info.size = info.size.width ? info.size : VkExtent2D{5, 3};
    return create_core() && image_create(ctx, &image, info);
}

static bool paint(uint32_t level, VkRect2D area, const void* pixels = TRIANGLE)
{
    return make_image({.levels = 3}) && image_write(ctx, &image, level, area, pixels);
}

static bool paint_blocks(VkRect2D area)
{
    return make_image({VK_FORMAT_BC1_RGBA_SRGB_BLOCK, {9, 6}}) &&
           image_write(ctx, &image, {.pixels = TRIANGLE, .area = area});
}

static bool point_at_image(const DescriptorWrite& write)
{
    const VkDescriptorSetLayoutBinding binding = {0, write.type, 1, VK_SHADER_STAGE_VERTEX_BIT};
    TRY(create_core() && descriptors_create_sets(ctx, &descriptors, {&binding, 1}));
    TRY(buffer_create(ctx, &buffer, 512, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, BUFFER_CPU_TO_GPU));
    return descriptors_write(
        ctx,
        {.set = descriptors.sets[0], .type = write.type, .buffer = &buffer, .range = write.range});
}

// A warning is one line too, but the call must succeed.
static bool must_work(bool ok)
{
    if (!ok)
        abort();
    return false;
}

static bool build_for(PipelineInfo info)
{
    TRY(create() && add() && load());
    VkPipeline pipeline = VK_NULL_HANDLE;
    return pipeline_build(ctx, &pipeline, ctx->demo->route.layout, nullptr, info);
}

// The header, and then `rest`.
static bool build_from(std::vector<uint32_t> rest, size_t bytes_short = 0)
{
    rest.insert(rest.begin(), {0x07230203, 0x10000, 0, 9, 0});
    return build_for({rest.data(), 4 * rest.size() - bytes_short});
}

static bool destroy_zeros()
{
    Frame slot = {};
    Geometry geometry = {};
    Route route = {};
    CameraUniforms camera = {};
    buffer_destroy(ctx, &buffer);
    buffer_destroy_retired(ctx, &slot);
    camera_destroy(ctx, &camera);
    commands_destroy(ctx, &secondary);
    depth_destroy(ctx);
    descriptors_destroy(ctx, &descriptors);
    frame_destroy(ctx, &slot);
    geometry_destroy(ctx, &geometry);
    image_destroy(ctx, &image);
    memory_free(ctx, &buffer.allocation);
    memory_free_all(ctx);
    offscreen_destroy(ctx);
    readback_destroy(ctx, &picture);
    route_destroy(ctx, &route);
    scene_destroy(&scene);
    staging_destroy(ctx);
    swapchain_destroy(ctx);
    target_detach(ctx);
    target_destroy(ctx);
    writes_destroy(ctx);
    device_destroy(ctx);
    instance_destroy(ctx);
    return context_destroy(ctx, true) && renderer_destroy(ctx, true) && image_retire(ctx, &image);
}

// The struct says which version it needs, so the first new call must not be null.
static bool ask_with_no_version(VkStructureType type, const char* function)
{
    const Features first = {type},
                   second = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, (void*)&first};
    return create_core({.next = &second}) && vkGetDeviceProcAddr(ctx->device.handle, function);
}

// Only the first has VK_EXT_debug_utils, and only the second has Vulkan 1.2.
static bool keep_functions_beside(const char* gpu)
{
    static Context other;
    TRY(create_core());
    const auto before = [] {
        return (void*)vkGetInstanceProcAddr(ctx->instance.handle, "vkCmdBeginDebugUtilsLabelEXT");
    };
    log_hooks.output = [](void*, const char*) {};
    const bool created =
        context_create(&other, {.headless = true, .gpu = gpu, .version = VK_API_VERSION_1_2});
    log_hooks = {};
    bool ok = created == !gpu && (void*)vkCmdBeginDebugUtilsLabelEXT == before() &&
              vkSubmitDebugUtilsMessageEXT && (gpu || vkResetQueryPool);
    ok = context_destroy(&other, true) && ok && (void*)vkCmdBeginDebugUtilsLabelEXT == before();
    return (ok && before() && vkSubmitDebugUtilsMessageEXT && frame_begin(ctx, &frame, &commands) &&
            frame_end(ctx, frame)) ||
           log_error("a function has changed");
}

static bool outlive_the_first()
{
    static Context first;
    TRY(context_create(&first, {.headless = true}) && create() && context_destroy(&first, true));
    return add() && load() && middle_is(255);
}

static bool keep_own_extensions()
{
    const char* own[] = {"VK_MINE", "VK_ALSO_MINE"};
    const char* names[4 * MAX_WISHES] = {};
    ContextInfo info = {.instance_extensions = own, .instance_extension_count = 2};
    TRY(demo_create(ctx) && features_wish(ctx, PATH_ADDRESS.needs));
    wishes_for_instance(ctx, &info, names);
    return info.instance_extension_count > 2 && info.instance_extensions[1] == own[1] &&
           info.instance_extensions[2];
}

static bool read_twice()
{
    TRY(add() && load() && middle_is(255));
    for (int time = 0; time < 2; time++) {
        TRY(readback_start(ctx, &picture) && readback_finish(ctx, &picture));
        TRY(picture.buffer.mapped[size_t(4) * (300 * 800 + 400)] == 255);
        readback_destroy(ctx, &picture);
    }
    return true;
}

static bool wait_after_a_failed_submit()
{
    const Queue* queue = &ctx->device.graphics;
    TRY(commands_create(ctx, &secondary, queue, VK_COMMAND_BUFFER_LEVEL_PRIMARY) &&
        commands_begin(ctx, &secondary));
    const PFN_vkQueueSubmit real = vkQueueSubmit;
    vkQueueSubmit = [](auto, auto, auto, auto) { return VK_ERROR_OUT_OF_HOST_MEMORY; };
    log_hooks.output = [](void*, const char*) {};
    const bool failed = !commands_submit(ctx, &secondary, queue, {});
    vkQueueSubmit = real;
    log_hooks = {};
    return failed && commands_wait(ctx, &secondary) && commands_begin(ctx, &secondary) &&
           commands_submit(ctx, &secondary, queue, {}) && commands_wait(ctx, &secondary);
}

static bool build_with(const VkPipelineDepthStencilStateCreateInfo* depth, PipelineInfo info)
{
    info.vertex_shader = SHADER;
    info.vertex_shader_size = sizeof(SHADER);
    TRY(create() && add() && load({&PATH_PUSH}));
    vkCreateGraphicsPipelines = [](auto...) { return VK_PIPELINE_COMPILE_REQUIRED_EXT; };
    VkPipeline pipeline = VK_NULL_HANDLE;
    return pipeline_build(ctx, &pipeline, ctx->demo->route.layout, depth, info);
}

static bool read_vertices_as(VkFormat second)
{
    const VkVertexInputAttributeDescription attributes[] = {VERTEX_ATTRIBUTES[0], {1, 0, second}};
    const VkPipelineVertexInputStateCreateInfo input = {.vertexAttributeDescriptionCount = 2,
                                                        .pVertexAttributeDescriptions = attributes};
    return build_with(nullptr, {.vertex_input = &input});
}

struct Slip {
    const char* name;
    const char* says; // empty if it must work
    bool (*make)();
};

#define SLIP(name, says, ...)                        \
    {                                                \
        name, says, [] { return bool(__VA_ARGS__); } \
    }
// clang-format off
static const Slip SLIPS[] = {
    SLIP("all zeros", "", create() && add() && load() && ctx->frames_in_flight == 2 && middle_is(255)),
    SLIP("view without up", "", (scene.view = {.eye = {0, 0, 5}, .far_plane = 9}, create()) && add() && load() && middle_is(255)),
    SLIP("field of none", "", create() && scenes_build(&scene, nullptr, 0) && load() && draw()),
    SLIP("many turns", "", create({.quarter_turns = UINT32_MAX}) && add() && load() && middle_is(255)),
    SLIP("destroyed twice", "", create() && renderer_destroy(ctx, true)),
    SLIP("never created", "", device_drain(ctx, true)),
    SLIP("two lives", "", live_twice({.path = &PATH_ADDRESS, .other_paths = true})),
    SLIP("two windows", "", live_twice({.size = {9, 9}})),
    SLIP("keys when headless", "", create() && (platform_set_title(ctx, ""), platform_size(ctx), !platform_next_key(ctx, false))),
    SLIP("changing mesh shrank", "its vertex_count", create() && add({.vertices = TRIANGLE, .vertex_count = 3, .changes = true}) && load() && middle_is(255) && (scene.meshes[0].vertex_count--, draw())),
    SLIP("still mesh shrank", "its vertex_count", create() && add() && load() && (scene.meshes[0].vertex_count--, draw())),
    SLIP("indices shrank", "its counts", create() && add({TRIANGLE, 3, SIX_INDICES, 6, 2}) && load() && (scene.meshes[0].index_count = 3, draw())),
    SLIP("refilled with longer indices", "index_size", refill({TRIANGLE, 3, SIX_INDICES, 6, 2}, {TRIANGLE, 3, LONG_INDICES, 3, 4})),
    SLIP("refilled with as many longer indices", "index_size", refill({TRIANGLE, 3, INDICES, 3, 2}, {TRIANGLE, 3, LONG_INDICES, 3, 4})),
    SLIP("refilled with no indices", "index_count", refill({TRIANGLE, 3, INDICES, 3, 2}, {TRIANGLE, 3, nullptr, 3, 2})),
    SLIP("secondary", "", create() && use_secondary(false)),
    SLIP("secondary submitted", "cannot be submitted", create() && use_secondary(true)),
    SLIP("descriptor too long", "maxUniformBufferRange", point(0, VK_WHOLE_SIZE)),
    SLIP("descriptor misaligned", "minUniformBufferOffsetAlignment", point(1, 16)),
    SLIP("descriptor past the end", "past the end", point(768, 257)),
    SLIP("descriptor of no type", "uniform or storage", point(0, 16, {})),
    SLIP("storage too long", "maxStorageBufferRange", load_past_the_storage_limit(&PATH_STORAGE)),
    SLIP("first instance too long", "maxStorageBufferRange", load_past_the_storage_limit(&PATH_FIRST_INSTANCE)),
    SLIP("resize fails", "", fail_a_resize()),
    SLIP("submit fails", "could not be submitted", fail_a_submit()),
    SLIP("images at once", "", create({.size = {9, 9}}) && ctx->swapchain.image_count >= 2),
    SLIP("two headless", "", draw_beside({}, {.headless = true, .validate = true})),
    SLIP("two that differ", "", draw_beside({.path = &PATH_PUSH_DESCRIPTOR}, {.headless = true})),
    SLIP("headless beside a window", "another context", draw_beside({.size = {9, 9}}, {.headless = true})),
    SLIP("a window beside headless", "another context", draw_beside({}, {})),
    SLIP("core twice", "call context_destroy", create_core() && create_core()),
    SLIP("load on the core", "call renderer_create", create_core() && add() && load()),
    SLIP("no culling", "", draw_with(VK_CULL_MODE_NONE, VK_POLYGON_MODE_FILL, 255)),
    SLIP("front faces culled", "", draw_with(VK_CULL_MODE_FRONT_BIT, VK_POLYGON_MODE_FILL, 0)),
    SLIP("wireframe", "", draw_with(VK_CULL_MODE_NONE, VK_POLYGON_MODE_LINE, 0)),
    SLIP("features in a chain", "", ask_in_chain(false, false)),
    SLIP("features twice", "not in both", ask_in_chain(false, true)),
    SLIP("a chain's feature lacking", "lacks feature number 1", ask_in_chain(true, false)),
    SLIP("an extension", "", ask_for("VK_KHR_push_descriptor") && vkGetDeviceProcAddr(ctx->device.handle, "vkCmdPushDescriptorSetKHR")),
    SLIP("an extension lacking", "lacks the extension VK_ABACUS", ask_for("VK_ABACUS")),
    SLIP("a version lacking", "lacks Vulkan 1.99", create_core({.version = vulkan_version(1, 99, 0)})),
    SLIP("retired at the end", "", begin_frame() && buffer_write(ctx, &buffer, 0, INDICES, 4) && buffer_retire(ctx, &buffer) && frame_end(ctx, frame)),
    SLIP("retired with no context", "", buffer_retire(ctx, &buffer)),
    SLIP("write first", "call context_create", buffer_write(ctx, &buffer, 0, INDICES, 4)),
    SLIP("write to nothing", "TRANSFER_DST", create_core() && buffer_write(ctx, nullptr, 0, INDICES, 4)),
    SLIP("write with no such usage", "TRANSFER_DST", create_core() && staging_create(ctx) && buffer_write(ctx, &ctx->staging.buffer, 0, INDICES, 4)),
    SLIP("write too far", "past the end", create_core() && make_buffer() && buffer_write(ctx, &buffer, 1, INDICES, 4)),
    SLIP("write far too far", "past the end", create_core() && make_buffer() && buffer_write(ctx, &buffer, UINT64_MAX, INDICES, 2)),
    SLIP("write of nothing", "no data", create_core() && make_buffer() && buffer_write(ctx, &buffer, 0, nullptr, 4)),
    SLIP("written and never drawn", "", create_core() && make_buffer() && buffer_write(ctx, &buffer, 4, nullptr, 0) && buffer_write(ctx, &buffer, 0, INDICES, 4)),
    SLIP("filled first", "needs a context", buffer_create_filled(ctx, &buffer, INDICES, 4, 1)),
    SLIP("filled with nothing", "data", create_core() && buffer_create_filled(ctx, &buffer, nullptr, 4, 1)),
    SLIP("filled with no usage", "a usage", create_core() && buffer_create_filled(ctx, &buffer, INDICES, 4, 0)),
    SLIP("retired too late", "before context_destroy", [] { VkSampler sampler; memset(&sampler, 1, sizeof(uint64_t)); return VK_RETIRE(ctx, vkDestroySampler, &sampler); }()),
    SLIP("image first", "needs a context", image_create(ctx, &image, {.size = {1, 1}})),
    SLIP("image of no size", "size above 0", make_image({.size = {1, 0}})),
    SLIP("image in RGB", "use RGBA", make_image({VK_FORMAT_R8G8B8_SRGB})),
    SLIP("image in RGB floats", "use RGBA", make_image({VK_FORMAT_R32G32B32_SFLOAT})),
    SLIP("image of depth", "an attachment's usage", make_image({VK_FORMAT_D16_UNORM})),
    SLIP("image of too many layers", "99999 layers are too many", make_image({.layers = 99999})),
    SLIP("image of layers in 2D", "2D with one layer", make_image({.layers = 2, .view_type = VK_IMAGE_VIEW_TYPE_2D})),
    SLIP("image in 3D", "2D_ARRAY or CUBE", make_image({.view_type = VK_IMAGE_VIEW_TYPE_3D})),
    SLIP("image for a shader stage", "not VK_SHADER_STAGE", make_image({.stages = VK_SHADER_STAGE_ALL_GRAPHICS})),
    SLIP("cube not square", "must be square", make_image({.view_type = VK_IMAGE_VIEW_TYPE_CUBE})),
    SLIP("cube of five", "6 layers", make_image({.size = {4, 4}, .layers = 5, .view_type = VK_IMAGE_VIEW_TYPE_CUBE})),
    SLIP("pixels for no layer", "no layer 2", make_image({.layers = 2}) && image_write(ctx, &image, {.pixels = TRIANGLE, .layer = 2})),
    SLIP("pixels for a far level", "no level 40", make_image({}) && image_write(ctx, &image, {.pixels = TRIANGLE, .level = 40})),
    SLIP("pitch too short", "19 bytes is shorter than a row, of 20", make_image({}) && image_write(ctx, &image, {.pixels = TRIANGLE, .row_pitch = 19})),
    SLIP("blocks to the edge", "", paint_blocks({{4, 4}, {5, 2}})),
    SLIP("block cut on the left", "cut a block of 4x4", paint_blocks({{2, 0}, {2, 4}})),
    SLIP("block cut on the right", "cut a block", paint_blocks({{0, 0}, {7, 4}})),
    SLIP("block cut above", "cut a block", paint_blocks({{0, 1}, {4, 3}})),
    SLIP("block cut below", "cut a block", paint_blocks({{0, 4}, {4, 1}})),
    SLIP("image the GPU cannot sample", "cannot sample", make_image({VK_FORMAT_R8G8_USCALED})),
    SLIP("image the GPU cannot draw into", "that usage", make_image({.format = VK_FORMAT_D16_UNORM, .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT})),
    SLIP("image too large", "too large", make_image({.size = {1, 1 << 20}})),
    SLIP("image of too many levels", "can have 3", make_image({.levels = 4})),
    SLIP("image of too many samples", "64 samples", make_image({.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, .samples = VK_SAMPLE_COUNT_64_BIT})),
    SLIP("image only copied", "", make_image({.usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT}) && !image.view),
    SLIP("pixels for an attachment", "needs a texture", make_image({.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT}) && image_write(ctx, &image, 0, {{}, {1, 1}}, TRIANGLE)),
    SLIP("pixels for the last level", "", paint(2, {{}, {1, 1}})),
    SLIP("pixels for no level", "no level 3", paint(3, {{}, {1, 1}})),
    SLIP("pixels too far right", "do not fit", paint(1, {{1, 0}, {2, 1}})),
    SLIP("pixels too far down", "do not fit", paint(0, {{0, 1}, {1, UINT32_MAX}})),
    SLIP("pixels too far left", "do not fit", paint(0, {{-1, 0}, {2, 1}})),
    SLIP("no pixels", "no pixels", paint(0, {{}, {1, 1}}, nullptr)),
    SLIP("descriptor with no view", "needs a view", point_at_image({.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER})),
    SLIP("dynamic with no range", "offset must be 0", must_work(point_at_image({.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC}))),
    SLIP("dynamic with a range", "", point_at_image({.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, .range = 16})),
    SLIP("samples in the window", "one sample", build_for({.samples = VK_SAMPLE_COUNT_4_BIT})),
    SLIP("depth only in the window", "one colour attachment", build_for({.depth_only = true})),
    SLIP("zeros before", "", destroy_zeros()),
    SLIP("zeros after", "", create({.size = {9, 9}}) && renderer_destroy(ctx, true) && destroy_zeros()),
    SLIP("1.2 with no version", "", ask_with_no_version(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, "vkWaitSemaphores")),
    SLIP("1.3 with no version", "", ask_with_no_version(VkStructureType(53), "vkCmdBeginRendering")),
    SLIP("one feature with no version", "", ask_with_no_version(VkStructureType(1000314007), "vkCmdPipelineBarrier2")),
    SLIP("a second context", "", keep_functions_beside(nullptr)),
    SLIP("a second context fails", "", keep_functions_beside("abacus")),
    SLIP("the first context goes first", "", outlive_the_first()),
    SLIP("own instance extensions", "", keep_own_extensions()),
    SLIP("read twice", "", create() && read_twice()),
    SLIP("wait after a failed submit", "", create_core() && wait_after_a_failed_submit()),
    SLIP("stencil test with no stencil", "set ContextInfo::stencil", [] { const VkPipelineDepthStencilStateCreateInfo test = {.stencilTestEnable = VK_TRUE}; return build_with(&test, {}); }()),
    SLIP("vertex format lacking", "location 1", read_vertices_as(VK_FORMAT_BC1_RGB_UNORM_BLOCK)),
    SLIP("integers blended", "PipelineInfo::blends", build_with(nullptr, {.blend = &ALPHA_BLEND, .colour_format = VK_FORMAT_R32_UINT})),
    SLIP("blends that differ", "independentBlend", [] { const VkPipelineColorBlendAttachmentState* blends[] = {&ALPHA_BLEND, nullptr}; return build_with(nullptr, {.render_pass = (VkRenderPass)blends, .colour_count = 2, .blends = blends}); }()),
    SLIP("no colours in the window", "one colour attachment", build_with(nullptr, {.colour_count = 0})),
    SLIP("pipeline not compiled", "VK_PIPELINE_COMPILE_REQUIRED", build_with(nullptr, {})),
    SLIP("hook makes no device", "call device_create", create_core({.create_device = [](auto, auto&) { return true; }})),
    SLIP("image for the fragment shader stage", "not VK_SHADER_STAGE", make_image({.stages = VK_SHADER_STAGE_FRAGMENT_BIT})),
    SLIP("image for the compute shader stage", "not VK_SHADER_STAGE", make_image({.stages = VK_SHADER_STAGE_COMPUTE_BIT})),
    SLIP("image for no shader", "other stages", make_image({.stages = VK_PIPELINE_STAGE_TRANSFER_BIT})),
    SLIP("image for tessellation", "", create_core({.features = {.tessellationShader = VK_TRUE}}) && image_create(ctx, &image, {.size = {1, 1}, .stages = VK_PIPELINE_STAGE_TESSELLATION_CONTROL_SHADER_BIT})),
    SLIP("image in 1D", "2D_ARRAY or CUBE", make_image({.view_type = VK_IMAGE_VIEW_TYPE_1D})),
    SLIP("image in NV12", "a texture for each plane", make_image({VK_FORMAT_G8_B8R8_2PLANE_420_UNORM})),
    SLIP("staged nothing", "no data", create_core() && make_buffer() && staging_write(ctx, &buffer, 0, nullptr, 4)),
    SLIP("staged with no such usage", "TRANSFER_DST", create_core() && staging_create(ctx) && staging_write(ctx, &ctx->staging.buffer, 0, INDICES, 4)),
    SLIP("descriptor with no such usage", "STORAGE_BUFFER usage", point(0, 16, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)),
    SLIP("empty descriptor", "cannot be empty", point(0, 0)),
    SLIP("too many descriptors", "more descriptors than", create() && [] { const VkDescriptorSetLayoutBinding binding = {.descriptorCount = 65536}; return descriptors_create_sets(ctx, &descriptors, {&binding, 1, 65536}); }()),
    SLIP("too many vertices for the indices", "index_size of 4", [] { static Vertex many[70000]; return create() && add({many, 70000, INDICES, 3, 2}) && load(); }()),
    SLIP("mesh with no objects", "", create() && add({TRIANGLE, 3, nullptr, 0, 0, 0}) && load() && middle_is(0)),
    SLIP("the last result with a name", "VK_ERROR_VALIDATION_FAILED_EXT", VK_RESULT_OK(VK_ERROR_VALIDATION_FAILED_EXT, "vkSomething")),
    SLIP("five in flight", "MAX_FRAMES_IN_FLIGHT", create({.frames_in_flight = 5})),
    SLIP("created twice", "call renderer_destroy", create() && create()),
    SLIP("load first", "call renderer_create", add() && load()),
    SLIP("draw first", "call renderer_load", create() && add() && draw()),
    SLIP("added after load", "after adding a mesh", create() && add() && load() && add({TRIANGLE, 3, nullptr, 0, 0, 9999}) && draw()),
    SLIP("scene destroyed", "call renderer_load", create() && add() && load() && (scene_destroy(&scene), draw())),
    SLIP("no index size", "index_size", create() && add({TRIANGLE, 3, INDICES, 3}) && load()),
    SLIP("no indices", "index_count", create() && add({TRIANGLE, 3, nullptr, 3, 2}) && load()),
    SLIP("no index count", "index_count", create() && add({TRIANGLE, 3, INDICES, 0, 2}) && load()),
    SLIP("no vertices", "vertex_count", create() && add({}) && load()),
    SLIP("stray index", "index 3, but only 3", create() && add({TRIANGLE, 3, INDICES, 4, 2}) && load()),
    SLIP("too many objects", "at most", add({TRIANGLE, 3, nullptr, 0, 0, UINT32_MAX})),
    SLIP("meshes by hand", "scene_add_mesh", (scene = {{{TRIANGLE, 3, nullptr, 0, 0, 1}}, 1}, create()) && load()),
    SLIP("mesh grew", "has grown", create() && add() && load() && (scene.meshes[0].vertex_count++, geometry_fill(ctx, &ctx->demo->geometry, scene.meshes))),
    SLIP("no such upload", "UPLOAD_STAGED", create() && add() && load({.upload = UPLOAD_COUNT})),
    SLIP("push reused", "cannot reuse", create() && add() && load({.path = &PATH_PUSH, .reuse_commands = true})),
    SLIP("path not named", "set Setup::path", create() && add() && load({&PATH_ADDRESS})),
    SLIP("empty path", "three functions", create() && add() && [] { static const Path EMPTY = {}; return load({&EMPTY}); }()),
    SLIP("begin first", "call context_create", frame_begin(ctx, &frame, &commands)),
    SLIP("begun twice", "call frame_end", create() && frame_begin(ctx, &frame, &commands) && frame_begin(ctx, &frame, &commands)),
    SLIP("end alone", "frame_begin", create() && frame_end(ctx, nullptr)),
    SLIP("ended twice", "frame_begin", create() && frame_begin(ctx, &frame, &commands) && frame_end(ctx, frame) && frame_end(ctx, frame)),
    SLIP("load in a frame", "call frame_end", create() && frame_begin(ctx, &frame, &commands) && load()),
    SLIP("buffer first", "needs a device", make_buffer()),
    SLIP("empty buffer", "size above 0", create() && make_buffer(0)),
    SLIP("flush of nothing", "not been allocated", create() && buffer_flush(ctx, &buffer)),
    SLIP("invalidate of nothing", "not been allocated", create() && memory_invalidate(ctx, &buffer.allocation, 0, 4)),
    SLIP("empty memory request", "a size and an alignment", create() && memory_allocate(ctx, {}, &buffer.allocation)),
    SLIP("commands first", "needs a device", commands_create(ctx, &secondary, &ctx->device.graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY)),
    SLIP("unknown result", "VkResult -999", VK_RESULT_OK((VkResult)-999, "vkSomething")),
    SLIP("staged too far", "past the end", create() && make_buffer() && staging_write(ctx, &buffer, 2, INDICES, 4)),
    SLIP("finish of nothing", "been created", create() && staging_finish(ctx, &buffer, 1, 0)),
    SLIP("camera slot", "no slot 2", create() && camera_write(ctx, &ctx->demo->camera, 2, &scene.camera)),
    SLIP("no bindings", "one binding", create() && descriptors_create_sets(ctx, &descriptors, {})),
    SLIP("no descriptor count", "descriptorCount", create() && [] { const VkDescriptorSetLayoutBinding binding = {}; return descriptors_create_sets(ctx, &descriptors, {&binding, 1}); }()),
    SLIP("no layout", "needs a layout", create() && build_route({})),
    SLIP("no shader", "SPIR-V", create() && add() && load() && build_route({})),
    SLIP("GLSL for SPIR-V", "compile GLSL", [] { alignas(4) static const char TEXT[] = "#version 450\nvoid main() {}"; return build_for({(const uint32_t*)TEXT, sizeof(TEXT)}); }()),
    SLIP("SPIR-V cut in an instruction", "half written", build_from({1 << 16 | 56, 3 << 16 | 14, 0})),
    SLIP("SPIR-V cut in a word", "half written", build_from({1 << 16 | 56, 1 << 16}, 1)),
    SLIP("SPIR-V cut after an instruction", "half written", build_from({2 << 16 | 17, 1})),
    SLIP("SPIR-V that ends in zeros", "half written", build_from({1 << 16 | 56, 0, 0})),
    SLIP("constants with no array", "no array", [] { const VkSpecializationInfo constants = {1}; return build_for({.constants = &constants}); }()),
    SLIP("picture with no name", "needs a name", create() && load() && draw() && picture_save(ctx, nullptr)),
    SLIP("picture with no file", "needs a file", create() && load() && draw() && picture_write(ctx, nullptr)),
    SLIP("readback first", "a frame has ended", create() && readback_start(ctx, &picture)),
    SLIP("readback of a window", "set ContextInfo::save_frames", create({.size = {9, 9}}) && load() && draw() && readback_start(ctx, &picture)),
    SLIP("finish first", "call readback_start", create() && readback_finish(ctx, &picture)),
};
// clang-format on

int main(int argc, char** argv)
{
    bool ok = argc == 1;
    for (const Slip& slip : SLIPS) {
        if (argc == 1)
            printf("%s:%s\n", slip.name, slip.says);
        else if (strcmp(argv[1], slip.name) == 0)
            ok = slip.make();
    }
    ok = device_drain(ctx, ok);
    readback_destroy(ctx, &picture);
    commands_destroy(ctx, &secondary);
    descriptors_destroy(ctx, &descriptors);
    buffer_destroy(ctx, &buffer);
    image_destroy(ctx, &image);
    scene_destroy(&scene);
    return renderer_destroy(ctx, ok) ? 0 : 1;
}

// usage: infos SEED
//
// Fills in a PipelineInfo or an ImageInfo at random, and compares the create-info that reaches the
// driver with it, member by member. No pipeline is really made, so any pointer will do. It also
// mixes targets with different options in one submit, and looks at the barriers.

#include "../unit/check.h"
#include "buffer.h"
#include "image.h"
#include "log.h"
#include "pipeline.h"
#include "writes.h"

#include <cstring>
#include <functional>
#include <map>
#include <utility>
#include <vector>

static Context ctx;
static std::function<void(const VkGraphicsPipelineCreateInfo&)> on_pipeline;
static std::vector<VkShaderModuleCreateInfo> modules; // a module's handle is its number from 1
static VkImageCreateInfo last_image;
static VkImageViewCreateInfo last_view;

static void spy()
{
    vkCreateShaderModule = [](auto, auto* info, auto, VkShaderModule* module) {
        modules.push_back(*info);
        *module = (VkShaderModule)modules.size(); // NOLINT(performance-no-int-to-ptr)
        return VK_SUCCESS;
    };
    vkDestroyShaderModule = [](auto...) {};
    vkCreateGraphicsPipelines = [](auto, auto, auto, auto* info, auto, VkPipeline* pipeline) {
        on_pipeline(*info);
        *pipeline = (VkPipeline)&ctx;
        return VK_SUCCESS;
    };
    static const PFN_vkCreateImage CREATE_IMAGE = vkCreateImage;
    vkCreateImage = [](auto device, auto* info, auto... rest) {
        last_image = *info;
        return CREATE_IMAGE(device, info, rest...);
    };
    static const PFN_vkCreateImageView CREATE_VIEW = vkCreateImageView;
    vkCreateImageView = [](auto device, auto* info, auto... rest) {
        last_view = *info;
        return CREATE_VIEW(device, info, rest...);
    };
}

template <class T> static T maybe(T value)
{
    return below(2) ? value : T{};
}

using Constants = std::map<uint32_t, uint32_t>;

static Constants values_of(const VkSpecializationInfo* info)
{
    Constants values;
    for (uint32_t i = 0; info && i < info->mapEntryCount; i++) {
        const VkSpecializationMapEntry entry = info->pMapEntries[i];
        if (values.count(entry.constantID) || entry.offset + entry.size > info->dataSize)
            abort();
        memcpy(&values[entry.constantID], (const char*)info->pData + entry.offset, entry.size);
    }
    return values;
}

static void compare_stages(const PipelineInfo& info, const VkGraphicsPipelineCreateInfo& made)
{
    CHECK(made.stageCount, ==,
          (info.depth_only || !info.colour_count) && !info.fragment_shader ? 1u : 2u);
    const Constants expected = values_of(info.constants);
    for (uint32_t i = 0; i < made.stageCount; i++) {
        const VkPipelineShaderStageCreateInfo& stage = made.pStages[i];
        const VkShaderModuleCreateInfo& module = modules.at((size_t)stage.module - 1);
        CHECK(stage.stage, ==, i ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_VERTEX_BIT);
        CHECK(stage.pNext, ==, info.stage_next);
        CHECK(values_of(stage.pSpecializationInfo) == expected, ==, true);
        if (i == 0 || info.fragment_shader) {
            CHECK(module.pCode, ==, i ? info.fragment_shader : info.vertex_shader);
            CHECK(module.codeSize, ==, i ? info.fragment_shader_size : info.vertex_shader_size);
        }
    }
}

static void compare_states(const PipelineInfo& info, const VkGraphicsPipelineCreateInfo& made)
{
    CHECK(made.pNext, ==, info.next);
    CHECK(made.renderPass, ==, info.render_pass ? info.render_pass : ctx.target.render_pass);
    CHECK(made.pVertexInputState == info.vertex_input, ==, bool(info.vertex_input));
    CHECK(made.pVertexInputState->vertexAttributeDescriptionCount, ==, info.vertex_input ? 0u : 2u);
    CHECK(made.pInputAssemblyState->topology, ==,
          info.input_assembly ? info.input_assembly->topology
                              : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
    CHECK(made.pRasterizationState->cullMode, ==,
          info.rasterisation ? info.rasterisation->cullMode : VkFlags(VK_CULL_MODE_BACK_BIT));
    CHECK(made.pMultisampleState->rasterizationSamples, ==,
          info.samples ? info.samples : VK_SAMPLE_COUNT_1_BIT);
    CHECK(made.pColorBlendState->attachmentCount, ==, info.depth_only ? 0 : info.colour_count);
    const VkPipelineColorBlendAttachmentState opaque = {.colorWriteMask = 15};
    for (uint32_t i = 0; i < made.pColorBlendState->attachmentCount; i++) {
        const auto* blend = info.blends ? info.blends[i] : info.blend;
        CHECK(memcmp(&made.pColorBlendState->pAttachments[i], blend ? blend : &opaque,
                     sizeof(opaque)),
              ==, 0);
    }
}

static void a_pipeline_is_what_was_asked_for()
{
    static const uint32_t FIRST[] = {0x07230203, 0, 0, 0, 0, 1 << 16 | 56};
    static const uint32_t SECOND[] = {0x07230203, 0, 0, 0, 0, 2 << 16, 0, 1 << 16 | 56};
    const VkPipelineVertexInputStateCreateInfo input = {};
    const VkPipelineInputAssemblyStateCreateInfo lines = {.topology =
                                                              VK_PRIMITIVE_TOPOLOGY_LINE_STRIP};
    const VkPipelineRasterizationStateCreateInfo front = {.cullMode = VK_CULL_MODE_FRONT_BIT};
    const VkBaseInStructure next = {}, stage_next = {};
    const uint32_t data[] = {below(99), below(99), below(99)};
    const VkSpecializationMapEntry entries[] = {{7, 8, 4}, {below(2), 0, 4}, {2, 4, 4}};
    const VkSpecializationInfo constants = {below(4), entries, sizeof(data), data};

    PipelineInfo info = {FIRST,
                         sizeof(FIRST),
                         maybe(&input),
                         maybe(&SECOND[0]),
                         sizeof(SECOND),
                         maybe(&lines),
                         maybe(&next),
                         maybe(&stage_next),
                         maybe(&front),
                         maybe(&ALPHA_BLEND),
                         maybe((VkRenderPass)&next),
                         maybe(VK_FORMAT_R16G16B16A16_SFLOAT)};
    const VkPipelineColorBlendAttachmentState* blends[8];
    for (const auto*& each : blends)
        each = maybe(&ALPHA_BLEND);
    info.blends = maybe(&blends[0]);
    info.constants = maybe(&constants);
    if (info.render_pass) {
        info.colour_count = below(9);
        info.depth_only = below(4) == 0;
        info.samples = maybe(VK_SAMPLE_COUNT_4_BIT);
    }
    const VkPipelineLayout layout = (VkPipelineLayout)&input;
    const VkPipelineDepthStencilStateCreateInfo* depth = maybe(&DEPTH_TEST_REVERSED);
    bool is_compared = false;
    on_pipeline = [&](const VkGraphicsPipelineCreateInfo& made) {
        compare_stages(info, made);
        compare_states(info, made);
        is_compared = made.layout == layout && (depth ? made.pDepthStencilState == depth
                                                      : !made.pDepthStencilState->depthTestEnable);
    };
    VkPipeline pipeline = VK_NULL_HANDLE;
    CHECK(pipeline_build(&ctx, &pipeline, layout, depth, info) && is_compared, ==, true);
}

static void an_image_is_what_was_asked_for()
{
    const bool is_cube = below(4) == 0, is_multisampled = !is_cube && below(4) == 0;
    const uint32_t width = 8 + below(20);
    ImageInfo info = {maybe(VK_FORMAT_R16G16_SFLOAT),
                      {width, is_cube ? width : 1 + below(20)},
                      below(is_multisampled ? 2 : 5),
                      maybe(TEXTURE_USAGE) | maybe<VkFlags>(VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT),
                      is_multisampled ? VK_SAMPLE_COUNT_4_BIT : maybe(VK_SAMPLE_COUNT_1_BIT)};
    info.layers = is_cube ? maybe(6u) : below(8);
    const bool says_view = is_cube || below(2);
    if (says_view)
        info.view_type = is_cube ? VK_IMAGE_VIEW_TYPE_CUBE : VK_IMAGE_VIEW_TYPE_2D_ARRAY;
    info.stages = maybe<VkFlags>(VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT);
    Image image = {};
    CHECK(image_create(&ctx, &image, info), ==, true);
    const Image made = image;
    CHECK(image_retire(&ctx, &image), ==, true);

    const VkFormat format = info.format ? info.format : VK_FORMAT_R8G8B8A8_SRGB;
    const uint32_t layers = is_cube ? 6 : AT_LEAST(info.layers, 1);
    const VkImageViewType usual = layers > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
    CHECK(last_image.flags, ==, VkFlags(is_cube ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0));
    CHECK(last_image.format, ==, format);
    CHECK(last_image.extent.width, ==, info.size.width);
    CHECK(last_image.extent.height, ==, info.size.height);
    CHECK(last_image.mipLevels, ==, AT_LEAST(info.levels, 1));
    CHECK(last_image.arrayLayers, ==, layers);
    CHECK(last_image.samples, ==, info.samples ? info.samples : VK_SAMPLE_COUNT_1_BIT);
    CHECK(last_image.usage, ==, info.usage ? info.usage : TEXTURE_USAGE);
    CHECK(last_view.viewType, ==, says_view ? info.view_type : usual);
    CHECK(last_view.format, ==, format);
    CHECK(last_view.subresourceRange.levelCount, >=, last_image.mipLevels);
    CHECK(last_view.subresourceRange.layerCount, ==, layers);
    CHECK(made.stages, ==, info.stages);
}

struct Barrier {
    VkFlags from, to, access;
    std::map<VkImage, VkImageMemoryBarrier> images;
};
static std::vector<Barrier> barriers;

static void note_barrier(VkCommandBuffer, VkFlags from, VkFlags to, VkFlags, uint32_t count,
                         const VkMemoryBarrier* memory, uint32_t, const VkBufferMemoryBarrier*,
                         uint32_t image_count, const VkImageMemoryBarrier* images)
{
    Barrier& barrier = barriers.emplace_back(Barrier{from, to, count ? memory->dstAccessMask : 0});
    for (uint32_t i = 0; i < image_count; i++)
        barrier.images[images[i].image] = images[i];
}

static void a_submit_has_the_barriers_of_all_its_targets()
{
    const VkFlags copies = VK_PIPELINE_STAGE_TRANSFER_BIT, all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkFlags uses[][3] = {
        {VK_BUFFER_USAGE_INDEX_BUFFER_BIT, VK_PIPELINE_STAGE_VERTEX_INPUT_BIT,
         VK_ACCESS_INDEX_READ_BIT},
        {VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT, VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT,
         VK_ACCESS_INDIRECT_COMMAND_READ_BIT},
        {VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, all, VK_ACCESS_UNIFORM_READ_BIT}};
    const VkFlags readers[] = {0, VK_PIPELINE_STAGE_VERTEX_SHADER_BIT,
                               VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                               VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT};
    std::vector<Image> images(1 + below(3));
    const size_t old_count = below(images.size() + 1); // those have had their first submit
    VkFlags earlier = 0, later = 0, stages = copies, access = VK_ACCESS_TRANSFER_WRITE_BIT;
    for (size_t i = 0; i < images.size(); i++) {
        const VkFlags read_in = readers[below(4)];
        CHECK(image_create(&ctx, &images[i], {.size = {1, 1}, .stages = read_in}) &&
                  (i >= old_count || writes_submit(&ctx)),
              ==, true);
        later |= read_in ? read_in : all;
        earlier |= i >= old_count ? VkFlags(VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT)
                   : read_in      ? read_in
                                  : all;
    }
    for (const Image& image : images)
        CHECK(image_write(&ctx, &image, {"abc"}), ==, true);
    std::vector<Buffer> buffers(1 + below(3));
    for (Buffer& buffer : buffers) {
        const VkFlags* use = uses[below(3)];
        const BufferAccess kind = below(3) ? BUFFER_GPU_ONLY : BUFFER_GPU_TO_CPU;
        CHECK(buffer_create(&ctx, &buffer, 4, use[0] | VK_BUFFER_USAGE_TRANSFER_DST_BIT, kind) &&
                  buffer_write(&ctx, &buffer, 0, "abc", 4),
              ==, true);
        stages |= use[1] | (buffer.mapped ? VkFlags(VK_PIPELINE_STAGE_HOST_BIT) : 0);
        access |= use[2] | (buffer.mapped ? VkFlags(VK_ACCESS_MEMORY_READ_BIT) : 0);
    }

    static const PFN_vkCmdPipelineBarrier REAL = vkCmdPipelineBarrier;
    vkCmdPipelineBarrier = [](auto... arguments) {
        note_barrier(arguments...), REAL(arguments...);
    };
    barriers.clear();
    CHECK(writes_submit(&ctx), ==, true);
    vkCmdPipelineBarrier = REAL;
    CHECK(barriers.size(), ==, 4u);
    CHECK(barriers[0].from, ==, stages);
    CHECK(barriers[1].to, ==, stages);
    CHECK(barriers[1].access, ==, access);
    CHECK(barriers[2].from, ==, earlier);
    CHECK(barriers[3].to, ==, later);
    for (size_t i = 0; i < images.size(); i++) {
        CHECK(barriers[2].images.at(images[i].handle).oldLayout == VK_IMAGE_LAYOUT_UNDEFINED, ==,
              i >= old_count);
        CHECK(barriers[3].images.at(images[i].handle).dstAccessMask == VK_ACCESS_SHADER_READ_BIT,
              ==, images[i].stages != 0);
        image_destroy(&ctx, &images[i]);
    }
    for (Buffer& buffer : buffers)
        buffer_destroy(&ctx, &buffer);
}

int main(int argc, char** argv)
{
    generator.seed(argc > 1 ? strtoull(argv[1], nullptr, 10) : 0);
    const bool ok = context_create(
        &ctx, {.headless = true, .validate = true, .features = {.independentBlend = VK_TRUE}});
    if (ok) {
        repeat(a_submit_has_the_barriers_of_all_its_targets, 300);
        spy();
        repeat(a_pipeline_is_what_was_asked_for, 2000);
        repeat(an_image_is_what_was_asked_for, 500);
    }
    return context_destroy(&ctx, ok && failures == 0) ? 0 : 1;
}

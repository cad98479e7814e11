// usage: infos SEED
//
// Fills in a PipelineInfo or an ImageInfo at random, and compares the create-info that reaches the
// driver with it, member by member. No pipeline is really made, so any pointer will do.

#include "../unit/check.h"
#include "image.h"
#include "log.h"
#include "pipeline.h"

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
    vkCreateGraphicsPipelines = [](auto, auto, auto, auto* info, auto...) {
        on_pipeline(*info);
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

static void compare_stages(const PipelineInfo& info, bool encodes,
                           const VkGraphicsPipelineCreateInfo& made)
{
    CHECK(made.stageCount, ==, info.depth_only && !info.fragment_shader ? 1u : 2u);
    Constants expected = values_of(info.constants);
    for (uint32_t i = 0; i < made.stageCount; i++) {
        const VkPipelineShaderStageCreateInfo& stage = made.pStages[i];
        const VkShaderModuleCreateInfo& module = modules.at((size_t)stage.module - 1);
        CHECK(stage.stage, ==, i ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_VERTEX_BIT);
        CHECK(stage.pNext, ==, info.stage_next);
        CHECK(values_of(stage.pSpecializationInfo) == expected, ==, true);
        expected.emplace(0, encodes);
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
    CHECK(made.pColorBlendState->attachmentCount, ==,
          info.depth_only ? 0 : AT_LEAST(info.colour_count, 1));
    const VkPipelineColorBlendAttachmentState opaque = {.colorWriteMask = 15};
    for (uint32_t i = 0; i < made.pColorBlendState->attachmentCount; i++)
        CHECK(memcmp(&made.pColorBlendState->pAttachments[i], info.blend ? info.blend : &opaque,
                     sizeof(opaque)),
              ==, 0);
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
    // The first seven are those that a screen may have, and that do not encode by themselves.
    const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_UNORM,
                                VK_FORMAT_B8G8R8A8_UNORM,
                                VK_FORMAT_A8B8G8R8_UNORM_PACK32,
                                VK_FORMAT_A2R10G10B10_UNORM_PACK32,
                                VK_FORMAT_A2B10G10R10_UNORM_PACK32,
                                VK_FORMAT_R5G6B5_UNORM_PACK16,
                                VK_FORMAT_B5G6R5_UNORM_PACK16,
                                VK_FORMAT_UNDEFINED,
                                VK_FORMAT_B8G8R8A8_SRGB,
                                VK_FORMAT_R16G16B16A16_SFLOAT};
    const uint32_t format = below(COUNT_OF(formats));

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
                         formats[format]};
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
        compare_stages(info, format < 7, made);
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
    info.view_type = is_cube ? VK_IMAGE_VIEW_TYPE_CUBE : maybe(VK_IMAGE_VIEW_TYPE_2D_ARRAY);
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
    CHECK(last_view.viewType, ==, info.view_type ? info.view_type : usual);
    CHECK(last_view.format, ==, format);
    CHECK(last_view.subresourceRange.levelCount, >=, last_image.mipLevels);
    CHECK(last_view.subresourceRange.layerCount, ==, layers);
    CHECK(made.stages, ==, info.stages);
}

int main(int argc, char** argv)
{
    generator.seed(argc > 1 ? strtoull(argv[1], nullptr, 10) : 0);
    const bool ok = context_create(&ctx, {.headless = true, .validate = true});
    if (ok) {
        spy();
        repeat(a_pipeline_is_what_was_asked_for, 2000);
        repeat(an_image_is_what_was_asked_for, 500);
    }
    return context_destroy(&ctx, ok && failures == 0) ? 0 : 1;
}

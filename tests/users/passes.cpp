// usage: passes CASE [window|stay]    The cases are in test_writes.py.
//
// Draws the upper left half of an image, in the window's pass or in a pass of its own whose image
// the window then shows. It prints the pixels inside the half, on its edge and outside it. With
// `stay` it saves nothing, and draws until it is killed.

#include "descriptors.h"
#include "device.h"
#include "frame.h"
#include "image.h"
#include "log.h"
#include "offscreen.h"
#include "pipeline.h"
#include "target.h"

#include <cstdio>
#include <string>

static const uint32_t VERTEX_SHADER[] = {
#include "passes.vert.inc"
};
static const uint32_t SHOWING_SHADER[] = {
#include "passes.frag.inc"
};
static const uint32_t TWO_OUTPUTS[] = {
#include "two.frag.inc"
};
static const uint32_t WITH_CONSTANT[] = {
#include "constant.frag.inc"
};
static const uint32_t WITH_ID[] = {
#include "id.frag.inc"
};
constexpr VkExtent2D SIZE = {16, 16};

static Context ctx;
static std::string what;
static Image images[2]; // the last one that holds colours is shown
static uint32_t image_count;
static VkRenderPass pass;
static VkFramebuffer framebuffer;
static VkSampler sampler;
static Descriptors descriptors;
static VkPipelineLayout layout;
static VkPipeline own, showing;
static Readback picture;

static bool create_pass(PipelineInfo* info)
{
    info->depth_only = what == "shadow";
    info->colour_count = what == "two" || what == "id" ? 2 : 1;
    info->samples = VkSampleCountFlagBits(what == "multisampled" ? 4 : 0);
    info->colour_format = what == "unorm"   ? VK_FORMAT_R8G8B8A8_UNORM
                          : what == "float" ? VK_FORMAT_R16G16B16A16_SFLOAT
                                            : VK_FORMAT_R8G8B8A8_SRGB;
    image_count = info->colour_count == 2 || info->samples ? 2 : 1;
    const VkImageLayout drawn = info->depth_only ? VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL
                                                 : VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
    const VkFlags usage = info->depth_only ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
                                           : VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    VkAttachmentDescription attachments[2];
    VkImageView views[2];
    for (uint32_t i = 0; i < image_count; i++) {
        const VkSampleCountFlagBits samples =
            i == 0 && info->samples ? info->samples : VK_SAMPLE_COUNT_1_BIT;
        const VkFormat format = info->depth_only         ? VK_FORMAT_D16_UNORM
                                : what == "id" && i == 1 ? VK_FORMAT_R32_UINT
                                                         : info->colour_format;
        TRY(image_create(&ctx, &images[i],
                         {format, SIZE, 0, usage | VK_IMAGE_USAGE_SAMPLED_BIT, samples}));
        attachments[i] = {.format = format,
                          .samples = samples,
                          .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                          .finalLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
        views[i] = images[i].view;
    }
    const VkAttachmentReference uses[] = {{0, drawn}, {1, drawn}};
    const VkSubpassDescription subpass = {
        .colorAttachmentCount = info->depth_only ? 0 : info->colour_count,
        .pColorAttachments = uses,
        .pResolveAttachments = info->samples ? &uses[1] : nullptr,
        .pDepthStencilAttachment = info->depth_only ? uses : nullptr,
    };
    const VkFlags all = VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT;
    const VkSubpassDependency sampled = {0,
                                         VK_SUBPASS_EXTERNAL,
                                         all,
                                         all,
                                         VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT |
                                             VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
                                         VK_ACCESS_SHADER_READ_BIT};
    const VkRenderPassCreateInfo whole = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                          nullptr,
                                          0,
                                          image_count,
                                          attachments,
                                          1,
                                          &subpass,
                                          1,
                                          &sampled};
    VK_CREATE(vkCreateRenderPass, ctx.device.handle, &whole, nullptr, &pass);
    const VkFramebufferCreateInfo holding = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                             nullptr,
                                             0,
                                             pass,
                                             image_count,
                                             views,
                                             SIZE.width,
                                             SIZE.height,
                                             1};
    VK_CREATE(vkCreateFramebuffer, ctx.device.handle, &holding, nullptr, &framebuffer);
    info->render_pass = pass;
    return true;
}

static bool is_direct()
{
    return what.ends_with("constant") || what == "blended" || what == "prefer-unorm";
}

// Draws where the stencil has this value, and adds 1 to the stencil there.
static bool build_masked(const PipelineInfo& info, VkPipeline* pipeline, uint32_t value)
{
    const VkStencilOpState equal = {.passOp = VK_STENCIL_OP_INCREMENT_AND_CLAMP,
                                    .compareOp = VK_COMPARE_OP_EQUAL,
                                    .compareMask = 255,
                                    .writeMask = 255,
                                    .reference = value};
    const VkPipelineDepthStencilStateCreateInfo test = {
        .sType = DEPTH_TEST.sType, .stencilTestEnable = VK_TRUE, .front = equal, .back = equal};
    return pipeline_build(&ctx, pipeline, layout, &test, info);
}

static bool create()
{
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1,
                                                  VK_SHADER_STAGE_FRAGMENT_BIT};
    TRY(descriptors_create_sets(&ctx, &descriptors, {&binding, 1}));
    const VkPushConstantRange pushed = {VK_SHADER_STAGE_VERTEX_BIT, 0, 12};
    const VkPipelineLayoutCreateInfo one_set = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                                nullptr,
                                                0,
                                                1,
                                                &descriptors.layout,
                                                1,
                                                &pushed};
    VK_CREATE(vkCreatePipelineLayout, ctx.device.handle, &one_set, nullptr, &layout);
    const VkPipelineVertexInputStateCreateInfo none = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    PipelineInfo info = {VERTEX_SHADER, sizeof(VERTEX_SHADER), &none};
    if (what == "reversed")
        return pipeline_build(&ctx, &showing, layout, &DEPTH_TEST_REVERSED, info);
    if (what == "stencil")
        return build_masked(info, &own, 0) && build_masked(info, &showing, 1);
    const float one = 1;
    const VkSpecializationMapEntry entry = {0, 0, sizeof(one)};
    const VkSpecializationInfo constant_0 = {1, &entry, sizeof(one), &one};
    if (what == "vertex-constant")
        info.constants = &constant_0;
    if (what == "constant" || what == "blended") {
        info = {VERTEX_SHADER, sizeof(VERTEX_SHADER), &none, WITH_CONSTANT, sizeof(WITH_CONSTANT)};
        info.constants = what == "blended" ? &constant_0 : nullptr;
        info.blend = what == "blended" ? &ALPHA_BLEND : nullptr;
    }
    if (is_direct())
        return pipeline_build(&ctx, &showing, layout, nullptr, info);

    TRY(pipeline_build(
        &ctx, &showing, layout, nullptr,
        {VERTEX_SHADER, sizeof(VERTEX_SHADER), &none, SHOWING_SHADER, sizeof(SHOWING_SHADER)}));
    if (what == "two")
        info = {VERTEX_SHADER, sizeof(VERTEX_SHADER), &none, TWO_OUTPUTS, sizeof(TWO_OUTPUTS)};
    const VkPipelineColorBlendAttachmentState* blends[] = {&ALPHA_BLEND, nullptr};
    if (what == "id") {
        info = {VERTEX_SHADER, sizeof(VERTEX_SHADER), &none, WITH_ID, sizeof(WITH_ID)};
        info.blends = blends;
    }
    TRY(create_pass(&info) &&
        pipeline_build(&ctx, &own, layout, info.depth_only ? &DEPTH_TEST : nullptr, info));
    const VkSamplerCreateInfo nearest = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
    VK_CREATE(vkCreateSampler, ctx.device.handle, &nearest, nullptr, &sampler);
    return descriptors_write(&ctx, {.set = descriptors.sets[0],
                                    .type = binding.descriptorType,
                                    .view = images[what == "id" ? 0 : image_count - 1].view,
                                    .sampler = sampler});
}

static void draw_layer(VkCommandBuffer commands, VkPipeline pipeline, float grey, float depth,
                       bool half)
{
    const float layer[] = {grey, depth, half ? 2.0f : 4.0f};
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(layer), layer);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

static bool draw()
{
    Frame* frame = nullptr;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    while (!frame)
        TRY(frame_begin(&ctx, &frame, &commands));
    if (what == "reversed") { // the nearer half is drawn first
        target_begin_pass(&ctx, commands, frame->image, {}, 0);
        draw_layer(commands, showing, 0.2f, 0.75f, true);
        draw_layer(commands, showing, 1, 0.25f, false);
    } else if (is_direct() || what == "stencil") {
        target_begin_pass(&ctx, commands, frame->image, {});
        if (own)
            draw_layer(commands, own, 1, 0, true);
        draw_layer(commands, showing, 0.2f, 0, !own);
    } else {
        const VkClearValue clear[2] = {{.depthStencil = {.depth = what == "shadow" ? 1.0f : 0}}};
        const VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                             nullptr,
                                             pass,
                                             framebuffer,
                                             {.extent = SIZE},
                                             2,
                                             clear};
        vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
        target_set_viewport(&ctx, commands);
        draw_layer(commands, own, 0.2f, 0.4f, true);
        vkCmdEndRenderPass(commands);
        target_begin_pass(&ctx, commands, frame->image, {});
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1,
                                descriptors.sets, 0, nullptr);
        draw_layer(commands, showing, 0, 0, false);
    }
    vkCmdEndRenderPass(commands);
    return frame_end(&ctx, frame) && device_drain(&ctx, true);
}

static bool print()
{
    TRY(readback_start(&ctx, &picture) && readback_finish(&ctx, &picture));
    for (const size_t x : {2u, 7u, 13u})
        printf("%u ", picture.buffer.mapped[4 * (size_t(8) * SIZE.width + x)]);
    return true;
}

int main(int argc, char** argv)
{
    what = argc > 1 ? argv[1] : "";
    const bool stays = argc > 2 && argv[2][0] == 's';
    const ContextInfo info = {.headless = argc < 3,
                              .validate = true,
                              .size = SIZE,
                              .features = {.independentBlend = what == "id"},
                              .prefer_unorm = what == "prefer-unorm",
                              .save_frames = !stays,
                              .stencil = what == "stencil"};
    bool ok = context_create(&ctx, info) && create() && draw() && draw();
    while (ok && stays)
        ok = draw();
    ok = device_drain(&ctx, ok && print());
    if (const VkDevice device = ctx.device.handle) {
        vkDestroyPipeline(device, own, nullptr);
        vkDestroyPipeline(device, showing, nullptr);
        vkDestroyPipelineLayout(device, layout, nullptr);
        vkDestroySampler(device, sampler, nullptr);
        vkDestroyFramebuffer(device, framebuffer, nullptr);
        vkDestroyRenderPass(device, pass, nullptr);
    }
    readback_destroy(&ctx, &picture);
    descriptors_destroy(&ctx, &descriptors);
    for (Image& image : images)
        image_destroy(&ctx, &image);
    return context_destroy(&ctx, ok) ? 0 : 1;
}

// The depth buffer: one image, shared by all frames in flight.
//
// Every device has the format D16, and at least one of D32 and X8_D24, so ask it which. With a
// stencil, it has at least one of D32_S8 and D24_S8. Nothing reads depth after the render pass, so
// the image is transient and is never stored. A tile-based GPU can then keep it on the chip.
//
// The depth test itself is part of each pipeline: see DEPTH_TEST in pipeline.cpp.

#include "depth.h"
#include "image.h"
#include "log.h"

static VkFormat choose_format(Context* ctx)
{
    const bool stencil = ctx->target.has_stencil;
    const VkFormat finer[] = {stencil ? VK_FORMAT_D32_SFLOAT_S8_UINT : VK_FORMAT_D32_SFLOAT,
                              stencil ? VK_FORMAT_D24_UNORM_S8_UINT
                                      : VK_FORMAT_X8_D24_UNORM_PACK32};
    for (const VkFormat format : finer) {
        VkFormatProperties properties;
        vkGetPhysicalDeviceFormatProperties(ctx->gpu.handle, format, &properties);
        if (properties.optimalTilingFeatures & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT)
            return format;
    }
    return stencil ? VK_FORMAT_D16_UNORM_S8_UINT
                   : VK_FORMAT_D16_UNORM; // for a driver that does not conform
}

VkAttachmentDescription depth_attachment(Context* ctx)
{
    return {
        .format = choose_format(ctx),
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_CLEAR, // a format with no stencil ignores this
        .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .initialLayout = VK_IMAGE_LAYOUT_UNDEFINED, // the last frame's depth is of no use
        .finalLayout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    };
}

// This frame's clear must wait for the last frame's depth writes, which happen in the early or the
// late fragment tests as the GPU sees fit.
VkSubpassDependency depth_dependency()
{
    const VkPipelineStageFlags tests =
        VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT;
    return {
        .srcSubpass = VK_SUBPASS_EXTERNAL,
        .dstSubpass = 0,
        .srcStageMask = tests,
        .dstStageMask = tests,
        .srcAccessMask = VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_READ_BIT |
                         VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
    };
}

bool depth_create(Context* ctx, VkExtent2D extent)
{
    DepthBuffer* depth = &ctx->depth;
    const VkFormat format = choose_format(ctx);
    const VkImageUsageFlags usage =
        VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
    TRY(image_create_with_memory(ctx, &depth->image,
                                 {format, extent, 1, usage, VK_SAMPLE_COUNT_1_BIT}));
    const VkImageAspectFlags stencil =
        ctx->target.has_stencil ? VK_IMAGE_ASPECT_STENCIL_BIT : VkImageAspectFlagBits{};
    return image_create_view(ctx, depth->image.handle, format, VK_IMAGE_ASPECT_DEPTH_BIT | stencil,
                             &depth->view);
}

void depth_destroy(Context* ctx)
{
    if (ctx->device.handle)
        vkDestroyImageView(ctx->device.handle, ctx->depth.view, nullptr);
    image_destroy(ctx, &ctx->depth.image);
    ctx->depth = {};
}

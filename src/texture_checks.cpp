// What image_create and image_write refuse, and why.

#include "texture_checks.h"
#include "log.h"

// Some VK_SHADER_STAGE flags have the values of the tessellation stages, so those count only where
// tessellation is enabled.
static bool check_stages(Context* ctx, VkPipelineStageFlags stages)
{
    VkPipelineStageFlags shaders =
        VK_PIPELINE_STAGE_VERTEX_SHADER_BIT | VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT |
        VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT | VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT |
        VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_TASK_SHADER_BIT_NV |
        VK_PIPELINE_STAGE_MESH_SHADER_BIT_NV | VK_PIPELINE_STAGE_RAY_TRACING_SHADER_BIT_NV;
    if (ctx->device.features.tessellationShader)
        shaders |= VK_PIPELINE_STAGE_TESSELLATION_CONTROL_SHADER_BIT |
                   VK_PIPELINE_STAGE_TESSELLATION_EVALUATION_SHADER_BIT;
    if (ctx->device.features.geometryShader)
        shaders |= VK_PIPELINE_STAGE_GEOMETRY_SHADER_BIT;
    return !(stages & ~shaders) ||
           log_error("ImageInfo::stages takes the VK_PIPELINE_STAGE flags of shaders that are "
                     "enabled, not VK_SHADER_STAGE flags or other stages");
}

static bool check_info(const ImageInfo& info)
{
    if (info.format >= VK_FORMAT_G8B8G8R8_422_UNORM &&
        info.format <= VK_FORMAT_G16_B16_R16_3PLANE_444_UNORM)
        return log_error(
            "format %d is for video; make a texture for each plane, such as R8_UNORM and "
            "R8G8_UNORM for NV12",
            info.format);
    const VkImageUsageFlags drawn_into = ~(TEXTURE_USAGE | VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
    if (!(info.usage & drawn_into) && !block_of(info.format).size)
        return log_error("format %d is not for a texture; use RGBA, not RGB, or another colour "
                         "format of Vulkan 1.0, and give a depth format an attachment's usage",
                         info.format);
    if (info.view_type == VK_IMAGE_VIEW_TYPE_CUBE)
        return (info.size.width == info.size.height && info.layers == 6) ||
               log_error("a cube must be square and have 6 layers, not be %ux%u with %u",
                         info.size.width, info.size.height, info.layers);
    return info.view_type == VK_IMAGE_VIEW_TYPE_2D_ARRAY ||
           (info.view_type == VK_IMAGE_VIEW_TYPE_2D && info.layers == 1) ||
           log_error("an image's view_type must be 2D with one layer, 2D_ARRAY or CUBE");
}

// No device has every format for every usage, so ask.
static bool check_with_gpu(Context* ctx, const ImageInfo& info)
{
    const char* gpu = ctx->gpu.properties.deviceName;
    const bool is_cube = info.view_type == VK_IMAGE_VIEW_TYPE_CUBE;
    VkImageFormatProperties can;
    const VkResult result = vkGetPhysicalDeviceImageFormatProperties(
        ctx->gpu.handle, info.format, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_OPTIMAL, info.usage,
        is_cube ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0, &can);
    if (result == VK_ERROR_FORMAT_NOT_SUPPORTED)
        return log_error("%s cannot %s format %d; choose one that "
                         "vkGetPhysicalDeviceFormatProperties offers",
                         gpu, info.usage & ~TEXTURE_USAGE ? "have that usage with" : "sample",
                         info.format);
    TRY(VK_RESULT_OK(result, "vkGetPhysicalDeviceImageFormatProperties"));

    const VkPhysicalDeviceLimits* limits = &ctx->gpu.properties.limits;
    const uint32_t side = AT_LEAST(info.size.width, info.size.height);
    const uint32_t limit =
        AT_MOST(is_cube ? limits->maxImageDimensionCube : limits->maxImageDimension2D,
                AT_MOST(can.maxExtent.width, can.maxExtent.height));
    if (side > limit)
        return log_error("an image of %ux%u is too large for %s, whose limit is %u",
                         info.size.width, info.size.height, gpu, limit);
    if (info.layers > can.maxArrayLayers)
        return log_error("%u layers are too many for %s, whose limit is %u", info.layers, gpu,
                         can.maxArrayLayers);
    uint32_t levels = 1; // each is half the size of the one before, rounded down
    while (side >> levels && levels < can.maxMipLevels && info.samples == 1)
        levels++;
    if (info.levels > levels)
        return log_error("%u mip levels are too many; this image can have %u", info.levels, levels);
    if (!(can.sampleCounts & info.samples) || (info.samples & (info.samples - 1)))
        return log_error("%s cannot have %d samples in this image", gpu, info.samples);
    return true;
}

bool texture_check_info(Context* ctx, const ImageInfo& info)
{
    if (!ctx->writes.list || info.size.width == 0 || info.size.height == 0)
        return log_error("an image needs a context, and a size above 0");
    return check_info(info) && check_stages(ctx, info.stages) && check_with_gpu(ctx, info);
}

bool texture_check_target(Context* ctx, const Image* image, uint32_t level, uint32_t layer)
{
    if (!ctx->writes.list || !image || !image->handle || !image->texel_size)
        return log_error("image_write needs a texture from image_create: a format that image.h "
                         "lists, one sample, and both SAMPLED and TRANSFER_DST usage");
    if (level >= image->levels)
        return log_error("image_write: there is no level %u in an image of %u", level,
                         image->levels);
    return layer < AT_LEAST(image->layers, 1) ||
           log_error("image_write: there is no layer %u in an image of %u", layer, image->layers);
}

bool texture_check_area(VkRect2D area, VkExtent2D level, FormatBlock block)
{
    const int64_t right = area.offset.x + (int64_t)area.extent.width;
    const int64_t bottom = area.offset.y + (int64_t)area.extent.height;
    if (area.offset.x < 0 || right > level.width || area.offset.y < 0 || bottom > level.height)
        return log_error("image_write: %ux%u pixels at %d,%d do not fit in a level of %ux%u",
                         area.extent.width, area.extent.height, area.offset.x, area.offset.y,
                         level.width, level.height);
    if ((uint32_t)area.offset.x % block.width || (right % block.width && right < level.width) ||
        (uint32_t)area.offset.y % block.height || (bottom % block.height && bottom < level.height))
        return log_error("image_write: %ux%u pixels at %d,%d cut a block of %ux%u; write whole "
                         "blocks, or end at the level's edge",
                         area.extent.width, area.extent.height, area.offset.x, area.offset.y,
                         block.width, block.height);
    return true;
}

bool texture_check_pixels(const ImageWrite& write, uint32_t row_size)
{
    if (!write.pixels)
        return log_error("image_write has no pixels");
    return write.row_pitch >= row_size ||
           log_error("image_write: a row_pitch of %u bytes is shorter than a row, of %u",
                     (uint32_t)write.row_pitch, row_size);
}

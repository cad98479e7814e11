// What the simulated GPU can do with each format. profiles/plain.txt describes the settings.

#include "layer.h"

#include <bit>

// The specification's tables of required format support. The columns are these features.
static const VkFormatFeatureFlags COLUMNS[] = {
    VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT,
    VK_FORMAT_FEATURE_BLIT_SRC_BIT,
    VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT,
    VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT,
    VK_FORMAT_FEATURE_STORAGE_IMAGE_ATOMIC_BIT,
    VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT,
    VK_FORMAT_FEATURE_BLIT_DST_BIT,
    VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT,
    VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT,
    VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT,
    VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT,
    VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_ATOMIC_BIT,
};
static const std::pair<const char*, VkFormat> REQUIRED[] = {
    {"xxx.........", VK_FORMAT_B4G4R4A4_UNORM_PACK16},
    {"xxx..xxx....", VK_FORMAT_R5G6B5_UNORM_PACK16},
    {"xxx..xxx....", VK_FORMAT_A1R5G5B5_UNORM_PACK16},
    {"xxx..xxxxx..", VK_FORMAT_R8_UNORM},
    {"xxx.....xx..", VK_FORMAT_R8_SNORM},
    {"xx...xx.xx..", VK_FORMAT_R8_UINT},
    {"xx...xx.xx..", VK_FORMAT_R8_SINT},
    {"xxx..xxxxx..", VK_FORMAT_R8G8_UNORM},
    {"xxx.....xx..", VK_FORMAT_R8G8_SNORM},
    {"xx...xx.xx..", VK_FORMAT_R8G8_UINT},
    {"xx...xx.xx..", VK_FORMAT_R8G8_SINT},
    {"xxxx.xxxxxx.", VK_FORMAT_R8G8B8A8_UNORM},
    {"xxxx....xxx.", VK_FORMAT_R8G8B8A8_SNORM},
    {"xx.x.xx.xxx.", VK_FORMAT_R8G8B8A8_UINT},
    {"xx.x.xx.xxx.", VK_FORMAT_R8G8B8A8_SINT},
    {"xxx..xxx....", VK_FORMAT_R8G8B8A8_SRGB},
    {"xxx..xxxxx..", VK_FORMAT_B8G8R8A8_UNORM},
    {"xxx..xxx....", VK_FORMAT_B8G8R8A8_SRGB},
    {"xxx..xxxxxx.", VK_FORMAT_A8B8G8R8_UNORM_PACK32},
    {"xxx.....xxx.", VK_FORMAT_A8B8G8R8_SNORM_PACK32},
    {"xx...xx.xxx.", VK_FORMAT_A8B8G8R8_UINT_PACK32},
    {"xx...xx.xxx.", VK_FORMAT_A8B8G8R8_SINT_PACK32},
    {"xxx..xxx....", VK_FORMAT_A8B8G8R8_SRGB_PACK32},
    {"xxx..xxxxx..", VK_FORMAT_A2B10G10R10_UNORM_PACK32},
    {"xx...xx..x..", VK_FORMAT_A2B10G10R10_UINT_PACK32},
    {"........x...", VK_FORMAT_R16_UNORM},
    {"........x...", VK_FORMAT_R16_SNORM},
    {"xx...xx.xx..", VK_FORMAT_R16_UINT},
    {"xx...xx.xx..", VK_FORMAT_R16_SINT},
    {"xxx..xxxxx..", VK_FORMAT_R16_SFLOAT},
    {"........x...", VK_FORMAT_R16G16_UNORM},
    {"........x...", VK_FORMAT_R16G16_SNORM},
    {"xx...xx.xx..", VK_FORMAT_R16G16_UINT},
    {"xx...xx.xx..", VK_FORMAT_R16G16_SINT},
    {"xxx..xxxxx..", VK_FORMAT_R16G16_SFLOAT},
    {"........x...", VK_FORMAT_R16G16B16A16_UNORM},
    {"........x...", VK_FORMAT_R16G16B16A16_SNORM},
    {"xx.x.xx.xxx.", VK_FORMAT_R16G16B16A16_UINT},
    {"xx.x.xx.xxx.", VK_FORMAT_R16G16B16A16_SINT},
    {"xxxx.xxxxxx.", VK_FORMAT_R16G16B16A16_SFLOAT},
    {"xx.xxxx.xxxx", VK_FORMAT_R32_UINT},
    {"xx.xxxx.xxxx", VK_FORMAT_R32_SINT},
    {"xx.x.xx.xxx.", VK_FORMAT_R32_SFLOAT},
    {"xx.x.xx.xxx.", VK_FORMAT_R32G32_UINT},
    {"xx.x.xx.xxx.", VK_FORMAT_R32G32_SINT},
    {"xx.x.xx.xxx.", VK_FORMAT_R32G32_SFLOAT},
    {"........x...", VK_FORMAT_R32G32B32_UINT},
    {"........x...", VK_FORMAT_R32G32B32_SINT},
    {"........x...", VK_FORMAT_R32G32B32_SFLOAT},
    {"xx.x.xx.xxx.", VK_FORMAT_R32G32B32A32_UINT},
    {"xx.x.xx.xxx.", VK_FORMAT_R32G32B32A32_SINT},
    {"xx.x.xx.xxx.", VK_FORMAT_R32G32B32A32_SFLOAT},
    {"xxx......x..", VK_FORMAT_B10G11R11_UFLOAT_PACK32},
    {"xxx.........", VK_FORMAT_E5B9G9R9_UFLOAT_PACK32},
    {"xx..........", VK_FORMAT_D16_UNORM},
    {"xx..........", VK_FORMAT_D32_SFLOAT},
};

constexpr VkFlags DEPTH = VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT,
                  COPIES = VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT;

static VkFlags required_features(VkFormat format)
{
    VkFlags features = 0;
    if (format >= VK_FORMAT_BC1_RGB_UNORM_BLOCK && format <= VK_FORMAT_BC7_SRGB_BLOCK)
        features = COLUMNS[0] | COLUMNS[1] | COLUMNS[2];
    for (const auto& [row, each] : REQUIRED)
        for (size_t i = 0; each == format && row[i]; i++)
            features |= row[i] == 'x' ? COLUMNS[i] : 0;
    return features;
}

static void get_format(VkPhysicalDevice gpu, VkFormat format, VkFormatProperties* properties)
{
    vkGetPhysicalDeviceFormatProperties(gpu, format, properties);
    const VkFlags attachments = to_flags(setting_list("depth_formats")[0],
                                         {"d16", "d24", "d32", "s8", "d16s8", "d24s8", "d32s8"});
    const bool is_depth = format >= VK_FORMAT_D16_UNORM && format <= VK_FORMAT_D32_SFLOAT_S8_UINT;
    const bool is_attachment = is_depth && (attachments >> (format - VK_FORMAT_D16_UNORM) & 1);
    if (setting("formats") != "required" && is_depth == is_attachment)
        return;
    const VkFlags kept = required_features(format) | (is_attachment ? DEPTH : 0);
    const VkFlags optimal = properties->optimalTilingFeatures & kept;
    *properties = {0, optimal ? optimal | (properties->optimalTilingFeatures & COPIES) : 0,
                   properties->bufferFeatures & kept};
}
HOOK(vkGetPhysicalDeviceFormatProperties, get_format);

static void get_more_of_format(VkPhysicalDevice gpu, VkFormat format,
                               VkFormatProperties2* properties)
{
    (vkGetPhysicalDeviceFormatProperties2KHR
         ? vkGetPhysicalDeviceFormatProperties2KHR
         : vkGetPhysicalDeviceFormatProperties2)(gpu, format, properties);
    get_format(gpu, format, &properties->formatProperties);
}
HOOK(vkGetPhysicalDeviceFormatProperties2KHR, get_more_of_format);
HOOK(vkGetPhysicalDeviceFormatProperties2, get_more_of_format);

// Cuts what lavapipe has answered down to the profile's formats and limits.
static VkResult narrow(VkPhysicalDevice gpu, const VkPhysicalDeviceImageFormatInfo2& info,
                       VkImageFormatProperties* can)
{
    VkFormatProperties format;
    get_format(gpu, info.format, &format);
    const VkFlags features = info.tiling == VK_IMAGE_TILING_LINEAR ? format.linearTilingFeatures
                                                                   : format.optimalTilingFeatures;
    const std::pair<VkFlags, VkFlags> needs[] = {
        {~0u, ~0u},
        {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT},
        {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT},
        {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT},
        {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, DEPTH},
        {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | DEPTH}};
    for (const auto& [usage, feature] : needs) {
        if ((info.usage & usage) && !(features & feature)) {
            *can = {};
            return VK_ERROR_FORMAT_NOT_SUPPORTED;
        }
    }

    const VkPhysicalDeviceLimits limits = simulated_limits(gpu);
    const uint32_t sides[] = {limits.maxImageDimension1D,
                              info.flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT
                                  ? limits.maxImageDimensionCube
                                  : limits.maxImageDimension2D,
                              limits.maxImageDimension3D};
    const uint32_t side = sides[info.type];
    can->maxExtent = {std::min(can->maxExtent.width, side), std::min(can->maxExtent.height, side),
                      std::min(can->maxExtent.depth, side)};
    can->maxMipLevels = std::min(can->maxMipLevels, uint32_t(std::bit_width(side)));
    can->maxArrayLayers = std::min(can->maxArrayLayers, limits.maxImageArrayLayers);
    can->sampleCounts &= info.usage & VK_IMAGE_USAGE_STORAGE_BIT
                             ? limits.storageImageSampleCounts
                             : limits.framebufferColorSampleCounts;
    return VK_SUCCESS;
}

static VkResult get_image_format(VkPhysicalDevice gpu, VkFormat format, VkImageType type,
                                 VkImageTiling tiling, VkImageUsageFlags usage,
                                 VkImageCreateFlags flags, VkImageFormatProperties* can)
{
    const VkResult result =
        vkGetPhysicalDeviceImageFormatProperties(gpu, format, type, tiling, usage, flags, can);
    return result == VK_SUCCESS
               ? narrow(gpu, {{}, nullptr, format, type, tiling, usage, flags}, can)
               : result;
}
HOOK(vkGetPhysicalDeviceImageFormatProperties, get_image_format);

static VkResult get_more_of_image_format(VkPhysicalDevice gpu,
                                         const VkPhysicalDeviceImageFormatInfo2* info,
                                         VkImageFormatProperties2* can)
{
    const VkResult result = (vkGetPhysicalDeviceImageFormatProperties2KHR
                                 ? vkGetPhysicalDeviceImageFormatProperties2KHR
                                 : vkGetPhysicalDeviceImageFormatProperties2)(gpu, info, can);
    return result == VK_SUCCESS ? narrow(gpu, *info, &can->imageFormatProperties) : result;
}
HOOK(vkGetPhysicalDeviceImageFormatProperties2KHR, get_more_of_image_format);
HOOK(vkGetPhysicalDeviceImageFormatProperties2, get_more_of_image_format);

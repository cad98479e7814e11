// Finding out what a GPU lacks: a version, a feature or a size. vkCreateDevice does not say which.

#include "gpu_features.h"
#include "log.h"

#include <string.h>

// The members of VkPhysicalDeviceFeatures, in order.
static const char CORE_NAMES[] =
    "robustBufferAccess fullDrawIndexUint32 imageCubeArray independentBlend geometryShader "
    "tessellationShader sampleRateShading dualSrcBlend logicOp multiDrawIndirect "
    "drawIndirectFirstInstance depthClamp depthBiasClamp fillModeNonSolid depthBounds wideLines "
    "largePoints alphaToOne multiViewport samplerAnisotropy textureCompressionETC2 "
    "textureCompressionASTC_LDR textureCompressionBC occlusionQueryPrecise "
    "pipelineStatisticsQuery vertexPipelineStoresAndAtomics fragmentStoresAndAtomics "
    "shaderTessellationAndGeometryPointSize shaderImageGatherExtended "
    "shaderStorageImageExtendedFormats shaderStorageImageMultisample "
    "shaderStorageImageReadWithoutFormat shaderStorageImageWriteWithoutFormat "
    "shaderUniformBufferArrayDynamicIndexing shaderSampledImageArrayDynamicIndexing "
    "shaderStorageBufferArrayDynamicIndexing shaderStorageImageArrayDynamicIndexing "
    "shaderClipDistance shaderCullDistance shaderFloat64 shaderInt64 shaderInt16 "
    "shaderResourceResidency shaderResourceMinLod sparseBinding sparseResidencyBuffer "
    "sparseResidencyImage2D sparseResidencyImage3D sparseResidency2Samples "
    "sparseResidency4Samples sparseResidency8Samples sparseResidency16Samples "
    "sparseResidencyAliased variableMultisampleRate inheritedQueries ";

void gpu_features_query(const Gpu* gpu, Features* features)
{
    VkPhysicalDeviceFeatures2 all = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, features};
    // An instance extension's function is null unless the extension is enabled. A core function may
    // be there although this GPU is too old for it.
    if (vkGetPhysicalDeviceFeatures2KHR)
        vkGetPhysicalDeviceFeatures2KHR(gpu->handle, &all);
    else if (vkGetPhysicalDeviceFeatures2 && gpu->properties.apiVersion >= VK_API_VERSION_1_1)
        vkGetPhysicalDeviceFeatures2(gpu->handle, &all);
}

static const void* find_in_chain(const void* next, VkStructureType type)
{
    for (auto* item = (const VkBaseInStructure*)next; item; item = item->pNext)
        if (item->sType == type)
            return item;
    return nullptr;
}

const VkPhysicalDeviceFeatures* gpu_features_in_chain(const void* next)
{
    const void* found = find_in_chain(next, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2);
    return found ? &((const VkPhysicalDeviceFeatures2*)found)->features : nullptr;
}

const void* gpu_features_add_portability(const Gpu* gpu, const void* next, Features* subset)
{
    // VkPhysicalDevicePortabilitySubsetFeaturesKHR, which only the beta headers declare.
    *subset = {(VkStructureType)1000163000};
    if (find_in_chain(next, subset->sType))
        return next;
    gpu_features_query(gpu, subset);
    subset->pNext = (void*)next;
    return subset;
}

// The minor version that took an extension's features into the core, or 0. The sType of such a
// struct is 1,000,000,000, plus 1,000 times one of these numbers, plus a little.
static uint32_t promoted_in(VkStructureType type)
{
    static const uint16_t NUMBERS[][13] = {
        {53, 63, 83, 120, 145, 156},
        {82, 108, 161, 175, 177, 180, 207, 211, 221, 241, 253, 257, 261},
        {44, 66, 138, 215, 225, 276, 280, 295, 297, 314, 325, 335, 413},
        {68, 190, 232, 259, 265, 270, 388, 416, 466, 470, 528, 544, 545},
    };
    for (uint32_t minor = 1; minor <= COUNT_OF(NUMBERS); minor++)
        for (const uint16_t number : NUMBERS[minor - 1])
            if (number && (uint32_t)type / 1000 == 1000000u + number)
                return minor;
    return 0;
}

uint32_t gpu_features_version(const ContextInfo& info, bool to_be_safe)
{
    uint32_t version = info.version;
    for (auto* item = (const VkBaseInStructure*)info.next; item; item = item->pNext) {
        // These are the sTypes of VkPhysicalDeviceVulkan11Features, which came with 1.2, and so on
        // to VkPhysicalDeviceVulkan14Features. Older headers lack the later names.
        const int type = item->sType;
        uint32_t minor = type == 49 || type == 51 ? 2 : type == 53 ? 3 : type == 55 ? 4 : 0;
        if (!minor && (to_be_safe || info.extension_count == 0))
            minor = promoted_in(item->sType);
        if (minor)
            version = AT_LEAST(version, vulkan_version(1, minor, 0));
    }
    return version;
}

bool gpu_features_check(Context* ctx, const ContextInfo& info)
{
    const char* gpu = ctx->gpu.properties.deviceName;
    // The shifts drop the patch number.
    const uint32_t version = gpu_features_version(info, false) >> 12 << 12;
    if (ctx->gpu.properties.apiVersion < version || ctx->instance.version < version)
        return log_trouble(TROUBLE_GPU, "%s lacks Vulkan 1.%u",
                           ctx->instance.version < version ? "the loader or the validation layer"
                                                           : gpu,
                           version >> 12 & 1023);

    VkPhysicalDeviceFeatures offered;
    vkGetPhysicalDeviceFeatures(ctx->gpu.handle, &offered);
    const VkBool32* in_info = (const VkBool32*)&info.features;
    const VkBool32* in_chain = (const VkBool32*)gpu_features_in_chain(info.next);
    const char* name = CORE_NAMES;
    for (uint32_t i = 0; *name; i++, name += strcspn(name, " ") + 1) {
        if (in_chain && in_info[i])
            return log_error("give the core features in `features` or in `next`, not in both");
        if ((in_chain ? in_chain : in_info)[i] && !((const VkBool32*)&offered)[i])
            return log_trouble(TROUBLE_GPU, "%s lacks the feature %.*s", gpu,
                               (int)strcspn(name, " "), name);
    }
    return true;
}

bool gpu_features_check_chain(Context* ctx, const void* next)
{
    for (auto* asked = (const Features*)next; asked; asked = (const Features*)asked->pNext) {
        // The driver overwrites only the members that the struct has, which shows how long it is.
        Features offered = {asked->sType};
        memset(offered.members, 0xFF, sizeof(offered.members));
        if (asked->sType != VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2)
            gpu_features_query(&ctx->gpu, &offered);
        for (uint32_t i = 0; i < COUNT_OF(offered.members) && offered.members[i] <= VK_TRUE; i++)
            if (asked->members[i] && !offered.members[i])
                return log_trouble(TROUBLE_GPU,
                                   "%s lacks feature number %u, counting from 1, of the struct in "
                                   "`next` whose sType is %d",
                                   ctx->gpu.properties.deviceName, i + 1, asked->sType);
    }
    return true;
}

VkExtent2D gpu_largest_size(const Gpu* gpu)
{
    const VkPhysicalDeviceLimits* limits = &gpu->properties.limits;
    return {AT_MOST(limits->maxFramebufferWidth, limits->maxImageDimension2D),
            AT_MOST(limits->maxFramebufferHeight, limits->maxImageDimension2D)};
}

bool gpu_check_size(Context* ctx, VkExtent2D size)
{
    const VkExtent2D largest = gpu_largest_size(&ctx->gpu);
    if (size.width <= largest.width && size.height <= largest.height)
        return true;
    return log_trouble(TROUBLE_SIZE, "%ux%u is too large for %s, whose limit is %ux%u", size.width,
                       size.height, ctx->gpu.properties.deviceName, largest.width, largest.height);
}

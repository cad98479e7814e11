// What the simulated GPU says about itself. profiles/plain.txt describes the settings.

#include "layer.h"

static std::vector<VkPhysicalDevice> gpus;

static VkResult list_gpus(VkInstance instance, uint32_t* count, VkPhysicalDevice* out)
{
    const VkResult result = vkEnumeratePhysicalDevices(instance, count, out);
    if (out && result == VK_SUCCESS)
        gpus.assign(out, out + *count);
    return result;
}
HOOK(vkEnumeratePhysicalDevices, list_gpus);

static Words kind_of(VkPhysicalDevice gpu)
{
    return setting_list("gpus").at(size_t(std::find(gpus.begin(), gpus.end(), gpu) - gpus.begin()));
}

bool has_screen(VkPhysicalDevice gpu)
{
    return !has(kind_of(gpu), "screenless");
}

template <class Number> static void read_limit(const char* name, Number& limit)
{
    if (!setting(name).empty())
        limit = Number(std::stod(setting(name)));
}

template <class Number, size_t count>
static void read_limit(const char* name, Number (&limit)[count])
{
    for (const Words& numbers : setting_list(name))
        for (size_t i = 0; i < count; i++)
            limit[i] = Number(std::stod(numbers.at(i)));
}

static void get_properties(VkPhysicalDevice gpu, VkPhysicalDeviceProperties* properties)
{
    vkGetPhysicalDeviceProperties(gpu, properties);
    const Words kinds = {"other", "integrated", "discrete", "virtual", "software"};
    const auto kind = std::find(kinds.begin(), kinds.end(), kind_of(gpu)[0]);
    properties->deviceType = VkPhysicalDeviceType(kind - kinds.begin());
    properties->apiVersion = VK_API_VERSION_1_0 | setting_number("vulkan_minor", 0) << 12;
    properties->vendorID = setting_number("vendorID", properties->vendorID);
    properties->driverVersion = setting_number("driverVersion", properties->driverVersion);
    snprintf(properties->deviceName, sizeof(properties->deviceName), "%s", setting("name").c_str());

    VkPhysicalDeviceLimits* limits = &properties->limits;
#define LIMIT(name) read_limit(#name, limits->name)
    LIMIT(maxImageDimension1D);
    LIMIT(maxImageDimension2D);
    LIMIT(maxImageDimension3D);
    LIMIT(maxImageDimensionCube);
    LIMIT(maxImageArrayLayers);
    LIMIT(maxTexelBufferElements);
    LIMIT(maxUniformBufferRange);
    LIMIT(maxStorageBufferRange);
    LIMIT(maxPushConstantsSize);
    LIMIT(maxMemoryAllocationCount);
    LIMIT(maxSamplerAllocationCount);
    LIMIT(bufferImageGranularity);
    LIMIT(sparseAddressSpaceSize);
    LIMIT(maxBoundDescriptorSets);
    LIMIT(maxPerStageDescriptorSamplers);
    LIMIT(maxPerStageDescriptorUniformBuffers);
    LIMIT(maxPerStageDescriptorStorageBuffers);
    LIMIT(maxPerStageDescriptorSampledImages);
    LIMIT(maxPerStageDescriptorStorageImages);
    LIMIT(maxPerStageDescriptorInputAttachments);
    LIMIT(maxPerStageResources);
    LIMIT(maxDescriptorSetSamplers);
    LIMIT(maxDescriptorSetUniformBuffers);
    LIMIT(maxDescriptorSetUniformBuffersDynamic);
    LIMIT(maxDescriptorSetStorageBuffers);
    LIMIT(maxDescriptorSetStorageBuffersDynamic);
    LIMIT(maxDescriptorSetSampledImages);
    LIMIT(maxDescriptorSetStorageImages);
    LIMIT(maxDescriptorSetInputAttachments);
    LIMIT(maxVertexInputAttributes);
    LIMIT(maxVertexInputBindings);
    LIMIT(maxVertexInputAttributeOffset);
    LIMIT(maxVertexInputBindingStride);
    LIMIT(maxVertexOutputComponents);
    LIMIT(maxFragmentInputComponents);
    LIMIT(maxFragmentOutputAttachments);
    LIMIT(maxFragmentDualSrcAttachments);
    LIMIT(maxFragmentCombinedOutputResources);
    LIMIT(maxComputeSharedMemorySize);
    LIMIT(maxComputeWorkGroupCount);
    LIMIT(maxComputeWorkGroupInvocations);
    LIMIT(maxComputeWorkGroupSize);
    LIMIT(subPixelPrecisionBits);
    LIMIT(subTexelPrecisionBits);
    LIMIT(mipmapPrecisionBits);
    LIMIT(maxDrawIndexedIndexValue);
    LIMIT(maxDrawIndirectCount);
    LIMIT(maxSamplerLodBias);
    LIMIT(maxSamplerAnisotropy);
    LIMIT(maxViewports);
    LIMIT(maxViewportDimensions);
    LIMIT(viewportBoundsRange);
    LIMIT(viewportSubPixelBits);
    LIMIT(minMemoryMapAlignment);
    LIMIT(minTexelBufferOffsetAlignment);
    LIMIT(minUniformBufferOffsetAlignment);
    LIMIT(minStorageBufferOffsetAlignment);
    LIMIT(minTexelOffset);
    LIMIT(maxTexelOffset);
    LIMIT(minTexelGatherOffset);
    LIMIT(maxTexelGatherOffset);
    LIMIT(maxFramebufferWidth);
    LIMIT(maxFramebufferHeight);
    LIMIT(maxFramebufferLayers);
    LIMIT(framebufferColorSampleCounts);
    LIMIT(framebufferDepthSampleCounts);
    LIMIT(framebufferStencilSampleCounts);
    LIMIT(framebufferNoAttachmentsSampleCounts);
    LIMIT(maxColorAttachments);
    LIMIT(sampledImageColorSampleCounts);
    LIMIT(sampledImageIntegerSampleCounts);
    LIMIT(sampledImageDepthSampleCounts);
    LIMIT(sampledImageStencilSampleCounts);
    LIMIT(storageImageSampleCounts);
    LIMIT(maxSampleMaskWords);
    LIMIT(timestampComputeAndGraphics);
    LIMIT(maxClipDistances);
    LIMIT(maxCullDistances);
    LIMIT(maxCombinedClipAndCullDistances);
    LIMIT(discreteQueuePriorities);
    LIMIT(pointSizeRange);
    LIMIT(lineWidthRange);
    LIMIT(nonCoherentAtomSize);
    LIMIT(timestampPeriod);
}
HOOK(vkGetPhysicalDeviceProperties, get_properties);

VkPhysicalDeviceLimits simulated_limits(VkPhysicalDevice gpu)
{
    VkPhysicalDeviceProperties properties;
    get_properties(gpu, &properties);
    return properties.limits;
}

static void get_more_properties(VkPhysicalDevice gpu, VkPhysicalDeviceProperties2* properties)
{
    (vkGetPhysicalDeviceProperties2KHR ? vkGetPhysicalDeviceProperties2KHR
                                       : vkGetPhysicalDeviceProperties2)(gpu, properties);
    get_properties(gpu, &properties->properties);
    for (auto* item = (VkBaseOutStructure*)properties; item; item = item->pNext) {
        heap_describe(item);
        if (item->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES)
            ((VkPhysicalDeviceDriverProperties*)item)->driverID =
                VkDriverId(setting_number("driverID", 13));
        if (item->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PORTABILITY_SUBSET_PROPERTIES_KHR)
            ((VkPhysicalDevicePortabilitySubsetPropertiesKHR*)item)
                ->minVertexInputBindingStrideAlignment = 4;
    }
}
HOOK(vkGetPhysicalDeviceProperties2KHR, get_more_properties);
HOOK(vkGetPhysicalDeviceProperties2, get_more_properties);

static void get_core_features(VkPhysicalDevice gpu, VkPhysicalDeviceFeatures* features)
{
    vkGetPhysicalDeviceFeatures(gpu, features);
    if (!setting_number("core_features", 1))
        *features = {.robustBufferAccess = VK_TRUE, .textureCompressionBC = VK_TRUE};
    features->multiDrawIndirect &= setting_number("multiDrawIndirect", 1);
    features->drawIndirectFirstInstance &= setting_number("drawIndirectFirstInstance", 1);
}
HOOK(vkGetPhysicalDeviceFeatures, get_core_features);

static void get_features(VkPhysicalDevice gpu, VkPhysicalDeviceFeatures2* features)
{
    (vkGetPhysicalDeviceFeatures2KHR ? vkGetPhysicalDeviceFeatures2KHR
                                     : vkGetPhysicalDeviceFeatures2)(gpu, features);
    get_core_features(gpu, &features->features);
    for (auto* item = (VkBaseOutStructure*)features; item; item = item->pNext) {
        if (item->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES)
            ((VkPhysicalDeviceBufferDeviceAddressFeatures*)item)->bufferDeviceAddress =
                setting_number("bufferDeviceAddress", 0);
        if (item->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PORTABILITY_SUBSET_FEATURES_KHR)
            *(VkPhysicalDevicePortabilitySubsetFeaturesKHR*)item = {
                // as MoltenVK's on a recent Mac
                .sType = item->sType,
                .pNext = item->pNext,
                .constantAlphaColorBlendFactors = VK_TRUE,
                .events = VK_TRUE,
                .imageViewFormatReinterpretation = VK_TRUE,
                .imageViewFormatSwizzle = VK_TRUE,
                .imageView2DOn3DImage = VK_TRUE,
                .multisampleArrayImage = VK_TRUE,
                .mutableComparisonSamplers = VK_TRUE,
                .separateStencilMaskRef = VK_TRUE,
                .shaderSampleRateInterpolationFunctions = VK_TRUE,
                .triangleFans = VK_TRUE,
                .vertexAttributeAccessBeyondStride = VK_TRUE,
            };
    }
}
HOOK(vkGetPhysicalDeviceFeatures2KHR, get_features);
HOOK(vkGetPhysicalDeviceFeatures2, get_features);

VkPhysicalDeviceMemoryProperties simulated_memory()
{
    VkPhysicalDeviceMemoryProperties memory = {};
    for (const Words& heap : setting_list("heaps"))
        memory.memoryHeaps[memory.memoryHeapCount++] = {VkDeviceSize(to_number(heap[0])) << 20,
                                                        to_flags(heap, {"local"})};
    for (const Words& type : setting_list("memory_types"))
        memory.memoryTypes[memory.memoryTypeCount++] = {
            to_flags(type, {"local", "visible", "coherent", "cached", "lazy"}), to_number(type[0])};
    return memory;
}

static void get_memory(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties* memory)
{
    *memory = simulated_memory();
}
HOOK(vkGetPhysicalDeviceMemoryProperties, get_memory);

static void get_families(VkPhysicalDevice, uint32_t* count, VkQueueFamilyProperties* out)
{
    std::vector<VkQueueFamilyProperties> families;
    for (const Words& family : setting_list("families"))
        families.push_back({to_flags(family, {"graphics", "compute", "transfer"}),
                            1,
                            setting_number("timestampValidBits", 64),
                            {1, 1, 1}});
    offer(families, count, out);
}
HOOK(vkGetPhysicalDeviceQueueFamilyProperties, get_families);

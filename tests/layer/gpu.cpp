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
#define LIMIT(name) limits->name = setting_number(#name, uint32_t(limits->name))
    LIMIT(bufferImageGranularity);
    LIMIT(maxBoundDescriptorSets);
    LIMIT(maxDescriptorSetStorageBuffers);
    LIMIT(maxDescriptorSetUniformBuffers);
    LIMIT(maxDescriptorSetUniformBuffersDynamic);
    LIMIT(maxDrawIndexedIndexValue);
    LIMIT(maxDrawIndirectCount);
    LIMIT(maxFramebufferHeight);
    LIMIT(maxFramebufferWidth);
    LIMIT(maxImageDimension2D);
    LIMIT(maxMemoryAllocationCount);
    LIMIT(maxPerStageDescriptorStorageBuffers);
    LIMIT(maxPerStageDescriptorUniformBuffers);
    LIMIT(maxPushConstantsSize);
    LIMIT(maxStorageBufferRange);
    LIMIT(maxUniformBufferRange);
    LIMIT(maxVertexInputAttributeOffset);
    LIMIT(maxVertexInputAttributes);
    LIMIT(maxVertexInputBindings);
    LIMIT(maxVertexInputBindingStride);
    LIMIT(minStorageBufferOffsetAlignment);
    LIMIT(minUniformBufferOffsetAlignment);
    LIMIT(nonCoherentAtomSize);
    if (!setting("timestampPeriod").empty())
        limits->timestampPeriod = std::stof(setting("timestampPeriod"));
}
HOOK(vkGetPhysicalDeviceProperties, get_properties);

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
        *features = {};
    features->multiDrawIndirect &= setting_number("multiDrawIndirect", 1);
    features->drawIndirectFirstInstance &= setting_number("drawIndirectFirstInstance", 1);
}
HOOK(vkGetPhysicalDeviceFeatures, get_core_features);

static void get_features(VkPhysicalDevice gpu, VkPhysicalDeviceFeatures2* features)
{
    (vkGetPhysicalDeviceFeatures2KHR ? vkGetPhysicalDeviceFeatures2KHR
                                     : vkGetPhysicalDeviceFeatures2)(gpu, features);
    get_core_features(gpu, &features->features);
    for (auto* item = (VkBaseOutStructure*)features; item; item = item->pNext)
        if (item->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES)
            ((VkPhysicalDeviceBufferDeviceAddressFeatures*)item)->bufferDeviceAddress =
                setting_number("bufferDeviceAddress", 0);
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

static void get_format(VkPhysicalDevice gpu, VkFormat format, VkFormatProperties* properties)
{
    vkGetPhysicalDeviceFormatProperties(gpu, format, properties);
    const VkFlags offered = to_flags(setting_list("depth_formats")[0], {"d16", "d24", "d32"});
    if (format >= VK_FORMAT_D16_UNORM && format <= VK_FORMAT_D32_SFLOAT_S8_UINT &&
        !(offered >> (format - VK_FORMAT_D16_UNORM) & 1))
        *properties = {};
}
HOOK(vkGetPhysicalDeviceFormatProperties, get_format);

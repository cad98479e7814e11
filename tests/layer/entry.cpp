// Joining the loader's chain, and creating the instance and the device.
//
//   portability = 1     as MoltenVK: hidden unless asked for, and its subset must be enabled
//   refuses = WHAT      as RenderDoc: offers "features", or an extension, and fails a device with
//   it

#define VOLK_IMPLEMENTATION
#include "layer.h"

#include <vulkan/vk_layer.h>

VkInstance the_instance;
VkDevice the_device;
VkQueue the_queue;
bool graphics_shaders_store;

static std::map<std::string, PFN_vkVoidFunction>& hooks()
{
    static std::map<std::string, PFN_vkVoidFunction> table;
    return table;
}

bool add_hook(const char* name, PFN_vkVoidFunction function)
{
    return hooks().emplace(name, function).second;
}

// Takes this layer's link off the chain that the loader has put in pNext.
template <class Info> static auto take_link(const void* next, VkStructureType type)
{
    Info* info = (Info*)next;
    while (info->sType != type || info->function != VK_LAYER_LINK_INFO)
        info = (Info*)info->pNext;
    const auto* link = info->u.pLayerInfo;
    info->u.pLayerInfo = link->pNext;
    return link;
}

static VkResult create_instance(const VkInstanceCreateInfo* asked,
                                const VkAllocationCallbacks* allocator, VkInstance* instance)
{
    if (setting_number("portability", 0) &&
        !(asked->flags & 1)) // VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR
        return VK_ERROR_INCOMPATIBLE_DRIVER;
    add_detail("minor",
               asked->pApplicationInfo ? asked->pApplicationInfo->apiVersion >> 12 & 1023 : 0);
    const auto* link = take_link<VkLayerInstanceCreateInfo>(
        asked->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    vkGetInstanceProcAddr = link->pfnNextGetInstanceProcAddr;

    VkInstanceCreateInfo info = *asked;
    std::vector<const char*> names(info.ppEnabledExtensionNames,
                                   info.ppEnabledExtensionNames + info.enabledExtensionCount);
    for (const char*& name : names)
        if (strcmp(name, VK_KHR_DISPLAY_EXTENSION_NAME) == 0) // see display.cpp
            name = VK_KHR_XCB_SURFACE_EXTENSION_NAME;
    info.ppEnabledExtensionNames = names.data();

    const auto create = (PFN_vkCreateInstance)vkGetInstanceProcAddr(nullptr, "vkCreateInstance");
    const VkResult result = create(&info, allocator, instance);
    if (result == VK_SUCCESS)
        volkLoadInstanceOnly(the_instance = *instance);
    return result;
}
HOOK(vkCreateInstance, create_instance);

static VkResult list_extensions(VkPhysicalDevice, const char* layer, uint32_t* count,
                                VkExtensionProperties* out)
{
    Words names = setting_list("extensions").at(0);
    std::erase(names, "none");
    names.emplace_back("swapchain");
    if (setting_number("portability", 0))
        names.emplace_back("portability_subset");
    std::vector<VkExtensionProperties> extensions(layer ? 0 : names.size());
    for (size_t i = 0; i < extensions.size(); i++) {
        snprintf(extensions[i].extensionName, VK_MAX_EXTENSION_NAME_SIZE, "VK_%s%s",
                 names[i].starts_with("EXT_") ? "" : "KHR_", names[i].c_str());
        extensions[i].specVersion = names[i] == "swapchain" ? 70 : 1;
    }
    return offer(extensions, count, out);
}
HOOK(vkEnumerateDeviceExtensionProperties, list_extensions);

static VkResult create_device(VkPhysicalDevice gpu, const VkDeviceCreateInfo* asked,
                              const VkAllocationCallbacks* allocator, VkDevice* device)
{
    const auto* link = take_link<VkLayerDeviceCreateInfo>(
        asked->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    vkGetDeviceProcAddr = link->pfnNextGetDeviceProcAddr;

    std::vector<const char*> names(asked->ppEnabledExtensionNames,
                                   asked->ppEnabledExtensionNames + asked->enabledExtensionCount);
    const size_t subsets = std::erase_if(
        names, [](const char* name) { return strcmp(name, "VK_KHR_portability_subset") == 0; });
    if (subsets != setting_number("portability", 0))
        complain("VK_KHR_portability_subset must be enabled exactly where it is offered");
    add_detail("queues", asked->queueCreateInfoCount);
    add_detail("extensions", names.size());
    const VkPhysicalDeviceFeatures* core = asked->pEnabledFeatures;
    uint32_t features = 0;
    for (auto* item = (const VkBaseInStructure*)asked->pNext; item; item = item->pNext) {
        features +=
            item->sType != VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO &&
            item->sType != VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PORTABILITY_SUBSET_FEATURES_KHR;
        if (item->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2)
            core = &((const VkPhysicalDeviceFeatures2*)item)->features;
    }
    const auto* first = (const VkBool32*)core;
    add_detail("features",
               features +
                   uint64_t(core ? std::count(first, (const VkBool32*)(core + 1), VK_TRUE) : 0));
    graphics_shaders_store =
        core && (core->vertexPipelineStoresAndAtomics || core->fragmentStoresAndAtomics);
    if (features && setting("refuses") == "features")
        return VK_ERROR_FEATURE_NOT_PRESENT;
    if (has({names.begin(), names.end()}, setting("refuses")))
        return VK_ERROR_EXTENSION_NOT_PRESENT;

    VkDeviceQueueCreateInfo queue = asked->pQueueCreateInfos[0];
    queue.queueFamilyIndex = 0;
    VkDeviceCreateInfo info = *asked;
    info.queueCreateInfoCount = 1;
    info.pQueueCreateInfos = &queue;
    info.enabledExtensionCount = uint32_t(names.size());
    info.ppEnabledExtensionNames = names.data();
    const VkResult result = vkCreateDevice(gpu, &info, allocator, device);
    if (result == VK_SUCCESS) {
        volkLoadDevice(the_device = *device);
        vkGetDeviceQueue(the_device, 0, 0, &the_queue);
        *(void**)the_queue = *(void**)the_device; // the dispatch table, which the loader would set
    }
    return result;
}
HOOK(vkCreateDevice, create_device);

static PFN_vkVoidFunction find_for_device(VkDevice device, const char* name)
{
    if (strcmp(name, "vkGetDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)find_for_device;
    const PFN_vkVoidFunction next = vkGetDeviceProcAddr(device, name);
    return next && hooks().count(name) ? hooks()[name] : next;
}

static PFN_vkVoidFunction find_for_instance(VkInstance instance, const char* name)
{
    if (strcmp(name, "vkGetInstanceProcAddr") == 0)
        return (PFN_vkVoidFunction)find_for_instance;
    if (strcmp(name, "vkGetDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)find_for_device;
    if (hooks().count(name))
        return hooks()[name];
    return instance ? vkGetInstanceProcAddr(instance, name) : nullptr;
}

extern "C" __attribute__((visibility("default"))) VkResult
simulator_negotiate(VkNegotiateLayerInterface* interface)
{
    interface->loaderLayerInterfaceVersion = 2;
    interface->pfnGetInstanceProcAddr = find_for_instance;
    interface->pfnGetDeviceProcAddr = find_for_device;
    interface->pfnGetPhysicalDeviceProcAddr = nullptr;
    return VK_SUCCESS;
}

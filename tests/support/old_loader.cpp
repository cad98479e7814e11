// Stands in for a loader of Vulkan 1.0, over the one that $VKDATA_REAL_LOADER names.

#include <vulkan/vulkan_core.h>

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

static PFN_vkVoidFunction real(VkInstance instance, const char* name)
{
    void* loader = dlopen(getenv("VKDATA_REAL_LOADER"), RTLD_NOW);
    return ((PFN_vkGetInstanceProcAddr)dlsym(loader, "vkGetInstanceProcAddr"))(instance, name);
}

static VkResult create(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                       VkInstance* instance)
{
    if (info->pApplicationInfo->apiVersion >= VK_API_VERSION_1_1)
        return VK_ERROR_INCOMPATIBLE_DRIVER;
    return ((PFN_vkCreateInstance)real(nullptr, "vkCreateInstance"))(info, allocator, instance);
}

extern "C" PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance, const char* name)
{
    if (strcmp(name, "vkEnumerateInstanceVersion") == 0 || name[strlen(name) - 1] == '2')
        return nullptr;
    return strcmp(name, "vkCreateInstance") == 0 ? (PFN_vkVoidFunction)create
                                                 : real(instance, name);
}

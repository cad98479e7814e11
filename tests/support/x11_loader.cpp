// Stands in for a loader whose drivers have no Wayland surfaces, over $VKDATA_REAL_LOADER.

#include <vulkan/vulkan_core.h>

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

static const char LIST[] = "vkEnumerateInstanceExtensionProperties";

static void* real(const char* name)
{
    return dlsym(dlopen(getenv("VKDATA_REAL_LOADER"), RTLD_NOW), name);
}

extern "C" VkResult vkEnumerateInstanceExtensionProperties(const char* layer, uint32_t* count,
                                                           VkExtensionProperties* out)
{
    const VkResult result =
        ((PFN_vkEnumerateInstanceExtensionProperties)real(LIST))(layer, count, out);
    for (uint32_t i = 0; out && i < *count; i++)
        if (strstr(out[i].extensionName, "wayland"))
            out[i].extensionName[0] = '_';
    return result;
}

extern "C" PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance, const char* name)
{
    if (strcmp(name, LIST) == 0)
        return (PFN_vkVoidFunction)vkEnumerateInstanceExtensionProperties;
    return ((PFN_vkGetInstanceProcAddr)real("vkGetInstanceProcAddr"))(instance, name);
}

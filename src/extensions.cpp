// Which extensions the instance and the device get. Only one that is offered may be enabled.

#include "extensions.h"
#include "log.h"
#include "platform.h"

#include <stdlib.h>
#include <string.h>

static bool enumerate(Extensions* e, VkPhysicalDevice gpu)
{
    if (gpu)
        return VK_OK(
            vkEnumerateDeviceExtensionProperties(gpu, nullptr, &e->offered_count, e->offered));
    return VK_OK(vkEnumerateInstanceExtensionProperties(nullptr, &e->offered_count, e->offered));
}

bool extensions_query(Context*, Extensions* extensions, VkPhysicalDevice gpu)
{
    *extensions = {};
    TRY(enumerate(extensions, gpu)); // with no array to fill, this counts
    extensions->offered = NEW_ARRAY(VkExtensionProperties, extensions->offered_count);
    TRY(extensions->offered);
    extensions->enabled = NEW_ARRAY(const char*, extensions->offered_count + LAYER_EXTENSIONS);
    return extensions->enabled && enumerate(extensions, gpu);
}

void extensions_free(Extensions* extensions)
{
    free(extensions->offered);
    free(extensions->enabled);
    *extensions = {};
}

bool extensions_is_enabled(const Extensions* extensions, const char* name)
{
    for (uint32_t i = 0; i < extensions->enabled_count; i++)
        if (strcmp(extensions->enabled[i], name) == 0)
            return true;
    return false;
}

bool extensions_enable(Extensions* extensions, const char* name)
{
    if (extensions_is_enabled(extensions, name))
        return true;
    for (uint32_t i = 0; i < extensions->offered_count; i++) {
        if (strcmp(extensions->offered[i].extensionName, name) == 0) {
            extensions->enabled[extensions->enabled_count++] = name;
            return true;
        }
    }
    return false;
}

static bool enable_platform(Context* ctx, Extensions* extensions)
{
    const char* const* names = nullptr;
    uint32_t count = 0;
    if (!extensions_enable(extensions, VK_KHR_SURFACE_EXTENSION_NAME))
        return log_trouble(TROUBLE_DRIVER, "no Vulkan driver found that can draw on a screen");
    TRY(platform_open(ctx, &names, &count));
    for (uint32_t i = 0; i < count; i++)
        if (!extensions_enable(extensions, names[i]))
            return log_trouble(TROUBLE_NO_SCREEN,
                               "no Vulkan driver offers %s; install one that does", names[i]);
    return true;
}

bool extensions_for_instance(Context* ctx, const ContextInfo& asked, Extensions* extensions,
                             VkInstanceCreateFlags* flags)
{
    TRY(extensions_query(ctx, extensions, VK_NULL_HANDLE));
    TRY(asked.headless || enable_platform(ctx, extensions));
    // The loader hides MoltenVK unless a program asks for portability drivers. Headers before
    // 1.3.208 lack the names for that.
    if (extensions_enable(extensions, "VK_KHR_portability_enumeration"))
        *flags = 1; // VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR
    // Many device extensions depend on this one, VK_KHR_portability_subset among them.
    extensions_enable(extensions, VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME);
    for (uint32_t i = 0; i < asked.instance_extension_count; i++)
        extensions_enable(extensions, asked.instance_extensions[i]);
    return true;
}

bool extensions_for_device(Context* ctx, const ContextInfo& asked, Extensions* extensions)
{
    const char* gpu = ctx->gpu.properties.deviceName;
    TRY(extensions_query(ctx, extensions, ctx->gpu.handle));
    extensions_enable(extensions, "VK_KHR_portability_subset"); // obligatory where it is offered
    if (ctx->instance.shader_check == SHADER_CHECK_PRINTF)
        extensions_enable(extensions, "VK_KHR_shader_non_semantic_info");
    if (ctx->surface && !extensions_enable(extensions, VK_KHR_SWAPCHAIN_EXTENSION_NAME))
        return log_trouble(TROUBLE_GPU, "%s has no swapchains", gpu);
    for (uint32_t i = 0; i < asked.extension_count; i++)
        if (!extensions_enable(extensions, asked.extensions[i]))
            return log_trouble(TROUBLE_GPU, "%s lacks the extension %s", gpu, asked.extensions[i]);
    return true;
}

// A tool brings VK_EXT_tooling_info itself, and GFXReconstruct does so without listing it. So this
// goes by whether the function is there. The extension need not be enabled.
bool extensions_find_capture_tool(Context* ctx)
{
    VkPhysicalDeviceToolPropertiesEXT tools[4];
    for (VkPhysicalDeviceToolPropertiesEXT& tool : tools)
        tool = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES_EXT};
    uint32_t count = COUNT_OF(tools);
    if (vkGetPhysicalDeviceToolPropertiesEXT)
        VK_TRY(vkGetPhysicalDeviceToolPropertiesEXT(ctx->gpu.handle, &count, tools));
    for (const VkPhysicalDeviceToolPropertiesEXT& tool : tools)
        ctx->gpu.is_captured |= (tool.purposes & VK_TOOL_PURPOSE_TRACING_BIT_EXT) != 0;
    return true;
}

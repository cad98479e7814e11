// The Vulkan instance.

#include "device.h"
#include "log.h"
#include "platform.h"

static bool create_instance(Context* ctx, const VkInstanceCreateInfo* info)
{
    VkInstance handle = VK_NULL_HANDLE; // a call that fails may leave anything here
    const VkResult result = vkCreateInstance(info, nullptr, &handle);
    if (result == VK_ERROR_LAYER_NOT_PRESENT && info->enabledLayerCount)
        return log_trouble(TROUBLE_VALIDATION_LAYER, "%s was not found",
                           info->ppEnabledLayerNames[0]);
    if (result == VK_ERROR_INCOMPATIBLE_DRIVER)
        return log_trouble(TROUBLE_DRIVER, "no Vulkan driver found");
    TRY(VK_RESULT_OK(result, "vkCreateInstance"));
    ctx->instance.handle = handle;
    volkLoadInstanceOnly(handle);
    return true;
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

static bool create(Context* ctx, Extensions* extensions, bool validate)
{
    // The loader hides MoltenVK unless a program asks for portability drivers, whose subset
    // depends on the second extension. Headers before 1.3.208 lack the names for the first.
    VkInstanceCreateFlags flags = 0;
    if (extensions_enable(extensions, "VK_KHR_portability_enumeration"))
        flags = 1; // VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR
    extensions_enable(extensions, VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME);
    TRY(!validate || validation_wish(ctx));
    TRY(features_for_instance(ctx, extensions));

    const VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
        .pApplicationName = "vkdata",
        .apiVersion = ctx->instance.version,
    };
    VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .flags = flags,
        .pApplicationInfo = &application,
    };
    ValidationRequest validation = {};
    if (validate)
        TRY(validation_request(ctx, &validation, extensions, &info));
    info.enabledExtensionCount = extensions->enabled_count;
    info.ppEnabledExtensionNames = extensions->enabled;
    TRY(create_instance(ctx, &info));
    if (validate)
        VK_CREATE(vkCreateDebugUtilsMessengerEXT, ctx->instance.handle, &validation.messenger,
                  nullptr, &ctx->instance.messenger);
    return true;
}

bool instance_create(Context* ctx, bool present, bool validate)
{
    if (ctx->instance.entry_point)
        volkInitializeCustom(ctx->instance.entry_point);
    else if (volkInitialize() != VK_SUCCESS)
        return log_trouble(TROUBLE_LOADER, "no Vulkan loader found");
    Extensions extensions;
    const bool ok = extensions_query(ctx, &extensions, VK_NULL_HANDLE) &&
                    (!present || enable_platform(ctx, &extensions)) &&
                    create(ctx, &extensions, validate);
    extensions_free(&extensions);
    return ok;
}

void instance_destroy(Context* ctx)
{
    if (ctx->surface)
        vkDestroySurfaceKHR(ctx->instance.handle, ctx->surface, nullptr);
    if (ctx->instance.messenger)
        vkDestroyDebugUtilsMessengerEXT(ctx->instance.handle, ctx->instance.messenger, nullptr);
    if (ctx->instance.handle)
        vkDestroyInstance(ctx->instance.handle, nullptr);
    platform_close(ctx);
    // The counts and the GPU's properties stay, for a program to report.
    ctx->surface = VK_NULL_HANDLE;
    ctx->instance.messenger = VK_NULL_HANDLE;
    ctx->instance.handle = VK_NULL_HANDLE;
    ctx->gpu.handle = VK_NULL_HANDLE;
    ctx->wish_count = 0;
}

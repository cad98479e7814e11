// The Vulkan instance, and validation.
//
// The validation layer only reports: a program that wants errors to fail a run must count them.

#include "device.h"
#include "log.h"
#include "platform.h"

static VKAPI_ATTR VkBool32 VKAPI_CALL on_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                 VkDebugUtilsMessageTypeFlagsEXT,
                                                 const VkDebugUtilsMessengerCallbackDataEXT* data,
                                                 void* ctx)
{
    if (severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT)
        ((Context*)ctx)->instance.validation_errors++;
    log_note("validation: %s", data->pMessage);
    return VK_FALSE;
}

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

static bool create_validated(Context* ctx, VkInstanceCreateInfo info, Extensions* extensions)
{
    const VkDebugUtilsMessengerCreateInfoEXT messenger = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT |
                       VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
        .pfnUserCallback = on_message,
        .pUserData = ctx,
    };
    const VkValidationFeatureEnableEXT synchronisation =
        VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
    const VkValidationFeaturesEXT features = {
        .sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
        .pNext = &messenger, // this copy hears the instance being created and destroyed
        .enabledValidationFeatureCount = 1,
        .pEnabledValidationFeatures = &synchronisation,
    };
    const char* layer = "VK_LAYER_KHRONOS_validation";
    extensions_enable_from_layer(extensions, VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
    extensions_enable_from_layer(extensions, VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME);
    info.pNext = &features;
    info.enabledLayerCount = 1;
    info.ppEnabledLayerNames = &layer;
    info.enabledExtensionCount = extensions->enabled_count;
    TRY(create_instance(ctx, &info));
    VK_CREATE(vkCreateDebugUtilsMessengerEXT, ctx->instance.handle, &messenger, nullptr,
              &ctx->instance.messenger);
    return true;
}

static bool enable_platform(Context* ctx, Extensions* extensions)
{
    const char* const* names = nullptr;
    uint32_t count = 0;
    TRY(platform_open(ctx, &names, &count));
    for (uint32_t i = 0; i < count; i++)
        if (!extensions_enable(extensions, names[i]))
            return log_trouble(TROUBLE_NO_SCREEN,
                               "no Vulkan driver offers %s; install one that does", names[i]);
    return true;
}

static bool create(Context* ctx, Extensions* extensions, bool validate)
{
    // The loader hides MoltenVK from a program that does not ask for such drivers, and the
    // portability subset that they have depends on the second extension.
    VkInstanceCreateFlags flags = 0;
    if (extensions_enable(extensions, VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME))
        flags = VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR;
    extensions_enable(extensions, VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME);
    TRY(features_for_instance(ctx, extensions));

    const VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
        .pApplicationName = "vkdata",
        .apiVersion = ctx->instance.version,
    };
    const VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .flags = flags,
        .pApplicationInfo = &application,
        .enabledExtensionCount = extensions->enabled_count,
        .ppEnabledExtensionNames = extensions->enabled,
    };
    return validate ? create_validated(ctx, info, extensions) : create_instance(ctx, &info);
}

bool instance_create(Context* ctx, bool present, bool validate)
{
    if (volkInitialize() != VK_SUCCESS)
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
}

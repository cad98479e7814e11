// Saying why there is no instance, no GPU or no device, in words that a user can act on.

#include "gpu_explain.h"
#include "gpu_features.h"
#include "log.h"
#include "platform.h"

bool gpu_explain_instance_result(VkResult result, const VkInstanceCreateInfo& info)
{
    if (result == VK_ERROR_LAYER_NOT_PRESENT && info.enabledLayerCount)
        return log_trouble(TROUBLE_VALIDATION_LAYER, "%s was not found",
                           info.ppEnabledLayerNames[0]);
    if (result == VK_ERROR_INCOMPATIBLE_DRIVER)
        return log_trouble(TROUBLE_DRIVER, "no Vulkan driver found");
    return VK_RESULT_OK(result, "vkCreateInstance");
}

bool gpu_explain_no_choice(const char* wanted, bool any_match, uint32_t gpu_count, bool present)
{
    if (wanted && !any_match)
        return log_trouble(TROUBLE_GPU, "no GPU matches \"%s\" by name or as an index below %u",
                           wanted, gpu_count);
    const char* which = wanted ? "the chosen GPU cannot" : "no GPU can";
    if (present && !PLATFORM_HAS_DISPLAYS)
        return log_trouble(TROUBLE_NO_SCREEN, "%s present to this window system", which);
    if (present)
        return log_trouble(TROUBLE_NO_SCREEN,
                           "%s reach a display; connect one, or stop the compositor that holds it",
                           which);
    return log_trouble(TROUBLE_GPU, "%s draw", which);
}

bool gpu_explain_no_present_family(Context* ctx)
{
    return log_trouble(TROUBLE_GPU, "%s cannot present %s", ctx->gpu.properties.deviceName,
                       PLATFORM_HAS_DISPLAYS ? "here; does a compositor hold the display?"
                                             : "to this window");
}

bool gpu_explain_device_result(Context* ctx, VkResult result, const ContextInfo& info)
{
    TRY(result != VK_ERROR_FEATURE_NOT_PRESENT || gpu_features_check_chain(ctx, info.next));
    return VK_RESULT_OK(result, "vkCreateDevice");
}

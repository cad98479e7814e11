// The choice of a GPU. The first one listed may be a software renderer, or have no screen.

#include "device.h"
#include "log.h"
#include "platform.h"
#include "text.h"

#include <stdlib.h>
#include <string.h>

bool gpu_enumerate(Context* ctx, VkPhysicalDevice handles[MAX_GPUS], uint32_t* count)
{
    // The loader says INITIALIZATION_FAILED when none of its drivers finds a GPU.
    const VkResult result = vkEnumeratePhysicalDevices(ctx->instance.handle, count, nullptr);
    if (result == VK_ERROR_INITIALIZATION_FAILED || (result == VK_SUCCESS && *count == 0))
        return log_trouble(TROUBLE_DRIVER, "no Vulkan driver found a GPU");
    TRY(VK_RESULT_OK(result, "vkEnumeratePhysicalDevices"));
    *count = AT_MOST(*count, MAX_GPUS);
    VK_TRY(vkEnumeratePhysicalDevices(ctx->instance.handle, count, handles));
    return true;
}

Gpu gpu_describe(Context*, VkPhysicalDevice handle, uint32_t index)
{
    Gpu gpu = {.handle = handle, .index = index};
    vkGetPhysicalDeviceProperties(handle, &gpu.properties);
    vkGetPhysicalDeviceMemoryProperties(handle, &gpu.memory);
    text_make_printable(gpu.properties.deviceName);

    vkGetPhysicalDeviceQueueFamilyProperties(handle, &gpu.family_count, nullptr);
    gpu.family_count = AT_MOST(gpu.family_count, MAX_QUEUE_FAMILIES);
    vkGetPhysicalDeviceQueueFamilyProperties(handle, &gpu.family_count, gpu.families);
    return gpu;
}

uint32_t gpu_find_family(const Gpu* gpu, VkQueueFlags with, VkQueueFlags without)
{
    for (uint32_t i = 0; i < gpu->family_count; i++)
        if ((gpu->families[i].queueFlags & (with | without)) == with)
            return i;
    return NO_FAMILY;
}

// One or two digits are an index. More, as in "4090", are part of a name.
static bool matches(const Gpu* gpu, const char* wanted)
{
    const size_t digits = strspn(wanted, "0123456789");
    if (digits <= 2 && !wanted[digits])
        return strtoul(wanted, nullptr, 10) == gpu->index;
    return text_contains(gpu->properties.deviceName, wanted);
}

static int rank(const Gpu* gpu)
{
    switch (gpu->properties.deviceType) {
    case VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU:
        return 3;
    case VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU:
        return 2;
    case VK_PHYSICAL_DEVICE_TYPE_CPU:
        return 0;
    default:
        return 1;
    }
}

bool gpu_choose(Context* ctx, const char* wanted, bool present)
{
    VkPhysicalDevice handles[MAX_GPUS] = {};
    uint32_t count = 0;
    TRY(gpu_enumerate(ctx, handles, &count));

    bool any_match = false;
    for (uint32_t i = 0; i < count; i++) {
        const Gpu gpu = gpu_describe(ctx, handles[i], i);
        if (wanted && !matches(&gpu, wanted))
            continue;
        any_match = true;
        bool usable = gpu_find_family(&gpu, VK_QUEUE_GRAPHICS_BIT, 0) != NO_FAMILY;
        if (usable && present)
            TRY(platform_can_present(ctx, &gpu, &usable));
        if (usable && (!ctx->gpu.handle || rank(&gpu) > rank(&ctx->gpu)))
            ctx->gpu = gpu;
    }
    if (ctx->gpu.handle)
        return true;
    if (wanted && !any_match)
        return log_trouble(TROUBLE_GPU, "no GPU matches \"%s\" by name or as an index below %u",
                           wanted, count);
    const char* which = wanted ? "the chosen GPU cannot" : "no GPU can";
    if (present && !PLATFORM_HAS_DISPLAYS)
        return log_trouble(TROUBLE_NO_SCREEN, "%s present to this window system", which);
    if (present)
        return log_trouble(TROUBLE_NO_SCREEN,
                           "%s reach a display; connect one, or stop the compositor that holds it",
                           which);
    return log_trouble(TROUBLE_GPU, "%s draw", which);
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

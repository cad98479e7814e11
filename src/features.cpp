// What some paths need beyond Vulkan 1.0: asking whether it is there, and turning it on.
//
// A feature that the GPU offers must still be enabled, and a version of Vulkan does not guarantee
// its optional features. A program may use the lower of the GPU's version and the instance's.

#include "device.h"
#include "log.h"

const Wish* features_find_wish(const Context* ctx, const Needs* needs)
{
    for (uint32_t i = 0; i < ctx->wish_count; i++) {
        const Wish* wish = &ctx->wishes[i];
        if (wish->needs == needs)
            return !wish->missing && features_missing(ctx, needs->also)
                       ? features_find_wish(ctx, needs->also)
                       : wish;
    }
    return nullptr;
}

bool features_wish(Context* ctx, const Needs* needs)
{
    if (!needs || features_find_wish(ctx, needs))
        return true;
    TRY(features_wish(ctx, needs->also));
    if (ctx->wish_count == MAX_WISHES)
        return log_error("too many paths have needs; raise MAX_WISHES in budgets.h");
    ctx->wishes[ctx->wish_count++] = {needs};
    return true;
}

bool features_for_instance(Context* ctx, Extensions* extensions)
{
    uint32_t wanted = VK_API_VERSION_1_0;
    for (uint32_t i = 0; i < ctx->wish_count; i++) {
        wanted = AT_LEAST(wanted, ctx->wishes[i].needs->version);
        for (const NeededExtension& each : ctx->wishes[i].needs->extensions) {
            wanted = AT_LEAST(wanted, each.core_since);
            if (each.of_instance)
                extensions_enable(extensions, each.name);
        }
    }
    // A loader of 1.0 lacks this function and accepts only 1.0. Later loaders accept any version.
    uint32_t loader = VK_API_VERSION_1_0;
    if (vkEnumerateInstanceVersion)
        VK_TRY(vkEnumerateInstanceVersion(&loader));
    ctx->instance.version = loader >= VK_API_VERSION_1_1 ? wanted : VK_API_VERSION_1_0;
    return true;
}

static bool has_version(Context* ctx, const Gpu* gpu, uint32_t version)
{
    return ctx->instance.version >= version && gpu->properties.apiVersion >= version;
}

static bool is_needed(Context* ctx, const Gpu* gpu, const NeededExtension& extension)
{
    return extension.name && !(extension.core_since && has_version(ctx, gpu, extension.core_since));
}

static VkBool32* member(Features* features, const Needs* needs)
{
    return (VkBool32*)((char*)features + needs->feature_offset);
}

bool features_offered(const Gpu* gpu, const Needs* needs)
{
    Features features = {needs->feature_struct};
    VkPhysicalDeviceFeatures2 all = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &features};
    // An instance extension's function is null unless the extension is enabled. That is not true of
    // a device extension's, and a core function may be there though this GPU is too old for it.
    if (vkGetPhysicalDeviceFeatures2KHR)
        vkGetPhysicalDeviceFeatures2KHR(gpu->handle, &all);
    else if (vkGetPhysicalDeviceFeatures2 && gpu->properties.apiVersion >= VK_API_VERSION_1_1)
        vkGetPhysicalDeviceFeatures2(gpu->handle, &all);
    return *member(&features, needs);
}

static const char* find_missing(Context* ctx, const Gpu* gpu, const Needs* needs,
                                Extensions* of_instance, Extensions* of_gpu)
{
    if (needs->headers)
        return needs->headers;
    if (!has_version(ctx, gpu, needs->version))
        return "a later version of Vulkan";
    for (const NeededExtension& each : needs->extensions)
        if (is_needed(ctx, gpu, each) &&
            !extensions_enable(each.of_instance ? of_instance : of_gpu, each.name))
            return each.name;
    return needs->feature && !features_offered(gpu, needs) ? needs->feature : nullptr;
}

bool features_check(Context* ctx, const Gpu* gpu)
{
    if (ctx->wish_count == 0)
        return true;
    Extensions of_instance = {}, of_gpu = {};
    const bool ok = extensions_query(ctx, &of_instance, VK_NULL_HANDLE) &&
                    extensions_query(ctx, &of_gpu, gpu->handle);
    for (uint32_t i = 0; ok && i < ctx->wish_count; i++)
        ctx->wishes[i] = {ctx->wishes[i].needs,
                          find_missing(ctx, gpu, ctx->wishes[i].needs, &of_instance, &of_gpu)};
    extensions_free(&of_instance);
    extensions_free(&of_gpu);
    return ok;
}

const char* features_missing(const Context* ctx, const Needs* needs)
{
    const Wish* wish = features_find_wish(ctx, needs);
    return wish ? wish->missing : needs ? "a call of features_wish" : nullptr;
}

void* features_for_device(Context* ctx, Extensions* extensions, Features room[MAX_WISHES])
{
    Features* chain = nullptr;
    ctx->camera.extra_usage = 0;
    for (uint32_t i = 0; i < ctx->wish_count; i++) {
        const Needs* needs = ctx->wishes[i].needs;
        if (features_missing(ctx, needs))
            continue;
        ctx->camera.extra_usage |= needs->camera_usage;
        for (const NeededExtension& each : needs->extensions)
            if (!each.of_instance && is_needed(ctx, &ctx->gpu, each))
                extensions_enable(extensions, each.name);
        if (!needs->feature)
            continue;
        Features* features = chain; // a chain may hold each kind of struct only once
        while (features && features->sType != needs->feature_struct)
            features = (Features*)features->pNext;
        if (!features) {
            room[i] = {needs->feature_struct, chain};
            features = chain = &room[i];
        }
        *member(features, needs) = VK_TRUE;
    }
    return chain;
}

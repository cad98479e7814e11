// Describes GPUs and displays for people to read.

#include "device.h"
#include "log.h"
#include "paths.h"
#include "platform.h"
#include "text.h"
#include "tool.h"

#include <stdio.h>

struct DriverText {
    char text[96];
};

static DriverText describe_driver(const Gpu* gpu)
{
    const VkPhysicalDeviceProperties* p = &gpu->properties;
    // Vendors may pack the driver's version as they like. Most follow Vulkan's own scheme.
    const uint32_t version = p->driverVersion;
    const bool nvidia = p->vendorID == 0x10DE;
    DriverText driver;
    snprintf(driver.text, sizeof(driver.text), "Vulkan %u.%u.%u, vendor 0x%04x, driver %u.%u.%u",
             VK_API_VERSION_MAJOR(p->apiVersion), VK_API_VERSION_MINOR(p->apiVersion),
             VK_API_VERSION_PATCH(p->apiVersion), p->vendorID, version >> 22,
             nvidia ? version >> 14 & 255 : version >> 12 & 1023,
             nvidia ? version >> 6 & 255 : version & 4095);
    return driver;
}

static void print_heading(const Gpu* gpu)
{
    static const char* const KINDS[] = {"other", "integrated", "discrete", "virtual", "software"};
    const uint32_t kind = (uint32_t)gpu->properties.deviceType;
    printf("GPU %u: %s; %s, %s\n", gpu->index, gpu->properties.deviceName,
           KINDS[kind < COUNT_OF(KINDS) ? kind : 0], describe_driver(gpu).text);
}

void list_device(Context* ctx, bool json)
{
    if (!json) {
        print_heading(&ctx->gpu);
        return;
    }
    printf("  \"version\": \"%s\",\n  \"device\": ", VERSION);
    text_print_json(ctx->gpu.properties.deviceName);
    printf(",\n  \"driver\": \"%s\",\n", describe_driver(&ctx->gpu).text);
}

void list_skipped_path(const char* comma, const char* path, const char* reason, const char* detail)
{
    printf("%s\n    {\"path\": \"%s\", \"reason\": \"%s%s\"}", comma, path, reason, detail);
}

static void print_limit(const char* name, VkDeviceSize value)
{
    printf("  %-32s %llu\n", name, (unsigned long long)value);
}

static void print_flags(VkFlags flags, const char* const* names, uint32_t count)
{
    for (uint32_t bit = 0; bit < count; bit++)
        if (flags >> bit & 1)
            printf(" %s", names[bit]);
    putchar('\n');
}

static bool print_paths(Context* ctx, const Gpu* gpu)
{
    TRY(features_check(ctx, gpu));
    printf("  paths:");
    for (uint32_t i = 0; i < PATH_COUNT; i++)
        if (!features_missing(ctx, PATHS[i]->needs))
            printf(" %s", PATHS[i]->name);
    putchar('\n');
    for (uint32_t i = 0; i < PATH_COUNT; i++)
        if (const char* missing = features_missing(ctx, PATHS[i]->needs))
            printf("  not %s, which needs %s\n", PATHS[i]->name, missing);
    return true;
}

static bool print_details(Context* ctx, const Gpu* gpu)
{
#define LIMIT(name) print_limit(#name, gpu->properties.limits.name)
    LIMIT(minUniformBufferOffsetAlignment);
    LIMIT(maxUniformBufferRange);
    LIMIT(maxStorageBufferRange);
    LIMIT(maxPushConstantsSize);
    LIMIT(nonCoherentAtomSize);
    LIMIT(bufferImageGranularity);
    LIMIT(maxMemoryAllocationCount);
    const VkExtent2D largest = gpu_largest_size(gpu);
    printf("  %-32s %ux%u\n", "largest --size", largest.width, largest.height);

    static const char* const MEMORY[] = {"device-local", "host-visible", "coherent",
                                         "cached",       "lazy",         "protected"};
    for (uint32_t i = 0; i < gpu->memory.memoryTypeCount; i++) {
        const VkMemoryType type = gpu->memory.memoryTypes[i];
        printf("  memory type %u, heap %u of %llu MiB:", i, type.heapIndex,
               (unsigned long long)(gpu->memory.memoryHeaps[type.heapIndex].size >> 20));
        print_flags(type.propertyFlags, MEMORY, COUNT_OF(MEMORY));
    }
    static const char* const QUEUES[] = {"graphics", "compute", "transfer"};
    for (uint32_t i = 0; i < gpu->family_count; i++) {
        printf("  queue family %u:", i);
        print_flags(gpu->families[i].queueFlags, QUEUES, COUNT_OF(QUEUES));
    }
    return print_paths(ctx, gpu);
}

static bool for_each_gpu(Context* ctx, bool (*print)(Context*, const Gpu*))
{
    VkPhysicalDevice handles[MAX_GPUS];
    uint32_t count = 0;
    TRY(gpu_enumerate(ctx, handles, &count));
    for (uint32_t i = 0; i < count; i++) {
        const Gpu gpu = gpu_describe(ctx, handles[i], i);
        print_heading(&gpu);
        TRY(print(ctx, &gpu));
    }
    return true;
}

bool list_gpus(Context* ctx, bool validate)
{
    return paths_wish_for_all(ctx) && instance_create(ctx, false, validate) &&
           for_each_gpu(ctx, print_details);
}

bool list_displays(Context* ctx, bool validate)
{
    return instance_create(ctx, true, validate) && for_each_gpu(ctx, platform_list_displays);
}

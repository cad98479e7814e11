#pragma once

#include "context.h"

// VK_MAKE_API_VERSION, which headers before 1.2.175 lack.
constexpr uint32_t vulkan_version(uint32_t major, uint32_t minor, uint32_t patch)
{
    return major << 22 | minor << 12 | patch;
}

// Any of Vulkan's structs of features.
struct Features {
    VkStructureType sType;
    void* pNext;
    VkBool32 members[64];
};

// Fills in the struct that features->sType names, as far as the GPU knows that struct.
void gpu_features_query(const Gpu* gpu, Features* features);

// The core features, if a pNext chain holds them in a VkPhysicalDeviceFeatures2; or null.
const VkPhysicalDeviceFeatures* gpu_features_in_chain(const void* next);

// With VK_KHR_portability_subset, even some of Vulkan 1.0 is off until it is enabled. This returns
// a chain that enables all of it that the GPU has, in `subset`, unless `next` has made that choice.
const void* gpu_features_add_portability(const Gpu* gpu, const void* next, Features* subset);

// The version of Vulkan that `info` needs: its own, or that of a struct in its `next`. Most structs
// may come from an extension instead. If `info` has extensions, those count only `to_be_safe`.
uint32_t gpu_features_version(const ContextInfo& info, bool to_be_safe);

// These fail, and say why, if ctx->gpu lacks the version or a core feature, or one in a chain.
bool gpu_features_check(Context* ctx, const ContextInfo& info);
bool gpu_features_check_chain(Context* ctx, const void* next);

// Fails, with the limit, if ctx->gpu cannot draw a picture this large.
bool gpu_check_size(Context* ctx, VkExtent2D size);
VkExtent2D gpu_largest_size(const Gpu* gpu);

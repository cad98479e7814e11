#pragma once

#include "context.h"

// Sets ctx->gpu. `wanted` is an index or part of a name; null takes the most capable kind.
bool gpu_choose(Context* ctx, const char* wanted, bool present);

bool gpu_enumerate(Context* ctx, VkPhysicalDevice handles[MAX_GPUS], uint32_t* count);

// The name in the result is safe to print.
Gpu gpu_describe(Context* ctx, VkPhysicalDevice handle, uint32_t index);

// The first queue family that has all of `with` and none of `without`, or NO_FAMILY.
constexpr uint32_t NO_FAMILY = UINT32_MAX;
uint32_t gpu_find_family(const Gpu* gpu, VkQueueFlags with, VkQueueFlags without);

// Fails, with the limit, if ctx->gpu cannot draw a picture this large.
bool gpu_check_size(Context* ctx, VkExtent2D size);
VkExtent2D gpu_largest_size(const Gpu* gpu);

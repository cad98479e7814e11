#pragma once

#include "extensions.h"

// In the order of their use. Wish before there is an instance; with no wish, it is Vulkan 1.0.
bool features_wish(Context* ctx, const Needs* needs);
bool features_for_instance(Context* ctx, Extensions* extensions);
bool features_check(Context* ctx, const Gpu* gpu);

// The extension or feature that the GPU last checked lacks, or null. `needs` may be null.
const char* features_missing(const Context* ctx, const Needs* needs);

// Any of Vulkan's structs of features.
struct Features {
    VkStructureType sType;
    void* pNext;
    VkBool32 members[64];
};

// Enables all that was wished for and is there. Returns a pNext, which lies in `room`.
void* features_for_device(Context* ctx, Extensions* extensions, Features room[MAX_WISHES]);

// What a path needs beyond Vulkan 1.0 is a wish: it is enabled if the GPU has it, and if not, the
// other paths still run. A program that simply requires something puts it in its ContextInfo.
#pragma once

#include "gpu_features.h"
#include "validation.h"

// Call this before the instance is created.
bool features_wish(Context* ctx, const Needs* needs);

// Adds what the instance needs for the wishes to `info`. Its own instance extensions are kept, and
// it then points into `names`.
void wishes_for_instance(Context* ctx, ContextInfo* info, const char* names[4 * MAX_WISHES]);

// Finds out which wishes a GPU can meet. Call this before the device is created.
bool features_check(Context* ctx, const Gpu* gpu);

// The wish that was made for `needs`, or null.
const Wish* features_find_wish(const Context* ctx, const Needs* needs);

// What the GPU that was checked last lacks, or null if it lacks nothing. `needs` may be null.
const char* features_missing(const Context* ctx, const Needs* needs);

// Whether a GPU has the one feature that `needs` names. It must have that feature's extension.
bool features_offered(const Gpu* gpu, const Needs* needs);

// Enables every wish that the GPU can meet. Returns the device's pNext, which points into `room`.
void* features_for_device(Context* ctx, Extensions* extensions, Features room[MAX_WISHES],
                          VkPhysicalDeviceFeatures* core);

// The core's functions of these names, for the wishes that have been made.
bool instance_create(Context* ctx, bool present, bool validate);
bool device_create(Context* ctx);

// device_create, but a layer may refuse a feature that the GPU offers. If `refused` is not null,
// that is no error: it becomes true, there is no device, and you may try again with less.
bool device_create_unless_refused(Context* ctx, const ContextInfo& info, bool* refused);

#ifndef VKDATA_NO_OLDER_NAMES // the functions above do these steps themselves
bool features_for_instance(Context* ctx, Extensions* extensions);
inline void* features_for_device(Context* ctx, Extensions* extensions, Features room[MAX_WISHES])
{
    return features_for_device(ctx, extensions, room, nullptr);
}
inline bool validation_wish(Context*)
{
    return true;
}
inline void validation_give_up_wishes(Context*)
{
}
#endif

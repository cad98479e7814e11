// Internal: for device.cpp. Each logs why a step has failed, if it has, and then returns false.
#pragma once

#include "context.h"

bool gpu_explain_instance_result(VkResult result, const VkInstanceCreateInfo& info);
bool gpu_explain_no_choice(const char* wanted, bool any_match, uint32_t gpu_count, bool present);
bool gpu_explain_no_present_family(Context* ctx);
bool gpu_explain_device_result(Context* ctx, VkResult result, const ContextInfo& info);

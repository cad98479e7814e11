#pragma once

#include "context.h"

// Indexed by VkPresentModeKHR.
constexpr uint32_t PRESENT_MODE_COUNT = 3;
extern const char* const PRESENT_MODE_NAMES[PRESENT_MODE_COUNT];

// Fills in what stays the same for the surface's life: format, present mode and usage.
bool surface_choose(Context* ctx, VkPresentModeKHR wanted, VkSwapchainCreateInfoKHR* info);

// Fills in what may change at any time: extent, transform, image count and alpha.
// The extent is 0x0 while there is nothing to draw on.
bool surface_measure(Context* ctx, VkExtent2D window_size, VkSwapchainCreateInfoKHR* info);

// Fails if the window system has gone.
bool surface_check(Context* ctx);

// How many clockwise quarter turns a transform is; 0 if it is no plain rotation.
uint32_t surface_quarter_turns(VkSurfaceTransformFlagBitsKHR transform);

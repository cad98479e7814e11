// cglm, set up for Vulkan. Include this, never cglm itself.
#pragma once

#define CGLM_FORCE_DEPTH_ZERO_TO_ONE // Vulkan's depth range; cglm before 0.8.3 ignores this
#define CGLM_ALL_UNALIGNED           // vectors may lie in heap memory and in the shaders' blocks
#include <cglm/cglm.h>

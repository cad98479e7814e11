// cglm, set up for Vulkan. Include this, never cglm itself.
#pragma once

#define CGLM_FORCE_DEPTH_ZERO_TO_ONE // Vulkan's clip space; OpenGL's runs from -1
#define CGLM_ALL_UNALIGNED           // vectors may lie in heap memory and in the shaders' blocks
#include <cglm/cglm.h>

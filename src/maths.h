// cglm, set up for Vulkan. Include this, never cglm itself.
#pragma once

#define CGLM_FORCE_DEPTH_ZERO_TO_ONE // Vulkan's depth range, where OpenGL's runs from -1 to 1
#define CGLM_ALL_UNALIGNED           // vectors may lie in heap memory and in the shaders' blocks
#include <cglm/cglm.h>
#include <cglm/version.h>

// cglm before 0.8.3 has only OpenGL's depth range.
#if CGLM_VERSION_MAJOR == 0 && CGLM_VERSION_MINOR * 100 + CGLM_VERSION_PATCH < 803
inline void perspective_from_zero(float fovy, float aspect, float z_near, float z_far, mat4 result)
{
    glm_perspective(fovy, aspect, z_near, z_far, result);
    result[2][2] = z_far / (z_near - z_far);
    result[3][2] = z_near * result[2][2];
}
#define glm_perspective perspective_from_zero
#endif

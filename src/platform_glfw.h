// For a program that wants the mouse, more keys or a UI. VKDATA_GLFW is defined where CMake has
// built the library with this platform.
#pragma once

#include "context.h"

#ifndef GLFW_INCLUDE_NONE
#define GLFW_INCLUDE_NONE // volk has declared Vulkan already
#endif
#include <GLFW/glfw3.h>

// The context's window, or null if it is headless. platform_next_key handles its events. To go on
// getting keys from there, a key callback of yours must call the one that it replaces.
// context_destroy closes this window, and leaves it to you whether to call glfwTerminate.
GLFWwindow* platform_glfw_window(Context* ctx);

// Compiles volk, which opens the Vulkan loader at run time and holds a pointer to each function.

#define VOLK_IMPLEMENTATION
#include <volk.h>

#version 450
#extension GL_EXT_buffer_reference : require
#extension GL_GOOGLE_include_directive : require
#include "blocks.glsl"

// This compiles to SPIR-V 1.0, so that a Vulkan 1.0 device with the extension can load it, although
// SPV_KHR_physical_storage_buffer itself asks for SPIR-V 1.3. The validation layer accepts it.

// A pointer, with no need for 64-bit integers. Its alignment is a promise that the CPU must keep.
layout(buffer_reference, buffer_reference_align = 16, std430) readonly buffer ObjectPointer {
    Object object;
};

layout(push_constant) uniform AddressBlock {
    ObjectPointer pointer;
};

void main()
{
    emit_vertex(pointer.object);
}

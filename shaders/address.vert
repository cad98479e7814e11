#version 450
#extension GL_EXT_buffer_reference : require
#extension GL_GOOGLE_include_directive : require
#include "blocks.glsl"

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

#version 450
#extension GL_GOOGLE_include_directive : require
#include "blocks.glsl"

// An ordinary uniform block: the shader cannot tell that its offset is dynamic.
layout(std140, set = 1, binding = 0) uniform ObjectBlock {
    Object object;
};

void main()
{
    emit_vertex(object);
}

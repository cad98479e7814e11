#version 450
#extension GL_GOOGLE_include_directive : require
#include "blocks.glsl"

// No set and no binding: the values come from the command buffer. The layout is std430.
layout(push_constant) uniform ObjectBlock {
    Object object;
};

void main()
{
    emit_vertex(object);
}

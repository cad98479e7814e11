#version 450
#extension GL_GOOGLE_include_directive : require
#include "blocks.glsl"

// Each draw binds another descriptor set here.
layout(std140, set = 1, binding = 0) uniform ObjectBlock {
    Object object;
};

void main()
{
    emit_vertex(object);
}
